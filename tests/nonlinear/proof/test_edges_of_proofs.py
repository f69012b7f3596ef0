"""Smooth forms, the local bound, conflicts and their documents, on cases worked out on paper."""

from fractions import Fraction

import pytest
from flint import arb, fmpq
from gmpy2 import mpq

from reflsn import CertificateError, InputError, NotConvexError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import verify
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.proof import (
    checker,
    claim,
    epigraphs,
    local_bound,
    polynomials,
    refutation,
    squares,
    tangents,
)
from reflsn.nonlinear.proof.balls import BALLS
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.rules import Rules
from tests.nonlinear.helpers import program
from tests.nonlinear.proof import test_checker as first
from tests.nonlinear.proof import test_local_bound as second
from tests.nonlinear.proof.test_local_bound import CONFLICT, local, tangent


def value(node, *x):
    return float(evaluate(node, list(map(fmpq, x)), BALLS))


def form_of(objective, rows=()):
    return checker.smooth_form(program("x y", objective, rows, free="x y"), (), NEVER)


@pytest.mark.parametrize(
    ("objective", "given", "smooth", "definitions", "rows"),
    [
        # The values are at x = 3 and y = 4, with 2 and 7 for the new variables.
        ("max(x, y) + x", [], 5, [4], {"epigraph 1.1": 1, "epigraph 1.2": 2}),
        ("max(-exp(0) + x, -1)", ["x <= 0"], 2, [2], None),
        ("norm(x, y)", [], 2, [5], {"epigraph 1.1": -2, "epigraph 1.2": 10.5}),
        ("norm(x, y)**3", [], 8, [5], {"epigraph 1.1": -2, "epigraph 1.2": 10.5}),
        ("(x**2 + y**2)**1.5", [], 8, [5], {"epigraph 1.1": -2, "epigraph 1.2": 10.5}),
        ("sqrt(x**2 - 2*x + 1 + 2*y**2)", [], 2, [6], {"epigraph 1.1": -2, "epigraph 1.2": 16}),
        ("pi*y**1.5", [], 6.2832, [8], {"epigraph 1.1": -2, "epigraph 1.2": 6, "domain 1": -4}),
        ("exp(y**1.5)", [], 2980.958, [], {"domain 1": -4}),
        ("-sqrt(y) + x**4", [], 79, [], {"domain 1": -4}),
        ("sqrt(x**2 + y**2 + 11)", [], 6, [], {}),
        ("-log(17 - y**2)", ["exp(x - 3) <= y"], 0, [], {"domain 1": -1, "row c1": -3}),
        ("sqrt(4*x**2)", ["x <= 0"], -6, [], {"row c1": 3}),
        ("y - sqrt(x) + x*log(x)", ["x <= 0"], 4, [], None),
        ("y - sqrt(x)", ["x <= 0"], 4, [], None),
        ("-1/x", ["x <= 0"], -1 / 3, [], {"row c1": 3}),
        ("nonneg(y) + 0*log(y)", [], 4, [], {"domain 1": -4}),
    ],
)
def test_the_smooth_form(objective, given, smooth, definitions, rows):
    form, at = form_of(objective, given), (3, 4, 2, 7)
    assert value(form.objective, *at) == pytest.approx(smooth, abs=1e-3)
    assert [value(node, *at) for node in form.definitions] == definitions
    assert form.n == 2 + len(definitions)
    if rows is not None:
        assert {name: value(row.g, *at) for name, row in form.rows.items()} == rows
    assert not any(row.equality for row in form.rows.values())


@pytest.mark.parametrize(
    ("objective", "definitions"),
    [
        ("x + max(pi, 3)", []),
        ("pi*sqrt(2)*y**1.5", ["y**1.5"]),
        ("max(y**1.5, x)", ["y**1.5", "max(y**1.5, x)"]),
        ("(y**(2/3))**1.5", []),
        ("((x**2 + y**2)**0.4)**3", []),
        ("exp(norm(x, y)) + (x**2 + y**2)**1.5", ["norm(x, y)"]),
        ("sqrt(x**4 + y**4)", ["sqrt(x**4 + y**4)"]),
        ("sqrt(pi*x**2 + y**2)", []),
        ("sqrt(exp(x) + y**2)", []),
    ],
)
def test_what_gets_a_new_variable(objective, definitions):
    assert form_of(objective).definitions == [program("x y", text).f for text in definitions]


@pytest.mark.parametrize(
    ("text", "simplified"),
    [("nonneg(y)", "y"), ("0*log(sqrt(x)) + y", "y"), ("exp(nonneg(y)) - exp(y) + x", "x")],
)
def test_what_is_left_on_a_face(text, simplified):
    signs = checker.proved_rules(program("x y", "0", ["x <= 0"]), (), NEVER).signs
    assert epigraphs.on_face(program("x y", text).f, signs) == program("x y", simplified).f


def test_a_maximum_that_is_never_positive_gets_a_ceiling():
    assert value(form_of("max(x, -1)", ["x <= 0"]).rows["epigraph 1.3"].g, 3, 4, 2) == 2


@pytest.mark.parametrize(
    ("square", "parts"),
    [
        ("2*x**2 + y**4/2", [(2, 3), (0.5, 16)]),
        ("2*x**2 + 4*x*y + 5*y**2 + 4*x - 2*y + 9", [(2, 8), (3, 3), (4, 1)]),
        ("x**2 - 2*x*y + y**2", [(1, -1)]),
        ("2*x**2 + 2*x*y + 2*x + y**2 + 1", [(2, 5.5), (0.5, 3)]),
        ("y**2 + 2", [(1, 4), (2, 1)]),
        ("(x + 1)**2 - x**2 - 2*x + 3", [(4, 1)]),
    ],
)
def test_the_parts_of_a_norm(square, parts):
    node = program("x y", square).f
    row = epigraphs.SmoothRow(node, square=node)
    assert [(c, value(a, 3, 4)) for c, a in row.parts] == parts


@pytest.mark.parametrize(
    "text", ["x**2 - y**2", "x**2 + y**3", "x**2 + 1", "x**2 + y**0", "exp(x)", "0*x**2"]
)
def test_what_is_no_sum_of_squares(text):
    assert squares.written_squares(program("x y", text).f) == []


def radius(model, document):
    found = claim.from_document(model, document)
    form = checker.smooth_form(model, found.evidence.signs, NEVER)
    return float(local_bound.Minorant(form, found.evidence, True, NEVER).radius(found.modulus))


def test_the_local_radius_adds_the_move_onto_the_equalities():
    # x = 5 moves to 2, where φ = x² − 3(x − 2) has the slope 1 and no gap. So r = 2·1/(3/2).
    model = program("x", "x**2", ["x == 2"])
    document = local({"x": "5"}, "9", "2", "3/2", u={"row c1": "-3"})
    assert radius(model, document) == pytest.approx(3 + 4 / 3)


def test_the_terms_of_a_norm():
    model = program("x y", "sqrt(4*x**2 + 9*y**2)", free="x y")
    form, name = checker.smooth_form(model, (), NEVER), "epigraph 1.1"

    def terms(u, rho=3, w=(6, 12)):
        fields = ({name: entry} for entry in (mpq(u), mpq(rho), list(map(mpq, w))))
        evidence = claim.LocalEvidence([], mpq(1), *fields, [])
        return local_bound.terms_of(form, evidence, [fmpq(0), fmpq(0), fmpq(2)], NEVER)

    # The dual norm of w is ‖(6/2, 12/3)‖ = 5, and the penalty takes 3·2 more.
    assert [term[1:] for term in terms(11)] == [(11, 1.5), (6, 6), (12, 13.5)]
    with pytest.raises(InputError, match=f"that of '{name}' is too large"):
        terms("10.9")
    with pytest.raises(InputError, match=f"'{name}' has 2 parts, not 1"):
        terms(11, w=[6])
    # A subgradient of 0 costs exactly nothing, so the penalty may take all of the multiplier.
    assert len(terms("2/3", "1/3", [0, 0])) == 3


@pytest.mark.parametrize(
    ("model", "document"),
    [
        (program("x", "x**2", ["x <= 0"]), local({}, "0", "1", "1")),
        (program("x", "x**2"), local({}, "0", "1", "1", u={"column x": "0"})),
        (program("x", "x/2 + x**2"), local({}, "0", "1", "1", u={"column x": "1/2"})),
        (program("x", "x", ["x == 0"]), local({}, "1", "2", "9", penalties={"row c1": "5"})),
        (program("x", "x**2", ["pi*x == pi"]), local({"x": "1"}, "3", "9", "3/2")),
        (
            program("x", "x**2", modulus=2, assume_convex=True),
            first.AT_ZERO | {"convexity": "assumed", "modulus": "2"},
        ),
        (
            program("x y", "(x - y)**3 + x**2 + y**2", ["x - 2*y >= 0"]),
            local({}, "0", "1/100", "1", signs=[{"row c1": "1"}]),
        ),
    ],
)
def test_true_enclosures(model, document):
    assert verify(model, document).radius == Fraction(document["radius"])


def test_the_hessian_is_taken_on_the_whole_ball():
    # Within 1/2 of 2, the second derivative 12x² − 20 of this function is at least 7.
    model = program("x", "(x**2 - 4)**2 - 2*x**2 + 8*x", ["x >= 1"])
    form = epigraphs.Epigraphs(model, Rules(Polyhedron(model, NEVER), NEVER))
    evidence = claim.from_document(model, local({"x": "2"}, "1", "1/2", "1")).evidence
    with pytest.raises(InputError, match="the modulus on the ball"):
        local_bound.Minorant(form, evidence, True, NEVER).require_modulus(mpq(8))


def test_the_precision_rises_while_a_bound_is_wide_or_has_no_value():
    def tried(*results):
        left = list(results)

        def enclose():
            if (ball := left.pop(0)) is None:
                raise NoValueError("too wide")
            return ball

        return checker._tight_upper(enclose, mpq(2), 64, NEVER), len(left)

    assert tried(None, arb(9, 1), fmpq(2), None) == (2, 1)
    assert tried(fmpq(5), None) == (5, 1)
    assert tried(arb(1, 0.5), None)[1] == 1
    assert tried(None, None, None, arb(9, 1))[0] >= 10
    with pytest.raises(NoValueError):
        tried(None, None, None, None)


def test_an_assumption_is_refuted_at_the_point_of_the_claim():
    dip = "x**2 + exp(-1e12*(x - 77.123)**2 + 0*sin(x))"
    model = program("x", dip, modulus=1, assume_convex=True)
    at_dip = first.AT_ZERO | {"convexity": "assumed", "x": {"x": "77123/1000"}, "radius": "999"}
    with pytest.raises(CertificateError, match="not convex"):
        verify(model, at_dip)
    with pytest.raises(CertificateError, match="does not say assume_convex"):
        verify(program("x", "x**2", modulus=1), first.AT_ZERO | {"convexity": "assumed"})


def test_too_little_curvature_is_refused_and_just_enough_is_not():
    def refute(objective, k):
        refutation.refute_curvature(program("x y", objective), 0, [[mpq(1)] * 2], mpq(k), NEVER)

    refute("x**2 + x*y + y**2", 1)
    with pytest.raises(InputError, match="modulus is too large"):
        refute("x**2 + x*y + y**2", "1.1")
    with pytest.raises(NotConvexError, match="second derivative is -2"):
        refute("x**2 - y**2", 0)


def refute_among(n, objective, *values):
    model = program(" ".join(f"x{j}" for j in range(n)), objective)
    refutation.refute_curvature(model, 0, [[mpq(v)] * n for v in values], mpq(0), NEVER)


def test_a_fault_too_fine_for_floats_is_found_at_the_first_point_or_in_a_small_program():
    objective = "(x0 - 3.14159265358979*x1)**2 - 1e-40*x1**4"
    for n, values in ((13, [1]), (12, [0, 1])):
        with pytest.raises(NotConvexError):
            refute_among(n, objective, *values)


def test_a_flat_direction_is_no_fault():
    assert refute_among(13, "x0**2", 0, 1) is None


@pytest.mark.parametrize(
    ("model", "fields"),
    [
        (program("x", "-x**2", ["x <= -1/2"]), {"farkas": {"row c1": "1", "column x": "1"}}),
        (program("x", "x", ["x**2 <= -1/2"]), {}),
        (program("x", "1/x", ["x <= 0"]), {}),
        (program("x", "-log(-x**2)"), {}),
        (program("x", "-sqrt(-1 - x**2)"), {}),
        (program("x", "x + (x + 1)**pi", ["x**2 <= -1"]), {}),
        (program("x", "x", ["pi*x == 1", "x <= 0"]), {"tangents": [tangent("row c1", "-1")]}),
        (
            program("x", "x", ["x**2 <= 1", "x >= 3/2"]),
            {"tangents": [tangent("row c1", "1/4", x="2"), tangent("row c1", "0", x="2")]},
        ),
        # No rational multipliers cancel the slopes e and −1, or π and −1.
        (
            program("x y", "x", ["exp(x + 2*y) <= 2", "x + 2*y >= 1"], free="x y"),
            {"tangents": [tangent("row c1", x="1")], "farkas": {"row c2": "3"}},
        ),
        (
            program("x y", "x", ["pi*x + y <= 3", "x == 1", "y >= 0"], free="x y"),
            {"tangents": [tangent("row c1")], "farkas": {"row c2": "-3", "row c3": "1"}},
        ),
        (
            program("x y", "x", ["pi*(x + y) <= 1", "x + y >= 1"], free="x y"),
            {"tangents": [tangent("row c1")], "farkas": {"row c2": "4"}},
        ),
        (
            program("x y", "x", ["exp(x + y) <= 2", "x + y == 1"], free="x y"),
            {"tangents": [tangent("row c1", "1/9", x="1")], "farkas": {"row c2": "-1/3"}},
        ),
        # The slope goes only with the whole of its multiplier.
        (
            program("x", "x", ["x <= 0", "0*x >= 1"], free="x"),
            {"farkas": {"row c1": "1", "row c2": "1"}},
        ),
    ],
)
def test_true_conflicts(model, fields):
    assert verify(model, CONFLICT | fields).status == "infeasible"


@pytest.mark.parametrize(
    ("model", "fields", "reason"),
    [
        (program("x", "x", ["x**2 == 1"]), {}, "not linear"),
        (program("x", "x", ["x**2 <= 0"]), {"tangents": [tangent("row c1")]}, "not proved pos"),
        (program("x", "-sqrt(-x**2)"), {}, "not proved positive"),
        (program("x", "-1/(-1 - x)*0"), {}, "not proved positive"),
        (program("x", "-exp(log(x)/2)", ["x <= 0"]), {}, "not proved positive"),
        (program("x", "x", ["x**2 <= 1"]), {"farkas": {"column x": "-1"}}, "is negative"),
        (program("x", "x", ["pi*x <= 1"]), {"tangents": [tangent("row c1", "-1")]}, "is negative"),
        # The slopes cancel only under a negative multiplier.
        (
            program("x", "x", ["x <= 9", "x <= 1"], free="x"),
            {"farkas": {"row c1": "2", "row c2": "1"}},
            "not proved positive",
        ),
    ],
)
def test_false_conflicts(model, fields, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(model, CONFLICT | fields)


def test_an_entropy_of_two_negative_numbers_shows_no_conflict():
    model = program("x y", "x*log(x/y)", ["x <= -1", "y <= -1"], free="x y")
    assert not tangents.is_plainly_infeasible(model, Rules(Polyhedron(model, NEVER), NEVER))


def test_cuts_refuse_a_negative_multiplier_of_a_line():
    model = program("x", "x", ["x >= -1"])
    rules, conflict = checker.proved_rules(model, (), NEVER), claim.Conflict({"row c1": mpq(-1)})
    with pytest.raises(CertificateError, match="is negative"):
        tangents.cuts_conflict(tangents.Cutter(model, rules), rules.polyhedron, conflict, NEVER)


ROOT = program("x", "x**2", ["sqrt(x) >= -1"])
SIGNS = {"signs": [{"column x": "1/2"}]}
LAGRANGIAN = {k: v for k, v in first.LAGRANGIAN.items() if k not in ("x0", "x_hat", "u_hat")}


@pytest.mark.parametrize(
    ("model", "document"),
    [
        (first.MODEL, first.EXPLICIT),
        (first.MODEL, LAGRANGIAN | {"convexity": "assumed"}),
        (second.KINK, second.AT_KINK | SIGNS),
        (second.APART, second.BY_TANGENT | SIGNS),
    ],
)
def test_a_certificate_is_written_as_it_was_read(model, document):
    written = claim.to_document(model, claim.from_document(model, document))
    assert written == document | {"problem": "", "floats": "decimal"}


@pytest.mark.parametrize(
    ("document", "changes", "reason"),
    [
        (second.AT_KINK, {"subgradients": []}, "subgradients is not an object"),
        (second.AT_KINK, {"subgradients": {"r": {}}}, "a subgradient is not a list"),
        (second.AT_KINK, {"subgradients": {"r": [1]}}, "subgradients is not a string"),
        (second.AT_KINK, {"signs": {}}, "signs is not a list"),
        (second.AT_KINK, {"signs": [[]]}, "an entry of signs is not an object"),
        (second.AT_KINK, {"u": {"r": 1}}, r"u\['r'\] is not a string"),
        (second.AT_KINK, {"x": []}, "x is not an object"),
        (second.AT_KINK, {"ball": 1}, "ball is not a string"),
        (second.AT_KINK, {"bound": 1}, "bound is 1, not the string '2.19' or 'lagrangian' or"),
        (CONFLICT, {"tangents": [[]]}, "a tangent is not an object"),
        (CONFLICT, {"tangents": [{"row": 1}]}, "the row of a tangent is not a string"),
        (CONFLICT, {"convexity": "assumed"}, "convexity is 'assumed'"),
    ],
)
def test_a_field_of_the_wrong_form_is_named(document, changes, reason):
    with pytest.raises(CertificateError, match=f"^{reason}"):
        claim.from_document(second.KINK, document | changes)


@pytest.mark.parametrize(
    ("model", "document", "reason"),
    [
        (first.MODEL, first.LAGRANGIAN | {"modulus": "0"}, "^modulus is not positive"),
        (first.MODEL, first.LAGRANGIAN | {"modulus": "3"}, "do not prove the modulus 3$"),
        (program("x", "x**2", ["x**2 == 0"]), local({}, "0", "1", "1"), "is not linear"),
        (program("x", "x**2"), local({"x": "-1"}, "9", "99", "1"), "the sign of 'x'"),
        (program("x", "x**2 - sqrt(x)"), local({}, "9", "99", "1"), "in the objective, the base"),
        (ROOT, local({}, "0", "1", "1", u={"row c1": "1"}), "in row c1, the base"),
    ],
)
def test_false_enclosures(model, document, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(model, document)


def test_an_assumption_is_tried_on_a_sample_and_at_the_claim(monkeypatch):
    tried = []
    monkeypatch.setattr(refutation, "refute", lambda _, __, points=(): tried.append(points))
    model = program("x", "x**2", modulus=1, assume_convex=True)
    verify(model, first.AT_ZERO | {"convexity": "assumed"})
    assert tried == [(), [[0]]]


def test_a_negative_square_refutes_an_assumption():
    # At x = 1 the slope is −9, and α(x⁰) = 1/2 is too small for a function that is not convex.
    model, small = program("x", "x - 5*x**2"), [mpq(1, 100)]
    evidence = claim.Evidence([mpq(1)], [], claim.Anchor([mpq(0)], small, []))
    with pytest.raises(InputError, match="its square is negative"):
        checker.proved_radius2(model, mpq(2), evidence, mpq(1), NEVER)


def test_which_rows_are_equalities_and_which_are_norms():
    rows = form_of("norm(x, y)", ["pi*x == 1"]).rows
    assert [name for name, row in rows.items() if row.equality] == ["row c1"]
    assert [name for name, row in rows.items() if row.parts] == ["epigraph 1.1"]


def test_the_value_and_the_slope_of_the_minorant():
    # φ = x + 3(x − 3) + (x − 3)², at x = 2.
    model = program("x", "x", ["x <= 3"])
    fields = {"u": {"row c1": "3"}, "penalties": {"row c1": "1"}}
    evidence = claim.from_document(model, local({"x": "2"}, "1", "1/2", "1", **fields)).evidence
    phi = local_bound.Minorant(checker.smooth_form(model, (), NEVER), evidence, True, NEVER)
    assert (phi.at_centre.value, phi.at_centre.gradient) == (0, {0: 2})


def test_a_tangent_leaves_out_what_is_0_on_the_polyhedron():
    model = program("x y z", "x", ["x**2 + y - sqrt(z) <= 1", "z <= 0"])
    cutter = tangents.Cutter(model, checker.proved_rules(model, (), NEVER))
    assert cutter.cut("row c1", [mpq(3), mpq(2), mpq(0)]).affine == {(): -10, (0,): 6, (1,): 1}


def test_multipliers_under_which_the_slopes_cancel():
    def cancelling(texts, y):
        nodes = [program("x y", text).f for text in texts]
        cuts = [tangents.Cut(polynomials.affine(node), False, node) for node in nodes]
        return list(map(float, tangents._cancelling(cuts, list(map(fmpq, y)))))

    # Only equal multipliers cancel, and 66/49 is nearest to 1, 2 and 3 in relative terms.
    assert cancelling(["x", "y - x", "-y"], [1, 2, 3]) == pytest.approx([66 / 49] * 3)
    with pytest.raises(NoValueError, match="not proved to cancel"):
        cancelling(["pi*x + pi*y"], [1])


def test_small_multipliers_and_an_equality_serve_in_a_conflict():
    model = program("x", "x", ["exp(x) <= 2", "x == 1"], free="x")
    fields = {"tangents": [tangent("row c1", "1/9", x="1")], "farkas": {"row c2": "-1/3"}}
    assert verify(model, CONFLICT | fields).status == "infeasible"
