"""Ties, cones written as quadratics, constraints with no interior, and perspectives at (0, 0)."""

import json
from fractions import Fraction

import pytest

import reflsn
from reflsn import CertificateError, NotConvexError, ReflsnWarning
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program, UndecidedError, solve, verify
from reflsn.nonlinear.search import solver
from tests.nonlinear.helpers import distance2, program
from tests.nonlinear.textbook import MP, log, sqrt

BOTH_SEARCHES = pytest.mark.parametrize("search", ["in_doubles", "in_full_precision"])
TIES = {
    "an edge": (("x y", "x + y", ["x + y >= 1"]), 1),
    "an unused variable": (("x y", "exp(x) - 2*x"), 2 - 2 * log(2)),
    "a median": (("x y", "abs(x - 1) + abs(x - 2) + y"), 1),
    "a residual": (("x y z", "norm(x + y - 2, z + 3, z + 4)"), 5),
    "within a disc": (("x y", "cosh(x - 3*y) + 1", ["x**2 + y**2 <= 1"], "x y"), 2),
    "a softmax": (("x y", "logsumexp(x, y) - x/3 - 2*y/3", [], "x y"), log(3) - 2 * log(2) / 3),
    "a curved row": (("x y t", "t - x - y", ["(x + y)**2/3 <= t"]), -MP.mpf(3) / 4),
}
FORMS = {
    "a cone": (("x y t", "t", ["x**2 + y**2 <= t**2", "x + y == 2"], "x y"), [1, 1, sqrt(2)]),
    "a rotated cone": (("x s t", "s + 4*t", ["x**2 <= s*t", "x == 2"]), [2, 4, 1]),
    "a hyperbola": (("s t", "s + 2*t", ["s*t >= 1"]), [sqrt(2), 1 / sqrt(2)]),
    "no risk": (
        ("x y z", "-5*x - 7*y - 2*z", ["x + y + z == 1", "2*x**2 + 2*x*y + 3*y**2 <= 0"]),
        [0, 0, 1],
    ),
    "a hedge": (("x y", "exp(x) - 2*y", ["norm(x - y, 2*x - 2*y) <= 0"]), [log(2)] * 2),
    "a user with nothing": (
        ("w v p q", "-w*log(1 + p/w) - v*log(1 + 3*q/v)", ["w + v == 1", "p + q == 1"]),
        [0, 1, 0, 1],
    ),
    "a flat piece": (("x", "(x + sqrt(2))**2 + max(x, 0)**3", [], "x"), [-sqrt(2)]),
    "a minimum twice": (
        ("x y", "-log(min(x, y))", ["x + y == 1", "min(x, y) >= 0"], "x y"),
        [0.5, 0.5],
    ),
}


def found_by(search, arguments):
    model = program(*arguments)
    found = getattr(solver.Driver(model, 30, NEVER), search)()
    return verify(model, json.loads(json.dumps(found.certificate)))


@BOTH_SEARCHES
@pytest.mark.parametrize("name", TIES)
def test_the_value_of_many_optima_is_bracketed(search, name):
    arguments, value = TIES[name]
    found = found_by(search, arguments)
    assert (found.status, found.radius) == ("bracketed", None)
    assert abs(found.objective - Fraction(str(value))) <= found.objective_radius + Fraction(
        1, 10**140
    )
    assert found.objective_radius <= Fraction(1, 10**30)


@BOTH_SEARCHES
@pytest.mark.parametrize("name", FORMS)
def test_other_forms_are_enclosed(search, name):
    arguments, optimum = FORMS[name]
    found = found_by(search, arguments)
    reach = found.radius + Fraction(1, 10**140)
    assert distance2(found.x, [Fraction(str(value)) for value in optimum]) <= reach**2 < 1e-59


def test_a_tie_that_other_rows_break_is_no_reason_for_a_bracket():
    found = solve(program("x y", "x", ["x >= 1e9*y", "x >= -1e-9*y"], free="y"))
    assert (found.status, found.x) == ("enclosed", (0, 0))


def test_a_constraint_with_no_interior_may_be_infeasible():
    assert solve(program("x y", "x", ["(x - y)**2 <= 0", "exp(x) <= y"])).status == "infeasible"


def test_a_rounded_quadratic_is_repaired_only_when_asked_and_within_the_tolerance():
    risk = "x**2 + 2.000000000001*x*y + y**2 <= 1"
    model = Program(["x", "y"], maximize="2*x + y", subject_to=[risk])
    for options in ({}, {"repair": "1e-13"}):
        with pytest.raises(NotConvexError):
            reflsn.solve(model, **options)
    found = reflsn.solve(model, repair="1e-9")
    assert float(found.objective) == pytest.approx(2) and list(found.repair.diagonals) == ["row c1"]
    with pytest.warns(ReflsnWarning, match="repaired model"):
        assert reflsn.verify(model, found.certificate, repair="1e-9") == found.repair
    for options, reason in (({"strict": True}, "refuses"), ({"repair": "1e-13"}, "past the")):
        with pytest.raises(CertificateError, match=reason):
            reflsn.verify(model, found, **options)
    with pytest.raises(reflsn.InputError, match="repaired model"):
        reflsn.check(model, [1, 0], reference=found.certificate)
    assert reflsn.solve(program("x", "x*log(x)"), repair=1).repair is None


@pytest.mark.parametrize("is_stored", [False, True])
def test_an_answer_is_graded_on_the_repaired_program(is_stored):
    risk = "x**2 + 2.000000000001*x*y + y**2 <= 1"
    model = Program(["x", "y"], maximize="2*x + y", subject_to=[risk])
    found = reflsn.solve(model, repair="1e-9")
    given = {"reference": found.certificate if is_stored else None}
    # The limit is x + y ≤ 1, up to the repair, so the optimum is near (1, 0).
    grade = reflsn.check(model, [1, 0], repair="1e-9", **given)
    assert grade and grade.repair == found.repair and "repaired model" in str(grade)
    assert grade.to_json()["repair"] == found.certificate["repair"]
    assert not reflsn.check(model, [0, 1], repair="1e-9", **given).passes("optimal")
    with pytest.raises(reflsn.InputError, match="more than `repair=`" if is_stored else "convex"):
        reflsn.check(model, [1, 0], repair="1e-13", **given)
    grade = reflsn.check(program("x", "x*log(x) - x"), [1], repair=1)
    assert grade and grade.repair is None


def test_the_bounds_at_an_answer_are_those_of_the_repaired_program():
    risk = "x**2 + 2.000000000001*x*y + y**2 <= 1"
    model = program("x y", "(x - 1)**2 + (y - 1)**2", [risk])
    for reference in (None, reflsn.solve(model, repair="1e-9")):
        grade = reflsn.check(model, ["0.4", "0.4"], repair="1e-9", reference=reference)
        # The optimum is near (1/2, 1/2).
        assert min(bound for bound in grade.bound2.values() if bound is not None) >= 0.0199


@pytest.mark.parametrize("rows", [[], ["exp(x) <= 1/2"]])
def test_a_rejection_of_its_own_proof_leaves_a_solve_undecided(monkeypatch, rows):
    def reject(*_):
        raise CertificateError("rejected on purpose")

    monkeypatch.setattr(solver, "checked", reject)
    with pytest.raises(UndecidedError, match="rejected on purpose"):
        solve(program("x", "exp(x) - 2*x", rows))


@pytest.mark.parametrize(
    ("name", "status"), [("valley", "bracketed"), ("channels", "enclosed"), ("rounded", "enclosed")]
)
def test_stored_certificates_with_ties_tangents_restated_rows_and_a_repair(fixtures, name, status):
    model = reflsn.read(fixtures / "nonlinear" / f"{name}.toml")
    assert verify(model, fixtures / "nonlinear" / f"{name}.certificate.json").status == status
