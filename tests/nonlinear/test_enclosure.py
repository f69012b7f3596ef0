"""What `verify` returns says what the certificate proves, and no more."""

from fractions import Fraction

import pytest

from reflsn import CertificateError, InputError, TimeLimitError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import NoValueError, Program, verify
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_checker import AT_ZERO, EXPLICIT, MODEL
from tests.nonlinear.proof.test_edges_of_restatements import CONE, ON_CONE, REPAIRED, TILTED
from tests.nonlinear.proof.test_edges_of_ties import AT_APEX, NEAR_VALLEY, VALLEY, bracket
from tests.nonlinear.proof.test_local_bound import (
    APART,
    AT_KINK,
    AT_VERTEX,
    BY_TANGENT,
    CONFLICT,
    KINK,
    LINE,
)

STAMP = {"problem": "", "floats": "decimal"}
SIGNS = {"signs": [{"column x": "1"}]}


def test_an_enclosure():
    found = verify(MODEL, EXPLICIT)
    assert (found.status, found.convexity, found.modulus) == ("enclosed", "proved", 2)
    assert (found.x, found.radius) == ((Fraction(3, 4),), Fraction(4, 5))
    assert found.certificate == EXPLICIT | STAMP


def test_a_proof_of_infeasibility():
    assert verify(APART, BY_TANGENT).certificate == BY_TANGENT | STAMP


def test_a_local_bound_proves_uniqueness_only_with_a_radius_of_0():
    found = [verify(*case) for case in ((MODEL, EXPLICIT), (KINK, AT_KINK), (LINE, AT_VERTEX))]
    assert [(f.is_local, f.is_unique) for f in found] == [
        (False, True),
        (True, True),
        (True, False),
    ]


def test_the_evidence_of_signs_is_passed_on():
    assert verify(LINE, AT_VERTEX | SIGNS)._signs == [{"column x": 1}]
    assert verify(MODEL, EXPLICIT)._signs == ()


def test_the_objective_is_that_of_every_point_within_the_radius():
    found = verify(LINE, AT_VERTEX)
    assert (found.objective, found.objective_radius) == pytest.approx((0.01, 0.1))
    assert found.objective_radius >= found.radius
    assert verify(Program("x", maximize="3 - x**2"), AT_ZERO).objective == 3


@pytest.mark.parametrize("document", [CONFLICT, AT_VERTEX | {"radius": "0"}])
def test_either_kind_of_claim_is_checked(document):
    with pytest.raises(CertificateError):
        verify(LINE, document)
    with pytest.raises(TimeLimitError):
        verify(LINE, document, time_limit=0)
    with pytest.raises(InputError, match="program is"):
        verify("x", document)


def test_a_bracket():
    found = verify(VALLEY, NEAR_VALLEY)
    assert (found.status, found.x, found.radius) == ("bracketed", (Fraction(11, 10), 0), None)
    assert (found.objective, found.objective_radius) == (5, Fraction(6, 100))
    assert found._objective_range(NEVER) == (Fraction(494, 100), Fraction(506, 100))
    assert verify(VALLEY, found).certificate == found.certificate
    assert verify(VALLEY, NEAR_VALLEY | SIGNS)._signs == [{"column x": 1}]
    assert str(found).endswith("within 0.06>\nobjective 5 at x = 1.1, y = 0")
    with pytest.raises(CertificateError):
        verify(VALLEY, NEAR_VALLEY | {"objective": "4"})


def test_signs_are_not_passed_on_if_they_may_name_restated_rows():
    assert verify(CONE, ON_CONE | {"signs": [{"column t": "1"}]})._signs == ()
    assert verify(APART, BY_TANGENT | {"signs": [{"row c2": "1"}]})._signs == [{"row c2": 1}]


@pytest.mark.parametrize("sense", [1, -1])
def test_the_objective_at_the_apex_of_an_entropy_comes_from_the_proof(sense):
    goal = {"minimize" if sense > 0 else "maximize": f"{sense}*(x*log(x/y) + x + 2*y + 7)"}
    near = AT_APEX | {"x": {"y": "1/1000"}, "radius": "1/10"}
    found = verify(Program(["x", "y"], **goal), near)
    # f is 7.002 at x, and φ is 7.001001, less (1/500)²/2.
    low, high = (sense * found.objective + side * found.objective_radius for side in (-1, 1))
    assert (float(low), float(high)) == pytest.approx((7 + 1e-6 - 2e-6, 7.002), abs=1e-12)


def test_a_repair_shows_in_the_result_and_its_certificate():
    found = verify(TILTED, REPAIRED)
    assert "after repair: the diagonal of 2 quadratics shifted by at most 0.667" in repr(found)
    assert found.certificate["repair"] == REPAIRED["repair"]
    assert "repair" not in repr(verify(MODEL, EXPLICIT))
    shifted = {"repair": {"diagonals": {"objective": "2"}}}
    assert verify(program("x", "x**2"), AT_ZERO | shifted).certificate["version"] == 2
    tied = verify(program("x y", "x**2"), bracket({}, "0", "0", {}) | shifted)
    assert tied.certificate["repair"] == shifted["repair"]
    with pytest.raises(CertificateError, match="no optimum is claimed"):
        verify(APART, BY_TANGENT | {"repair": {"diagonals": {"row c1": "1/100"}}})


def test_a_summary_shows_six_variables():
    for n, end in ((6, "x5 = 0"), (7, "x5 = 0, ...")):
        names = [f"x{j}" for j in range(n)]
        model = Program(names, minimize=" + ".join(f"{name}**2" for name in names))
        assert str(verify(model, AT_ZERO)).endswith(f", {end}")


def test_a_summary_has_fifteen_digits():
    found = verify(program("x", "(x - 1/3)**2 + 1/7"), AT_ZERO | {"x": {"x": "1/3"}})
    assert str(found).endswith("objective 0.142857142857143 at x = 0.333333333333333")


def test_an_objective_that_is_too_large_on_the_ball_has_no_range():
    found = verify(program("x", "x**2 + cosh(x)"), AT_ZERO | {"radius": str(10**9)})
    with pytest.raises(NoValueError):
        float(found.objective)
