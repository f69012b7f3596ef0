"""SOR on its own, in each arithmetic."""

import sys
from fractions import Fraction
from itertools import islice

import gmpy2
import mpmath
import pytest
from hypothesis import given, settings

from reflsn import Problem
from reflsn.bounds import paper_form
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.schemes import MissedTargetError, UnsolvableError, iterate, sor, sor_sweeps
from reflsn.schemes.inner import kernel, sweeper
from reflsn.strategies import linear_programs, plant
from tests.schemes.helpers import EDGE, EXAMPLE, SEVENTHS, Dense, distance2

EPSILON = Fraction(1, 5)


def pairs(problem, count, **options):
    return [(s.u, s.v) for s in islice(sor_sweeps(problem, EPSILON, **options), count)]


@settings(max_examples=25)
@given(linear_programs(form="paper", conditioning="well"))
def test_unrounded_sweeps_are_the_formula(planted):
    problem = planted.problem
    u, v = [0] * problem.m, [0] * problem.n
    for found in pairs(problem, 3, arithmetic="rational", rounded=False):
        u, v = Dense(problem).sweep(EPSILON, u, v)
        assert found == (u, v)


def test_rounded_rationals_are_the_exact_sweep_on_a_grid():
    u, v, scale = (0, 0), (0, 0), 2**40
    for found in pairs(SEVENTHS, 60, arithmetic="rational", bits=40):
        exact = Dense(SEVENTHS).sweep(EPSILON, u, v)
        u, v = (tuple(Fraction(round(a * scale), scale) for a in part) for part in exact)
        assert found == (u, v)


def mpmath_sweeps(problem, count):
    def number(value):
        return mpmath.fdiv(value.numerator, value.denominator)

    dense, omega = Dense(problem), Fraction(3, 2)
    u, v, w = [0] * problem.m, [0] * problem.n, [number(-c) for c in dense.c]
    for _ in range(count):
        for i, row in enumerate(dense.A):
            gain, values = number(omega / sum(a * a for a in row)), list(map(number, row))
            gradient = sum(a * wj for a, wj in zip(values, w)) - number(EPSILON * dense.b[i])
            new = max(0, u[i] - gain * gradient)
            w, u[i] = [wj + (new - u[i]) * a for wj, a in zip(w, values)], new
        for j, old in enumerate(v):
            v[j] = max(0, old - number(omega) * w[j])
            w[j] += v[j] - old
        yield tuple(u), tuple(v)


@pytest.mark.parametrize("digits", [3, 15, 50, 400])
def test_mp_has_the_bits_of_mpmath(digits):
    found = pairs(SEVENTHS, 40, arithmetic="mp", digits=digits)
    assert isinstance(found[-1][0][0], mpmath.mpf)
    with mpmath.workdps(digits):
        assert found == list(mpmath_sweeps(SEVENTHS, 40))


def test_float_is_mp_at_53_bits():
    assert pairs(SEVENTHS, 40) == pairs(SEVENTHS, 40, arithmetic="mp", bits=53)


def test_the_callers_precision_and_rounding_are_neither_used_nor_changed():
    expected = pairs(SEVENTHS, 9, arithmetic="mp")
    with mpmath.workprec(20), gmpy2.context(precision=7, round=gmpy2.RoundUp):
        for sweep, pair in zip(sor_sweeps(SEVENTHS, EPSILON, arithmetic="mp"), expected):
            assert (sweep.u, sweep.v) == pair
            assert (mpmath.mp.prec, gmpy2.get_context().precision) == (20, 7)


def test_numba_changes_no_bit(monkeypatch):
    pytest.importorskip("numba")
    problem = plant(5, min_rows=12, max_rows=12, min_columns=12, max_columns=12).problem
    diagonal = Problem([1, -2], [[1, 3]], row_lo=[7], P=[[3, 0], [0, 7]])

    def results():
        run = iterate(problem, steps=6, max_sweeps=3000)
        return pairs(problem, 50), run.steps, run.unfinished, sor(diagonal)

    monkeypatch.setattr(sweeper, "_WORTH_COMPILING", 0)
    kernel.compiled.cache_clear()
    compiled = results()
    assert kernel.compiled()[0].signatures
    monkeypatch.setitem(sys.modules, "numba", None)
    kernel.compiled.cache_clear()
    try:
        assert results() == compiled
        assert kernel.compiled() is None
    finally:
        kernel.compiled.cache_clear()


def test_one_epsilon_gives_the_perturbed_optimum_and_not_the_lps():
    step = sor(EDGE, "2/3", residual="1e-30", start=([1, 1], [1, 0]))
    assert Dense(EDGE).residual2(Fraction(2, 3), step.u, step.v) == step.residual2
    assert step.residual2 <= Fraction(1, 10**60)
    assert distance2(step.x, (Fraction(3, 2), 3)) < 1e-50


@pytest.mark.parametrize("arithmetic", ["auto", "mp", "rational"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_diagonal_qp_with_bounds_an_equality_and_a_free_column(arithmetic, sign):
    # With x₃ at its bound 1, x₁ + 3 = 2x₂ − 1 and x₁ + x₂ = −1.
    problem = Problem(
        [3 * sign, -sign, -9 * sign],
        [[1, 1, 1]],
        0,
        0,
        lo=[None, 0, 0],
        hi=[None, None, 1],
        P=[[sign, 0, 0], [0, 2 * sign, 0], [0, 0, 5 * sign]],
        maximize=sign < 0,
    )
    step = sor(problem, residual="1e-12", arithmetic=arithmetic)
    assert distance2(step.x, (-2, 1, 1)) < 1e-22


def test_a_qps_sweep_weights_the_row_by_the_hessian():
    problem = Problem([0, 0], [[1, 1]], row_lo=[3], P=[[1, 0], [0, 2]])
    assert next(sor_sweeps(problem, arithmetic="rational", omega=1)).u == (2,)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (EXAMPLE, {}, "an LP needs epsilon"),
        (EXAMPLE, {"epsilon": 0}, "epsilon > 0"),
        (EXAMPLE, {"epsilon": 1, "start": ([0, -1], [0, 0])}, "u < 0 at 'r2'"),
        (EXAMPLE, {"epsilon": 1, "start": ([0], [0, 0])}, "u of start has 1 entries"),
        (EXAMPLE, {"epsilon": 1, "start": 3}, "Give a pair"),
        (Problem([1], P=[[1]]), {"epsilon": 1}, "Give no epsilon"),
        (Problem([1, 1], P=[[2, 1], [1, 2]]), {}, "a diagonal Hessian"),
        (Problem([1, 1], P=[[2, 0], [0, 0]]), {}, "curvature along 'x2'"),
        (Problem([1], P=[[-1]]), {}, "strongly convex"),
        ("model.mps", {"epsilon": 1}, "Give a Problem"),
    ],
)
@pytest.mark.parametrize("function", [sor, sor_sweeps])
def test_bad_input_is_refused_at_the_call(function, problem, options, message):
    with pytest.raises(InputError, match=message):
        function(problem, **options)


def test_limits_and_infeasibility_raise():
    with pytest.raises(MissedTargetError, match="precision ran out") as caught:
        sor(SEVENTHS, "1/2", residual="1e-20", arithmetic="float")
    assert caught.value.limit == "precision"
    with pytest.raises(MissedTargetError, match="3 sweeps"):
        sor(SEVENTHS, "1/2", max_sweeps=3)
    with pytest.raises(TimeLimitError):
        sor(SEVENTHS, "1/2", time_limit=0)
    with pytest.raises(UnsolvableError, match="infeasible"):
        sor(Problem([1], [[1]], row_hi=[-1]), 1)
    with pytest.raises(MissedTargetError, match="range of floats"):
        next(sor_sweeps(Problem([1], [["1e400"]], row_lo=[1]), 1))
    with pytest.raises(MissedTargetError, match="range of floats"):
        next(sor_sweeps(Problem(["1e400"], [[1]], row_lo=[1]), 1))


def test_an_unbounded_lp_still_has_a_perturbed_optimum():
    assert sor(paper_form(Problem([-3])), "1/2").x == (6,)
