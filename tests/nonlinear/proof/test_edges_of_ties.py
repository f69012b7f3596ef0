"""Brackets, tangents of entropies and settled maxima: cases worked by hand, and forgeries."""

import random
from fractions import Fraction

import pytest
from flint import arb, fmpq
from gmpy2 import mpq

from reflsn import CertificateError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program, verify
from reflsn.nonlinear.expressions import atoms, tree
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.program import Comparison
from reflsn.nonlinear.proof import checker, claim
from reflsn.nonlinear.proof.balls import BALLS
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_checker import AT_ZERO
from tests.nonlinear.proof.test_local_bound import LOCAL, local


def bracket(x, objective, radius, ties, ball="1", modulus="1", **fields):
    numbers = {"objective": objective, "objective_radius": radius, "ball": ball, "modulus": modulus}
    return LOCAL | {"status": "bracketed", "x": x, "ties": ties} | numbers | fields


def form_of(model):
    return checker.smooth_form(model, (), NEVER)


# f = (x + 2y − 1)² + 5. At x = 11/10 it is 5.01 with the gradient (1/5, 2/5), so with k = 3/2 the
# least value is at least 5.01 − (1/5)/3.
VALLEY = program("x y", "(x + 2*y - 1)**2 + 5")
ALONG = {"column y": {"column x": "-2"}}
NEAR_VALLEY = bracket({"x": "11/10"}, "5", "6/100", ALONG, modulus="3/2")
# Each x in [1, 2] is optimal. The tie raises x and |x − 1|, and lowers |x − 2|.
MEDIAN = program("x", "abs(x - 1) + abs(x - 2)")
PIECES = {"epigraph 1.1": "1", "epigraph 2.2": "1"}
BETWEEN = bracket({"x": "3/2"}, "1", "0", {"column x": {"epigraph 1": "1", "epigraph 2": "-1"}})
BETWEEN |= {"u": PIECES, "penalties": PIECES, "ball": "1/10"}


def test_the_range_is_the_one_worked_by_hand():
    low = Fraction(501, 100) - Fraction(1, 15)
    for objective, needed in ((Fraction(5), 5 - low), (low, Fraction(1, 15))):
        document = NEAR_VALLEY | {"objective": str(objective)}
        verify(VALLEY, document | {"objective_radius": str(needed + Fraction(1, 10**9))})
        with pytest.raises(CertificateError, match="more than objective_radius"):
            verify(VALLEY, document | {"objective_radius": str(needed - Fraction(1, 10**9))})


def test_a_maximum_is_bracketed_in_its_own_sense():
    model = Program(["x", "y"], maximize="-(x + 2*y - 1)**2 - 5")
    assert verify(model, NEAR_VALLEY | {"objective": "-5"}).objective == -5
    with pytest.raises(CertificateError, match="more than objective_radius"):
        verify(model, NEAR_VALLEY)


@pytest.mark.parametrize(
    ("model", "document"),
    [
        (VALLEY, NEAR_VALLEY),
        (MEDIAN, BETWEEN),
        (program("x y", "(x - 1/3)**2"), bracket({"x": "1/3"}, "0", "0", {})),
        (
            program("x y", "logsumexp(x, y) - x/2 - y/2 - log(2)"),
            bracket({}, "0", "1/1000000", {"column y": {"column x": "1"}}, "1/100", "1/10"),
        ),
        (
            program("x y z", "(x + y + 2*z)**2"),
            bracket({}, "0", "0", {"column y": {"column x": "-1"}, "column z": {"column x": "-2"}}),
        ),
    ],
)
def test_true_brackets_and_their_documents(model, document):
    assert verify(model, document).status == "bracketed"
    written = claim.to_document(model, claim.from_document(model, document))
    assert claim.from_document(model, written) == claim.from_document(model, document)
    assert written.keys() - document.keys() == {"problem", "floats"}
    assert (written["status"], written["convexity"]) == ("bracketed", "proved")


AT_ORIGIN = {"u": {"column x": "1"}, "penalties": {"column x": "1"}, "ball": "1/2"}
FALSE_BRACKETS = {
    # Its projection (1, 1) is optimal, so the value is right.
    "a point that misses an equality": (
        program("x y", "(x - y)**2", ["x + y == 2"]),
        bracket({"x": "9", "y": "9"}, "0", "1/1000", {"column x": {"column y": "1"}}),
        "a feasible x, but it misses constraint 'c1'",
    ),
    "a slope along the tie": (
        program("x y", "(x + 2*y - 1)**2 + 5 - y/1e30"),
        NEAR_VALLEY,
        "a term changes along that of 'column y'",
    ),
    "a tie that is not one": (VALLEY, NEAR_VALLEY | {"ties": {"column y": {}}}, "a term changes"),
    # x ≥ 0 has a multiplier, but a move along the tie changes x.
    "a row that changes along the tie": (
        program("x y", "(x + y)**2"),
        bracket({}, "0", "9", {"column y": {"column x": "-1"}}, u={"column x": "1/100"}),
        "a term changes",
    ),
    # These two span one direction, but would excuse both variables from having curvature.
    "the same tie twice": (
        program("x y", "exp(-x - y)"),
        bracket(
            {}, "1", "9", {"column x": {"column y": "-1"}, "column y": {"column x": "-1"}}, "9"
        ),
        "independent ties, but that of 'column x'",
    ),
    "a tie with a variable that is not there": (
        VALLEY,
        NEAR_VALLEY | {"ties": {"column y": {"x": "-2"}}},
        "there is no 'x'",
    ),
    "a missing tie": (VALLEY, NEAR_VALLEY | {"ties": {}}, "the modulus on the ball"),
    "a ball that the bound leaves": (VALLEY, NEAR_VALLEY | {"ball": "1/2"}, "inside the ball"),
    "a point that is not feasible": (VALLEY, NEAR_VALLEY | {"x": {"y": "-1"}}, "a feasible x"),
    "a program that is not convex": (
        program("x y", "(x - 1)**2", ["x*y <= 9"]),
        bracket({"x": "1"}, "0", "0", {}),
        "is convex",
    ),
    # On the ball |x|/10 stays within 1/20, but a point that is moved there has any t within 1/2.
    "a penalty that suits only the points of the ball": (
        program("x", "abs(x/10)", free="x"),
        bracket({}, "0", "0", {}, "1/2", "1/1000")
        | {key: {"epigraph 1.1": "1/2", "epigraph 1.2": "1/2"} for key in ("u",)}
        | {"penalties": {"epigraph 1.1": "2", "epigraph 1.2": "2"}},
        "penalties within their multipliers",
    ),
    "a penalty on a piece that is the largest only near x": (
        program("x", "max(x, 0)**2", free="x"),
        bracket({"x": "-9"}, "0", "0", {}, penalties={"epigraph 1.2": "1"}),
        "penalties within their multipliers",
    ),
    "a negative radius": (VALLEY, NEAR_VALLEY | {"objective_radius": "-1"}, "is negative"),
    "a negative modulus": (VALLEY, NEAR_VALLEY | {"modulus": "-1"}, "not positive"),
    "convexity assumed": (VALLEY, NEAR_VALLEY | {"convexity": "assumed"}, "convexity is"),
    "another bound": (VALLEY, NEAR_VALLEY | {"bound": "2.19"}, "bound is"),
    "ties that are a list": (VALLEY, NEAR_VALLEY | {"ties": []}, "ties is not an object"),
    "a tie that is a list": (VALLEY, NEAR_VALLEY | {"ties": {"a": []}}, "a tie is not an object"),
    "ties in an enclosure": (
        VALLEY,
        NEAR_VALLEY | {"status": "enclosed", "radius": "1"},
        "modulus",
    ),
}


@pytest.mark.parametrize("name", FALSE_BRACKETS)
def test_forged_brackets(name):
    model, document, reason = FALSE_BRACKETS[name]
    with pytest.raises(CertificateError, match=reason):
        verify(model, document)


# With λ = 1, x·log(x/y) ≥ x − y. So f ≥ 2x + y, and the optimum is the origin.
APEX = program("x y", "x*log(x/y) + x + 2*y")
SIGNS = {"column x": "2", "column y": "1"}
AT_APEX = local({}, "0", "1/2", "1", u=SIGNS, penalties=SIGNS, entropy_slopes={"entropy 1": "1"})


def test_an_entropy_at_its_apex_gives_way_to_a_tangent():
    found = verify(APEX, AT_APEX)
    assert (found.radius, found.certificate["entropy_slopes"]) == (0, {"entropy 1": "1"})
    in_a_row = program("x y t", "t", ["x*log(x/y) + x + 2*y - 3 <= t - 3"], free="t")
    u = SIGNS | {"row c1": "1"}
    fields = {"u": u, "penalties": u, "ball": "1/100", "modulus": "1/100"}
    assert verify(in_a_row, AT_APEX | fields).radius == 0


@pytest.mark.parametrize(
    ("model", "fields", "reason"),
    [
        (APEX, {"entropy_slopes": {}}, "smoothness on the ball"),
        (APEX, {"entropy_slopes": {"entropy 2": "1"}}, "there is no 'entropy 2'"),
        (APEX, {"entropy_slopes": []}, "entropy_slopes is not an object"),
        # This f falls without end along x = y, which no tangent hides.
        (program("x y", "x*log(x/y) + x - 2*y"), {}, "inside the ball"),
        # Under a weight of 0, the entropy only keeps y from 0 where x > 0: not a closed set.
        (program("x y", "0*(x*log(x/y)) + 2*x + y"), {"entropy_slopes": {}}, "continuity"),
        (program("x y", "exp(x*log(x/y)) + x + 2*y"), {}, "continuity on the ball"),
    ],
)
def test_forged_tangents_of_entropies(model, fields, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(model, AT_APEX | fields)


def test_an_entropy_in_an_equality_has_no_tangent():
    """x = 2 is not optimal. A tangent would raise φ, and so hide the gap of x's multiplier."""
    entropy = atoms.rel_entr(tree.rational(2), tree.rational(1))
    row = Comparison(entropy, "==", tree.weighted_sum([(1, tree.variable(1))], 5))
    model = Program(["x", "y"], minimize="(x - 1)**2 + y**2", subject_to=[row], free=["y"])
    y = Fraction("-3.613705639")  # 2·log(2) − 5
    u = {"column x": "2", "row c1": str(2 * y)}
    document = local({"x": "2", "y": str(y)}, "1/1000000", "1", "1", u=u)
    with pytest.raises(CertificateError, match="there is no 'entropy 1'"):
        verify(model, document | {"entropy_slopes": {"entropy 1": "5"}})


@pytest.mark.parametrize(("row", "x"), [("x + y == 2", "1"), ("x + y == pi", "3/2")])
def test_a_bracket_is_projected_on_irrational_equalities_alone(row, x):
    document = bracket({"x": x, "y": x}, "0", "1/1000", {"column x": {"column y": "1"}})
    assert verify(program("x y", "(x - y)**2", [row, "x <= 7"]), document).objective == 0


def test_a_tangent_is_below_its_entropy_and_touches_it():
    form = form_of(program("x y", "3*x*log(x/(y + 1)) + y**2 + 7 + y*log(y)/2"))
    assert list(form.entropies.values()) == ["entropy 1", "entropy 2"]
    generator = random.Random(0)
    for _ in range(50):
        x, y = (fmpq(generator.randint(0, 40), 10) for _ in range(2))
        below = form.below(form.objective, {"entropy 1": mpq(generator.randint(-30, 30), 10)})
        assert not evaluate(below, [x, y], BALLS) > evaluate(form.objective, [x, y], BALLS)
    touching = form.below(form.objective, {"entropy 1": mpq(1)})
    assert evaluate(touching, [fmpq(2), fmpq(1)], BALLS) == 8
    entropy, slopes = next(iter(form.entropies)), {"entropy 1": mpq(1)}
    assert evaluate(form.below(entropy, slopes), [fmpq(5), fmpq(1)], BALLS) == 3
    for weight in ("-1/2", "0"):
        f = program("x y", f"{weight}*(x*log(x/(y + 1)))").f
        assert form.below(f, slopes) == f
    assert not form_of(program("x y", "0*(x*log(x)) + y")).entropies


# At x = −2 the maximum is 0, and its cube has neither slope nor curvature.
FLAT = program("x", "(x + 2)**2 + max(x, 0)**3", free="x")
SETTLED = local({"x": "-2"}, "0", "3/2", "1", penalties={"epigraph 1.2": "1"})


def test_the_only_largest_piece_takes_a_penalty_with_no_multiplier():
    assert verify(FLAT, SETTLED).radius == 0
    for fields in ({"ball": "2"}, {"penalties": {"epigraph 1.1": "1"}}):
        with pytest.raises(CertificateError, match="penalties within their multipliers"):
            verify(FLAT, SETTLED | fields)


def test_which_rows_are_settled():
    form = form_of(program("x y", "norm(x, y) + max(x, y, 1)", free="x y"))
    box = [arb(5), arb(2), arb(9), arb(5)]
    assert [form.pieces(0), form.pieces(1)] == [[], [f"epigraph 2.{i}" for i in (1, 2, 3)]]
    assert [name for name in form.rows if form.is_settled(name, box)] == ["epigraph 2.1"]
    assert not form.is_settled("epigraph 2.1", [arb(5), arb(5), arb(9), arb(5)])
    assert [name for name in [*form.rows, "row c.1"] if form.is_sign_row(name)] == ["epigraph 1.1"]


def test_two_variables_for_one_maximum_are_equal():
    form = form_of(program("x y", "max(x, y) + exp(max(x, y))"))
    link = form.rows["epigraph 2.0"]
    assert link.equality and "epigraph 1.0" not in form.rows
    assert abs(evaluate(link.g, list(map(fmpq, [0, 0, 3, 5])), BALLS)) == 2


def test_a_tangent_in_place_of_the_largest_piece_is_not_settled():
    document = local({"x": "1"}, "0", "1/100", "1/10", penalties={"epigraph 1.1": "1"})
    model = program("x", "(x - 1)**2", ["max(x*log(x), -9) <= 5"])
    assert verify(model, document).radius == 0
    with pytest.raises(CertificateError, match="penalties within their multipliers"):
        verify(model, document | {"entropy_slopes": {"entropy 1": "1"}})


def test_only_the_local_bound_gives_a_range_of_values():
    assert checker.check_claim(APEX, claim.from_document(APEX, AT_APEX), NEVER) == (0, 0)
    bowl = program("x", "x**2")
    assert checker.check_claim(bowl, claim.from_document(bowl, AT_ZERO), NEVER) is None
