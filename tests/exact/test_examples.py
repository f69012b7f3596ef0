"""Programs whose answers are known from the literature or by inspection."""

import json
import random
import sys
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.optimize

import reflsn
from reflsn import NotConvexError, Problem
from tests.exact.programs import ring
from tests.exact.test_properties import answer, solve_hinted

HUGE = F(10) ** 400

KNOWN = {
    "Beale's cycling LP": (
        Problem(
            ["-3/4", 150, "-1/50", 6],
            [["1/4", -60, "-1/25", 9], ["1/2", -90, "-1/50", 3], [0, 0, 1, 0]],
            row_hi=[0, 0, 1],
        ),
        (F(1, 25), 0, 1, 0),
    ),
    "Klee-Minty cube": (
        Problem(
            [2 ** (29 - j) for j in range(30)],
            [[2 ** (i - j + 1) if j < i else int(i == j) for j in range(30)] for i in range(30)],
            row_hi=[5 ** (i + 1) for i in range(30)],
            maximize=True,
        ),
        (0,) * 29 + (5**30,),
    ),
    "no columns": (Problem([]), ()),
    "no rows": (Problem([1, -1, 0], lo=[2, 0, -3], hi=[4, 5, -1]), (2, 5, -1)),
    "empty row and column": (Problem([1, 0], [[0, 0], [1, 0]], [-1, 2], [1, 3], None), (2, 0)),
    "dependent rows": (Problem([0, 0], [[1, 1], [1, 1], [2, 2]], [2, 2, 4], [2, 2, 4]), (1, 1)),
    "a fixed column": (Problem([0, 0, 0], [[1, 1, 1]], 5, 5, [3, 0, 0], [3, 9, 9]), (3, 1, 1)),
    "the norm is the user's": (Problem([0, 0], [[1, 1]], 2, 2, lo=[-10, None]), (1, 1)),
    "1e-400": (Problem([1], [["1e-400"]], row_lo=1), (HUGE,)),
    "1e400": (Problem(["1e400", "1e400"], [["1e400", "1e400"]], row_lo=2), (1 / HUGE,) * 2),
    "a cost of 1e-400": (Problem(["-1e-400"], hi=1), (1,)),
    "a curvature of 1e-400": (Problem([-1], P=[["1e-400"]]), (HUGE,)),
    "singular": (Problem([1, 0], [[0, 0]], None, 1, -10, 10, P=[[1, 0], [0, 0]]), (-1, 0)),
    "infeasible empty row": (Problem([1], [[0]], row_lo=1), "infeasible"),
    "infeasible by 1e-400": (Problem([1], [[1]], row_hi="-1e-400"), "infeasible"),
    "crossed bounds": (Problem([1], lo=1, hi=0), "infeasible"),
    "infeasible with a ray": (Problem([-1, 0], [[0, 1]], row_hi=-1), "infeasible"),
    "flat ray": (Problem([-1, 0], lo=None, P=[[1, -1], [-1, 1]]), "unbounded"),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    problem, known = KNOWN[name]
    expected = (known, None) if isinstance(known, str) else ("optimal", known)
    assert answer(problem, hints=False) == expected
    solution = solve_hinted(problem)
    assert (solution.status, solution.x) == expected
    reflsn.verify(problem, json.loads(json.dumps(solution.certificate)))


def test_results_are_plain_fractions_of_any_length():
    limit = sys.get_int_max_str_digits()
    problem = Problem([1], [[3**20_000]], row_lo=1)
    solution = reflsn.solve(problem)
    assert solution.x == (F(1, 3**20_000),)
    assert type(solution.x[0].denominator) is int
    assert repr(solution).startswith("<Solution: optimal")
    reflsn.verify(problem, json.loads(json.dumps(solution.certificate)))
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("maximize", [False, True])
def test_dual_is_the_objectives_change_per_unit_of_bound(maximize):
    problem = Problem([3], [[2]], row_lo=2, row_hi=4, maximize=maximize)
    assert reflsn.solve(problem).dual == (F(3, 2),)


@pytest.mark.parametrize(
    ("P", "maximize"),
    [([[1, 2], [2, 1]], False), ([[0, 1], [1, 0]], False), ([[1, 0], [0, 0]], True)],
)
def test_a_wrong_curvature_is_refused_with_a_witness(P, maximize):
    with pytest.raises(NotConvexError, match="indefinite") as caught:
        reflsn.solve(Problem([0, 0], hi=1, P=P, maximize=maximize))
    w = [caught.value.witness.get(name, 0) for name in ("x1", "x2")]
    curvature = sum(P[i][j] * w[i] * w[j] for i in range(2) for j in range(2))
    assert curvature > 0 if maximize else curvature < 0


def test_a_defect_of_rounding_is_measured():
    # The eigenvalues are 2.000001 and −0.000001.
    with pytest.raises(NotConvexError, match=r"at least 1e-06.*rounding.*add 1\.1e-06"):
        reflsn.solve(Problem([0, 0], P=[[1, "1.000001"], ["1.000001", 1]]))


def test_a_rounded_covariance_of_few_samples_is_refused_with_a_witness():
    P = np.cov(np.random.default_rng(0).standard_normal((60, 20)))
    problem = Problem([0] * 60, P=(P + P.T) / 2, floats="binary")
    with pytest.raises(NotConvexError, match="rounding") as caught:
        reflsn.solve(problem)
    w = [caught.value.witness.get(name, 0) for name in problem.column_names]
    assert sum(v * w[i] * w[j] for i, row in enumerate(problem.hessian) for j, v in row) < 0


def test_running_out_of_time_claims_nothing():
    problem = KNOWN["Klee-Minty cube"][0]
    solution = reflsn.solve(problem, time_limit=0)
    assert (solution.status, solution.x, solution.objective) == ("limit", None, None)
    with pytest.raises(reflsn.CertificateError, match="claims nothing"):
        reflsn.verify(problem, solution.certificate)
    assert reflsn.linprog([1], time_limit=0).status == 1
    with pytest.raises(reflsn.TimeLimitError):
        reflsn.solve_qp([[1]], [1], time_limit=0)


@pytest.mark.parametrize("seed", range(25))
def test_linprog_agrees_with_scipy(seed):
    chance = random.Random(seed)
    c, *rows = [[chance.randint(-4, 4) for _ in range(4)] for _ in range(5)]
    bounds = chance.choice([None, (-3, 3), [(0, None), (None, 2), (-1, 1), (None, None)]])
    arguments = (c, rows[:3], [2, 0, -1], np.array(rows[3:]), [1], bounds)
    theirs, ours = scipy.optimize.linprog(*arguments), reflsn.linprog(*arguments)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    if ours.success:
        assert float(ours.fun) == pytest.approx(theirs.fun)
        assert list(ours.slack) == list([2, 0, -1] - np.array(rows[:3]) @ ours.x)


def test_linprog_has_scipys_marginals_and_residuals():
    arguments = ([1, -1, 2, -3], [[0, 1, 0, 1], [1, 1, 1, 1]], [4, 20], [[1, 0, -1, 0]], [3])
    options = {"bounds": [(0, 9), (0, 9), (1, 9), (0, 2)], "method": "highs"}
    theirs, ours = (
        scipy.optimize.linprog(*arguments, **options),
        reflsn.linprog(*arguments, **options),
    )
    for kind in ("ineqlin", "eqlin", "lower", "upper"):
        assert list(ours[kind].marginals) == list(theirs[kind].marginals)
        assert list(ours[kind].residual) == list(theirs[kind].residual)
    assert reflsn.linprog([1], [[]], []).fun == 0


def test_solve_qp_follows_qpsolvers():
    assert list(reflsn.solve_qp(np.eye(2), [1, 1])) == [-1, -1]
    assert list(reflsn.solve_qp(np.eye(2), [0, 0], A=np.array([1.0, 1]), b=0.2)) == [F(1, 10)] * 2
    assert reflsn.solve_qp([[1]], [0], G=[[1]], h=[-1], lb=[0], solver="osqp") is None


def test_a_face_that_p_holds_still_needs_no_second_search():
    """Σ(x_k − x_{k+1})² round a cycle is 0 where all are equal, and Σx = n leaves one point."""
    n = 200
    problem = ring(n)
    solution = reflsn.solve(problem)
    assert solution.x == (1,) * n
    assert {(attempt.rows, attempt.columns) for attempt in solution.hint_log.attempts} == {(1, n)}
    assert solution.hint_log.exact_pivots == 0
