"""COBRApy's bundled models through `solve` and `check`."""

from importlib.resources import files

import cobra
import pytest
from cobra.flux_analysis.moma import add_moma
from cobra.flux_analysis.parsimonious import add_pfba

import reflsn
from reflsn import InputError


@pytest.fixture(scope="module")
def bundled():
    return cobra.io.read_sbml_model(str(files("cobra") / "data" / "textbook.xml.gz"))


@pytest.fixture
def model(bundled):
    return bundled.copy()


def test_the_textbook_model_has_one_flux_vector_with_nothing_round_its_loop(model):
    before, solution = model.solver.to_lp(), reflsn.solve(model, unique=True)
    assert model.solver.to_lp() == before and model.solver.status is None
    assert solution.problem.column_names == tuple(r.id for r in model.reactions)
    assert solution[model.reactions.FRD7] == 0 < solution[model.reactions.SUCDi]
    # The published growth rate of this model, on glucose with oxygen.
    assert float(solution.objective) == pytest.approx(0.8739215, abs=1e-7)
    moved = [
        r.id for r, a, b in zip(model.reactions, solution.x, solution.second_optimum) if a != b
    ]
    assert moved == ["FRD7", "SUCDi"]
    reordered = cobra.Model()
    reordered.add_reactions([reaction.copy() for reaction in reversed(model.reactions)])
    reordered.objective = "Biomass_Ecoli_core"
    assert reflsn.solve(reordered).x == solution.x[::-1]


def test_a_solution_is_graded_and_flux_round_the_loop_is_not_least_norm(model):
    with pytest.raises(InputError, match=r"no value to check. Call model.optimize\(\)"):
        reflsn.check(model)
    found, ours = model.optimize(), reflsn.solve(model)

    def grade(*answer):
        return reflsn.check(model, *answer, reference=ours, paper_bounds=False)

    assert grade() and grade(found.fluxes) and grade(found).dual_fit.fits
    glucose = model.metabolites.glc__D_e
    assert float(ours[glucose]) == pytest.approx(found.shadow_prices[glucose.id])
    found.fluxes[["FRD7", "SUCDi"]] += 100
    assert grade(found) and not grade(found).claims["least-norm"]
    found.fluxes["PFK"] += 0.01
    assert not grade(found) and "_c" in str(grade(found))


@pytest.mark.parametrize("solver", ["glpk", "glpk_exact", "scipy"])
def test_added_constraints_and_variables_count(model, solver):
    reactions, make = model.reactions, model.problem
    gap = make.Variable("gap", lb=1)
    tie = make.Constraint(
        reactions.FBA.flux_expression - reactions.NH4t.flux_expression + gap, lb=0, ub=0, name="tie"
    )
    enzyme = reactions.PGI.forward_variable + 2 * reactions.PGK.reverse_variable
    model.add_cons_vars([gap, tie, make.Constraint(enzyme, ub=25, name="enzyme")])
    found = model.optimize()
    model.solver = solver
    solution = reflsn.solve(model)
    assert float(solution.objective) == pytest.approx(found.objective_value) != 0.8739215
    assert solution[gap] == solution[reactions.NH4t] - solution[reactions.FBA]
    for reaction in (reactions.PGI, reactions.PGK, reactions.ENO, reactions.PGM):
        forward, reverse = solution[reaction.forward_variable], solution[reaction.reverse_variable]
        assert forward - reverse == solution[reaction] and min(forward, reverse) >= 0
    assert solution[tie] == solution["tie"] != 0
    assert reflsn.check(model, found, reference=solution)


def test_total_flux_keeps_the_split(model):
    plain = model.optimize()
    add_pfba(model, fraction_of_optimum=0.9)
    found, solution = model.optimize(), reflsn.solve(model)
    assert solution.objective == sum(map(abs, solution.x))
    assert float(solution.objective) == pytest.approx(found.objective_value)
    assert reflsn.check(model, found, reference=solution)
    assert not reflsn.check(model, plain, reference=solution)


def test_a_quadratic_objective(model):
    model.solver = "hybrid"
    wanted = {"PFK": 5, "ENO": 30, "PGK": 0}
    squares = sum(
        (model.reactions.get_by_id(k).flux_expression - v) ** 2 for k, v in wanted.items()
    )
    model.objective = model.problem.Objective(squares, direction="min", sloppy=True)
    solution = reflsn.solve(model)
    assert solution.objective == sum((solution[k] - v) ** 2 for k, v in wanted.items()) > 0
    assert solution.problem.n == len(model.reactions)


def test_linear_moma(model):
    wild = model.optimize()
    model.genes.b1779.knock_out()
    add_moma(model, wild, linear=True)
    assert float(reflsn.solve(model).objective) == pytest.approx(model.slim_optimize())


def test_starvation_is_proved_in_the_models_words(model):
    model.reactions.EX_glc__D_e.lower_bound = 0
    with pytest.warns(UserWarning, match="infeasible"):
        assert reflsn.check(model, model.optimize()).status_correct
    assert {"ATPM", "EX_glc__D_e"} <= {member.name for member in reflsn.solve(model).conflict}


def test_misuse_is_refused_by_name(model):
    found = model.optimize()
    with pytest.raises(InputError, match="'ACALD' has no value"):
        reflsn.check(model, cobra.core.get_solution(model, reactions=[model.reactions.PFK]))
    model.remove_reactions(["FRD7"])
    with pytest.raises(InputError, match="a flux for 'FRD7', which the model lacks"):
        reflsn.check(model, found)
    model.add_cons_vars(model.problem.Variable("on", type="binary"))
    with pytest.raises(InputError, match="'on' is integer"):
        reflsn.solve(model)
