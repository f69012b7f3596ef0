"""The sweep, (3.26), and both schemes along whole runs, against planted optima."""

from fractions import Fraction
from itertools import islice, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.cases import APPROXIMATE_SOLUTIONS, LPS, PERTURBED_LPS, with_nonzero_b
from reflsn import bounds
from reflsn.model.numbers import to_fraction, to_fractions
from reflsn.schemes import Linear, Superlinear, iterate, sor, sor_sweeps
from reflsn.strategies import linear_programs
from tests.schemes.helpers import Dense, distance2, dot

OMEGAS = st.sampled_from([Fraction(3, 2), 1, Fraction(1, 10), Fraction(199, 100)])
LINEAR = st.sampled_from(
    [Linear(), Linear(epsilon0=8, mu="1/9", nu="3/10"), Linear(epsilon0="1/2", literal=True)]
)
SUPERLINEAR = st.sampled_from([Superlinear(), Superlinear(epsilon0=4, mu="1/16", xi=3, eta="2/3")])
ARITHMETICS = pytest.mark.parametrize("arithmetic", ["auto", "rational", "mp", "float"])
# SOR takes too long over ill-conditioned programs, which Newton's method is given instead.
RUNS = st.tuples(
    st.just("sor"), linear_programs(form="paper", conditioning="well", max_rows=3, max_columns=3)
) | st.tuples(st.just("newton"), linear_programs(form="paper", max_rows=4, max_columns=3))
WHOLE_RUNS = settings(max_examples=settings.default.max_examples // 4)


@given(APPROXIMATE_SOLUTIONS.cases, OMEGAS)
def test_theta_never_rises_in_a_sweep_and_falls_unless_at_a_solution(case, omega):
    dense, epsilon = Dense(case.lp), to_fraction(case.epsilon)
    start = to_fractions(case.u), to_fractions(case.v)
    sweeps = sor_sweeps(
        case.lp, epsilon, start=start, omega=omega, arithmetic="rational", rounded=False
    )
    pairs = [(sweep.u, sweep.v) for sweep in islice(sweeps, 4)]
    assert dense.theta(epsilon, *pairs[0]) <= dense.theta(epsilon, *start)
    for before, after in pairwise(pairs):
        fall = dense.theta(epsilon, *before) - dense.theta(epsilon, *after)
        assert fall > 0 if dense.residual2(epsilon, *before) else fall == 0


@given(PERTURBED_LPS.cases, OMEGAS)
def test_at_a_solution_the_residual_is_zero_and_a_sweep_moves_nothing(case, omega):
    start = to_fractions(case.u_bar), to_fractions(case.v_bar)
    options = {"start": start, "omega": omega, "arithmetic": "rational", "rounded": False}
    step = sor(case.lp, case.epsilon, **options)
    assert (step.sweeps, step.residual2, step.x) == (0, 0, case.planted.x)
    sweep = next(sor_sweeps(case.lp, case.epsilon, **options))
    assert (sweep.u, sweep.v) == (step.u, step.v)


@given(LPS.cases, OMEGAS, st.sampled_from([1, Fraction(1, 3), Fraction(1, 1000)]))
def test_3_26_after_every_sweep(case, omega, epsilon):
    dense, sigma2 = Dense(case.problem), bounds.scheme_constants(case.form).sigma2
    sharp2 = max(1, bounds.beta_sharp(case.form, mu="1/30" if epsilon == 1 else epsilon))
    perturbed = bounds.perturbed_optimum(case.form, epsilon)
    for sweep in islice(sor_sweeps(case.form, epsilon, omega=omega, arithmetic="rational"), 8):
        at = epsilon, sweep.u, sweep.v
        assert epsilon * distance2(dense.x(*at), perturbed) <= sharp2 * dense.residual2(*at)
    assert sharp2 <= sigma2


def whole_run(planted, scheme, arithmetic, inner, beyond):
    """The constants, ī, and the steps to `beyond` past ī. Only floats may stop short."""
    constants = bounds.scheme_constants(planted.problem, epsilon0=scheme.epsilon0, mu=scheme.mu)
    first = constants.first_exact_step(scheme.mu)
    count = first + beyond if scheme.name == "linear" else min(first + beyond, 8)
    run = iterate(planted.problem, scheme=scheme, arithmetic=arithmetic, inner=inner, steps=count)
    may_stall = arithmetic == "float" or (run.unfinished and not run.unfinished.target2)
    assert run.stop == "steps" or (may_stall and run.limit == "precision")
    return constants, first, run


def assert_within(planted, constants, first, step, bound2):
    """The bound holds to x̄(εᵢ), as does (3.26), with σ and with σ*. From ī on that point is x̄."""
    perturbed = bounds.perturbed_optimum(planted.problem, step.epsilon)
    assert (perturbed == planted.x) == (step.index >= first)
    error2 = distance2(step.x, perturbed)
    assert error2 <= constants.sigma2 * step.residual2 / step.epsilon <= bound2
    sharp_bound2 = bound2 * constants.sigma2_sharp / constants.sigma2
    assert error2 <= constants.sharp_bound2(step.epsilon, step.residual2) <= sharp_bound2


@ARITHMETICS
@WHOLE_RUNS
@given(RUNS, LINEAR)
def test_3_18_and_3_30_along_a_linear_run(arithmetic, drawn, scheme):
    inner, planted = drawn[0], with_nonzero_b(drawn[1])
    constants, first, run = whole_run(planted, scheme, arithmetic, inner, 4)
    delta2 = constants.delta2(run.start_residual2)
    for i, step in enumerate(run.steps):
        assert_within(planted, constants, first, step, delta2 * (scheme.nu**2 / scheme.mu) ** i)


@ARITHMETICS
@WHOLE_RUNS
@given(RUNS, SUPERLINEAR)
def test_3_34_and_3_35_along_a_superlinear_run(arithmetic, drawn, scheme):
    inner, planted = drawn[0], with_nonzero_b(drawn[1])
    constants, first, run = whole_run(planted, scheme, arithmetic, inner, 5)
    for i, step in enumerate(run.steps):
        bound2 = constants.sigma2 * (scheme.xi * scheme.eta ** (scheme.rho**i)) ** 2
        assert_within(planted, constants, first, step, bound2)


@ARITHMETICS
@pytest.mark.parametrize(
    "scheme", [Linear(nu="1/16"), Superlinear(mu="1/16")], ids=lambda s: s.name
)
@WHOLE_RUNS
@given(linear_programs(conditioning="well", max_rows=3, max_columns=3))
def test_the_iterates_near_the_planted_optimum_whatever_the_constants(arithmetic, scheme, planted):
    count = 9 if scheme.name == "linear" else 6
    run = iterate(planted.problem, scheme=scheme, arithmetic=arithmetic, steps=count)
    nearness = Fraction(1, 10**3 if arithmetic == "float" else 10**6)
    assert distance2(run.x, planted.x) <= nearness**2 * max(1, dot(planted.x, planted.x))
