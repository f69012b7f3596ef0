"""A `cvxpy.Problem`, read exactly."""

from collections.abc import Iterator, Sequence
from itertools import compress, product
from typing import Any

import numpy as np
from cvxpy import Expression as CvxpyExpression
from cvxpy import Maximize, Variable

from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.modelling.evaluation import Evaluation, Noise
from reflsn.modelling.expressions import Expression, Value, absolute, column, column_of, norm, term
from reflsn.modelling.readers.cvxpy_arrays import (
    Array,
    dense,
    entries,
    exact_array,
    fibres,
    leaf_value,
    shaped,
)
from reflsn.modelling.readers.cvxpy_atoms import kind_of
from reflsn.modelling.readers.cvxpy_evaluation import evaluate_problem
from reflsn.modelling.readers.cvxpy_walk import Walk
from reflsn.modelling.statement import (
    CLAIMS,
    LARGE_DOUBLE,
    ById,
    Found,
    LastSolve,
    Row,
    Statement,
    at,
    integer_error,
    limit,
)

_READ_ATTRIBUTES = {"nonneg", "nonpos", "pos", "neg", "bounds", "symmetric", "diag", "sparsity"}

# The dual of such a constraint is a vector for each cone, which its rows here do not determine.
_CONES = ("soc", "expcone", "powcone3d", "powconend")


class CvxpyStatement(Statement):
    """Columns are in the order of `problem.variables()`, each variable's entries row by row."""

    how_to_solve = "problem.solve()"

    def __init__(self, problem: Any) -> None:
        super().__init__("cvxpy")
        self._problem = problem
        self._variables: dict[int, tuple[Any, Array]] = {}
        self._layouts: dict[int, tuple[int, list[bool]]] = {}
        """Each variable's first column, and which of its entries have columns."""
        self._constraints = ById()
        self.clipped = ById()
        """The powers that were read as those of the positive parts of their bases."""
        self._implied: list[Row] = []
        self._owner = "objective"
        self._walk = Walk(problem, self)
        place = "the objective"
        try:
            self.maximize = isinstance(problem.objective, Maximize)
            self.objective = self._walk.array(problem.objective.args[0]).item()
            for k, constraint in enumerate(problem.constraints):
                self._owner = getattr(constraint, "label", None) or f"constraints[{k}]"
                place = f"constraint {quoted(self._owner)}"
                if id(constraint) not in self._constraints:
                    start = len(self.rows)
                    self._add_constraint(constraint)
                    self._constraints[id(constraint)] = constraint, range(start, len(self.rows))
        except InputError as error:
            raise at(place, error) from None
        self.rows += self._implied
        self.auxiliary_rows = len(self._implied)
        del self._walk

    def find(self, key: Any) -> Found | None:
        if isinstance(key, Variable) and key.id in self._variables:
            return Found(_unwrapped(self._variables[key.id][1]))
        if id(key) in self._constraints and kind_of(key) not in _CONES:
            return Found(_unwrapped(shaped(self._constraints[id(key)][1], key.shape)), True)
        return None

    def last_solve(self) -> LastSolve:
        values: list[Any] = [None] * len(self.lo)
        for variable, array in self._variables.values():
            if (held := leaf_value(variable)) is not None:
                self.place(array, dense(held).reshape(array.shape), values)
        duals: list[Any] = [None] * len(self.rows)
        for constraint, rows in self._constraints.values():
            if kind_of(constraint) not in _CONES and constraint.dual_value is not None:
                duals[rows.start : rows.stop] = np.ravel(constraint.dual_value).tolist()
        claim = CLAIMS.get(str(self._problem.status).removesuffix("_inaccurate"))
        # Of a constraint that is listed twice, CVXPY keeps the dual of one copy, and not their sum.
        has_repeats = len(self._constraints) < len(self._problem.constraints)
        return LastSolve(claim, values, None if has_repeats else duals)

    def evaluate(self, point: Sequence[float], noise: Noise | None) -> Evaluation:
        values = {}
        for key, (start, present) in self._layouts.items():
            values[key] = np.zeros(self._variables[key][0].shape)
            values[key].reshape(-1)[present] = point[start : start + sum(present)]
        constraints = [constraint for constraint, _ in self._constraints.values()]
        return evaluate_problem(self._problem.objective, constraints, values, noise, self.clipped)

    def variable_array(self, variable: Any) -> Array:
        if variable.id in self._variables:  # To CVXPY, copies that share an id are one variable.
            return self._variables[variable.id][1]
        name, shape, attributes = variable.name(), variable.shape, variable.attributes
        _require_continuous(variable)
        lower, upper = (self._bounds(variable, side) for side in (0, 1))
        if attributes["nonneg"] or attributes["pos"]:
            lower = [ZERO if end is None else max(end, ZERO) for end in lower]
        if attributes["nonpos"] or attributes["neg"]:
            upper = [ZERO if end is None else min(end, ZERO) for end in upper]
        names = _entry_names(name, shape)
        present, start = _pattern(variable), len(self.lo)
        self.column_names += compress(names, present)
        self.lo += compress(lower, present)
        self.hi += compress(upper, present)
        array = np.full(shape, ZERO, dtype=object)
        array.reshape(-1)[present] = shaped(map(column, range(start, len(self.lo))), (-1,))
        if attributes["symmetric"]:
            # Both triangles are columns, so that the norm is the matrix's Frobenius norm.
            for label, index in zip(names, np.ndindex(shape)):
                if index[-2] < index[-1]:
                    difference = array[index] - array[(*index[:-2], index[-1], index[-2])]
                    self._implied.append(Row(f"{label}.symmetric", difference, ZERO, ZERO))
        self._variables[variable.id] = variable, array
        self._layouts[variable.id] = start, present
        return array

    def _bounds(self, variable: Any, side: int) -> list[Q | None]:
        if variable.bounds is None:
            return [None] * variable.size
        given = variable.bounds[side]
        is_expression = isinstance(given, CvxpyExpression)
        if not is_expression:
            given = dense(given)
            self.note_large_doubles(given[abs(given) >= LARGE_DOUBLE])
        array = self._walk.limits(given) if is_expression else exact_array(given)
        array = array.reshape(()) if array.size == 1 else array
        return [limit(end, upper=bool(side)) for end in entries(array, variable.shape)]

    def _add_constraint(self, constraint: Any) -> None:
        kind, args = kind_of(constraint), constraint.args
        if kind == "soc":
            vectors = fibres(self._walk.array(args[1]), constraint.axis)
            tops = self._walk.array(args[0]).ravel()
            sides = [(norm(vector), top) for vector, top in zip(vectors, tops, strict=True)]
            shape: tuple[int, ...] = tops.shape
        elif kind in _CONES:
            sides = [(excess, ZERO) for excess in self._cone_excesses(kind, constraint)]
            shape = (len(sides),) if len(sides) > 1 else ()
        elif kind in ("inequality", "equality", "nonpos", "nonneg", "zero"):
            shape = constraint.shape
            arrays = [entries(self._walk.limits(arg), shape) for arg in args]
            if len(arrays) == 1:
                arrays.insert(0 if kind == "nonneg" else 1, [ZERO] * len(arrays[0]))
            sides = list(zip(*arrays))
        else:
            raise InputError(
                f"reflsn does not cover CVXPY's {type(constraint).__name__} constraint. "
                "State it with <=, >= or =="
            )
        equal = kind in ("equality", "zero")
        # CVXPY's dual is the multiplier of left − right, with the objective as a minimisation.
        sign = 1 if self.maximize else -1
        for name, (left, right) in zip(_entry_names(self._owner, shape), sides):
            if type(right) is Expression and type(left) is not Expression:
                lo = limit(left, upper=False)
                hi = limit(left, upper=True) if equal else None
                self.rows.append(Row(name, right, lo, hi, -sign))
                continue
            if type(left) is float:
                raise InputError("it compares an infinity with a constant. Leave it out")
            if type(right) is Expression:
                left, right = left - right, ZERO
            lo = limit(right, upper=False) if equal else None
            self.rows.append(Row(name, left, lo, limit(right, upper=True), sign))

    def _cone_excesses(self, kind: str, constraint: Any) -> Iterator[Value]:
        """For each exponential or power cone, what is at most 0 in it and on its boundary."""
        args = [self._walk.array(arg) for arg in constraint.args]
        if kind == "expcone":
            # y·exp(x/y) ≤ z is x + y·log(y/z) ≤ 0, which at y = 0 leaves x ≤ 0 ≤ z.
            for x, y, z in zip(*(arg.ravel().tolist() for arg in args), strict=True):
                self.keep_nonnegative(y, kind)
                self.keep_nonnegative(z, kind)
                yield x + term("rel_entr", y, z)
            return
        alpha, tops = self._walk.array(constraint.alpha), args[-1].ravel().tolist()
        if kind == "powcone3d":
            bases: list[list[Value]] = [[x, y] for x, y in zip(args[0].flat, args[1].flat)]
            weights = [[a, 1 - a] for a in np.broadcast_to(alpha.ravel(), len(tops))]
        else:
            axis = constraint.axis if alpha.ndim > 1 else None
            bases, weights = fibres(args[0], axis), fibres(alpha, axis)
        for values, shares, top in zip(bases, weights, tops, strict=True):
            for value in values:
                self.keep_nonnegative(value, kind)
            mean = term("geo_mean", *values, shares=tuple(a / sum(shares) for a in shares))
            yield absolute(top) - mean

    def keep_nonnegative(self, value: Value, atom: str) -> None:
        if self.sign(value) > 0:
            return
        if (j := column_of(value)) is not None:
            self.lo[j] = ZERO
        else:
            self._implied.append(Row(f"{self._owner}.{atom}.domain", value, ZERO, None))


def _require_continuous(variable: Any) -> None:
    attributes = variable.attributes
    if attributes["integer"] is not False or attributes["boolean"] is not False:
        raise integer_error(variable.name(), "declare it without integer= or boolean=")
    for word, setting in attributes.items():
        if word not in _READ_ATTRIBUTES and setting:
            raise InputError(
                f"variable {quoted(variable.name())} is declared {word}, which reflsn does not "
                "cover. Use real variables, with no semidefinite constraint"
            )


def _pattern(variable: Any) -> list[bool]:
    """Which entries are unknowns. The rest of a diagonal or sparse variable are zero."""
    present = np.ones(variable.shape, dtype=bool)
    if variable.attributes["diag"]:
        present &= np.eye(variable.shape[-1], dtype=bool)
    elif variable.sparse_idx is not None:
        present[...] = False
        present[tuple(variable.sparse_idx)] = True
    return present.ravel().tolist()


def _entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    if not shape:
        return [name]
    indices = product(*(map(str, range(length)) for length in shape))
    return [f"{name}[{','.join(index)}]" for index in indices]


def _unwrapped(array: Array) -> Any:
    return array if array.ndim else array.item()
