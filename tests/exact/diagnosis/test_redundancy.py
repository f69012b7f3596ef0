"""Rows that are redundant but for rounding. The answer that was meant is that without them."""

from fractions import Fraction

import numpy as np
import pytest

import reflsn
from reflsn import Problem, ReflsnWarning

PROTEIN = np.array([0.1, 0.2, 0.7])
ROWS, TOTALS = [[1, 1, 1], PROTEIN, 1 - PROTEIN], [1, 0.2, 0.8]
# The first two rows leave the segment from (0, 1, 0), of cost 2, to (5/6, 0, 1/6), of cost 4/3.
BLEND = Problem([1, 2, 3], ROWS, TOTALS, TOTALS)


def test_the_solution_says_which_row_cuts_off_the_optimum():
    solution = reflsn.solve(BLEND)
    assert solution.objective == 2 and solution.repair is None
    assert solution.diagnosis.startswith(f"Row {BLEND.row_names[2]!r} is redundant but for")
    assert "optimal value is 1.33333333333. Give `repair=1e-09`" in repr(solution)
    assert "redundant" in reflsn.linprog([1, 2, 3], A_eq=ROWS, b_eq=TOTALS).message
    with pytest.warns(ReflsnWarning, match="redundant"):
        reflsn.solve_qp(None, [1, 2, 3], A=np.array(ROWS), b=TOTALS, lb=0)


@pytest.mark.parametrize("unique", [False, True])
def test_repair_gives_the_answer_that_was_meant(unique):
    solution = reflsn.solve(BLEND, repair="1e-9", unique=unique)
    assert solution.x == (Fraction(5, 6), 0, Fraction(1, 6)) and solution.diagnosis is None
    # The third entry of the row is 0.3 + 4e-17.
    assert solution.repair.rows == {BLEND.row_names[2]: -Fraction(4, 6 * 10**17)}
    with pytest.warns(ReflsnWarning, match="repaired model"):
        reflsn.verify(BLEND, solution.certificate)


def test_the_repaired_duals_are_those_that_were_meant():
    """y₁ + 0.1y₂ = 1 and y₁ + 0.7y₂ = 3."""
    assert reflsn.solve(BLEND, repair="1e-9").dual == (Fraction(2, 3), Fraction(10, 3), 0)


@pytest.mark.parametrize(
    "changed",
    [
        BLEND.replace(row_lo=[1, 0.2, None]),
        BLEND.replace(c=[0, 0, 0]),
        BLEND.replace(P=np.eye(3)),
        BLEND.replace(c=[-1, -2, -3], maximize=True, offset=10**12),
        BLEND.replace(row_lo=[1, 0.2, 0.8 - 1e-16], row_hi=[1, 0.2, 0.8 - 1e-16]),
    ],
    ids=["an inequality", "the least norm alone", "a QP", "a large offset", "infeasible at first"],
)
def test_other_models_with_such_a_row(changed):
    meant = changed.replace(row_lo=[1, 0.2, None], row_hi=[1, 0.2, None])
    assert "repair=1e-09" in reflsn.solve(changed).diagnosis
    found, expected = reflsn.solve(changed, repair="1e-9").x, reflsn.solve(meant).x
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_many_rounded_combinations(seed):
    random, (digits, tol) = np.random.default_rng(seed), [(17, "1e-9"), (8, "1e-6")][seed % 2]
    A, c, inside = random.uniform(size=(4, 12)), random.normal(size=12), random.uniform(1, 2, 12)
    extra = np.vectorize(lambda a: float(f"{a:.{digits}g}"))(random.uniform(size=(3, 4)) @ A)
    both = np.vstack([A, extra])
    meant, rounded = (Problem(c, rows, rows @ inside, rows @ inside, hi=3) for rows in (A, both))
    expected = float(reflsn.solve(meant).objective)
    assert float(reflsn.solve(rounded, repair=tol).objective) == pytest.approx(expected, abs=1e-5)
    assert f"repair={float(tol)}" in reflsn.solve(rounded).diagnosis


def test_a_row_that_says_something_new_is_kept():
    """The rows are nearly parallel, but without either the other is missed by 1/100."""
    problem = Problem([0, 1], [[1, -1], [1, -0.9999999999]], row_lo=[0, 0.01], row_hi=[0, 0.01])
    for repair in (None, "1e-9"):
        solution = reflsn.solve(problem, repair=repair)
        assert (solution.objective, solution.repair, solution.diagnosis) == (10**8, None, None)


def test_large_multipliers_alone_get_no_remark():
    """Each variable is 10.00001 times the last, so the first row's multiplier is about 1e11."""
    rows = np.eye(12) - 10.00001 * np.eye(12, k=-1)
    solution = reflsn.solve(Problem(np.eye(12)[-1], rows, 0, 0, lo=None))
    assert solution.dual[0] > 10**10 and solution.diagnosis is None
