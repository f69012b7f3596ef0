"""Repairs of rounded models, and the words that point to them."""

from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, lsq_linear

import reflsn
from reflsn import InputError, NotConvexError, Problem, ReflsnWarning
from tests.exact.programs import programs

TOTALS = [1 / 3, 2 / 3, 1 / 7, 6 / 7]
SUMS = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
ROUNDED = Problem([1, 2, 3, 4], SUMS, TOTALS, TOTALS)
# Along (1, 1, 1) the costs 0.3 − 0.1 − 0.2 should cancel, and in doubles they do not.
SLIDING = Problem([0.3, -0.1, -0.2], [[1, -1, 0], [1, 0, -1]], 0, 0, floats="binary")
LARGE = 10**9


def transport(seed, size):
    chance = np.random.default_rng(seed)
    totals = np.concatenate([chance.dirichlet(np.ones(size)) for _ in range(2)])
    sums = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    return chance.random(size * size), sums, totals


def test_the_smallest_transport_problem():
    plain, repaired = reflsn.solve(ROUNDED), reflsn.solve(ROUNDED, repair="1e-12")
    assert (plain.status, plain.repair) == ("infeasible", None)
    assert "by just 1.3e-17" in plain.diagnosis and "repair=" in plain.diagnosis
    assert abs(repaired.objective - F(67, 21)) < 1e-14
    supply, demand = (sum(F(str(total)) for total in part) for part in (TOTALS[:2], TOTALS[2:]))
    share = (supply - demand) / 4
    assert repaired.repair.rows == {"r1": share, "r2": share, "r3": -share, "r4": -share}
    with pytest.warns(ReflsnWarning, match="repaired model.*4 rows shifted by at most 1.25e-17"):
        assert reflsn.verify(ROUNDED, repaired.certificate) == repaired.repair


@pytest.mark.parametrize("seed", range(20))
def test_transport_with_float_marginals_agrees_with_scipy(seed):
    costs, sums, totals = transport(seed, 3 + seed % 9)
    solution = reflsn.solve(Problem(costs, sums, totals, totals), repair="1e-12")
    expected = linprog(costs, A_eq=sums, b_eq=totals).fun
    assert float(solution.objective) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_costs_that_should_cancel_are_shifted_evenly(sign):
    problem = SLIDING.replace(c=[sign * cost for cost in SLIDING.c], maximize=sign < 0)
    assert "unbounded by just" in reflsn.solve(problem).diagnosis
    solution = reflsn.solve(problem, repair="1e-15")
    share = -sign * (F(0.3) - F(0.1) - F(0.2)) / 3
    assert solution.repair.costs == dict.fromkeys(problem.column_names, share)
    assert (solution.x, solution.repair.rows) == ((0, 0, 0), {})


def test_a_cost_shift_follows_the_flat_direction_of_a_qp():
    problem = Problem([1, 1 + F(1, 10**12)], lo=None, P=[[1, 1], [1, 1]])
    half = F(1, 2 * 10**12)
    assert reflsn.solve(problem, repair="1e-9").repair.costs == {"x1": half, "x2": -half}


@pytest.mark.parametrize("sign", [1, -1])
def test_the_diagonal_is_shifted_by_about_twice_the_worst_eigenvalue(sign):
    off = sign * (1 + F(1, 10**15))  # The eigenvalues are 2 + 1e-15 and −1e-15.
    problem = Problem([0, 0], [[1, 1]], 1, 1, P=[[sign, off], [off, sign]], maximize=sign < 0)
    with pytest.raises(NotConvexError, match=r"at least (1e-15|9.99e-16).*`repair=1e-09`"):
        reflsn.solve(problem)
    solution = reflsn.solve(problem, repair="1e-6")
    assert 1e-15 < solution.repair.diagonal < 2.2e-15 and solution.x == (F(1, 2), F(1, 2))
    assert reflsn.solve(problem, repair="1.1e-15").repair.diagonal <= F("1.1e-15") * abs(off)
    with pytest.raises(NotConvexError):
        reflsn.solve(problem, repair="0.9e-15")


def test_all_three_parts_of_a_repair_meet_in_one_model():
    tiny = F(1, 10**12)
    both = Problem([0, -tiny], [[1, 0]], row_lo=tiny, hi=[0, None])
    repair = reflsn.solve(both, repair="1e-9").repair
    assert (repair.rows, repair.costs, repair.diagonal) == ({"r1": tiny}, {"x2": tiny}, 0)
    repair = reflsn.solve(both.replace(P=[[1, 0], [0, -tiny]]), repair="1e-9").repair
    assert repair.rows == {"r1": tiny} and repair.diagonal > tiny


def test_a_repair_that_reaches_no_optimum_is_not_made():
    problem = Problem([0, -1], [[1, 0]], row_lo="1e-12", hi=[0, None])
    solution = reflsn.solve(problem, repair="1e-9")
    assert (solution.status, solution.repair) == ("infeasible", None)
    assert "no repair was made" in solution.diagnosis
    with pytest.raises(NotConvexError):
        reflsn.solve(problem.replace(row_lo=1, P=[[1, 0], [0, "-1e-12"]]), repair="1e-9")


def test_the_tolerance_is_relative_to_the_bound_that_is_shifted():
    problem = Problem([0], [[1]], row_lo=LARGE, hi=LARGE - 1)
    assert reflsn.solve(problem, repair=F(1, LARGE)).repair.rows == {"r1": 1}
    assert reflsn.solve(problem, repair=F(1, LARGE + 1)).status == "infeasible"


def test_a_row_with_a_small_bound_takes_no_more_than_its_share_of_the_tolerance():
    problem = Problem([0, 0], [[1, 1], [0, 1]], [LARGE, None], [None, 0], hi=[LARGE - 1, None])
    tol = F(2, LARGE)
    assert reflsn.solve(problem, repair=tol).repair.rows == {"r1": 1 - tol, "r2": -tol}


def test_a_limit_far_from_the_start_still_holds():
    """The least shift moves x by 5e5 times its own size, and so meets the bound on x."""
    tiny = F(1, 10**12)
    rows = [[F(1, 10**6)], [F(1, 10**6)]]
    problem = Problem([0], rows, [tiny, None], [None, 0], lo=None, hi=10**5 * tiny)
    assert reflsn.solve(problem, repair=1).repair.rows == {"r1": tiny * 9 / 10, "r2": -tiny / 10}


def test_what_rounding_does_not_explain_gets_no_diagnosis():
    for problem in (Problem([0], [[1]], "1e-3", hi=0), Problem([-1]), Problem([0], lo=1, hi=0)):
        assert reflsn.solve(problem).diagnosis is None
        assert reflsn.solve(problem, repair="1e-9").certificate == reflsn.solve(problem).certificate


@pytest.mark.parametrize("tol", [-1, "small", float("nan"), float("inf"), True, [1]])
def test_a_bad_tolerance_is_named(tol):
    with pytest.raises(InputError, match=r"^repair"):
        reflsn.solve(ROUNDED, repair=tol)


def least_shift_in_floats(problem):
    """SciPy's bounded least squares: the least ‖r − Ax‖ over x and r within their bounds."""
    dense = [[float(dict(row).get(j, 0)) for j in range(problem.n)] for row in problem.rows]
    matrix = np.hstack([-np.array(dense), np.eye(problem.m)])
    lo = np.array([-np.inf if end is None else float(end) for end, _ in problem.line_limits])
    hi = np.array([np.inf if end is None else float(end) for _, end in problem.line_limits])
    # SciPy needs each lower bound to be below its upper.
    return matrix @ lsq_linear(matrix, np.zeros(problem.m), (lo, hi + 1e-12), "bvls", 1e-14).x


@given(programs(4, ranks=(0,)), st.data())
def test_the_shift_is_the_least_and_none_is_made_past_the_tolerance(drawn, data):
    pushes = data.draw(st.lists(st.integers(-4, 4), min_size=drawn.m + 1, max_size=drawn.m + 1))
    row_lo, row_hi = (
        [None if end is None else end + push for end, push in zip([*side, 0], pushes)]
        for side in (drawn.row_lo, drawn.row_hi)
    )
    rows = [dict(row) for row in (*drawn.rows, drawn.rows[0] if drawn.m else ())]
    problem = Problem([0] * drawn.n, rows, row_lo, row_hi, drawn.lo, drawn.hi)
    repair = reflsn.solve(problem, repair=1000).repair
    shifts = [repair.rows.get(name, 0) if repair else 0 for name in problem.row_names]
    assert list(map(float, shifts)) == pytest.approx(least_shift_in_floats(problem), abs=1e-6)
    tol = F(data.draw(st.integers(0, 12)), 8)
    allowed = [
        [0 if end is None else tol * max(1, abs(end)) for end in side] for side in (row_lo, row_hi)
    ]
    widest = problem.replace(
        row_lo=[None if end is None else end - room for end, room in zip(row_lo, allowed[0])],
        row_hi=[None if end is None else end + room for end, room in zip(row_hi, allowed[1])],
    )
    solution = reflsn.solve(problem, repair=tol)
    assert solution.status == reflsn.solve(widest).status
    for name, up, down in zip(problem.row_names, *allowed):
        assert -down <= (solution.repair.rows.get(name, 0) if solution.repair else 0) <= up


@pytest.mark.parametrize("seed", range(20))
def test_a_portfolio_with_a_rounded_covariance_has_the_risk_of_its_exact_twin(seed):
    chance = np.random.default_rng(seed)
    assets, days = 6 + 2 * seed, 3 + seed // 2
    returns = chance.normal(0, 0.02, (days, assets)) + chance.normal(0, 0.02, (days, 1)) * (
        seed % 2
    )
    given = Problem([0] * assets, [[1] * assets], 1, 1, P=np.cov(returns.T))
    with pytest.raises(NotConvexError, match="may be rounding"):
        reflsn.solve(given)
    twin = given.replace(P=reflsn.gram(returns - returns.mean(axis=0)) / (days - 1))
    repaired = reflsn.solve(given, repair="1e-12")
    assert 0 < repaired.repair.diagonal < 1e-17
    assert abs(repaired.objective - reflsn.solve(twin).objective) < 1e-17
