"""The bound that needs curvature only on a ball, at points near a planted optimum.

The solver's own multipliers are kept, and the centre moves towards the planted interior point. So
the bound is tried where its gap and its gradient are far from 0.
"""

from dataclasses import replace
from fractions import Fraction

from hypothesis import Phase, assume, find, given, settings
from hypothesis import strategies as st

from reflsn.bounds import UnmetHypothesisError
from reflsn.model.deadline import NEVER
from reflsn.model.numbers import exact
from reflsn.nonlinear.proof.balls import precision, upper
from reflsn.nonlinear.proof.checker import smooth_form
from reflsn.nonlinear.proof.claim import from_document
from reflsn.nonlinear.proof.local_bound import Minorant
from reflsn.nonlinear.search.solver import Driver
from reflsn.strategies import nonlinear_programs

CASES = st.tuples(nonlinear_programs(domain=True, max_rows=3, max_columns=3), st.integers(60, 80))


def local_claim(program):
    driver = Driver(program, 30, NEVER)
    driver.modulus = None
    return from_document(program, driver.in_full_precision().certificate)


def squares(case):
    """‖x − x̄‖² and the square of its bound, or None if a hypothesis fails at this x."""
    planted, places = case
    claim = local_claim(planted.program)
    step = [(b - a) * Fraction(1, 10**places) for a, b in zip(planted.x, planted.interior)]
    moved = replace(claim.evidence, x=[exact(a + d) for a, d in zip(planted.x, step)])
    form = smooth_form(planted.program, moved.signs, NEVER)
    try:
        with precision(2_048):
            phi = Minorant(form, moved, False, NEVER)
            phi.require_modulus(claim.modulus)
            radius = upper(phi.radius(claim.modulus))
    except UnmetHypothesisError:
        return None
    return exact(sum(d * d for d in step)), radius**2


@settings(max_examples=settings.default.max_examples // 4)
@given(CASES)
def test_the_local_bound(case):
    found = squares(case)
    assume(found is not None)
    assert found[0] <= found[1]


def test_a_much_smaller_local_bound_fails():
    def fails(case):
        found = squares(case)
        return found is not None and found[0] > found[1] / 100**2

    assert find(CASES, fails, settings=settings(phases=[Phase.generate], database=None))
