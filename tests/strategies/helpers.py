"""Plain Fraction arithmetic on a Problem, sharing nothing with the planting code."""

from fractions import Fraction

from reflsn.model.numbers import to_fraction


def limits_at(problem, x):
    """(value, lower, upper) for every row and then every column."""
    values = [sum(to_fraction(a) * x[j] for j, a in row) for row in problem.rows] + list(x)
    return list(zip(values, problem.row_lo + problem.lo, problem.row_hi + problem.hi))


def is_feasible(problem, x):
    return all(
        (lo is None or value >= lo) and (hi is None or value <= hi)
        for value, lo, hi in limits_at(problem, x)
    )


def numbers_in(problem):
    entries = [value for row in problem.rows + problem.hessian for _, value in row]
    limits = problem.row_lo + problem.row_hi + problem.lo + problem.hi
    values = (*problem.c, problem.offset, *entries, *limits)
    return [to_fraction(value) for value in values if value is not None]


def is_double(value):
    return Fraction(float(value)) == value


def dense(rows, width):
    return [[to_fraction(dict(row).get(j, 0)) for j in range(width)] for row in rows]
