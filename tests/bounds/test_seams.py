"""One call's result goes into the next."""

import dataclasses
import inspect
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import InputError, Problem, bounds, schemes
from reflsn.exact import solver
from tests.bounds.helpers import EXAMPLE, FACE, models

# Maximise 4x − x²/2 with 0 ≤ x ≤ 1 as a row. x̄ = 1, and raising the upper limit gains 3.
RANGED = Problem([4], [[1]], row_lo=0, row_hi=1, P=[[-1]], maximize=True)


def test_a_solution_spares_the_solve(monkeypatch):
    solution = reflsn.solve(EXAMPLE)
    monkeypatch.setattr(solver, "prove", None)
    assert bounds.bounds_at(EXAMPLE, [1, 1], reference=solution).distance2 == 1
    assert bounds.bounds_at(EXAMPLE, [1, 1], proof=solution.proof).distance2 == 1
    assert bounds.scheme_constants(EXAMPLE, reference=solution).beta_bar == 245


@pytest.mark.parametrize(
    "call",
    [
        bounds.scheme_constants,
        lambda problem, **options: bounds.bounds_at(problem, [0, 0], **options),
    ],
)
def test_a_reference_that_is_not_this_problems_answer_is_refused(call):
    nearly = Problem([1, 1], [[1, 1], [1, 1]], row_lo=[1, None], row_hi=[None, "0.999999999999"])
    partial_norm = reflsn.solve(FACE, norm_over=["x1"])
    for problem, options, message in [
        (EXAMPLE, {"reference": reflsn.solve(FACE)}, "does not solve this problem"),
        (nearly, {"reference": reflsn.solve(nearly, repair="1e-9")}, "repaired"),
        (FACE, {"reference": partial_norm}, "norm_over"),
        (FACE, {"proof": partial_norm.proof}, "norm_over"),
        (FACE, {"reference": [2, 4]}, "a result of reflsn.solve"),
        (FACE, {"reference": partial_norm, "proof": partial_norm.proof}, "Give one"),
    ]:
        with pytest.raises(InputError, match=message):
            call(problem, **options)


def test_x_by_name_or_from_a_result():
    assert bounds.bounds_at(FACE, {"x2": 5}).distance2 == 5
    assert bounds.norm_bound(FACE, {"x2": 5}).bound2 == 25
    for result in (reflsn.solve(FACE), schemes.iterate(FACE)):
        assert bounds.bounds_at(FACE, result).distance2 == 0
        assert bounds.norm_bound(FACE, result).bound2 == 20
    with pytest.raises(InputError, match="'y', which the model does not name"):
        bounds.bounds_at(FACE, {"y": 5})
    with pytest.raises(InputError, match="holds no point"):
        bounds.bounds_at(FACE, reflsn.solve(Problem([-1, 0])))


def test_a_dual_is_told_from_a_u_and_converts_to_it():
    solution = reflsn.solve(RANGED)
    u = bounds.u_from_dual(RANGED, solution.dual, solution.x)
    assert (solution.dual, u, bounds.dual_from_u(RANGED, u)) == ((3,), (0, 3), (3,))
    assert bounds.kkt_bound(RANGED, solution.x, u).bound2 == 0
    for options in ({"u": u}, {"u": {"r1:hi": 3}}, {"dual": {"r1": 3}}):
        assert bounds.bounds_at(RANGED, [1], **options).best.bound2 == 0
    with pytest.raises(InputError, match="u_from_dual"):
        bounds.kkt_bound(RANGED, solution.x, solution.dual)
    with pytest.raises(InputError, match="Give one"):
        bounds.bounds_at(RANGED, [1], dual=[3], u=u)


def test_a_dual_of_the_right_length_and_the_other_sign_is_told_too():
    model = Problem([-4], [[1]], row_hi=1, P=[[1]])
    with pytest.raises(InputError, match=r"u < 0 .* u_from_dual"):
        bounds.kkt_bound(model, [1], reflsn.solve(model).dual)


@given(st.booleans().flatmap(models))
def test_an_optimal_dual_becomes_an_optimal_u_and_comes_back(model):
    solution = reflsn.solve(model)
    u = bounds.u_from_dual(model, solution.dual, solution.x)
    residuals = bounds.kkt_residuals(bounds.evaluate(model, solution.x, u))
    assert (residuals.complementarity, any(residuals.dual)) == (0, False)
    assert bounds.dual_from_u(model, u) == solution.dual


def test_every_result_prints_its_figures():
    run, found = schemes.iterate(FACE), bounds.bounds_at(FACE, [6, 2])
    assert found.best.bound2 == min(bound.bound2 for bound in found.bounds.values())
    for result, shown in [
        (bounds.bounds_at(EXAMPLE, [1, 1]), "at most 1 by (3.8)"),
        (bounds.bounds_at(Problem([-1]), [0]), "the model is unbounded"),
        (bounds.scheme_constants(FACE), "ε̄ = 0.5, τ = 12, β̄ = 1281, β* = 1"),
        (bounds.beta_basis(EXAMPLE, F(1, 2)), "‖u‖₁ = 1.5"),
        (schemes.Reference(FACE), "ī = 1"),
        (schemes.grade_trace(FACE, run), "all 2 steps passed"),
        (schemes.iterate(FACE, max_sweeps=0), "the limit of 0 sweeps"),
    ]:
        assert shown in repr(result)
    for module in (bounds, schemes):
        for value in (getattr(module, name) for name in module.__all__):
            assert not inspect.isclass(value) or value.__repr__ is not object.__repr__, value


def test_constants_of_the_first_release_can_still_be_built():
    found = vars(bounds.scheme_constants(EXAMPLE))
    names = [field.name for field in dataclasses.fields(bounds.Constants)][:9]
    assert bounds.Constants(*map(found.get, names)).residual_bound2(1, 1) == 245
