"""The search in doubles reaches known answers by itself, with no other search behind it."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from reflsn.model.deadline import NEVER, Deadline
from reflsn.nonlinear import Program, solve
from reflsn.nonlinear.expressions.calculus import differentiate
from reflsn.nonlinear.proof.balls import BALLS
from reflsn.nonlinear.search.solver import Driver
from reflsn.nonlinear.search.tape import Tape
from tests.nonlinear.helpers import distance2, program
from tests.nonlinear.textbook import OPTIMA, model

# Their numbers span more than doubles can resolve.
BEYOND_DOUBLES = {"large", "far from the origin"}


@pytest.mark.parametrize("name", [name for name in OPTIMA if name not in BEYOND_DOUBLES])
def test_closed_forms(name):
    found = Driver(model(OPTIMA[name]), 30, NEVER).in_doubles()
    optimum = [Fraction(str(value)) for value in OPTIMA[name][4]]
    assert distance2(found.x, optimum) <= (found.radius + Fraction(1, 10**120)) ** 2
    assert found.radius <= Fraction(1, 10**30)


def test_a_tape_has_the_derivatives_of_its_trees():
    texts = [
        "x*y*exp(z)*pi + (x + 2*y)**3",
        "x*log(x/(y + z)) - atan(x)/sqrt(y)",
        "3*x - 1",
        "cosh(x*y)",
    ]
    functions, point = [program("x y z", text).f for text in texts], [0.5, 1.25, 2.0]
    weights, at = np.array([1.0, -2, 3, 0.5]), Tape(functions, 3, NEVER).at(np.array(point))
    jets = [
        differentiate(f, [fmpq(*v.as_integer_ratio()) for v in point], BALLS) for f in functions
    ]

    def dense(gradient):
        return np.array([float(gradient.get(j, 0)) for j in range(3)])

    jacobian = np.array([dense(jet.gradient) for jet in jets])
    terms = ((u * float(w), a, b) for u, jet in zip(weights, jets) for w, a, b in jet.hessian)
    hessian = sum(w * np.outer(dense(a), dense(b)) for w, a, b in terms)
    rows, scales, cross = at.curvature(weights)
    rows, cross = rows.toarray(), cross.toarray()
    assert at.values == pytest.approx([float(jet.value) for jet in jets])
    assert at.jacobian.toarray() == pytest.approx(jacobian)
    assert at.gradient(weights) == pytest.approx(weights @ jacobian)
    assert rows.T @ (scales[:, None] * rows) + cross + cross.T == pytest.approx(hessian)


def budget(n, more=()):
    """By Cauchy and Schwarz, Σ j²/xⱼ is least at xⱼ = j."""
    names = [f"x{j}" for j in range(1, n + 1)]
    objective = " + ".join(f"{j * j}/{name}" for j, name in enumerate(names, 1))
    rows = [f"{' + '.join(names)} <= {n * (n + 1) // 2}", *more]
    return Program(names, minimize=objective, subject_to=rows)


def stages_of(convex, **options):
    stages = []
    found = solve(convex, time_limit=Deadline(None, stages.append), **options)
    assert found.x == tuple(range(1, convex.n + 1))
    return [any(words in stage for stage in stages) for words in ("in doubles", "path, at")]


def test_a_large_program_needs_no_search_in_full_precision():
    assert stages_of(budget(1_200)) == [True, False]


def test_inequalities_that_are_never_slack_are_found_for_doubles_too():
    assert stages_of(budget(110, ["x1 + x2 <= 3", "x1 + x2 >= 3"])) == [True, False]


def test_where_doubles_fail_or_are_not_wanted_the_other_search_takes_over():
    padding = [f"{' + '.join(f'x{j}' for j in range(1, 11))} <= {99 + k}" for k in range(30)]
    assert stages_of(budget(10, padding)) == [True, False]
    assert stages_of(budget(10, padding), hints=False) == [False, True]
    assert stages_of(budget(10, [*padding, "1e400*x1 <= 1e401"]))[1]
