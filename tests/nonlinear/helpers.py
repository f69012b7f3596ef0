from fractions import Fraction

from reflsn.model.display import exact_text
from reflsn.nonlinear import Program


def program(names, objective, constraints=(), free="", **options):
    return Program(
        names.split(), minimize=objective, subject_to=constraints, free=free.split(), **options
    )


def distance2(x, y):
    return sum((Fraction(a) - Fraction(b)) ** 2 for a, b in zip(x, y, strict=True))


def as_program(problem):
    """A linear or quadratic Problem, written out as expressions over free variables."""
    names = [f"x{j}" for j in range(problem.n)]

    def linear(row):
        return " + ".join(f"{exact_text(value)}*{names[j]}" for j, value in row) or "0"

    squares = [f"{names[i]}*({linear(row)})/2" for i, row in enumerate(problem.hessian)]
    objective = " + ".join([exact_text(problem.offset), linear(enumerate(problem.c)), *squares])
    sides = zip(
        [*map(linear, problem.rows), *names],
        problem.row_lo + problem.lo,
        problem.row_hi + problem.hi,
    )
    constraints = []
    for text, lo, hi in sides:
        limits = [("==", lo)] if lo == hi else [(">=", lo), ("<=", hi)]
        constraints += [f"{text} {sign} {exact_text(b)}" for sign, b in limits if b is not None]
    sense = "maximize" if problem.maximize else "minimize"
    return Program(names, free=names, subject_to=constraints, **{sense: objective})
