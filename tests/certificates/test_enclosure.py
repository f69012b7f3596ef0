"""Enclosures worked by hand, and for each condition of their checker a forgery that fails it."""

import random
from fractions import Fraction as F

import pytest
import sympy
from gmpy2 import mpq

import reflsn
from reflsn import CertificateError, Problem, ReflsnWarning
from reflsn.certificates.definiteness import inertia
from reflsn.certificates.enclosure import firm_normals, growth_matrix, rows_gram
from reflsn.certificates.enclosure_document import enclosure_document, read_enclosure
from reflsn.certificates.verdict import Verdict, check_document
from reflsn.model.deadline import NEVER

HEAD = {"format": "reflsn-certificate", "version": 1, "status": "enclosed"}
TINY = F(1, 10**20)


def changed(document, **fields):
    """The certificate with some fields replaced, be they its own or its evidence's."""
    texts = {key: str(v) if isinstance(v, (int, F)) else v for key, v in fields.items()}
    inner = {"sigma", "weight", "modulus", "active", "combinations", "exact"} & texts.keys()
    evidence = document.get("evidence", {}) | {key: texts.pop(key) for key in inner}
    return document | {"evidence": evidence} | texts


# Minimise x1² + x2² with 3x1 + 4x2 ≥ 25. The optimum is (3, 4), with the multiplier 2.
# At x = (3, 3.99) the row is short by 0.04, so δ = 0.01. The residual is 0.02 and ‖P‖ is 2, so
# ρ = 0.04, and the distance is at most 0.01 + 2·0.04/0.5 = 0.17. The value at x is 24.9201, and
# the optimal one is within 13.98·0.17 + 0.17² = 2.4055 of that.
BOWL = Problem([0, 0], [[3, 4]], row_lo=25, lo=None, P=[[2, 0], [0, 2]])
NEAR = changed(
    HEAD,
    x={"x1": "3", "x2": "399/100"},
    dual={"r1": "2"},
    radius=F(17, 100) + TINY,
    objective=25,
    objective_radius=F("2.4854"),
    sigma=4,
    weight=0,
    modulus=F(1, 2),
    active={"r1": "25"},
)
ROOMY = changed(NEAR, radius=100, objective_radius=10**6)
CAP = BOWL.replace(P=[[-2, 0], [0, -2]], maximize=True)

# Minimise x1 + 3x2 with x1 + x2 ≥ 2 and x ≥ 0. The optimum is (2, 0), with the multipliers 2 for x2
# and 1 for the row. The normals are (0, 1) and (1/2, 1/2), whose squares have a least eigenvalue
# of 0.19. The row is firm while 2·2·1 ≥ weight·radius, and so is x2.
CORNER = Problem([1, 3], [[1, 1]], row_lo=2)
VERTEX = changed(
    HEAD,
    x={"x1": "2"},
    dual={"r1": "1"},
    radius=2,
    objective=2,
    objective_radius=0,
    sigma=1,
    weight=2,
    modulus=F(38, 100),
)
ORIGIN = changed(VERTEX, x={}, dual={}, objective=0, weight=1, modulus=F(1, 100))


def with_row(row, lo, hi):
    return BOWL.replace(A=[[3, 4], row], row_lo=[25, lo], row_hi=[None, hi])


# The second row is at −50 after the move. Without its combination it is known to within 0.14.
DOUBLED = with_row([-6, -8], -50, -50)
COMBINED = changed(NEAR, combinations={"r2": {"r1": "-2"}})

TRUE = [
    (BOWL, NEAR),
    (CAP, changed(NEAR, objective=-25)),
    (BOWL, changed(ROOMY, sigma=5 - TINY, modulus=2 - TINY)),
    (BOWL.replace(lo=[F(299, 100), None], hi=[None, 4]), NEAR),
    (BOWL.replace(lo=[3, None]), changed(ROOMY, sigma=4 - TINY)),
    (BOWL.replace(hi=[3, None]), changed(ROOMY, sigma=4 - TINY)),
    (with_row([1, -2], F("-5.01"), F("-4.95")), NEAR),
    (with_row([1, 0], 3, 3), changed(ROOMY, exact=["x1"], sigma=3)),
    (DOUBLED, COMBINED),
    (DOUBLED, changed(COMBINED, dual={"r2": "-1"})),
    # Less the first row, the second is (0, 1). So it is within 0.01 of 28.95 + 0.04.
    (with_row([3, 5], F("28.98"), 29), changed(NEAR, combinations={"r2": {"r1": "1"}})),
    (CORNER, VERTEX),
    (CORNER.replace(c=[-1, -3], maximize=True), changed(VERTEX, objective=-2)),
    (Problem([-1], lo=None, hi=0), ORIGIN),
    (Problem([0], hi=0), ORIGIN),
    (Problem([0, 0], [[1, 1]], 0, 0, lo=None, P=[[1, -1], [-1, 1]]), ORIGIN),
    # The cost 1 is all residual, so the distance is 2·1/(1/2), and the value is within 4 + 8.
    (
        Problem([1], lo=None, P=[[1]]),
        changed(ORIGIN, radius=5, objective_radius=12, modulus=F(1, 2)),
    ),
]
FORGED = [
    (BOWL, changed(NEAR, radius=F(17, 100)), "^radius is not above 0.17, the bound$"),
    (BOWL, changed(NEAR, objective_radius=F("2.4854") - TINY), "^objective_radius is below 2.49$"),
    (BOWL, changed(NEAR, objective=F("24.84")), "objective_radius is below"),
    # The residual is the same, but ‖P‖ is 3. So ρ = 0.05.
    (BOWL.replace(c=[-3, 0], P=[[3, 0], [0, 2]]), NEAR, "radius is not above 0.21,"),
    (CAP, NEAR, "objective_radius is below"),
    (BOWL, changed(ROOMY, sigma=5), "sigma is not below"),
    (BOWL, changed(ROOMY, sigma=4, exact=["x1"]), "sigma is not below"),
    (BOWL.replace(lo=[3, None]), ROOMY, "sigma is not below"),
    (BOWL, changed(ROOMY, modulus=2), "modulus is not below"),
    (BOWL, changed(NEAR, sigma=-4), "must be positive"),
    (BOWL, changed(NEAR, sigma=0), "must be positive"),
    (BOWL, changed(NEAR, modulus=0), "must be positive"),
    (BOWL, changed(NEAR, weight=-TINY), "weight at least 0"),
    (BOWL, changed(ROOMY, active={}), "^row 'r1' is not shown to be within its bounds"),
    (BOWL, changed(ROOMY, active={"r1": "24"}), "row 'r1' is not shown to be within"),
    (BOWL, changed(ROOMY, active={"r1": "26"}), "row 'r1' has the multiplier 2, but is not"),
    (BOWL, changed(ROOMY, dual={"r1": "-2"}), "row 'r1' has the multiplier -2"),
    (BOWL.replace(lo=[F(299, 100) + TINY, None]), NEAR, "^column 'x1' is not shown to be within"),
    (BOWL.replace(hi=[None, 4 - TINY]), NEAR, "column 'x2' is not shown to be within"),
    (with_row([1, -2], F("-5.01") + TINY, None), NEAR, "row 'r2' is not shown to be within"),
    (with_row([1, -2], None, F("-4.95") - TINY), NEAR, "row 'r2' is not shown to be within"),
    (with_row([1, 0], 3, 3), ROOMY, "row 'r2' is not shown to be within"),
    (DOUBLED, NEAR, "row 'r2' is not shown to be within"),
    (DOUBLED, changed(ROOMY, active={"r1": "25", "r2": "-50"}), "sigma is not below"),
    (DOUBLED, changed(NEAR, combinations={"r2": {"r2": "1"}}), "^row 'r2' is not listed as active"),
    (with_row([0, 8], 32, 32), changed(NEAR, combinations={"r2": {"r1": "2"}}), "row 'r2' is not"),
    (CORNER, changed(VERTEX, radius=2 + TINY), "modulus is not below"),
    (CORNER, changed(VERTEX, modulus=F(39, 100)), "modulus is not below"),
    (CORNER, changed(VERTEX, weight=0), "modulus is not below"),
    (CORNER.replace(c=[1, 1]), VERTEX, "modulus is not below"),
    (Problem([-1]), ORIGIN, "radius is not above 200"),
    (Problem(["1/2"], lo=None, hi=0), ORIGIN, "radius is not above 100"),
    # 0 is a strict local minimum, but the objective falls without end.
    (Problem([9], P=[["-1/2"]]), ORIGIN, "^the objective is not convex$"),
    (Problem([-9], P=[["1/2"]], maximize=True), ORIGIN, "^the objective is not concave$"),
    (BOWL.replace_exact(hessian=(((0, mpq(2)), (1, mpq(1))), ((1, mpq(2)),))), ROOMY, "symmetric"),
    *(
        (BOWL, NEAR | {"version": 2, field: {}}, f"^{field} is no part of an enclosure")
        for field in ("repair", "norm_over", "uniqueness", "least_norm_dual", "breakpoints")
    ),
    (BOWL, NEAR | {"evidence": None}, "^evidence is missing"),
    (BOWL, NEAR | {"evidence": {"rank": "1"}}, "^evidence has the unknown field 'rank'"),
    (BOWL, changed(NEAR, active=["r1"]), "^active is not an object"),
    (BOWL, changed(NEAR, active={"x1": "1"}), "^active has the unknown name 'x1'"),
    (BOWL, changed(NEAR, active={"r1": 25}), "^active is not a string"),
    (BOWL, changed(NEAR, combinations=[]), "^combinations is not an object"),
    (BOWL, changed(NEAR, combinations={"r1": "1"}), "^combinations is not an object"),
    (BOWL, changed(NEAR, exact=["r1"]), "^exact has the unknown name 'r1'"),
    (BOWL, changed(NEAR, x=None), "^x is not an object"),
    (BOWL, changed(NEAR, dual=None), "^dual is not an object"),
    (BOWL, changed(NEAR, radius=None), "^radius is not a string"),
    (BOWL, changed(NEAR, sigma=None), "^sigma is not a string"),
]


@pytest.mark.parametrize(("problem", "certificate"), TRUE)
def test_a_true_enclosure_passes(problem, certificate):
    assert check_document(problem, certificate) == Verdict("enclosed")


@pytest.mark.parametrize(("problem", "certificate", "reason"), FORGED, ids=[f[2] for f in FORGED])
def test_a_forgery_is_rejected_for_its_own_fault(problem, certificate, reason):
    with pytest.raises(CertificateError, match=reason):
        reflsn.verify(problem, certificate)


def test_a_claim_of_uniqueness_is_not_believed():
    with pytest.warns(ReflsnWarning, match="not checked: unique"):
        reflsn.verify(BOWL, NEAR | {"unique": True})


def test_each_matrix_is_offered_to_the_search():
    asked = []
    dense = Problem([0, 0], [[1, 2], [1, 3]], 0, 0, lo=None, P=[[1, 2], [2, 5]])
    certificate = changed(ORIGIN, active={"r1": "0", "r2": "0"}, sigma=F(1, 10))
    check_document(dense, certificate, NEVER, lambda matrix, _: asked.append(matrix) or ())
    assert len(asked) == 3 and asked[1] == dense.hessian


def test_a_document_is_written_as_it_was_read():
    certificate = changed(COMBINED, exact=["x1", "x2"], problem="bowl", floats="decimal")
    problem = DOUBLED.replace(name="bowl")
    assert enclosure_document(problem, read_enclosure(problem, certificate)) == certificate


def test_the_stored_enclosure(fixtures):
    model = reflsn.read(fixtures / "chain.lp")
    assert reflsn.verify(model, fixtures / "certificates" / "chain.enclosed.v1.json") is None


@pytest.mark.parametrize(
    ("row", "power"), [([1, -2], 4), ([2, 2], 4), ([3, 2], 8), (["1/3", 0], "1/2"), (["5/7", 0], 1)]
)
def test_a_normal_is_scaled_by_the_least_power_of_two_above_its_length(row, power):
    problem, zeros = Problem([0, 0], [row], row_lo=0), [mpq(0)] * 2
    least = mpq(15, 2) / mpq(power)
    normal = tuple((j, mpq(value) / mpq(power)) for j, value in enumerate(row) if value)
    assert firm_normals(problem, [*zeros, -least], mpq(3), mpq(5)) == [normal]
    assert firm_normals(problem, [*zeros, least - mpq(TINY)], mpq(3), mpq(5)) == []


@pytest.mark.parametrize("size", [17, 32, 33, 70])
def test_a_dense_vector_leaves_the_matrix_sparse_and_as_definite(size):
    # 3(a·v)² − ‖v‖² + 9·Σ v_j² over j > 0 has the determinant of a diagonal plus one square.
    chance = random.Random(size)
    a = [mpq(chance.randint(1, 9), 100) for _ in range(size)]
    flat = Problem([0] * size, P=[{j: 9 * (j > 0)} for j in range(size)])
    for k in (mpq(1, 10**4), mpq(1, 200), mpq(1, 50), mpq(1, 2)):
        matrix = growth_matrix(flat, [tuple(enumerate(a))], mpq(3), k, NEVER)
        factor = 1 - 3 * a[0] ** 2 / k + 3 * sum(v * v for v in a[1:]) / (9 - k)
        assert inertia(matrix).definite == (factor < 0)
        assert len(matrix) == size + (size - 1) // 16
    edge = 3 * a[0] ** 2 / (1 + 3 * sum(v * v for v in a[1:]) / 9)
    for k, is_definite in ((edge * mpq(99, 100), True), (edge, False)):
        matrix = growth_matrix(flat, [tuple(enumerate(a))], mpq(3), k, NEVER)
        assert inertia(matrix).definite == is_definite


def test_a_matrix_that_is_dense_throughout_is_not_cut():
    dense = sympy.randMatrix(20, 9, seed=1, min=1)
    rows = Problem([0] * 9, dense.tolist()).rows
    expected = Problem([0] * 20, P=(dense * dense.T - 9 * sympy.eye(20)).tolist()).hessian
    assert rows_gram(rows, 9, mpq(3), NEVER) == expected
