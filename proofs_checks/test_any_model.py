"""Every bound again, on models that must first be put in the paper's form.

Distances are in the user's variables, and `reflsn.bounds` finds x̄ and each auxiliary point itself.
"""

from hypothesis import given
from hypothesis import strategies as st

from proofs_checks.cases import SCALES, dot, minus
from reflsn import bounds
from reflsn.strategies import linear_programs, quadratic_programs

SIZE = {"max_rows": 2, "max_columns": 3}
steps = st.lists(st.integers(-2, 2), min_size=3, max_size=3)


def assert_every_bound_holds(planted, x, **given_with_it):
    found = bounds.bounds_at(planted.problem, x, **given_with_it)
    error = minus(x, planted.proof.x)
    assert found.distance2 == dot(error, error)
    assert all(found.distance2 <= bound.bound2 for bound in found.bounds.values())
    return set(found.bounds)


@given(quadratic_programs(**SIZE), steps, st.sampled_from(SCALES))
def test_section_2_on_any_strongly_convex_qp(planted, step, scale):
    x = [value + scale * change for value, change in zip(planted.proof.x, step)]
    assert assert_every_bound_holds(planted, x) >= {"2.7", "2.13"}


@given(linear_programs(optimum="multiple", **SIZE))
def test_section_3_at_another_optimum_of_any_lp(planted):
    dual = [-price if planted.problem.maximize else price for price in planted.dual]
    found = assert_every_bound_holds(planted, planted.other_optimum, dual=dual)
    assert found >= {"2.7", "3.6", "3.8", "3.9"}
