"""`assert_optimal`, `assert_least_norm` and `check_solver`, as a user's test suite calls them."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

import reflsn
from reflsn import InputError, Problem, TimeLimitError
from reflsn.testing import assert_least_norm, assert_optimal, check_solver, hunt

SEGMENT = Problem([1, 1], [[1, 1]], row_lo=[3], row_names=["need"])


def test_any_optimum_is_optimal_but_only_one_is_of_least_norm():
    assert assert_optimal(SEGMENT, [3, 0]).objective_gap == 0
    assert assert_least_norm(SEGMENT, np.array([1.5, 1.5])).distance2_to_least_norm == 0
    with pytest.raises(AssertionError, match=r"2\.121 from the optimum of least norm"):
        assert_least_norm(SEGMENT, [3, 0])


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1, 1], "misses the lower bound 3 of row need by 1"),
        ([4, 0], r"(?s)objective is 1 worse.*nearest optimum +x1 = 3, x2 = 0"),
        ([math.nan, 0], r"x\[0\] is nan"),
        ([3], "1 entries but needs 2"),
        (None, "says infeasible or unbounded, but the model has an optimum"),
    ],
)
def test_a_failure_explains_itself(x, message):
    with pytest.raises(AssertionError, match=message):
        assert_optimal(SEGMENT, x)


def test_a_right_claim_of_no_optimum_passes():
    assert assert_optimal(Problem([-1]), None).status == "unbounded"
    with pytest.raises(AssertionError, match="says infeasible, but the model is unbounded"):
        assert_optimal(Problem([-1]), None, status=2)


def by_scipy(c, A_ub, b_ub, A_eq, b_eq, bounds):
    return linprog(c, A_ub, b_ub, A_eq, b_eq, bounds)


@pytest.mark.parametrize(
    "solver",
    [
        linprog,
        by_scipy,
        lambda *args, **keywords: linprog(*args, **keywords),
        lambda *args: linprog(*args),
        lambda **keywords: linprog(**keywords),
        lambda c, A_ub, b_ub, h=0.5, q=2: linprog(q * h * c, A_ub, b_ub),
        lambda c, **keywords: linprog(c, **keywords),
        lambda c, A_ub, b_ub, /: linprog(c, A_ub, b_ub),
        lambda c, A, b, A_eq, b_eq, bounds: linprog(c, A, b, A_eq, b_eq, bounds),
        lambda P, q, G, h: reflsn.solve_qp(P, q, G, h),
        lambda P, q, **keywords: reflsn.solve_qp(P, q, **keywords),
        reflsn.solve_qp,
        reflsn.solve,
    ],
)
def test_the_obvious_signatures(solver):
    assert check_solver(solver, examples=20, size=4).statuses["optimal"] > 5


def test_qpsolvers_with_an_option():
    qpsolvers = pytest.importorskip("qpsolvers")
    result = check_solver(qpsolvers.solve_qp, options={"solver": "piqp"}, examples=15, size=3)
    assert result.kinds == ("lp", "definite", "singular")


class InfeasibleError(Exception):
    pass


def raising(found):
    if found.status == "infeasible":
        raise InfeasibleError
    return found


@pytest.mark.parametrize(
    "shape",
    [
        lambda found: found.x,
        lambda found: (found.status, found.x),
        lambda found: (found.objective, found.x),
        lambda found: {"status": found.status.upper(), "x": found.x},
        lambda found: found.x and {f"x{j}": value for j, value in enumerate(found.x, 1)},
        lambda found: np.array(found.x, float).reshape(-1, 1) if found.x else found.status,
        lambda found: SimpleNamespace(success=found.status == "optimal", x=found.x),
        raising,
    ],
)
def test_the_usual_shapes_of_a_result(shape):
    result = check_solver(lambda problem: shape(reflsn.solve(problem)), examples=20, size=3)
    assert 5 < result.statuses["optimal"] < 20


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda x: [value - 1e-4 for value in x], "inaccurate"),
        (lambda x: [value - 10 for value in x], "wrong point"),
        (lambda x: [math.nan] * len(x), "wrong point"),
        (lambda x: [*x, 0], "wrong point"),
        (lambda x: None, "wrong status"),
        (lambda x: "iteration limit", "wrong status"),
        (lambda x: 1 / 0, "crash"),
    ],
)
def test_findings_are_sorted(change, kind):
    def solver(problem):
        found = reflsn.solve(problem)
        return change(found.x) if found.x else found

    with pytest.raises(AssertionError, match=f"\n{kind}: (?s:.*)minimise"):
        check_solver(solver, kinds=["lp"])


def test_rounding_to_seven_digits_is_no_false_alarm():
    def solver(problem):
        found = reflsn.solve(problem)
        return [f"{float(value):.7g}" for value in found.x] if found.x else found

    assert not hunt(solver, examples=150).findings


def test_a_fault_that_needs_a_singular_hessian_is_found_at_each_rank():
    ranks = set()

    def solver(P, q, G, h, A, b, lb, ub):
        ranks.add((len(q), np.linalg.matrix_rank(P)))
        return reflsn.solve_qp(P, q, G, h, A, b, lb, ub)

    check_solver(solver, size=4, examples=100)
    assert {rank for n, rank in ranks if n == 4} == {0, 1, 2, 3, 4}

    def regularised(P, q, G, h, A, b, lb, ub):
        singular = 0 < np.linalg.matrix_rank(P) < len(q)
        return reflsn.solve_qp(P + singular * np.eye(len(q)), q, G, h, A, b, lb, ub)

    (found,) = hunt(regularised, first=True).findings
    assert found.problem.n == 2 and sum(map(len, found.problem.hessian)) == 1


def test_least_norm_can_be_required():
    check_solver(reflsn.solve, require="least-norm", tol=0, examples=30)
    with pytest.raises(AssertionError, match="from the optimum of least norm"):
        check_solver(linprog, require="least-norm")


def test_a_seed_fixes_the_problems_and_they_are_distinct_doubles():
    def problems(seed):
        seen = []
        hunt(
            lambda p: seen.append(p) or reflsn.solve(p), examples=30, seed=seed, conditioning="any"
        )
        return seen

    assert problems(1) == problems(1) != problems(2)
    assert len(set(problems(1))) == 30


def test_a_test_of_nothing_does_not_pass():
    def refuses(problem):
        raise NotImplementedError

    with pytest.raises(InputError, match="NotImplementedError on every problem"):
        check_solver(refuses, examples=5)
    with pytest.raises(TimeLimitError):
        check_solver(reflsn.solve, time_limit=0)


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (lambda c, A, b: None, "do not say what they mean"),
        (lambda: None, "do not say what they mean"),
        (lambda c, A_ub, b_ub, method: None, "needs a value for 'method'"),
        (5, "Give a function"),
    ],
)
def test_an_unclear_signature_is_refused(solver, message):
    with pytest.raises(InputError, match=message):
        check_solver(solver)
