"""Whether a basis of an LP is optimal, and is that of the point beside it."""

from collections.abc import Sequence

from reflsn.exact.solver import optimise
from reflsn.grading import measures
from reflsn.grading.text import amount_text, value_text
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import identity, multiply, restricted


def basis_fault(
    problem: Problem, x: Sequence[Q], basis: Sequence[str], tol: Q, deadline: Deadline
) -> str | None:
    """`basis` has a status for each line. The basic solution and its duals are found exactly."""
    n, m, minimizing = problem.n, problem.m, problem.minimizing()
    if (count := basis.count("basic")) != m:
        return f"the basis has the wrong size: {count} of its entries are basic, for {m} rows"
    names = [f"column {name}" for name in problem.column_names]
    names += [f"row {name}" for name in problem.row_names]
    levels: list[Q | None] = []
    for name, status, row, (lo, hi) in zip(
        names, basis, identity(n) + problem.rows, problem.line_limits
    ):
        if status == "basic":
            levels.append(None)
            continue
        terms = [entry * x[j] for j, entry in row]
        value, size = sum(terms), sum(map(abs, terms))
        level = _level(status, value, lo, hi)
        if level is None:
            return f"the basis names a bound that is not there: {name} is {status}"
        if not measures.is_close(value - level, size, tol):
            return (
                f"the basis is not that of x: it puts {name} at {value_text(level)}, and x at "
                f"{value_text(value)}"
            )
        levels.append(level)
    columns = [j for j in range(n) if levels[j] is None]
    square = restricted(
        (row for row, at in zip(problem.rows, levels[n:]) if at is not None), columns
    )
    if len(nonsingular_part(square, len(columns), deadline)[0]) < len(columns):
        return "the basis is singular"
    # With the nonbasic lines fixed and the basic ones free, there is one point and one dual.
    pinned = minimizing.replace_exact(
        lo=levels[:n], hi=levels[:n], row_lo=levels[n:], row_hi=levels[n:]
    )
    vertex = optimise(pinned, deadline)
    if missed := measures.worst(measures.beyond(measures.violations(problem, vertex.x), tol)):
        amount = amount_text(missed.amount)
        return f"the basis is not feasible: {missed.part} {missed.name} misses a bound by {amount}"
    reduced = [c - part for c, part in zip(minimizing.c, multiply(problem.columns, vertex.dual))]
    steepest = max([ZERO, *map(abs, problem.c)])
    for name, gain, level, (lo, hi) in zip(
        names, [*reduced, *vertex.dual], levels, problem.line_limits
    ):
        if level != (lo if gain > 0 else hi) and not measures.is_close(gain, steepest, tol):
            rate = amount_text(abs(gain))
            return f"the basis is not optimal: moving {name} gains {rate} a unit"
    return None


def _level(status: str, value: Q, lo: Q | None, hi: Q | None) -> Q | None:
    """Where a nonbasic line is held. "nonbasic" names no side, and so means the nearer."""
    if status == "nonbasic":
        ends = [end for end in (lo, hi) if end is not None]
        return min(ends, key=lambda end: abs(end - value), default=ZERO)
    return {"lower": lo, "upper": hi, "zero": ZERO}[status]
