"""What `verify` returns says what the certificate proves, and no more."""

from fractions import Fraction

import pytest

from reflsn import CertificateError, InputError, TimeLimitError
from reflsn.nonlinear import Program, verify
from tests.nonlinear.proof.test_checker import AT_ZERO, EXPLICIT, MODEL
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
