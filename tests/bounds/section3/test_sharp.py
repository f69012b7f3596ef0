from fractions import Fraction as F

import pytest

import reflsn
from reflsn import Problem, bounds
from reflsn.model.deadline import Deadline
from tests.bounds.helpers import EXAMPLE, FACE, SCALED


@pytest.mark.parametrize(("lp", "expected"), [(EXAMPLE, 2), (SCALED, 20), (FACE, 1)])
def test_the_worked_values(lp, expected):
    constants = bounds.scheme_constants(lp)
    assert bounds.beta_sharp(lp) == constants.beta_sharp == constants.sigma2_sharp == expected


def test_b_may_be_zero_and_sigma_is_at_least_one():
    constants = bounds.scheme_constants(Problem(["1/3"], [[1]], row_lo=0))
    assert (constants.beta_bar, constants.beta_sharp, constants.sigma2_sharp) == (None, F(1, 3), 1)


def test_a_long_schedule_takes_few_solves():
    # min −x₁ − x₂/100 over 1 ≤ x₁ ≤ 2 and x₂ ≤ 1. The active set changes at ε = 1, 1/2 and 1/100.
    lp = Problem([-1, "-1/100"], [[1, 0], [-1, 0], [0, -1]], row_lo=[1, -2, -1])
    stages = []
    watched = {"mu": "0.99", "time_limit": Deadline(progress=stages.append)}
    assert bounds.beta_sharp(lp, epsilon0=2, **watched) == F(101, 100)  # At ε = 0.
    assert bounds.beta_sharp(lp, epsilon0=5, **watched) == 4  # At ε₀, where u₁ = ε₀ − 1.
    # The two schedules have 528 and 619 steps.
    assert 0 < sum(stage.startswith("finding β*") for stage in stages) < 70


def test_a_schedule_too_slow_to_write_down_keeps_the_papers_constants():
    constants = bounds.scheme_constants(FACE, mu=1 - F(1, 10**30))
    assert (constants.beta_bar, constants.beta_sharp) == (1281, None)
    with pytest.raises(bounds.UnmetHypothesisError, match="ī is"):
        bounds.beta_sharp(FACE, mu=1 - F(1, 10**30))


def test_so_does_a_time_limit():
    def expire(stage):
        if "β*" in stage:
            deadline.check = Deadline(0).check

    deadline = Deadline(None, expire)
    constants = bounds.scheme_constants(FACE, time_limit=deadline)
    assert (constants.beta_bar, constants.beta_sharp) == (1281, None)


def test_the_sharp_bound_is_refused_off_the_schedule():
    constants = bounds.scheme_constants(FACE)
    assert [constants.sharp_bound2(epsilon, 1) for epsilon in (1, "1/4", "1/5")] == [1, 4, 5]
    with pytest.raises(bounds.UnmetHypothesisError, match="an ε of the schedule"):
        constants.sharp_bound2("1/2", 1)


def test_afiro_beside_highs(data):
    """m(ε) by another solver, in floats, at each ε of the schedule."""
    from scipy.optimize import linprog

    form = bounds.paper_form(reflsn.read(data / "netlib" / "afiro.mps.gz"))
    least = []
    for program in [form, *(bounds.perturbed_program(form, F(1, 4**i)) for i in range(9))]:
        pairs = bounds.multiplier_set(program)
        matrix = [[float(dict(row).get(j, 0)) for j in range(pairs.n)] for row in pairs.rows]
        limits = [(0, None if hi is None else 0) for hi in pairs.hi]
        rhs = list(map(float, pairs.row_lo))
        least.append(linprog([1] * pairs.n, A_eq=matrix, b_eq=rhs, bounds=limits).fun)
    assert float(bounds.beta_sharp(form)) == pytest.approx(max(least))
