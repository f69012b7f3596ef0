"""A restated constraint has the same feasible set, and a repair changes only what it says."""

from fractions import Fraction
from itertools import product

import pytest
from flint import fmpq
from gmpy2 import mpq

from reflsn import CertificateError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program, verify
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.proof.balls import BALLS
from reflsn.nonlinear.proof.checker import equivalent, proved_rules
from reflsn.nonlinear.proof.repair import ProgramRepair
from reflsn.nonlinear.proof.restatement import Restater
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_local_bound import CONFLICT, local

CONES = [
    *("s**2 + x**2 <= s*t", "x**2 <= (pi*s)**2", "x**2 <= s*(t + pi*s)"),
    *("x**2 + y**2 <= s**2", "x**2 + 1 <= 4*s**2", "x**2 <= (s + t)**2/4", "x**2 <= n**2"),
    *("x**2 <= 3*s*t", "x**2 + y**2 <= s*(t + 1)", "1 <= s*t", "x**2 <= n*(n - 1)", "0 <= s*t"),
    *("x**2 - x*y + y**2 <= s*t", "s**2 - s*t + t**2 <= n**2", "1 <= s**2"),
]
NO_INTERIOR = [
    *("0*s*t + x**2 <= 0", "abs(x)**0 + y**2 <= 0", "x**0 + y**2 <= 0", "x**2 + 0*y**2 <= 0"),
    *("x**2 <= 0", "(x - y)**4 + (y - 1)**2/2 <= 0", "norm(x - 1, y) <= 0", "abs(x - y) <= 0"),
    *("x**2 - 2*x*y + y**2 <= 0", "x**2 + 1 <= 2*x", "max(x, 0) + max(y - 1, 0)**1.5 <= 0"),
    *("x**2 + 1 <= 0", "2*norm(x, y) + abs(s)/2 <= 0", "(pi*x)**2 + y**2 <= 0"),
]
NEITHER = [
    "x**2 + s*t/2 <= 0",
    *("x**2 <= y**2", "x**2 <= s*y", "x**2 <= y*s", "x**2 <= s*n", "x**2 - y**2 <= s**2"),
    *(
        "x**2 <= s**2 + 1",
        "x**2 <= s**4",
        "x**2 <= s**2*t",
        "x**2 <= t*s**2",
        "x**2 <= s*t*(1 - n)",
    ),
    *("x**2 + s*t <= 0", "x**2 + 0*s**2 <= 1", "x**2 <= max(s, t)", "x**2 <= exp(s)**2", "x <= 0"),
    *("nonneg(x)**2 <= s**2", "nonneg(x)**2 <= 0", "sqrt(x) <= 0", "exp(x) <= 0", "x**2 <= 1"),
    *("(x**2 - 1)**2 <= 0", "abs(x) + exp(y) <= 0", "abs(x) + 1 <= 0", "(1 + x**2)**-1 <= 0"),
    *("x**0 <= 0", "max(x**3, 0) <= 0", "max(x**2 - 1, 0) <= 0", "max(-abs(x) - abs(y), 0) <= 0"),
    *("max(x + abs(y), 0) <= 0", "x**2 + 0*log(y) <= 0", "pi*x**2 + 0*exp(y) <= 0", "1 <= 0"),
    *("pi*x**2 <= 0", "(x + 1)**2 - x**2 == 0", "x**2 - x**2 + s**2 == s**2"),
]
GRID = list(product((-1, 0, 1, 2), (0, 1), (0, 1, 3), (0, 1), (0, -2)))


def model_of(row):
    """s and t are nonnegative, x and y are free, and n is at most 0."""
    return program("x y s t n", "x", [row, "n <= 0"], free="x y n")


def holds(model, point):
    values = ((c, evaluate(c.g, list(map(fmpq, point)), BALLS)) for c in model.constraints)
    return not any(value > 0 or (c.equality and value < 0) for c, value in values)


@pytest.mark.parametrize("row", CONES + NO_INTERIOR)
def test_the_feasible_set_stays_and_the_rules_prove_it_convex(row):
    given = model_of(row)
    restated = equivalent(given, ["c1"], NEVER)
    assert [holds(restated, point) for point in GRID] == [holds(given, point) for point in GRID]
    assert (restated.f, restated.constraints[-1]) == (given.f, given.constraints[-1])
    assert restated.row_names[0] == ("c1" if row in CONES else "c1 #1")
    assert row in CONES or {(c.limit, c.limit_sign) for c in restated.constraints} == {(0, -1)}
    proved_rules(restated, (), NEVER)


@pytest.mark.parametrize("row", CONES)
def test_a_cone_is_a_factor_of_its_quadratic(row):
    model = model_of(row)
    g = model.constraints[0].g
    norm, height = Restater(model, NEVER).cone(g)
    for point in GRID[::7]:
        n, t, value = (evaluate(h, list(map(fmpq, point)), BALLS) for h in (norm, height, g))
        assert t >= 0 and float(n * n - t * t - value) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("row", NEITHER)
def test_no_other_constraint_is_restated(row):
    with pytest.raises(CertificateError, match="'c1' is not a constraint that can be restated"):
        verify(model_of(row), CONFLICT | {"restated": ["c1"]})


# The least t with |x − 3| ≤ t and x = 0. Under the root, x − 3 has no sign, so the root is t₁.
CONE = program("x t", "t", ["(x - 3)**2 + 16 <= t**2", "x == 0"], free="x")
U = {"row c1": "1", "row c2": "3/5"}
ON_CONE = local({"t": "5"}, "0", "1/100", "1/100", u=U, penalties=U, restated=["c1"])


def test_a_proof_is_about_the_constraints_that_it_restates():
    assert verify(CONE, ON_CONE).certificate["restated"] == ["c1"]
    for restated, reason in (
        ([], "constraint 'c1' is convex"),
        (["c1", "c9"], "'c9' is not a constraint"),
        ([1], "not a list of names"),
        ("c1", "restated is not a list"),
    ):
        with pytest.raises(CertificateError, match=reason):
            verify(CONE, ON_CONE | {"restated": restated})
    model = program("x", "x", ["x**2 <= 0", "x >= 1"])
    conflict = CONFLICT | {"farkas": {"row c1 #1": "1", "row c2": "1"}, "restated": ["c1"]}
    assert verify(model, conflict).certificate["restated"] == ["c1"]


# P = [[2, 2.2], [2.2, 2]] has the eigenvalue −0.2.
ROUNDED = "x**2 + 2.2*x*y + y**2"
TILTED = program("x y z", f"{ROUNDED} + cosh(z)", [f"2*({ROUNDED}) + pi*z**2 <= 1", "z == 0"])
SHIFTS = {"objective": "1/2", "row c1": "2/3"}
REPAIRED = local({}, "0", "1/100", "1/10", repair={"diagonals": SHIFTS})


def test_a_repair_shifts_the_diagonal_of_the_rational_quadratic_terms():
    repair = ProgramRepair.read({"diagonals": SHIFTS})
    changed, point = repair.applied_to(TILTED, NEVER), list(map(fmpq, (1, 2, 3)))
    pairs = zip(changed.functions, TILTED.functions, strict=True)
    added = [float(evaluate(a, point, BALLS) - evaluate(b, point, BALLS)) for a, b in pairs]
    assert added == pytest.approx([5 / 4, 5 / 3, 0])
    assert repair.document == {"diagonals": SHIFTS}
    assert verify(TILTED, REPAIRED).repair.diagonals["row c1"] == Fraction(2, 3)


def test_a_shift_is_measured_against_its_own_quadratic():
    repair = ProgramRepair.read({"diagonals": SHIFTS})
    assert repair.change_past(TILTED, mpq(5, 22), NEVER) is None
    assert "'objective' by 0.5, where 0.44 is" in repair.change_past(TILTED, mpq(1, 5), NEVER)
    third = ProgramRepair.read({"diagonals": {"row c1": "1/3"}})
    assert "by 0.334, where 0.266 is" in third.change_past(TILTED, mpq(2, 33), NEVER)


@pytest.mark.parametrize(
    ("repair", "reason"),
    [
        ({"diagonals": SHIFTS | {"objective": "1/10"}}, "the objective is convex"),
        ({"diagonals": SHIFTS | {"objective": "0"}}, "not positive"),
        ({"diagonals": {}}, "has no entry"),
        ({"diagonals": []}, "repair: diagonals is not an object"),
        ({"diagonals": SHIFTS | {"row c2": "1"}}, "'row c2' is no function with quadratic terms"),
        ({"diagonals": SHIFTS, "rows": {}}, "the one field diagonals"),
        (["diagonals"], "the one field diagonals"),
    ],
)
def test_forged_repairs(repair, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(TILTED, REPAIRED | {"repair": repair})


def test_a_restated_row_does_not_take_the_name_of_another():
    """x = 0 is feasible. x³ is convex only because of a, so its tangent at −1 proves nothing."""
    rows = {"a": "x**2 <= 0", "a #1": "x <= 5", "a ##1": "x <= 6", "b": "x**3 <= 1"}
    model = Program(["x"], minimize="x", subject_to=rows, free=["x"])
    tangent = {"row": "row b", "x": {"x": "-1"}, "multiplier": "1"}
    with pytest.raises(CertificateError, match="a tangent breaks 'row a ###1'"):
        verify(model, CONFLICT | {"farkas": {}, "restated": ["a"], "tangents": [tangent]})
