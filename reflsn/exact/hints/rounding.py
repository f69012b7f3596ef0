"""An exact program, rounded to doubles for the floating-point solvers."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import inf

from reflsn.exact.hints.floats import FloatMatrix, FloatProgram
from reflsn.model.numbers import Q, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row


class _Rounded(dict[Q | None, float]):
    """Rounds each number once. A model has few distinct ones, and a look-up is ten times faster."""

    def __missing__(self, value: Q) -> float:
        self[value] = rounded = to_float(value)
        return rounded

    def all(self, values: Iterable[Q | None], missing: float = inf) -> list[float]:
        self[None] = missing
        return list(map(self.__getitem__, values))

    def matrix(self, columns: Sequence[Row], height: int) -> FloatMatrix:
        return FloatMatrix(
            height,
            list(accumulate(map(len, columns), initial=0)),
            [i for column in columns for i, _ in column],
            [self[value] for column in columns for _, value in column],
        )


def rounded_program(problem: Problem) -> FloatProgram:
    rounded = _Rounded()
    return FloatProgram(
        rounded.matrix(problem.columns, problem.m),
        rounded.all(problem.c) + [0.0] * problem.m,
        rounded.all(problem.lo + problem.row_lo, -inf),
        rounded.all(problem.hi + problem.row_hi, inf),
        None if problem.is_lp else rounded.matrix(problem.hessian, problem.n),
    )
