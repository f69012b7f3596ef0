"""Duals lie within their radius of multipliers that are known in closed form, or have no radius."""

import random
from fractions import Fraction as F

import pytest

from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program, solve, verify
from reflsn.nonlinear.proof.claim import from_document
from reflsn.nonlinear.proof.duals import multiplier_radius
from tests.nonlinear.helpers import distance2, program
from tests.nonlinear.proof.test_checker import AT_ZERO
from tests.nonlinear.proof.test_edges_of_restatements import CONE, ON_CONE
from tests.nonlinear.proof.test_edges_of_ties import NEAR_VALLEY, bracket
from tests.nonlinear.proof.test_local_bound import AT_KINK, local

KNOWN = {
    # By name: the program, and the slope of its optimal value in each limit.
    "a budget": (
        Program(["x", "y"], maximize="log(x) + 2*log(y)", subject_to=["x + 2*y <= 6", "x <= 9"]),
        ["1/2", 0],
    ),
    "a disc": (program("x y", "(x - 3)**2 + (y - 4)**2", ["x**2 + y**2 <= 1"]), [-4]),
    "a limit on the left": (program("x", "1/x", ["4 >= x"]), ["-1/16"]),
    "a bound as well": (program("x y", "x**2 + y**2 + 9*y", ["x + y == 2"]), [4]),
    "a kink": (program("x y", "abs(x - 1) + y**2", ["x + y >= 5/4"], free="x y"), ["1/2"]),
    "an apex": (program("x y z", "norm(x, y) + z**2", ["x + z >= 1/4"], free="x y z"), ["1/2"]),
    # With 16 − b in place of 16, the least t is √(25 − b). With x = b it is √((b − 3)² + 16).
    "a cone": (CONE, ["-1/10", "-3/5"]),
    "a shifted cone": (program("x t", "t", ["x**2 + 4 <= (t + 1)**2"], free="x"), ["-1/4"]),
    "a slack cone": (program("x t", "(t - 2)**2 + x", ["x**2 + 1 <= t**2"]), [0]),
    "no active row": (program("x", "x*log(x)", ["x <= 1"]), [0]),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_duals(name):
    model, duals = KNOWN[name]
    found = solve(model)
    assert distance2(found.dual, duals) <= found.dual_radius**2 <= F(1, 10**50)


@pytest.mark.parametrize(
    "model",
    [
        program("x", "x**2", ["x >= 1", "2*x >= 2"]),
        program("x", "x + x**2", ["x >= 0"]),
        program("x y", "x**2 + y", ["(x - 1)**2 <= 0"]),
        # Off the feasible set |x| is not x, so each dual in [0, 1] serves.
        program("x", "sqrt(x**2)", ["x >= 0"], free="x"),
        program("x y", "x**2 + y**2", ["x**4 + y**4 >= 0"], free="x y"),
        program("x t", "t", ["x**2 <= t**2", "x == 0"], free="x"),
        # Lowering the limit gains nothing, since the domain ends there. So [0, 3] all serve.
        program("x", "x**2 + nonneg(x - 1)", ["x >= 1"]),
        # The optimal value has the slope 1 as the limit rises from 0, and 0 as it falls.
        program("x y", "abs(exp(x) - 1) + y**2", ["x >= 0"], free="x"),
        program("x y", "abs(x**3 + x) + y**2", ["x >= 0"], free="x"),
    ],
)
def test_a_dual_that_is_not_unique_has_no_radius(model):
    found = solve(model)
    assert found.dual_radius is None and len(found.dual) == model.m


@pytest.mark.parametrize(
    ("objective", "row", "dual"),
    [
        ("x**2 + nonneg(x - 1) + y", "x >= 2", 5),
        ("x**2 + nonneg(x - 1) + y", "x >= 1/2", 0),
        ("x**2 + nonneg(y)", "x >= 2", 4),
    ],
)
def test_an_edge_of_the_domain_that_no_active_row_implies(objective, row, dual):
    found = solve(program("x y", objective, [row]))
    assert distance2(found.dual, [dual]) <= found.dual_radius**2 <= F(1, 10**50)


@pytest.mark.parametrize(
    ("objective", "rows", "duals"),
    [
        ("abs((x - 1)**3 + (x - 1)) + y**2", ["x >= 2"], [4]),
        ("abs(exp(x) - 1) + y**2", ["y >= 2"], [4]),
        ("max(x - 9, -x - 9) + y**2", ["x >= 2"], [1]),
    ],
)
def test_a_kink_that_no_active_row_hides(objective, rows, duals):
    found = solve(program("x y", objective, rows))
    assert distance2(found.dual, duals) <= found.dual_radius**2 <= F(1, 10**50)


def test_the_radius_worked_by_hand():
    # min x/2 + y/4 over x/2 ≥ 1 and 8y ≥ 0 has u = (1, 1/32). With u₁ = 1.001, the residual is
    # 1/2000, and σ is a hundredth of the shortest gradient, 1/2. The slack row adds 1/1000.
    model = program("x y", "x/2 + y/4", ["x/2 >= 1", "8*y >= 0", "x <= 9"], free="x y")
    u = {"row c1": "1001/1000", "row c2": "1/32", "row c3": "1/1000"}
    penalties = {"row c1": "1/4", "row c2": "1/2000"}
    found = verify(model, local({"x": "2"}, "3", "4", "1/100", u=u, penalties=penalties))
    assert found.dual == (F(1001, 1000), F(1, 32), F(-1, 1000))
    assert F(101, 1000) <= found.dual_radius <= F(102, 1000)


def test_nearly_dependent_rows_need_a_smaller_sigma():
    for tilt, radius in (("0.012", F(1, 10**34)), ("1e-9", F(1, 10**28)), ("1e-14", None)):
        model = program("x y", "x**2 + y**2", ["x == 0", f"x + {tilt}*y == 0"], free="x y")
        document = local({}, f"1/{10**40}", "1", "1", u={"row c1": f"1/{10**50}"})
        found = verify(model, document).dual_radius
        assert found == radius or 4 * radius <= found <= F(41, 10) * radius


def test_a_certificate_of_version_1_has_duals():
    model = program("x", "x**2", ["x <= 1"])
    found = verify(model, AT_ZERO)
    assert (found.dual, found.dual_radius) == ((0,), 0)
    twice = verify(program("x", "x**2 - 2*x", ["x <= 0"]), AT_ZERO | {"u": {"c1": "2"}})
    assert (twice.dual, twice.dual_radius) == ((-2,), None)


def test_the_parts_of_a_norm_count_without_a_subgradient():
    model = program("x y", "norm(x, y)", ["x + y == 0"], free="x y")
    fields = {"subgradients": {"epigraph 1.1": ["0", "0"]}}
    assert verify(model, AT_KINK | fields).dual_radius is None
    model = program("x y z", "norm(x, y) + x**2 + y**2 + z**2", ["z == 0"], free="x y z")
    assert verify(model, AT_KINK | {"subgradients": {}}).dual_radius == 0


def test_the_duals_of_a_bracket_are_only_suggested():
    model = program("x t y", "t", ["(x - 3)**2 + 16 <= t**2", "x == 0", "y <= 1"], free="x")
    fields = {key: ON_CONE[key] for key in ("u", "penalties", "restated", "ball", "modulus")}
    found = verify(model, bracket({"t": "5"}, "5", "0", {}, **fields))
    assert (found.dual, found.dual_radius) == ((F(-1, 10), F(-3, 5), 0), None)
    assert verify(program("x y", "(x + 2*y - 1)**2 + 5"), NEAR_VALLEY).dual == ()


def test_a_cone_gives_its_own_multiplier_at_any_height():
    for height, dual in (("1/8", -4), ("0", 0)):
        rows = [f"x**2 + {height}*{height} <= t**2", "y == 0", "2*y == 0"]
        assert solve(program("x t y", "t + x**2", rows, free="x y")).dual[0] == dual


@pytest.mark.parametrize("name", ["a budget", "a kink", "an apex", "a cone"])
def test_whatever_is_accepted_has_true_duals(name):
    model, duals = KNOWN[name]
    generator, genuine = random.Random(7), solve(model).certificate
    for _ in range(5):
        size = F(1, 10 ** generator.randint(50, 70))
        u = {row: str(F(v) + size * generator.randint(-9, 9)) for row, v in genuine["u"].items()}
        found = verify(model, genuine | {"u": u, "radius": f"1/{10**21}", "ball": f"1/{10**20}"})
        assert found.dual_radius > 0 and distance2(found.dual, duals) <= found.dual_radius**2


def radius_of(model, document):
    return multiplier_radius(model, from_document(model, document), NEVER)


def test_the_radius_of_a_cone_worked_by_hand():
    # With u₁ = 1.001 the residual is (−0.0006, −0.001), and σ = 1/100. That makes 0.16, and the
    # cone's own multiplier adds a tenth, since 2t = 10.
    radius = radius_of(CONE, ON_CONE | {"u": {"row c1": "1001/1000", "row c2": "3/5"}})
    assert F(176, 1000) <= radius <= F(177, 1000) and (1000 * radius).denominator == 1
    assert 176 <= radius_of(CONE, ON_CONE | {"u": {"row c2": "3/5"}}) <= 177


def test_a_sign_from_several_rows_may_change_the_slopes_too():
    model = program("x y", "sqrt(x**2) + y**2", ["x + y >= 1", "x - y >= 1"], free="x y")
    document = local({"x": "1"}, "0", "1/9", "1")
    assert radius_of(model, document) is not None
    assert radius_of(model, document | {"signs": [{"row c1": "1/2", "row c2": "1/2"}]}) is None
