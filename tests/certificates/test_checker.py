"""One true certificate of each kind, worked out on paper, and one forgery for each condition."""

import json
import subprocess
import sys

import pytest

import reflsn
from reflsn import CertificateError, Problem

HEAD = {"format": "reflsn-certificate", "version": 1}

# min x1 + 2 x2 with x1 + 2 x2 ≥ 10 and 0 ≤ x1 ≤ 6.
LP = Problem([1, 2], [[1, 2]], row_lo=10, hi=[6, None])
LP_MAX = Problem([-1, -2], [[1, 2]], row_lo=10, hi=[6, None], maximize=True, offset=3)
LP_PROOF = HEAD | {
    "status": "optimal",
    "objective": "10",
    "x": {"x1": "2", "x2": "4"},
    "dual": {"r1": "1"},
    "epsilon": "1",
    "perturbed_dual": {"r1": "3"},
}
# min x1² + x2² with x1 + x2 ≥ 2.
QP = Problem([0, 0], [[1, 1]], row_lo=2, P=[[2, 0], [0, 2]])
QP_PROOF = HEAD | {
    "status": "optimal",
    "objective": "2",
    "x": {"x1": "1", "x2": "1"},
    "dual": {"r1": "2"},
}
# min (x1 + x2)²/2 − 2(x1 + x2), whose optima are the line x1 + x2 = 2.
FLAT = Problem([-2, -2], lo=None, P=[[1, 1], [1, 1]])
FLAT_PROOF = HEAD | {
    "status": "optimal",
    "objective": "-2",
    "x": {"x1": "1", "x2": "1"},
    "dual": {},
    "epsilon": "1",
    "perturbed_dual": {},
    "curvature": {"x1": "-1"},
}
SADDLE = Problem([0, 0], lo=None, P=[[1, 0], [0, -1]])
PEAK = Problem([0], lo=None, P=[[1]], maximize=True)
AT_ZERO = FLAT_PROOF | {"objective": "0", "x": {}, "curvature": {}}
SHORT = Problem([0], [[1]], row_lo=2, hi=1)
SHORT_PROOF = HEAD | {"status": "infeasible", "farkas": {"r1": "1"}}
OPEN = Problem([-1, 0, 1], [[1, -1, 0]], row_hi=1)
OPEN_PROOF = HEAD | {"status": "unbounded", "x": {}, "ray": {"x1": "1", "x2": "1"}}
BENT = Problem([-1, 0, 1], [[1, -1, 0]], row_hi=1, P=[[1, 0, 0], [0, 0, 0], [0, 0, 0]])


def without(document, *fields):
    return {key: value for key, value in document.items() if key not in fields}


TRUE = [
    (LP, LP_PROOF),
    (LP_MAX, LP_PROOF | {"objective": "-7"}),
    (QP, QP_PROOF),
    (FLAT, FLAT_PROOF),
    (SHORT, SHORT_PROOF),
    (Problem([0], lo=2, hi=1), SHORT_PROOF | {"farkas": {}}),
    (Problem([0], [[1]], row_lo=2, row_hi=1), SHORT_PROOF | {"farkas": {}}),
    (OPEN, OPEN_PROOF),
]
VERTEX = {"x": {"x2": "5"}, "perturbed_dual": {"r1": "7/2"}}
TINY = "1/1" + "0" * 5000
FORGED = [
    (LP, LP_PROOF | {"x": {"x1": "2", "x2": "3"}}, "row 'r1' breaks its lower bound by 2"),
    (LP, LP_PROOF | {"x": {"x1": "8", "x2": "1"}}, "column 'x1' breaks its upper bound by 2"),
    (LP, LP_PROOF | {"x": {"x1": "-" + TINY, "x2": "6"}}, "lower bound by 1e-5000"),
    (LP, LP_PROOF | {"objective": "9"}, "objective differs from the value at x by -1"),
    (LP_MAX, LP_PROOF | {"objective": "-10"}, "objective differs"),
    (
        LP,
        LP_PROOF | {"dual": {}},
        "dual does not fit x: column 'x1' has the multiplier 1, but is 2",
    ),
    (
        LP,
        LP_PROOF | {"dual": {"r1": "2"}},
        "column 'x1' has the multiplier -1, but is 4 from its upper",
    ),
    (
        LP,
        LP_PROOF | {"x": {"x1": "2", "x2": "5"}, "objective": "12"},
        "row 'r1' has the multiplier 1",
    ),
    (LP, LP_PROOF | VERTEX, "least norm is not shown: .* column 'x1' has the multiplier -2.5"),
    (LP, LP_PROOF | VERTEX | {"epsilon": "0", "perturbed_dual": {"r1": "1"}}, "must be positive"),
    (LP, LP_PROOF | {"epsilon": "-1/4", "perturbed_dual": {"r1": "1/2"}}, "epsilon is -0.25"),
    (LP, without(LP_PROOF, "epsilon", "perturbed_dual"), "epsilon is missing"),
    (LP, without(LP_PROOF, "perturbed_dual"), "perturbed_dual is missing"),
    (QP, QP_PROOF | {"x": {"x1": "2"}, "objective": "4"}, "dual does not fit"),
    (FLAT, FLAT_PROOF | {"x": {"x1": "2"}}, "least norm is not shown"),
    (FLAT, FLAT_PROOF | {"x": {"x1": "2"}, "curvature": {"x1": "-2"}}, "column 'x2'"),
    (FLAT, FLAT_PROOF | {"curvature": {}}, "least norm is not shown"),
    (FLAT, without(FLAT_PROOF, "epsilon", "perturbed_dual", "curvature"), "curvature is missing"),
    (SADDLE, AT_ZERO, "not convex"),
    (PEAK, AT_ZERO, "not concave"),
    (SHORT, SHORT_PROOF | {"farkas": {}}, "sum of multiplier × bound is 0"),
    (
        SHORT,
        SHORT_PROOF | {"farkas": {"r1": "-1"}},
        "row 'r1' the multiplier -1, but it has no upper",
    ),
    (
        Problem([0], [[1]], row_lo=2),
        SHORT_PROOF,
        "column 'x1' the multiplier -1, but it has no upper",
    ),
    (Problem([0], [[1]], row_lo=1, hi=1), SHORT_PROOF, "is 0, and must be positive"),
    (OPEN, OPEN_PROOF | {"x": {"x1": "3"}}, "row 'r1' breaks its upper bound by 2"),
    (OPEN, OPEN_PROOF | {"ray": {"x1": "1"}}, "ray moves row 'r1' by 1, towards its upper"),
    (OPEN, OPEN_PROOF | {"ray": {"x3": "-1"}}, "ray moves column 'x3' by -1, towards its lower"),
    (OPEN, OPEN_PROOF | {"ray": {"x2": "1"}}, "does not improve"),
    (BENT, OPEN_PROOF, "P·ray is not 0: its size at column 'x1' is 1"),
    (LP, [], "JSON object"),
    (LP, LP_PROOF | {"format": "vipr"}, "format is 'vipr'"),
    (LP, LP_PROOF | {"version": 3}, "version 3 is newer"),
    (LP, LP_PROOF | {"version": True}, "version is True"),
    (LP, LP_PROOF | {"version": "1"}, "version is '1'"),
    (LP, LP_PROOF | {"status": "limit"}, "claims nothing"),
    (LP, LP_PROOF | {"status": ["optimal"]}, "not a string"),
    (LP, LP_PROOF | {"objective": 10}, "objective is not a string"),
    (LP, LP_PROOF | {"objective": "1e1"}, "not an integer or p/q"),
    (LP, LP_PROOF | {"epsilon": "1/0"}, "zero denominator"),
    (LP, LP_PROOF | {"x": ["2", "4"]}, "x is not an object"),
    (LP, LP_PROOF | {"dual": {"x1": "0"}}, "dual has the unknown name 'x1'"),
    (LP, without(LP_PROOF, "x"), "x is missing"),
]


@pytest.mark.parametrize(("problem", "certificate"), TRUE)
def test_a_true_certificate_passes(problem, certificate):
    assert reflsn.verify(problem, certificate) is None


@pytest.mark.parametrize(("problem", "certificate", "reason"), FORGED, ids=[f[2] for f in FORGED])
def test_a_forgery_is_rejected_for_its_own_fault(problem, certificate, reason):
    with pytest.raises(CertificateError, match=reason):
        reflsn.verify(problem, certificate)


def test_an_asymmetric_hessian_proves_nothing():
    lopsided = QP.replace_exact(hessian=(QP.hessian[0] + QP.hessian[1], QP.hessian[1]))
    with pytest.raises(CertificateError, match="not symmetric"):
        reflsn.verify(lopsided, QP_PROOF)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (json.dumps(LP_PROOF).replace('"x1": "2"', '"x1": "9", "x1": "2"'), "x1"),
        (json.dumps(LP_PROOF).replace('"10"', "10"), "objective is not a string"),
        (json.dumps(LP_PROOF).replace('"version": 1', '"version": 1.5'), "version"),
        ("[" * 100_000 + "]" * 100_000, "nest|deep"),
        ("null", "JSON object"),
    ],
    ids=range(5),
)
def test_a_json_file_is_not_trusted(tmp_path, text, reason):
    (tmp_path / "proof.json").write_text(text)
    with pytest.raises(CertificateError, match=reason):
        reflsn.verify(LP, tmp_path / "proof.json")


@pytest.mark.parametrize("name", ["tie", "short"])
def test_stored_certificates_verify_without_loading_a_solver(fixtures, name):
    script = (
        "import sys, reflsn; reflsn.verify(reflsn.read(sys.argv[1]), sys.argv[2]); "
        "print([m for m in ('reflsn.exact.solver', 'highspy', 'numpy') if m in sys.modules])"
    )
    files = [fixtures / f"{name}.mps", fixtures / "certificates" / f"{name}.v1.json"]
    done = subprocess.run([sys.executable, "-c", script, *files], capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr
