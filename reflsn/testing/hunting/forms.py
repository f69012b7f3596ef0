"""Restate a problem for a solver that takes only x ≥ 0, or only equalities."""

from collections.abc import Iterator
from dataclasses import dataclass

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, multiply, negated


@dataclass(frozen=True)
class ProblemForm:
    """What a solver's signature, or a file, can express.

    With `linprog_rows`, the rows are those of A_ub and then of A_eq, and the sense is to minimise.
    """

    nonnegative: bool = False
    equalities_only: bool = False
    linprog_rows: bool = False

    def of(self, problem: Problem) -> Problem:
        """An equivalent problem of this form: the same object, if it has the form already."""
        if self.nonnegative and any(lo != 0 for lo in problem.lo):
            problem = _with_nonnegative_columns(problem)
        if self.equalities_only and not self.holds(problem):
            problem = _with_slacks(problem, keep_upper_bounds=not self.nonnegative)
        return _with_linprog_rows(problem) if self.linprog_rows else problem

    def holds(self, problem: Problem) -> bool:
        if self.nonnegative and any(lo != 0 for lo in problem.lo):
            return False
        if not self.equalities_only:
            return True
        if self.nonnegative and any(hi is not None for hi in problem.hi):
            return False
        sides = zip(problem.row_lo, problem.row_hi)
        return problem.m > 0 and all(lo is not None and lo == hi for lo, hi in sides)


def _with_nonnegative_columns(problem: Problem) -> Problem:
    """Substitute lo + y for x, or hi − y, or y − z if x is free. Only an LP needs this."""
    assert problem.is_lp
    origin, new_columns = [], []
    for j, (lo, hi) in enumerate(zip(problem.lo, problem.hi)):
        origin.append(lo if lo is not None else hi if hi is not None else ZERO)
        if lo is not None or hi is None:
            new_columns.append((j, ONE, None if lo is None or hi is None else hi - lo))
        if lo is None:
            new_columns.append((j, -ONE, None))
    shifts = multiply(problem.rows, origin)
    return problem.replace_exact(
        c=[sign * problem.c[j] for j, sign, _ in new_columns],
        rows=[
            tuple((k, sign * row[j]) for k, (j, sign, _) in enumerate(new_columns) if j in row)
            for row in map(dict, problem.rows)
        ],
        row_lo=[None if lo is None else lo - shift for lo, shift in zip(problem.row_lo, shifts)],
        row_hi=[None if hi is None else hi - shift for hi, shift in zip(problem.row_hi, shifts)],
        lo=[ZERO] * len(new_columns),
        hi=[hi for _, _, hi in new_columns],
        column_names=None,
    )


def _with_slacks(problem: Problem, keep_upper_bounds: bool) -> Problem:
    """Each inequality gets a slack column, after the others, as in a textbook."""
    sides = list(_sides(problem))
    if not keep_upper_bounds:
        sides += [(((j, ONE),), hi, False) for j, hi in enumerate(problem.hi) if hi is not None]
    rows, n = [], problem.n
    for row, _, is_equality in sides or [((), ONE, False)]:  # Solvers expect at least one row.
        rows.append(row if is_equality else (*row, (n, ONE)))
        n += not is_equality
    levels, added = [level for _, level, _ in sides] or [ONE], n - problem.n
    return problem.replace_exact(
        c=problem.c + (ZERO,) * added,
        rows=rows,
        row_lo=levels,
        row_hi=levels,
        lo=problem.lo + (ZERO,) * added,
        hi=problem.hi + (None,) * added if keep_upper_bounds else (None,) * n,
        hessian=problem.hessian + ((),) * added,
        column_names=None,
        row_names=None,
    )


def _with_linprog_rows(problem: Problem) -> Problem:
    sides = sorted(_sides(problem), key=lambda side: side[2])
    return problem.minimizing().replace_exact(
        rows=[row for row, _, _ in sides],
        row_lo=[level if is_equality else None for _, level, is_equality in sides],
        row_hi=[level for _, level, _ in sides],
        row_names=None,
    )


def _sides(problem: Problem) -> Iterator[tuple[Row, Q, bool]]:
    """Each finite side of a row as row·x ≤ level, and whether it is an equality."""
    for row, lo, hi in zip(problem.rows, problem.row_lo, problem.row_hi):
        if hi is not None:
            yield row, hi, lo == hi
        if lo is not None and lo != hi:
            yield negated([row])[0], -lo, False
