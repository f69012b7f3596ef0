"""Each condition of the checker at its edge, and the exact words of what `verify` has proved."""

import warnings
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest
from gmpy2 import mpq

import reflsn
from reflsn import CertificateError, Problem
from reflsn.api.verification import check_certificate
from reflsn.certificates.checker import check_proof, check_some_optimum
from reflsn.certificates.document import from_document, read_repair, to_document
from reflsn.certificates.proof import Proof, Uniqueness
from reflsn.certificates.repair import Repair, largest
from reflsn.certificates.verdict import Verdict
from reflsn.model.deadline import NEVER
from tests.certificates import test_checker as one
from tests.certificates import test_claims as two

LP, LP_PROOF = one.LP, one.LP_PROOF
RAY = one.HEAD | {"status": "unbounded", "x": {}}
# Denominators of this length are cleared, so each amount in a message has to be scaled back.
LONG = 10**50
NEAR_TWO = f"{2 * LONG + 1}/{LONG}"
NARROW = Problem([3], lo=NEAR_TWO, hi=f"{5 * LONG + 1}/{LONG}")
AT_LOW = two.ORIGIN | {"x": {"x1": NEAR_TWO}, "objective": f"{6 * LONG + 3}/{LONG}"}
PARALLEL = [["1000/3", "1000/7"], ["1000/33", "1000/77"]]

FORGED = [
    (Problem([1], lo=None, P=[[1]]), RAY | {"ray": {"x1": "-1"}}, "P·ray is not 0"),
    (Problem([-1], hi=1), RAY | {"ray": {"x1": "1/2"}}, "by 0.5, towards its upper"),
    (Problem([-1], maximize=True), RAY | {"ray": {"x1": "1"}}, "it worsens by 1"),
    (Problem([-1]), RAY | {"x": {"x1": "-1"}, "ray": {"x1": "1"}}, "^x is not feasible"),
    (Problem([0], lo=5), AT_LOW, "breaks its lower bound by 3"),
    (Problem([0], hi=-1, lo=None), AT_LOW, "breaks its upper bound by 3"),
    (Problem([3], lo=-1), AT_LOW, "^dual does not fit x: .* multiplier 3, but is 3 from its lower"),
    (Problem([3], lo=None), AT_LOW, "multiplier 3, but has no lower bound"),
    (Problem(["1/2"], lo=None), two.ORIGIN, "multiplier 0.5, but has no lower bound"),
    (
        Problem([0], [[1]], 1, lo=None),
        one.SHORT_PROOF | {"farkas": {"r1": NEAR_TWO}},
        "multiplier -2",
    ),
    (Problem([0], [[1]], 1, hi=4), one.SHORT_PROOF | {"farkas": {"r1": NEAR_TWO}}, "is -6"),
    (one.SHORT, one.without(one.SHORT_PROOF, "farkas"), "^farkas is missing$"),
    (LP, LP_PROOF | {"problem": 7}, "problem is not a string"),
    (LP, LP_PROOF | {"x": {"x1": 2}}, r"^x\['x1'\] is not a string"),
    (LP, one.without(LP_PROOF, "dual"), "^dual is missing"),
    (Problem([0]), one.without(two.ORIGIN, "dual"), "^dual is missing"),
    (LP, LP_PROOF | {"perturbed_dual": {}}, "^least norm is not shown: perturbed_dual does"),
    (LP, two.TIED | {"second_optimum": {"x1": "10"}}, "^second_optimum is not feasible"),
    (LP, two.TIED | {"second_optimum": []}, "^second_optimum is not an object"),
    (LP, two.TIED | {"uniqueness": {"dual": []}}, "^uniqueness: dual is not an object"),
    (LP, two.TIED | {"uniqueness": []}, "^uniqueness is missing"),
    (LP, LP_PROOF | two.UNIQUE, "^uniqueness: dual does not fit"),
    (LP, two.repaired(LP_PROOF, diagonal=1), "^repair: diagonal is not a string"),
    (LP, two.repaired(LP_PROOF, costs=1), "^repair: costs is not an object"),
    (LP, LP_PROOF | two.V2 | {"repair": 1}, "^repair is missing"),
    (LP, two.OVER_X1 | {"norm_over": [["x1"]]}, "unknown name"),
    (one.SADDLE, one.AT_ZERO, "is not convex, so"),
    (one.PEAK, one.AT_ZERO, "is not concave, so"),
    # Neither a free line nor one with room between its bounds is fixed.
    (Problem([0], lo=None), two.ORIGIN | two.UNIQUE, "free to move"),
    # The rows (1/2, 1) and (1, 2) are parallel, which their numerators alone would hide.
    (Problem([0, 0], [["1/2", 1], [1, 2]], 0, 0, None), two.ORIGIN | two.UNIQUE, "free to move"),
    (Problem([0, 0], [[1, f"1/{two.PRIME}"]], 0, 0, None), two.ORIGIN | two.UNIQUE, "free to"),
    (Problem([0, 0], PARALLEL, 0, 0, None), two.ORIGIN | two.UNIQUE, "free to move"),
    # x1 is free and out of the norm, which must not end the search before it reaches x2.
    (Problem([0, 0, 0], [[0, 1, 1]], 0, 0, None), two.LOOSE_PROOF | {"norm_over": ["x2"]}, "'x2'"),
    (Problem([0], lo=-1, hi=1), two.ORIGIN | two.UNIQUE, "free to move"),
]


@pytest.mark.parametrize(("problem", "certificate", "reason"), FORGED, ids=[f[2] for f in FORGED])
def test_a_forgery_is_rejected_for_its_own_fault(problem, certificate, reason):
    with pytest.raises(CertificateError, match=reason):
        reflsn.verify(problem, certificate)


@pytest.mark.parametrize(
    ("problem", "certificate"),
    [
        (NARROW, AT_LOW),
        (Problem([3], lo=None, hi=NEAR_TWO, maximize=True), AT_LOW),
        (LP, LP_PROOF | {"epsilon": "1/2", "perturbed_dual": {"r1": "2"}}),
        (Problem([0], [[1]], row_lo="3/2", hi=1), one.SHORT_PROOF),
        (Problem([0], [[1]], row_lo=3, hi=2), one.SHORT_PROOF | {"farkas": {"r1": "1/2"}}),
        (Problem([1, 0], hi=[None, 0], maximize=True), RAY | {"ray": {"x1": "1/2"}}),
        (Problem([0], lo=2, hi=1), one.without(one.SHORT_PROOF, "farkas")),
        # At x = 1 the gradient x − 1 is 0, and w = 1 gives the lower bound a multiplier.
        (
            Problem([-1, -1], lo=[1, 0], P=[[1, 1], [1, 1]]),
            two.BOWL_PROOF | {"x": {"x1": "1"}, "objective": "-1/2"},
        ),
    ],
)
def test_a_true_certificate_passes(problem, certificate):
    assert reflsn.verify(problem, certificate) is None


ZEROS = [mpq(0)] * 2


@pytest.mark.parametrize(
    ("problem", "certificate", "changes", "reason"),
    [
        (LP, LP_PROOF, {"status": "limit"}, "the status 'limit' claims nothing"),
        (LP, LP_PROOF, {"objective": None}, "objective is missing"),
        (LP, LP_PROOF, {"x": ZEROS * 2}, "x has 4 entries, not 2"),
        (LP, LP_PROOF, {"dual": ZEROS}, "dual has 2 entries, not 1"),
        (LP, LP_PROOF, {"uniqueness": Uniqueness(ZEROS * 2)}, "second_optimum has 4"),
        (one.FLAT, one.FLAT_PROOF, {"curvature": ()}, "curvature is missing"),
        (one.FLAT, one.FLAT_PROOF, {"uniqueness": Uniqueness()}, "uniqueness: curvature is"),
        (one.OPEN, one.OPEN_PROOF, {"x": ZEROS}, "x has 2"),
        (one.OPEN, one.OPEN_PROOF, {"ray": ZEROS}, "ray has 2"),
    ],
)
def test_a_proof_from_the_solver_is_not_trusted_either(problem, certificate, changes, reason):
    with pytest.raises(CertificateError, match=f"^{reason}"):
        check_proof(problem, replace(from_document(problem, certificate), **changes))


def test_some_optimum_need_not_be_of_least_norm_but_must_be_optimal():
    vertex = from_document(LP, LP_PROOF | one.VERTEX)
    check_some_optimum(LP, vertex)
    with pytest.raises(CertificateError, match="dual does not fit"):
        check_some_optimum(LP, replace(vertex, dual=[mpq(0)]))
    with pytest.raises(CertificateError, match="must be positive"):
        check_some_optimum(LP, Proof("infeasible", farkas=[mpq(0)]))


WRITTEN = [
    (LP, LP_PROOF | {"epsilon": "1/4", "perturbed_dual": {"r1": "3/2"}}),
    (one.QP, one.QP_PROOF),
    (one.FLAT, one.FLAT_PROOF),
    (one.SHORT, one.SHORT_PROOF),
    (one.OPEN, one.OPEN_PROOF),
    (LP, two.OVER_X1),
    (LP, two.TIED),
    (two.CORNER, two.CORNER_PROOF),
    (two.BOWL, two.BOWL_PROOF),
    (LP, two.repaired(LP_PROOF, rows={"r1": "1/3"}, costs={"x2": "-2"}, diagonal="5")),
]


@pytest.mark.parametrize(("problem", "certificate"), WRITTEN)
def test_a_certificate_is_written_as_it_was_read(problem, certificate):
    proof, repair = from_document(problem, certificate), read_repair(problem, certificate)
    written = to_document(problem, proof, repair)
    assert written == certificate | {"problem": "", "floats": "decimal"}


def test_a_number_may_be_longer_in_a_certificate_than_in_a_model():
    assert reflsn.verify(LP, LP_PROOF | {"objective": "0" * 10**6 + "10"}) is None


def test_a_repair_gives_an_lp_a_diagonal():
    assert Repair(diagonal=Fraction(2)).apply(Problem([1, 1])).hessian == one.QP.hessian
    assert Repair().apply(LP) == LP
    assert (largest({"a": 1, "b": -2}), largest({})) == (2, 0)


@pytest.mark.parametrize(
    ("problem", "certificate", "verdict"),
    [
        (one.SHORT, one.SHORT_PROOF, Verdict("infeasible")),
        (LP, two.TIED, Verdict("optimal", unique=False)),
        (two.LOOSE, two.LOOSE_PROOF, Verdict("optimal", norm_over=("x1",), unique=True)),
        (
            LP,
            LP_PROOF | {"unique": True, "second_optimum": {}},
            Verdict("optimal", unchecked=("unique", "second_optimum")),
        ),
    ],
)
def test_the_verdict_says_what_was_proved(problem, certificate, verdict):
    assert check_certificate(problem, certificate, NEVER) == verdict


def caveats(problem, certificate):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        reflsn.verify(problem, certificate)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("convexity", ["proved", "assumed"])
def test_the_verdict_on_an_enclosure_says_whether_convexity_is_assumed(convexity):
    word = {"assume_convex": True, "modulus": 1} if convexity == "assumed" else {}
    program = reflsn.nonlinear.Program(["x"], minimize="x**2/2", **word)
    certificate = one.HEAD | {"status": "enclosed", "convexity": convexity, "modulus": "1"}
    certificate |= {"bound": "lagrangian", "x": {}, "u": {}, "radius": "0", "unique": True}
    verdict = Verdict("enclosed", assumes_convexity=bool(word), unchecked=("unique",))
    assert check_certificate(program, certificate, NEVER) == verdict


def test_each_caveat_is_a_warning():
    assert caveats(LP, LP_PROOF | {"unique": True, "second_optimum": {}}) == [
        "not part of the proof, and not checked: unique, second_optimum"
    ]
    assert caveats(LP, two.OVER_X1) == [
        "the proof's least norm counts just 1 of the 2 columns, as its norm_over says"
    ]
    with pytest.raises(reflsn.TimeLimitError):
        reflsn.verify(LP, LP_PROOF, time_limit=0)


def test_a_solution_needs_no_warning_of_the_norm_that_its_caller_asked_for():
    assert caveats(LP, reflsn.solve(LP, norm_over=["x1"])) == []


def test_a_norm_that_counts_helper_columns_is_warned_of(monkeypatch):
    model = type("LpProblem", (), {"__module__": "pulp"})()
    statement = SimpleNamespace(own_rows=1)
    conversion = SimpleNamespace(problem=LP, norm_over=lambda _: ["x1"], statement=statement)

    def verified(given, document, check):
        assert given is model and "status" in document
        return conversion, check(LP)

    monkeypatch.setattr("reflsn.modelling.verifying.verified", verified)
    assert caveats(model, two.OVER_X1) == []
    assert caveats(model, LP_PROOF) == [
        "the proof's least norm counts the model's helper columns too"
    ]
