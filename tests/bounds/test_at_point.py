import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import Problem, bounds
from reflsn.exact.solver import optimise
from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError, InputError
from tests.bounds.helpers import EXAMPLE, FACE, distance2, models, vectors


@given(st.booleans().flatmap(models), st.data())
def test_every_bound_covers_the_true_distance(model, data):
    answer = reflsn.solve(model)
    x = data.draw(st.one_of(vectors(model.n), st.just(optimise(model).x)))
    dual = data.draw(st.one_of(st.none(), vectors(model.m)))
    constants = bounds.scheme_constants(model) if model.is_lp else None
    found = bounds.bounds_at(model, x, dual=dual, constants=constants, proof=answer.proof)
    assert found.distance2 == distance2(x, answer.x)
    assert len(found.bounds) + len(found.unmet) == (9 if model.is_lp else 4)
    assert dual is not None or "2.7" in found.bounds
    for bound in found.bounds.values():
        assert found.distance2 <= bound.bound2 == bound.scale * sum(bound.terms.values())


def test_a_split_needs_its_factor_of_two():
    # min (x − 1)²/2 at x = −1: z = (0, 1) is at √2 from z̄ = (1, 0), and x is at 2 from x̄.
    found = bounds.bounds_at(Problem([-1], lo=None, P=[[1]]), [-1])
    assert found.bounds["2.7"].scale == 2
    assert found.distance2 == 4 <= found.bounds["2.7"].bound2


def test_duals_follow_the_models_sense():
    model = Problem([4], [[1]], row_hi=1, P=[[-1]], maximize=True)
    assert bounds.bounds_at(model, [1], dual=[3]).bounds["2.15"].bound2 == 0
    wrong = bounds.bounds_at(model, [1], dual=[-3])
    assert not wrong.bounds
    assert wrong.unmet["2.7"] == "needs u ≥ 0, but u < 0 at 'r1', where it is -3"


def test_a_singular_hessian_gives_the_distance_alone():
    found = bounds.bounds_at(Problem([-2, -2], P=[[1, 1], [1, 1]]), [2, 0])
    assert (found.distance2, found.bounds) == (2, {})
    assert set(found.unmet.values()) == {
        "needs strong convexity, k > 0, but P is singular, so k = 0"
    }


def test_with_no_optimum_there_is_no_distance():
    found = bounds.bounds_at(Problem([-1]), [0])
    assert (found.distance2, found.bounds) == (None, {})
    assert found.unmet["3.6"] == "needs an optimum, but the model is unbounded"


def test_at_the_time_limit_what_is_proved_is_kept():
    def expire(stage):
        if stage == "finding ε̄":
            deadline.check = Deadline(0).check

    deadline = Deadline(None, expire)
    found = bounds.bounds_at(FACE, [6, 2], time_limit=deadline)
    assert (found.distance2, list(found.bounds)) == (20, ["3.6", "3.8", "3.9"])
    assert found.unfinished == ("2.7", "2.13", "2.15", "2.19", "3.19")
    assert bounds.bounds_at(FACE, [6, 2], time_limit=0).distance2 is None


def test_what_belongs_to_another_model_is_refused():
    with pytest.raises(CertificateError):
        bounds.bounds_at(EXAMPLE, [1, 1], proof=reflsn.solve(FACE).proof)
    with pytest.raises(InputError, match="another model"):
        bounds.bounds_at(EXAMPLE, [1, 1], constants=bounds.scheme_constants(FACE))
    with pytest.raises(InputError, match="x has 1 entries but needs 2"):
        bounds.bounds_at(EXAMPLE, [1])
