"""`repair`, `norm_over` and `unique`: true certificates, and one forgery for each condition."""

import random
import warnings
from fractions import Fraction

import pytest
import sympy

import reflsn
from reflsn import CertificateError, InputError, Problem, ReflsnWarning
from reflsn.api import verification
from reflsn.api.verification import check_certificate
from reflsn.certificates.document import read_repair
from reflsn.certificates.rank import undetermined
from reflsn.cli.main import main
from reflsn.model.deadline import NEVER
from tests.certificates.test_checker import (
    AT_ZERO,
    FLAT,
    FLAT_PROOF,
    HEAD,
    LP,
    LP_PROOF,
    QP,
    QP_PROOF,
    SADDLE,
    SHORT,
    SHORT_PROOF,
    without,
)
from tests.nonlinear.proof.test_checker import EXPLICIT, MODEL
from tests.nonlinear.proof.test_edges_of_restatements import REPAIRED, TILTED

V2 = {"version": 2}
PRIME = 2**61 - 1
ORIGIN = HEAD | {"status": "optimal", "objective": "0", "x": {}, "dual": {}}
ORIGIN |= {"epsilon": "1", "perturbed_dual": {}}
UNIQUE = {"unique": True, "uniqueness": {}}

# x1 + 1 ≥ 2 with x1 ≤ 1 leaves x1 = 1.
SHIFTED = ORIGIN | V2 | {"x": {"x1": "1"}, "perturbed_dual": {"r1": "1"}}
SHIFTED |= {"repair": {"rows": {"r1": "1"}}}
FALLS = HEAD | {"status": "unbounded", "x": {}, "ray": {"x1": "1"}}
FALLING, RISING = Problem([-1]), Problem([1], maximize=True)
HILL = Problem([0, 0], lo=None, P=[[-1, 0], [0, 1]], maximize=True)
# With x1 alone in the norm, LP's optimum is (0, 5).
OVER_X1 = LP_PROOF | V2 | {"x": {"x2": "5"}, "perturbed_dual": {"r1": "1"}, "norm_over": ["x1"]}
TIED = LP_PROOF | {"unique": False, "uniqueness": {}, "second_optimum": {"x2": "5"}}
# x1 + x2 ≤ 0 with x ≥ 0 leaves the origin alone, though no cost says so.
CORNER = Problem([0, 0], [[1, 1]], row_hi=0)
CORNER_PROOF = ORIGIN | UNIQUE | {"uniqueness": {"dual": {"r1": "-1"}}}
# min (x1 + x2)²/2 with x ≥ 0, where the multipliers come from Pw.
BOWL = Problem([0, 0], P=[[1, 1], [1, 1]])
BOWL_PROOF = ORIGIN | UNIQUE | {"curvature": {}, "uniqueness": {"curvature": {"x1": "1"}}}
# x1 = 0 in every optimum, while x2 = x3 is free.
LOOSE = Problem([0, 0, 0], [[1, 1, -1], [0, 1, -1]], 0, 0, lo=None)
LOOSE_PROOF = ORIGIN | V2 | UNIQUE | {"norm_over": ["x1"]}


def repaired(document, **parts):
    return document | V2 | {"repair": parts}


TRUE = [
    (SHORT, SHIFTED),
    (FALLING, repaired(ORIGIN, costs={"x1": "1"})),
    (RISING, repaired(ORIGIN, costs={"x1": "-1"})),
    (SADDLE, repaired(AT_ZERO, diagonal="1")),
    (HILL, repaired(AT_ZERO, diagonal="1")),
    (LP, OVER_X1),
    (LP, TIED),
    (QP, QP_PROOF | UNIQUE),
    (CORNER, CORNER_PROOF),
    (BOWL, BOWL_PROOF),
    (LOOSE, LOOSE_PROOF),
    (Problem([0], lo=0, hi=0), ORIGIN | UNIQUE),
    (Problem([0], lo=None, P=[[0]], A=[[PRIME]], row_lo=0, row_hi=0), ORIGIN | UNIQUE),
    (Problem([0], [[f"1/{PRIME}"]], 0, 0, lo=None), ORIGIN | UNIQUE),
    (Problem([0, 0], [[1, -1]], 0, 0, None, P=[[1, 1], [1, 1]]), AT_ZERO | UNIQUE),
    (LP, LP_PROOF | {"repair": "a remark", "norm_over": 3}),
]
FORGED = [
    (SHORT, SHIFTED | {"version": 1}, "row 'r1' breaks its lower bound by 1"),
    (SHORT, repaired(SHIFTED, rows={"r1": "-1"}), "row 'r1' breaks its lower bound by 2"),
    (SHORT, repaired(SHORT_PROOF, rows={"r1": "-1"}), "but no optimum is claimed"),
    (Problem([2]), repaired(FALLS, costs={"x1": "-3"}), "but no optimum is claimed"),
    (FALLING, repaired(ORIGIN, costs={"x1": "1/2"}), "has the multiplier -0.5"),
    (SADDLE, repaired(AT_ZERO, diagonal="1/2"), "not convex"),
    (QP, repaired(QP_PROOF | {"objective": "1", "dual": {"r1": "1"}}, diagonal="-1"), "negative"),
    (SHORT, repaired(SHIFTED, rows={"r1": "1"}, bounds={}), "unknown field 'bounds'"),
    (SHORT, repaired(SHIFTED, rows={"r1": "1", "x1": "0"}), "rows has the unknown name 'x1'"),
    (SHORT, SHIFTED | {"repair": None}, "repair is missing, or is not an object"),
    (LP, OVER_X1 | {"version": 1}, "least norm is not shown"),
    (LP, OVER_X1 | {"norm_over": ["x2"]}, "least norm is not shown"),
    (LP, LP_PROOF | V2 | {"norm_over": ["x1"]}, "least norm is not shown"),
    (LP, OVER_X1 | {"norm_over": ["x1", "r1"]}, "norm_over has the unknown name 'r1'"),
    (LP, OVER_X1 | {"norm_over": {"x1": "1"}}, "norm_over is not a list"),
    (LP, TIED | {"second_optimum": {"x1": "10"}}, "second_optimum is not feasible"),
    (LP, TIED | {"second_optimum": {"x2": "6"}}, "misses the optimal value by 2"),
    (LP, TIED | {"second_optimum": LP_PROOF["x"]}, "does not differ from x"),
    (
        LOOSE,
        LOOSE_PROOF | {"unique": False, "second_optimum": {"x2": "1", "x3": "1"}},
        "does not differ",
    ),
    (LP, TIED | {"unique": True}, "unique must be false beside"),
    (CORNER, CORNER_PROOF | {"unique": False}, "and true without one"),
    (CORNER, CORNER_PROOF | {"unique": 1}, "true without one"),
    (CORNER, without(CORNER_PROOF | V2, "uniqueness"), "uniqueness is missing"),
    (LP, without(TIED | V2, "uniqueness", "unique"), "uniqueness is missing, or"),
    (SHORT, SHORT_PROOF | UNIQUE, "but no optimum is"),
    (LP, LP_PROOF | UNIQUE, "uniqueness: dual does not fit x"),
    (LP, LP_PROOF | UNIQUE | {"uniqueness": {"dual": {"r1": "1"}}}, "leave column 'x.' free"),
    (Problem([0]), ORIGIN | UNIQUE, "leave column 'x1' free to move"),
    (Problem([0], [[1]], row_lo=0, lo=None), ORIGIN | UNIQUE, "column 'x1' free"),
    (BOWL, BOWL_PROOF | {"uniqueness": {"curvature": {"x1": "-1"}}}, "dual does not fit"),
    (FLAT, FLAT_PROOF | UNIQUE, "uniqueness is not shown"),
    (LOOSE, LOOSE_PROOF | {"norm_over": ["x1", "x2"]}, "leave column 'x2' free"),
    # Modulo the prime the auxiliary column vanishes, and the row would seem to fix x1.
    (Problem([0, 0], [[1, PRIME]], 0, 0, lo=None), LOOSE_PROOF, "column 'x1' free to"),
    (CORNER, CORNER_PROOF | {"uniqueness": {"rank": "2"}}, "unknown field 'rank'"),
]


@pytest.mark.parametrize(("problem", "certificate"), TRUE)
def test_a_true_certificate_passes_and_a_repair_is_announced(problem, certificate):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        repair = reflsn.verify(problem, certificate)
    is_repaired = isinstance(certificate.get("repair"), dict)
    assert (repair is not None) == is_repaired
    assert len(caught) == (certificate["version"] == 2)


@pytest.mark.parametrize(("problem", "certificate", "reason"), FORGED, ids=[f[2] for f in FORGED])
def test_a_forgery_is_rejected_for_its_own_fault(problem, certificate, reason):
    with pytest.raises(CertificateError, match=reason):
        reflsn.verify(problem, certificate)


@pytest.mark.filterwarnings("ignore:the proof is about a repaired")
@pytest.mark.parametrize(
    ("problem", "certificate", "least", "words"),
    [
        (SHORT, SHIFTED, "1/2", "row 'r1' by 1, where 0.999 is"),
        (
            Problem([0], [[1]], -9, -4, lo=0),
            repaired(ORIGIN, rows={"r1": "-4"}),
            "1",
            "row 'r1' by 4, where 3.99 is",
        ),
        (Problem([0], [[1]], "1/3"), repaired(ORIGIN, rows={"r1": "1/3"}), "1/3", "by 0.334, wh"),
        (Problem([0], [[1]], "3/2"), repaired(ORIGIN, rows={"r1": "3/2"}), "1", "by 1.5, wh"),
        (
            Problem([0], [[1], [1]], [0, -4], [1, 9]),
            repaired(ORIGIN, rows={"r2": "1/2"}),
            "1/8",
            "row 'r2' by 0.5, where 0.499 is",
        ),
        (Problem([0], [[1]], -5), repaired(ORIGIN, rows={"r1": "-1/2"}), "1/2", "row 'r1' by 0.5"),
        # The optimum is at the bound that the shift tightens, so the other's size excuses nothing.
        (Problem([0], [[1]], -90, 2), repaired(ORIGIN, rows={"r1": "2"}), "1", "by 2, where 1.99"),
        (Problem([0], [[1]], -2, 90), repaired(ORIGIN, rows={"r1": "-2"}), "1", "by 2, where 1.99"),
        (Problem([0], [[1]], -2, 8), repaired(ORIGIN, rows={"r1": "8"}), "4", "by 8, where 7.99"),
        (Problem([0], [[1]], -90, 3), repaired(ORIGIN, rows={"r1": "2"}), "1/45", "row 'r1' by 2"),
        (Problem([-4]), repaired(ORIGIN, costs={"x1": "6"}), "3/2", "the cost of 'x1' by 6"),
        (Problem(["-1/4"]), repaired(ORIGIN, costs={"x1": "1/4"}), "1/4", "'x1' by 0.25"),
        (
            Problem([0, 0], P=[[-4, 0], [0, 1]]),
            repaired(ORIGIN, diagonal="5"),
            "5/4",
            "it shifts P's diagonal by 5, where 4.99 is allowed$",
        ),
    ],
)
def test_a_repair_passes_just_within_its_tolerance(problem, certificate, least, words):
    assert reflsn.verify(problem, certificate, repair=least) is not None
    with pytest.raises(CertificateError, match=f"past the tolerance: .*{words}"):
        reflsn.verify(problem, certificate, repair=Fraction(least) - Fraction(1, 10**30))
    with pytest.raises(CertificateError, match="about a repaired model"):
        reflsn.verify(problem, certificate, strict=True)


def test_the_allowance_is_rounded_down_and_by_default_there_is_no_limit():
    certificate = repaired(ORIGIN, costs={"x1": "1"})
    with pytest.raises(CertificateError, match=r"where 0\.666 is allowed"):
        reflsn.verify(FALLING, certificate, repair="2/3")
    assert check_certificate(FALLING, certificate, NEVER).repair is not None


def test_verify_lets_a_search_suggest_evidence_on_p(monkeypatch):
    asked = []
    monkeypatch.setattr(verification, "suggestions", lambda matrix, _: asked.append(matrix) or ())
    problem = Problem([0, 0], lo=None, P=[[1, 2], [2, 5]])
    reflsn.verify(problem, AT_ZERO)
    assert asked == [problem.hessian]


def test_the_limits_hold_for_the_repair_of_a_nonlinear_program():
    """The objective's diagonal is shifted by 1/2, and P's largest entry is 2.2."""
    assert check_certificate(TILTED, REPAIRED, NEVER).repair is not None
    assert check_certificate(TILTED, REPAIRED, NEVER, repair="5/22").repair is not None
    with pytest.raises(CertificateError, match=r"past the tolerance: .* where 0\.44 is"):
        reflsn.verify(TILTED, REPAIRED, repair="1/5")
    with pytest.raises(CertificateError, match="about a repaired model"):
        reflsn.verify(TILTED, REPAIRED, strict=True)
    assert reflsn.verify(MODEL, EXPLICIT, repair=0) is None


def test_a_repair_is_not_read_before_the_header():
    with pytest.raises(CertificateError, match="is a JSON object"):
        read_repair(LP, [])


def test_no_tolerance_gives_an_lp_a_diagonal():
    with pytest.raises(CertificateError, match="diagonal by 1, where 0 is allowed"):
        reflsn.verify(Problem([0]), repaired(ORIGIN, diagonal="1"), repair=10**9)


def test_a_proof_with_no_repair_meets_any_limit_on_one():
    assert reflsn.verify(LP, LP_PROOF, strict=True) is reflsn.verify(LP, LP_PROOF, repair=0) is None
    with pytest.raises(InputError, match="not both"):
        reflsn.verify(LP, LP_PROOF, strict=True, repair=1)
    with pytest.raises(InputError, match=r"^repair is -1"):
        reflsn.verify(LP, LP_PROOF, repair=-1)


@pytest.mark.parametrize(
    ("flags", "status"),
    [([], 0), (["--repair", "1e-6"], 0), (["--repair", "1e-30"], 1), (["--strict"], 1)],
)
def test_the_flags_that_limit_a_repair(fixtures, flags, status):
    files = fixtures / "rounded.lp", fixtures / "certificates" / "rounded.v2.json"
    assert main(["verify", *map(str, files), *flags]) == status


def test_the_old_remark_on_uniqueness_is_warned_of_and_not_believed():
    with pytest.warns(ReflsnWarning, match="not part of the proof, and not checked: unique"):
        reflsn.verify(LP, LP_PROOF | {"unique": True})


def test_the_stored_certificates_of_version_2(fixtures):
    folder = fixtures / "certificates"
    with pytest.warns(ReflsnWarning, match="repaired"):
        repair = reflsn.verify(reflsn.read(fixtures / "rounded.lp"), folder / "rounded.v2.json")
    assert len(repair.rows) == 4
    with pytest.warns(ReflsnWarning, match="counts just 1 of the 3 columns"):
        assert reflsn.verify(reflsn.read(fixtures / "tie.mps"), folder / "tie.v2.json") is None


@pytest.mark.parametrize("seed", range(40))
def test_the_elimination_agrees_with_sympys_null_space(seed):
    chance = random.Random(seed)
    dense = [
        [chance.choice([0, 0, 1, -1, 2]) for _ in range(5)] for _ in range(chance.randint(3, 6))
    ]
    wanted = chance.sample(range(5), chance.randint(1, 5))
    movable = {j for v in sympy.Matrix(dense).nullspace() for j in wanted if v[j]}
    found = undetermined(Problem([0] * 5, dense).rows, range(5), wanted, NEVER)
    assert found in movable if movable else found is None
