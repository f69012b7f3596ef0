"""What a Planted says of its problem is true, by the checker and by the solver."""

from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn.certificates.checker import check_proof
from reflsn.strategies import convex_programs, linear_programs, plant, quadratic_programs
from tests.strategies.helpers import dense, is_double, is_feasible, limits_at, numbers_in

FORMS = ("general", "paper")


def in_both_forms(strategy, **options):
    return st.one_of([strategy(form=form, **options) for form in FORMS])


@pytest.mark.parametrize("rank", [0, "singular", "full"])
@pytest.mark.parametrize("form", FORMS)
def test_the_solver_finds_the_planted_answer(rank, form):
    for seed in range(100):
        planted = plant(seed, rank=rank, form=form, status="any")
        solution = reflsn.solve(planted.problem)
        assert solution.status == planted.status, planted
        if planted.status == "optimal":
            assert (solution.x, solution.objective) == (planted.x, planted.objective), planted


@given(in_both_forms(convex_programs, status="any"))
def test_the_planted_certificate_verifies(planted):
    reflsn.verify(planted.problem, planted.certificate)


@pytest.mark.parametrize("conditioning", ["well", "ill"])
@pytest.mark.parametrize(("size", "seeds"), [(4, 400), (40, 4)])
def test_the_data_are_doubles_and_the_proof_holds(conditioning, size, seeds):
    for seed in range(seeds):
        sizes = {"max_rows": size, "max_columns": size}
        planted = plant(seed, rank="any", status="any", conditioning=conditioning, **sizes)
        assert all(map(is_double, numbers_in(planted.problem))), planted
        check_proof(planted.problem, planted.proof)


@given(convex_programs(conditioning="well", status="any"))
def test_well_scaled_data_are_modest_integers(planted):
    assert planted.well_scaled
    assert all(v.denominator == 1 and abs(v) < 10**6 for v in numbers_in(planted.problem))


@given(in_both_forms(convex_programs, optimum="unique"))
def test_a_unique_optimum_has_no_second(planted):
    assert planted.unique is True
    assert reflsn.solve(planted.problem, unique=True).unique


@given(in_both_forms(convex_programs, optimum="multiple"))
def test_the_other_optimum_is_as_good_and_longer(planted):
    other = planted.other_optimum
    assert planted.unique is False
    assert is_feasible(planted.problem, other)
    assert planted.problem.objective([mpq(value) for value in other]) == planted.objective
    assert sum(v * v for v in other) > sum(v * v for v in planted.x)


@given(in_both_forms(convex_programs, degenerate=True))
def test_other_multipliers_prove_the_same_optimum(planted):
    assert planted.other_dual != planted.dual
    check_proof(planted.problem, replace(planted.proof, dual=list(map(mpq, planted.other_dual))))


@given(in_both_forms(quadratic_programs, interior=True))
def test_the_interior_point_touches_no_limit(planted):
    assert is_feasible(planted.problem, planted.interior)
    assert all(value not in ends for value, *ends in limits_at(planted.problem, planted.interior))


@pytest.mark.parametrize("rank", range(6))
def test_the_hessian_has_the_rank_asked_for(rank):
    for seed in range(15):
        problem = plant(seed, rank=rank, status="any").problem
        assert sympy.Matrix(dense(problem.hessian, problem.n)).rank() == rank


@given(convex_programs(form="paper", status="any"))
def test_the_papers_form(planted):
    problem = planted.problem
    assert not problem.maximize
    assert None not in problem.row_lo
    assert set(problem.lo) == {0}
    assert set(problem.row_hi + problem.hi) == {None}


@given(linear_programs(status="any", min_rows=3, max_rows=4, min_columns=2, max_columns=3))
def test_sizes_stay_within_their_limits(planted):
    assert 3 <= planted.problem.m <= 4
    assert 2 <= planted.problem.n <= 3


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_the_status_asked_for_is_the_one_planted(status):
    for seed in range(100):
        planted = plant(seed, rank="any", status=status, max_rows=1, max_columns=2)
        assert planted.status == status
        assert (planted.x is None) == (status != "optimal")
        check_proof(planted.problem, planted.proof)


@given(convex_programs())
def test_the_repr_builds_the_problem_again(planted):
    call = repr(planted).removeprefix("<Planted ").rpartition(":")[0]
    assert eval(call, {"Problem": reflsn.Problem}) == planted.problem
