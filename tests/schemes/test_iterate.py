"""The driver, the schedules and the stopping test."""

import pickle
from dataclasses import FrozenInstanceError
from fractions import Fraction
from itertools import islice, pairwise

import pytest
from hypothesis import given, settings

import reflsn
from reflsn import Problem
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError
from reflsn.schemes import (
    Linear,
    MissedTargetError,
    Reference,
    Superlinear,
    UnsolvableError,
    iterate,
    limits,
    scheme_steps,
    sor_sweeps,
)
from reflsn.strategies import linear_programs
from tests.schemes.helpers import EDGE, EXAMPLE, SEVENTHS, SEVENTHS_OPTIMUM, Dense, distance2

SCHEMES = ["linear", "superlinear"]
# Only the third row may keep a multiplier, and SOR takes the others' off at a rate of ε/1000.
DRIFTING = Problem([1000], [[1], [1], [1]], row_lo=["0.998", "0.999", 1])


def assert_proved(problem, run, x):
    assert (run.stop, run.x) == ("proved", x)
    reflsn.verify(problem, run.certificate)


@pytest.mark.parametrize("arithmetic", ["auto", "rational", "mp"])
@pytest.mark.parametrize("scheme", SCHEMES)
@settings(max_examples=12)
@given(linear_programs(conditioning="well", max_rows=4, max_columns=4))
def test_sor_proves_the_planted_optimum(scheme, arithmetic, planted):
    run = iterate(planted.problem, scheme=scheme, arithmetic=arithmetic)
    assert_proved(planted.problem, run, planted.x)


@pytest.mark.parametrize("arithmetic", ["auto", "rational", "mp"])
@pytest.mark.parametrize("scheme", SCHEMES)
@settings(max_examples=20)
@given(linear_programs(degenerate=True))
def test_newton_proves_it_however_ill_conditioned(scheme, arithmetic, planted):
    run = iterate(planted.problem, scheme=scheme, arithmetic=arithmetic, inner="newton")
    assert_proved(planted.problem, run, planted.x)


@pytest.mark.parametrize(
    ("name", "inner"),
    [("afiro", "sor")]
    + [
        (n, "newton") for n in ("adlittle", "blend", "sc50a", "sc50b", "kb2", "share2b", "stocfor1")
    ],
)
def test_netlib(data, name, inner):
    problem = reflsn.read(data / "netlib" / f"{name}.mps.gz")
    assert_proved(problem, iterate(problem, inner=inner), reflsn.solve(problem).x)


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
@pytest.mark.parametrize("steps", [None, 2])
def test_no_optimum_is_reported_with_a_certificate(status, steps):
    @settings(max_examples=20)
    @given(linear_programs(status=status))
    def check(planted):
        run = iterate(planted.problem, steps=steps)
        assert (run.stop, run.x, run.certificate["status"]) == (status, None, status)
        reflsn.verify(planted.problem, run.certificate)

    check()


def test_the_generator_does_not_loop_without_an_optimum():
    with pytest.raises(UnsolvableError, match="infeasible") as caught:
        next(scheme_steps(Problem([1], [[0]], row_lo=[1])))
    assert pickle.loads(pickle.dumps(caught.value)).certificate["farkas"] == {"r1": "1"}


@pytest.mark.parametrize("inner", ["sor", "newton"])
@pytest.mark.parametrize(
    ("problem", "x"),
    [
        (Problem([-1, 2], [[-1, 1]], row_lo=[0]), (0, 0)),
        (Problem([1, 1], [[0, 0], [1, 2], [0, 0]], row_lo=[0, 2, -1]), (0, 1)),
        (Problem([0, 3]), (0, 0)),
        (Problem([]), ()),
        (Problem([1], [["1e400"]], row_lo=["3e400"]), (3,)),
        (Problem([1], [["1e-400"]], row_lo=["3e-400"]), (3,)),
        (Problem(["1e400"], [[1]], row_lo=[3]), (3,)),
        (Problem([1, 1], [[1, 1]], row_hi=[-4], lo=None, maximize=True), (-2, -2)),
    ],
)
def test_odd_models(problem, x, inner):
    assert_proved(problem, iterate(problem, inner=inner, scheme="superlinear"), x)


def test_a_small_residual_above_epsilon_bar_proves_nothing():
    run = iterate(EDGE, scheme=Linear(epsilon0=64))
    assert [step.residual2 for step in run.steps[:4]] == [0] * 4
    assert run.steps[-1].epsilon == Fraction(1, 4)
    assert_proved(EDGE, run, (2, 4))


def test_the_stopping_test_does_not_mend_a_wrong_active_set():
    far = Linear(mu="99/100", nu="99/100")
    run = iterate(EDGE, scheme=far, start=([0, 1000], [1000, 0]), max_sweeps=0)
    assert (run.stop, run.limit, run.certificate) == ("limit", "sweeps", None)


@pytest.mark.parametrize("arithmetic", ["auto", "rational", "mp", "float"])
@pytest.mark.parametrize(("problem", "start2"), [(EXAMPLE, Fraction(3)), (SEVENTHS, Fraction(1))])
def test_steps_hold_their_exact_figures_and_the_default_schedule(arithmetic, problem, start2):
    dense, run = Dense(problem), iterate(problem, steps=6, arithmetic=arithmetic)
    assert (run.stop, run.x, run.start_residual2) == ("steps", run.steps[5].x, start2)
    for i, step in enumerate(run.steps):
        assert (step.index, step.epsilon, step.target2) == (i, Fraction(1, 4**i), start2 / 16**i)
        assert step.residual2 == dense.residual2(step.epsilon, step.u, step.v) <= step.target2
        assert list(step.x) == dense.x(step.epsilon, step.u, step.v)


def test_each_epsilon_starts_from_the_last_and_counts_its_own_sweeps():
    options = {"arithmetic": "rational", "rounded": False}
    for before, step in pairwise(islice(scheme_steps(EXAMPLE, **options), 4)):
        sweeps = sor_sweeps(EXAMPLE, step.epsilon, start=(before.u, before.v), **options)
        assert list(islice(sweeps, step.sweeps))[-1].u == step.u
    with pytest.raises(FrozenInstanceError):
        step.index = 0


def test_superlinear_targets_are_exact_where_rational_and_else_just_below():
    scheme = Superlinear(epsilon0=2, mu="1/3", xi=5, eta="4/9", rho="3/2")
    for i, step in enumerate(iterate(SEVENTHS, scheme=scheme, steps=6).steps):
        power, exponent = step.target2 / (25 * step.epsilon), 2 * Fraction(3, 2) ** i
        ratio = power**exponent.denominator / Fraction(4, 9) ** exponent.numerator
        assert ratio == 1 if i <= 2 else 1 - Fraction(1, 10**40) < ratio < 1


def test_a_target_too_small_to_write_down_is_a_limit():
    run = iterate(EXAMPLE, scheme=Superlinear(rho="1e30"), steps=3)
    assert (run.stop, run.limit, len(run.steps)) == ("limit", "precision", 1)


@pytest.mark.parametrize("inner", ["sor", "newton"])
@pytest.mark.parametrize("problem", [SEVENTHS, Problem([-1], [[-3]], row_lo=[-7])])
def test_the_literal_schedule_even_after_a_residual_of_zero(problem, inner):
    run = iterate(problem, scheme=Linear(literal=True), steps=5, inner=inner)
    assert run.stop == "steps"
    for before, step in pairwise(run.steps):
        assert step.residual2 <= step.target2 == before.residual2 / 16


@pytest.mark.parametrize("inner", ["sor", "newton"])
@pytest.mark.parametrize("arithmetic", ["auto", "rational", "mp"])
def test_precision_rises_as_the_targets_need(arithmetic, inner):
    run = iterate(SEVENTHS, scheme="superlinear", steps=10, arithmetic=arithmetic, inner=inner)
    assert run.steps[0].bits == (53 if arithmetic == "auto" else 169)
    assert run.steps[-1].bits > 1024
    assert distance2(run.x, SEVENTHS_OPTIMUM) < Fraction(1, 2**1024)


@pytest.mark.parametrize("inner", ["sor", "newton"])
def test_a_stated_precision_stalls_and_more_goes_further(inner):
    reached = []
    for bits in (11, 24, 53, 113):
        run = iterate(SEVENTHS, steps=99, arithmetic="mp", bits=bits, inner=inner)
        assert (run.stop, run.limit, run.unfinished.bits) == ("limit", "precision", bits)
        assert run.unfinished.residual2 > run.unfinished.target2
        assert run.x == run.unfinished.x
        reached.append(run.unfinished.index)
    # r² cannot fall much below 2^−bits/ε, and its target falls by 16 as ε falls by 4.
    assert reached == pytest.approx([bits / 6 for bits in (11, 24, 53, 113)], abs=2.5)


def test_digits_cap_auto():
    run = iterate(SEVENTHS, scheme="superlinear", steps=10, digits=40)
    assert (run.limit, run.unfinished.bits) == ("precision", 136)


def test_limits_return_the_last_iterate_and_claim_nothing():
    run = iterate(SEVENTHS, steps=9, max_sweeps=20)
    assert (run.stop, run.limit, run.certificate) == ("limit", "sweeps", None)
    assert sum(step.sweeps for step in (*run.steps, run.unfinished)) == 20
    run = iterate(EDGE, time_limit=0)
    assert (run.stop, run.limit, run.steps, run.x) == ("limit", "time", (), (1, 2))
    with pytest.raises(MissedTargetError) as caught:
        list(scheme_steps(SEVENTHS, max_sweeps=20))
    assert pickle.loads(pickle.dumps(caught.value)).limit == "sweeps"


@pytest.mark.parametrize("arithmetic", ["float", "rational"])
def test_a_drift_is_skipped_unless_that_is_turned_off(arithmetic):
    options = {"scheme": Superlinear(xi="1e-3"), "steps": 1, "max_sweeps": 5000}
    assert iterate(DRIFTING, arithmetic=arithmetic, **options).stop == "steps"
    assert iterate(DRIFTING, arithmetic=arithmetic, skip_drift=False, **options).limit == "sweeps"


def test_a_turn_that_ran_out_waits_for_one_twice_as_long(monkeypatch):
    now, turns = [0.0], []
    monkeypatch.setattr(limits.time, "monotonic", lambda: now[0])
    share = limits.Share(Deadline(), 5, 1 / 2)

    def work(deadline):
        turns.append(deadline.seconds)
        now[0] += min(deadline.seconds, 15)
        deadline.check()
        return "done"

    while share.attempt(work) is None:
        now[0] += 1
    assert turns == [5, 10, 20]


def test_an_own_solver_may_return_or_yield():
    def closed_form(task):
        assert task.problem == EXAMPLE
        assert task.residual2([0, 1 + task.epsilon], [0, 0]) == 0
        return [0, 1 + task.epsilon], [0, 0]

    def plain_sor(task):
        u, v = task.u, task.v
        while True:
            u, v = Dense(task.problem).sweep(task.epsilon, u, v)
            yield u, v

    run = iterate(EXAMPLE, inner=closed_form, scheme="superlinear", steps=3)
    assert [(step.x, step.arithmetic) for step in run.steps] == [((0, 1), "own")] * 3
    assert_proved(EDGE, iterate(EDGE, inner=plain_sor), (2, 4))


def test_an_own_solver_is_not_believed():
    run = iterate(EDGE, inner=lambda task: ([1.0, 0.0], [0.0, 0.0]))
    assert (run.stop, run.limit, run.unfinished.index) == ("limit", "inner", 1)
    for answer, message in [(([-1, 0], [0, 0]), "u < 0"), (None, "pair"), (([0], [0]), "entries")]:
        with pytest.raises(InputError, match=message):
            iterate(EDGE, inner=lambda task, answer=answer: answer)


def test_the_reference_has_the_worked_constants():
    reference, step = Reference(EDGE), iterate(EDGE, steps=3).steps[2]
    assert reference.first_exact_step == 1
    assert reference.error2(step) == distance2(step.x, (2, 4))
    assert reference.bound2(step) == Fraction(1281, 4**2)
    assert Reference(Problem([1, 1], [[1, -1]], row_lo=[0])).bound2(step) is None


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Linear(mu=1), "0 < mu < 1"),
        (lambda: Superlinear(mu=0), "0 < mu < 1"),
        (lambda: Linear(nu="1/2"), r"nu < sqrt\(mu\)"),
        (lambda: Linear(nu=0), "nu > 0"),
        (lambda: Linear(epsilon0=-1), "epsilon0 > 0"),
        (lambda: Linear(literal="no"), "True or False"),
        (lambda: Superlinear(eta=1), "0 < eta < 1"),
        (lambda: Superlinear(rho=1), "rho > 1"),
        (lambda: Superlinear(xi=0), "xi > 0"),
        (lambda: Superlinear(xi=float("nan")), "xi is nan"),
        (lambda: iterate(EDGE, omega=2), "0 < omega < 2"),
        (lambda: iterate(EDGE, scheme="fast"), "scheme is 'fast'"),
        (lambda: iterate(EDGE, inner="lu"), "'sor', 'newton'"),
        (lambda: iterate(EDGE, steps=0), "steps is 0"),
        (lambda: iterate(EDGE, max_sweeps=2.5), "whole number"),
        (lambda: iterate(EDGE, arithmetic="float", digits=30), "53 bits"),
        (lambda: iterate(EDGE, digits=30, bits=90), "one of them"),
        (lambda: iterate(EDGE, rounded=False), "only rational"),
        (lambda: scheme_steps(EDGE, arithmetic="quad"), "'auto', 'rational', 'mp', 'float'"),
        (lambda: iterate(Problem([1], P=[[1]])), "needs an LP"),
    ],
)
def test_bad_options_name_the_condition(build, message):
    with pytest.raises(InputError, match=message):
        build()
