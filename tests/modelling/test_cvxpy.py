"""CVXPY problems through `solve`, `check`, `verify` and `write`, and reflsn as CVXPY's solver."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.atoms.affine.wraps import nonneg_wrap

import reflsn
from reflsn import InputError, NotConvexError, ReflsnWarning
from reflsn.modelling.cvxpy import Solver
from reflsn.testing import assert_least_norm, assert_optimal

TIGHT = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}


def lasso():
    random, x = np.random.default_rng(0), cp.Variable(8, name="x")
    A, b = random.normal(size=(20, 8)), random.normal(size=20)
    weight = cp.Parameter(nonneg=True, value=3.0)
    return cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b) + weight * cp.norm1(x)))


def wide_lasso():
    random, x = np.random.default_rng(1), cp.Variable(60, name="x")
    A, b = random.normal(size=(6, 60)).round(2), random.normal(size=6)
    return cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b) / 2 + cp.norm(x, 1)), [x <= 0.2])


def portfolio():
    random, w = np.random.default_rng(2), cp.Variable(6, name="w")
    mean, covariance = random.uniform(size=6), np.cov(random.normal(size=(6, 30)))
    return cp.Problem(
        cp.Maximize(mean @ w - 2 * cp.quad_form(w, covariance) + 1),
        [cp.sum(w) == 1, w >= 0.1, cp.norm1(w - 1 / 6) <= 0.2, w <= 0.24, w[0] + 0.02 <= w[1]],
    )


def transport():
    random, X = np.random.default_rng(3), cp.Variable((3, 4), name="X", nonneg=True)
    cost = cp.sum(cp.multiply(random.uniform(size=(3, 4)), X)) + cp.sum_squares(X) / 10
    cap = random.uniform(1.2, 2, size=(3, 4))
    demand = cp.Constant([1, 2, 3, 3]) == cp.sum(X, axis=0)
    return cp.Problem(cp.Minimize(cost), [cp.sum(X, axis=1) <= [3.1, 4, 5], demand, cap >= X])


MODELS = [lasso, wide_lasso, portfolio, transport]


@pytest.mark.parametrize("build", MODELS)
def test_clarabel_agrees_and_passes_and_fails_when_disturbed(build):
    problem = build()
    [x], solution = problem.variables(), reflsn.solve(problem)
    assert x.value is None and problem.status is None
    problem.solve(cp.CLARABEL)
    assert reflsn.check(problem, tol="1e-5", reference=solution, paper_bounds=False)
    problem.solve(cp.CLARABEL, **TIGHT)
    assert solution[x].shape == x.shape
    np.testing.assert_allclose(solution[x], x.value, atol=1e-6)
    assert float(solution.objective) == pytest.approx(problem.value)
    for constraint in problem.constraints:
        np.testing.assert_allclose(solution[constraint], constraint.dual_value, atol=1e-5)
    x.value = x.value + 0.01
    assert not reflsn.check(problem, tol="1e-5", reference=solution, paper_bounds=False)


@pytest.mark.parametrize("build", [portfolio, transport])
def test_the_solver_fills_in_what_clarabel_does(build):
    ours, theirs = build(), build()
    assert ours.solve(solver=Solver()) == pytest.approx(theirs.solve(cp.CLARABEL, **TIGHT))
    assert (ours.status, ours.solver_stats.solver_name) == ("optimal", "REFLSN")
    pairs = [(a.dual_value, b.dual_value) for a, b in zip(ours.constraints, theirs.constraints)]
    for a, b in [(ours.variables()[0].value, theirs.variables()[0].value), *pairs]:
        assert np.shape(a) == np.shape(b) and np.asarray(a).dtype == float
        np.testing.assert_allclose(a, b, atol=1e-5)


def test_one_solver_follows_several_problems_and_their_parameters():
    x, start, solver = cp.Variable(), cp.Parameter(value=1), Solver()
    first = cp.Problem(cp.Minimize(cp.abs(x - start) + cp.abs(x - 5)))
    second = cp.Problem(cp.Maximize(x), [x <= start])
    for value in (1, 2, 3):
        start.value = value
        assert (first.solve(solver=solver), x.value) == (5 - value, value)
        assert second.solve(solver=solver) == value
    assert pickle.loads(pickle.dumps(first)).solve(solver=solver) == 2
    assert first.solve(cp.CLARABEL) == pytest.approx(2) and x.value > 3.5


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_the_solver_reports_no_optimum_as_clarabel_does(sense, status):
    x, y = cp.Variable(), cp.Variable()
    objective, top = (y, 0) if status == "infeasible" else (x + y, 2)
    problem = cp.Problem(sense(objective), [y >= 1, y <= top])
    expected = problem.solve(cp.CLARABEL)
    assert reflsn.check(problem).status_correct
    assert (problem.solve(solver=Solver()), problem.status, y.value) == (expected, status, None)


def test_the_solver_takes_options_and_refuses_others():
    with pytest.raises(cp.SolverError, match="time limit"):
        lasso().solve(solver=Solver(), time_limit=1e-9)
    with pytest.raises(InputError, match="no option 'eps'"):
        lasso().solve(solver=Solver(), eps=1e-9)
    with pytest.raises(InputError, match="'n' is integer"):
        cp.Problem(cp.Minimize(cp.Variable(name="n", integer=True))).solve(solver=Solver())
    x = cp.Variable(pos=True)
    with pytest.raises(InputError, match="gp=True"):
        cp.Problem(cp.Minimize(x + 1 / x)).solve(solver=Solver(), gp=True)


def test_helpers_do_not_count_in_the_norm_or_for_uniqueness():
    x = cp.Variable(name="x")
    problem = cp.Problem(cp.Minimize(cp.abs(x - 1) + cp.abs(x - 5)))
    solution = reflsn.solve(problem, unique=True)
    assert (solution[x], solution["x"], solution.x, solution.objective) == (1, 1, (1,), 4)
    assert isinstance(solution[x], Fraction) and isinstance(solution, reflsn.Solution)
    assert solution.unique is False and 1 < solution.second_optimum[0] <= 5
    slack = cp.Problem(cp.Minimize(x), [x >= 1, cp.abs(x) <= 7])
    assert reflsn.solve(slack, unique=True).unique is True
    grade = reflsn.check(problem, {x: 4})
    assert grade and grade.distance2_to_least_norm == 9
    assert reflsn.check(problem, [0]).objective_gap == 2


def test_the_norm_can_leave_out_the_users_own_helpers():
    x, t = cp.Variable(name="x"), cp.Variable(2, name="t")
    problem = cp.Problem(cp.Minimize(cp.sum(t)), [cp.abs(x - np.array([1, 5])) <= t])
    assert reflsn.solve(problem)[x] == 2
    assert reflsn.solve(problem, norm_over=[x])[x] == 1
    assert reflsn.check(problem, {x: 1, t: [0, 4]}, norm_over=[x]).claims["least-norm"]


def test_a_violation_is_not_spread_over_the_helpers():
    x = cp.Variable(100)
    budget = (cp.norm1(x) <= 1).set_label("budget")
    grade = reflsn.check(cp.Problem(cp.Maximize(cp.sum(x)), [budget]), {x: np.full(100, 0.0100001)})
    assert not grade and grade.max_violation == Fraction(1, 10**5)
    assert "budget" in str(grade)


def test_numbers_are_not_combined_in_floats():
    x, a = cp.Variable(), cp.Parameter(value=0.1)
    problem = cp.Problem(cp.Minimize(x), [a * x + 0.2 * x >= a * 3 / 7])
    assert reflsn.solve(problem)[x] == Fraction(1, 7)


def test_a_singular_quad_form_is_not_factored():
    x = cp.Variable(2)
    problem = cp.Problem(
        cp.Minimize(cp.quad_form(x, np.array([[2, 6], [6, 18]])) - 4 * x[0] - 12 * x[1])
    )
    assert reflsn.solve(problem)[x].tolist() == [Fraction(1, 10), Fraction(3, 10)]


def test_a_rounded_covariance_is_refused_and_repaired():
    factor, w = np.random.default_rng(0).normal(size=(2, 6)), cp.Variable(6, name="w", nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.quad_form(w, factor.T @ factor)), [cp.sum(w) == 1])
    with pytest.raises(NotConvexError, match="repair") as caught:
        reflsn.solve(problem)
    assert set(caught.value.witness) <= {f"w[{j}]" for j in range(6)}
    solution = reflsn.solve(problem, repair="1e-9")
    assert solution.repair is not None and sum(solution[w]) == 1
    assert problem.solve(solver=Solver(), repair="1e-9") == pytest.approx(
        problem.solve(cp.CLARABEL), abs=1e-7
    )
    assert reflsn.check(problem, repair="1e-9", tol="1e-5")


def test_an_irrational_constant_is_rounded_with_a_warning():
    x, a = cp.Variable(), cp.Parameter(value=2, nonneg=True)
    with pytest.warns(ReflsnWarning, match="power of a constant.*rounded") as caught:
        solution = reflsn.solve(cp.Problem(cp.Minimize(x), [x >= cp.sqrt(a)]))
    assert solution[x] == Fraction(repr(math.sqrt(2))) and caught[0].filename == __file__


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({}, [[1, -2], [3, -4]]),
        ({"nonneg": True}, [[1, 0], [3, 0]]),
        ({"neg": True}, [[0, -2], [0, -4]]),
        ({"symmetric": True}, [[1, 0.5], [0.5, -4]]),
        ({"diag": True}, [[1, 0], [0, -4]]),
        ({"sparsity": ([0, 1], [1, 0])}, [[0, -2], [3, 0]]),
        ({"bounds": [-1, 2]}, [[1, -1], [2, -1]]),
        ({"bounds": [np.array([[2, -np.inf], [0, 0]]), None]}, [[2, -2], [3, 0]]),
        ({"bounds": [-1, 2 * cp.Parameter(value=1)], "nonneg": True}, [[1, 0], [2, 0]]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*sparse CVXPY expression")
def test_the_attributes_of_a_variable(attributes, expected):
    X = cp.Variable((2, 2), **attributes)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(X - np.array([[1, -2], [3, -4]]))))
    assert reflsn.solve(problem)[X].tolist() == expected
    best = problem.solve(cp.CLARABEL)
    assert reflsn.check(problem, tol="1e-5", paper_bounds=False)
    assert problem.solve(solver=Solver()) == pytest.approx(best, abs=1e-6)
    assert_least_norm(problem, tol=0)


def test_a_symmetric_variable_has_the_frobenius_norm():
    X = cp.Variable((2, 2), symmetric=True)
    found = reflsn.solve(cp.Problem(cp.Minimize(0), [X[0, 0] + X[0, 1] == 3]))[X]
    assert found.tolist() == [[2, 1], [1, 0]]


def test_other_ways_to_state_a_constraint():
    x, top = cp.Variable(3), cp.Parameter(3, value=np.array([np.inf, 2, np.inf]))
    stated = [cp.NonNeg(1 - x[0]), cp.Zero(x[2] - 3), x[1] <= top[1], -top <= x, x[0] <= top[0]]
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [*stated, stated[0]])
    solution = reflsn.solve(problem)
    assert solution[x].tolist() == [1, 2, 3]
    problem = cp.Problem(problem.objective, stated[:3])
    problem.solve(cp.CLARABEL)
    for constraint in stated[:3]:
        assert float(solution[constraint]) == pytest.approx(constraint.dual_value)


def test_a_conflict_is_in_the_users_words():
    x = cp.Variable(3, name="x")
    budget = (cp.norm1(x) <= 1).set_label("budget")
    solution = reflsn.solve(cp.Problem(cp.Minimize(0), [x <= 9, budget, x >= [-5, 2, -5]]))
    assert {member.name for member in solution.conflict} == {"budget", "constraints[2][1]"}
    with pytest.raises(InputError, match="'x' has no value, as the status is 'infeasible'"):
        solution[x]


@pytest.mark.parametrize("floor", [0, 0.25, -0.25])
def test_a_conflict_has_no_member_that_an_abs_makes_needless(floor):
    """‖x‖₁ ≤ 1 and x₀ ≥ 2 conflict whatever the other entries are."""
    x = cp.Variable(4, name="x")
    problem = cp.Problem(cp.Minimize(0), [cp.norm1(x) <= 1, x[0] >= 2, x[1:] >= floor])
    solution = reflsn.solve(problem)
    assert [member.name for member in solution.conflict] == ["constraints[0]", "constraints[1]"]
    reflsn.verify(problem, solution.certificate)


def test_variables_outside_the_norm_that_a_point_leaves_out_take_their_best_values():
    x, t = cp.Variable(), cp.Variable()
    problem = cp.Problem(cp.Minimize(t), [t >= cp.abs(x - 3) + 2])
    assert reflsn.check(problem, {x: 3}, norm_over=[x]).passes("least-norm")
    assert reflsn.check(problem, {x: 4}, norm_over=[x]).objective == 3
    assert not reflsn.check(problem, {x: 3, t: 5}, norm_over=[x]).passes("optimal")
    assert not reflsn.check(problem, {x: 3}).passes("feasible")


def test_a_deep_recurrence_is_read():
    start = state = cp.Variable()
    for _ in range(200):
        state = -(state + 1)
    assert reflsn.solve(cp.Problem(cp.Minimize(0), [state == 3]))[start] == 3


def test_variables_may_share_a_name():
    a, b = cp.Variable(name="x"), cp.Variable(name="x")
    problem = cp.Problem(cp.Minimize(a + b), [a >= 1, b >= 2])
    solution = reflsn.solve(problem)
    assert (solution[a], solution[b], solution.problem.column_names) == (1, 2, ("x", "x#2"))
    reflsn.verify(problem, solution.certificate)


def test_a_certificate_is_of_the_model_as_it_stands(recwarn):
    problem = lasso()
    certificate = reflsn.solve(problem).certificate
    reflsn.verify(problem, certificate)
    assert not recwarn
    problem.parameters()[0].value = 2.0
    with pytest.raises(reflsn.CertificateError):
        reflsn.verify(problem, certificate)


def test_a_written_model_has_the_same_answer(tmp_path):
    problem = portfolio()
    with pytest.warns(ReflsnWarning, match="helper columns after the model's own 6"):
        reflsn.write(problem, tmp_path / "report.json")
    written = reflsn.read(tmp_path / "report.json")
    found = reflsn.solve(written, norm_over=written.column_names[:6])
    assert found.x[:6] == reflsn.solve(problem).x


def test_the_assertions_judge_the_last_solve():
    problem = transport()
    problem.solve(cp.CLARABEL)
    assert assert_optimal(problem, tol="1e-5").dual_fit.fits
    problem.variables()[0].value *= 2
    with pytest.raises(AssertionError, match=r"constraints\[\d\]"):
        assert_optimal(problem)


x = cp.Variable(2, name="x")


@pytest.mark.parametrize(
    ("objective", "constraints", "message"),
    [
        (cp.Variable(name="n", integer=True), [], "'n' is integer.*without integer="),
        (cp.Variable(2, name="b", boolean=[(0,)])[1], [], "'b' is integer"),
        (cp.trace(cp.Variable((2, 2), name="S", PSD=True)), [], "'S' is declared PSD"),
        (cp.real(cp.Variable(name="z", complex=True)), [], "'z' is declared complex"),
        (cp.real(1j * x[0]), [], "complex data"),
        (cp.lambda_max(cp.diag(x)), [], "the objective: .* CVXPY's lambda_max"),
        (0, [cp.diag(x) >> 0], r"'constraints\[0\]': .* CVXPY's PSD constraint"),
        (0, [(x >= cp.Parameter(name="p")).set_label("floor")], "'floor': parameter 'p' has no"),
        (cp.sum(cp.huber(x, cp.Parameter(name="M", nonneg=True))), [], "parameter 'M' has no"),
        (x[0] / cp.Parameter(value=0), [], "divides by zero"),
        (x @ np.array([np.nan, 1]), [], "NaN"),
        (x[0] + np.inf, [], "infinity"),
        (0, [x >= np.inf], "lower limit of inf"),
        (-cp.norm1(x), [], "the objective is not convex.*abs"),
        (-cp.sum(cp.huber(x)), [], "the objective is not convex.*huber"),
        (0, [cp.max(x) >= 1], r"'constraints\[0\]' is not convex"),
        (0, [cp.abs(x[0]) == 1], "not convex"),
        (cp.abs(cp.abs(x[0]) - 1), [], "not convex"),
        (cp.abs(nonneg_wrap(cp.max(x))), [], "not convex"),
        (cp.quad_form(x, cp.psd_wrap(np.array([[1, 2], [2, 1]]))), [], "not convex"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(objective, constraints, message):
    with pytest.raises(InputError, match=message):
        reflsn.solve(cp.Problem(cp.Minimize(objective), constraints))


def test_misuse_gets_its_mend():
    problem = lasso()
    [v] = problem.variables()
    with pytest.raises(InputError, match=r"'x\[0\]' has no value to check. Call problem.solve\(\)"):
        reflsn.check(problem)
    with pytest.raises(InputError, match=r"the shape \(2,\). It has \(8,\)"):
        reflsn.check(problem, {v: [1, 2]})
    with pytest.raises(InputError, match="no variable or active constraint"):
        reflsn.solve(problem)[v[0]]
    with pytest.raises(InputError, match=r"cvxpy\.Problem"):
        reflsn.solve(v)


def test_no_package_is_imported_until_its_model_is_given():
    script = (
        "import sys, reflsn, pulp; p = reflsn.Problem([1]); reflsn.check(p, reflsn.solve(p));"
        "reflsn.solve(pulp.LpProblem()); assert not {'cvxpy', 'pyomo', 'cobra'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_solver_is_not_blamed_for_the_dual_of_a_constraint_that_is_listed_twice():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [x >= 1] * 2)
    problem.solve(cp.CLARABEL)
    assert problem.constraints[0].dual_value == pytest.approx(0.5)
    grade = reflsn.check(problem)
    assert grade.passes("optimal") and grade.dual_fit is None
