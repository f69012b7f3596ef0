"""Each condition on the least-norm dual, with a forgery that it alone rejects."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

import reflsn
from reflsn import CertificateError, Problem
from reflsn.certificates.checker import check_proof
from reflsn.certificates.document import from_document, to_document
from reflsn.certificates.proof import LeastNormDual
from reflsn.certificates.verdict import check_document
from reflsn.model.deadline import Deadline
from tests.certificates.test_conditions import caveats

HEAD = {"format": "reflsn-certificate", "version": 1, "status": "optimal"}
# x is fixed at 1 by two equal rows. The optimal duals are y₁ + y₂ = 2, and the least is (1, 1).
TWICE = Problem([2], [[1], [1]], row_lo=1, row_hi=1, lo=None)
# Denominators of this length are cleared, so an amount in a message has to be scaled back.
LONG = 10**50


def proof(problem, dual, direction, **evidence):
    """The solver's proof of x, with another dual and this evidence for it."""
    return reflsn.solve(problem).certificate | {
        "dual": dict(zip(problem.row_names, map(str, dual))),
        "least_norm_dual": {"direction": dict(zip(problem.column_names, map(str, direction)))}
        | evidence,
    }


def one_row(cost, lo, hi, row_lo=1, row_hi=1):
    return Problem([cost], [[1]], row_lo, row_hi, lo, hi)


HONEST = [
    (TWICE, [1, 1], [1]),
    (TWICE.replace(c=[-2], maximize=True), [1, 1], [1]),
    (TWICE.replace(c=[-1], P=[[3]]), [1, 1], [1]),
    (one_row(3, 0, 1), [3], [3]),
    (one_row(-3, 1, 2), [-3], [-3]),
    (one_row(3, 1, 2), [0], [0]),
    # A row with the multiplier 0 may keep a remainder of its bound's sign, and so may an idle row.
    (Problem([1], [[1], [-1]], [1, -1], [1, None], lo=None), [1, 0], [1]),
    (Problem([1], [[1], [1]], [1, None], [1, 1], lo=None), [1, 0], [1]),
    (Problem([1], [[1], [1], [-1]], [1, 0, -5], [1, 5, 0], lo=None), [1, 0, 0], [1]),
]
# Each dual is optimal but not the least, and each direction meets all conditions but the one named.
FORGED = [
    (one_row(3, 1, 2), [3], [3], "column 'x1' the remainder -3, but x is at its lower bound"),
    (one_row(-3, 0, 1), [-3], [-3], "column 'x1' the remainder 3, but x is at its upper bound"),
    (one_row(3, 1, 1), [3], [3], "column 'x1' the remainder -3, but x is at its lower bound"),
    (TWICE.replace(row_hi=None), [2, 0], [2], "row 'r2' the remainder -2, but x is at its lower"),
    (TWICE.replace(c=[-2], row_lo=None), [-2, 0], [-2], "row 'r2' the remainder 2, but .* upper"),
    (TWICE.replace(row_hi=None), [2, 0], [0], "differs from the dual's squared norm by -4$"),
    (one_row(3, 0, 1), [5], [5], "differs from the dual's squared norm by -10$"),
]


@pytest.mark.parametrize(("problem", "dual", "direction"), HONEST)
def test_honest_evidence_is_accepted(problem, dual, direction):
    verdict = check_document(problem, proof(problem, dual, direction))
    assert (verdict.least_norm_dual, verdict.dual_norm_over) == (True, None)


@pytest.mark.parametrize(("problem", "dual", "direction", "reason"), FORGED)
def test_a_dual_that_is_not_the_least_is_rejected(problem, dual, direction, reason):
    forged = proof(problem, dual, direction)
    with pytest.raises(CertificateError, match=f"^the dual's least norm is not shown: .*{reason}"):
        reflsn.verify(problem, forged)
    del forged["least_norm_dual"]
    assert check_document(problem, forged).least_norm_dual is False


def test_the_least_of_all_vectors_is_rejected_where_it_is_no_dual():
    with pytest.raises(CertificateError, match=r"^dual does not fit x"):
        reflsn.verify(TWICE, proof(TWICE, [0, 0], [0]))


@pytest.mark.parametrize(("size", "shown"), [("1/2", "0.5"), (f"{2 * LONG + 1}/{LONG}", "2")])
def test_the_amount_is_named(size, shown):
    for sign, side, minus in (("", "lower", "-"), ("-", "upper", "")):
        problem = one_row(sign + size, 1, 1)
        with pytest.raises(
            CertificateError, match=f"remainder {minus}{shown}, but .* {side} bound"
        ):
            reflsn.verify(problem, proof(problem, [sign + size], [sign + size]))


def test_the_norm_may_count_some_rows_alone():
    first = proof(TWICE, [0, 2], [0], rows=["r1"])
    assert check_document(TWICE, first).dual_norm_over == ("r1",)
    assert caveats(TWICE, first) == [
        "the dual's least norm counts just 1 of the 2 rows, as its least_norm_dual says"
    ]
    assert caveats(TWICE, proof(TWICE, [1, 1], [1], rows=["r2", "r1"])) == []
    with pytest.raises(CertificateError, match="row 'r2' the remainder 2"):
        reflsn.verify(TWICE, proof(TWICE, [0, 2], [0], rows=["r2"]))


def test_rows_that_define_helpers_may_be_left_out_without_a_warning(monkeypatch):
    model = type("LpProblem", (), {"__module__": "pulp"})()
    statement = SimpleNamespace(own_rows=1)
    conversion = SimpleNamespace(problem=TWICE, norm_over=lambda _: None, statement=statement)
    monkeypatch.setattr(
        "reflsn.modelling.verifying.verified", lambda _, __, check: (conversion, check(TWICE))
    )
    assert caveats(model, proof(TWICE, [0, 2], [0], rows=["r1"])) == []
    assert len(caveats(model, proof(TWICE, [2, 0], [0], rows=["r2"]))) == 1


@pytest.mark.parametrize(
    ("evidence", "reason"),
    [
        (True, "^least_norm_dual is missing, or is not an object"),
        ({"d": {}}, "^least_norm_dual has the unknown field 'd'"),
        ({"direction": []}, "^least_norm_dual: direction is not an object"),
        ({"direction": {"r1": "1"}}, "^least_norm_dual: direction has the unknown name 'r1'"),
        ({"rows": "r1"}, "^least_norm_dual: rows is not a list"),
        ({"rows": ["x1"]}, "^least_norm_dual: rows has the unknown name 'x1'"),
        ({}, "row 'r1' the remainder 1"),
    ],
)
def test_malformed_evidence_is_rejected(evidence, reason):
    with pytest.raises(CertificateError, match=reason):
        reflsn.verify(TWICE, proof(TWICE, [1, 1], [1]) | {"least_norm_dual": evidence})


def test_the_claim_needs_an_optimum_and_a_whole_direction():
    crossed = Problem([1], lo=1, hi=0)
    with pytest.raises(CertificateError, match="least_norm_dual is claimed, but no optimum is"):
        reflsn.verify(crossed, HEAD | {"status": "infeasible", "least_norm_dual": {}})
    honest = from_document(TWICE, proof(TWICE, [1, 1], [1]))
    with pytest.raises(CertificateError, match="direction needs 1 entries"):
        check_proof(TWICE, replace(honest, least_norm_dual=LeastNormDual([])))


@pytest.mark.parametrize("evidence", [{}, {"rows": ["r2"]}])
def test_the_evidence_is_written_as_it_was_read(evidence):
    document = proof(TWICE, [1, 1], [1], **evidence)
    assert to_document(TWICE, from_document(TWICE, document)) == document
    assert document["version"] == 1


def test_the_stored_sample(fixtures):
    document = json.loads((fixtures / "certificates" / "market.v1.json").read_text())
    assert check_document(
        reflsn.read(fixtures / "market.lp"), document, Deadline(60)
    ).least_norm_dual
