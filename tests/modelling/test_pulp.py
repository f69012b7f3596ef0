"""PuLP problems through `solve`, `check` and `write`, and reflsn as PuLP's solver."""

import pickle
from fractions import Fraction

import pulp
import pytest

import reflsn
from reflsn import InputError
from reflsn.modelling.pulp import Solver

pytestmark = pytest.mark.filterwarnings("ignore:.*PULP_CBC_CMD.*:DeprecationWarning")


IS_PULP_3 = pulp.__version__.startswith("3.")
OPTIMAL, INFEASIBLE, UNBOUNDED = 1, -1, -2


def status(result):
    """PuLP 3 returns a status, and PuLP 4 an object that has one."""
    return getattr(result, "status", result)


def blend(sense=pulp.LpMinimize):
    problem = pulp.LpProblem("blend", sense)
    oats, corn, hay = (problem.add_variable(name, 0, 8) for name in ("oats", "corn", "hay"))
    problem += sense * (0.3 * oats + 0.2 * corn + hay + 5)
    problem += 3 * oats + corn + hay >= 7, "protein"
    problem += oats + corn + hay == 4, "weight"
    problem += corn <= 2 * oats + 1, "taste"
    problem += oats + corn >= 1
    return problem, (oats, corn, hay)


def test_the_answer_has_the_constant_and_the_duals():
    problem, variables = blend()
    before, solution = problem.toDict(), reflsn.solve(problem)
    assert problem.toDict() == before
    assert [solution[v] for v in variables] == [Fraction(3, 2), Fraction(5, 2), 0]
    assert solution.objective == Fraction("5.95")
    assert solution[problem.get_constraint_by_name("protein")] == Fraction("0.05")
    assert solution["weight"] == Fraction("0.15")


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_highs_is_not_blamed_for_the_signs_of_its_duals(sense):
    problem, _ = blend(sense)
    problem.solve(pulp.HiGHS(msg=False))
    assert (grade := reflsn.check(problem)) and grade.dual_fit.fits and not grade.notes
    problem.solve(Solver())
    assert reflsn.check(problem).dual_fit.fits


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_cbc_passes_and_the_solver_fills_in_the_same(sense):
    (ours, variables), (theirs, others) = blend(sense), blend(sense)
    with pytest.raises(InputError, match=r"'corn' has no value to check. Call problem.solve\(\)"):
        reflsn.check(theirs)
    cbc = (pulp.PULP_CBC_CMD if IS_PULP_3 else pulp.COIN_CMD)(msg=False)
    if not cbc.available():
        pytest.skip("cbc is not installed")
    assert status(ours.solve(Solver())) == status(theirs.solve(cbc))
    assert not IS_PULP_3 or ours.sol_status == theirs.sol_status
    assert (grade := reflsn.check(theirs)) and grade.dual_fit.fits
    sign = 1 if IS_PULP_3 else sense  # PuLP 4 gives CBC a maximisation with its costs negated.
    for a, b in zip(variables, others):
        assert (a.varValue, a.dj) == pytest.approx((b.varValue, sign * b.dj))
    for a, b in zip(ours.constraints(), theirs.constraints()):
        assert (a.pi, a.slack) == pytest.approx((sign * b.pi, b.slack))
    others[0].varValue = 1
    assert not reflsn.check(theirs)


def test_no_optimum_is_reported_and_a_false_claim_of_it_fails():
    problem, (oats, _, hay) = blend()
    if IS_PULP_3:
        problem.status = INFEASIBLE
    claim = () if IS_PULP_3 else (pulp.LpSolveStats(status=INFEASIBLE),)
    assert not reflsn.check(problem, *claim)
    problem += oats >= 5, "order"
    assert status(problem.solve(Solver())) == INFEASIBLE and reflsn.check(problem, *claim)
    assert {member.name for member in reflsn.solve(problem).conflict} >= {"order", "weight"}
    problem, (oats, _, hay) = blend()
    problem.setObjective(-problem.add_variable("free") + hay)
    assert status(problem.solve(Solver())) == UNBOUNDED
    stopped = pulp.LpStatusNotSolved if IS_PULP_3 else pulp.LpSolveStatus.TimeLimit
    assert status(blend()[0].solve(Solver(timeLimit=1e-9))) == stopped


def test_a_problem_with_no_objective_gets_its_point_of_least_norm():
    problem = pulp.LpProblem()
    x, y = problem.add_variable("x"), problem.add_variable("y")
    problem += x + 2 * y == 5
    assert status(problem.solve(Solver())) == OPTIMAL
    assert (x.varValue, y.varValue) == (1, 2)
    assert reflsn.check(problem).claims["least-norm"]


def test_a_pickled_solution_answers_by_name_alone():
    problem, (oats, _, _) = blend()
    solution = pickle.loads(pickle.dumps(reflsn.solve(problem)))
    assert solution["oats"] == Fraction(3, 2)
    with pytest.raises(InputError, match="'oats' is no variable"):
        solution[oats]


def test_another_problems_variable_and_pulps_list_of_options_are_refused():
    other = pulp.LpProblem()
    stranger = other.add_variable("rye")
    with pytest.raises(InputError, match="'rye' is no variable"):
        reflsn.solve(blend()[0])[stranger]
    with pytest.raises(InputError, match="options is"):
        Solver(options=["presolve on"])


def test_a_changed_right_side_counts():
    problem, (oats, _, _) = blend()
    problem.get_constraint_by_name("protein").changeRHS(8)
    assert reflsn.solve(problem)[oats] == 2


def test_integers_are_refused_unless_the_solver_is_told_to_relax_them():
    problem, (oats, _, _) = blend()
    oats.cat = pulp.LpInteger
    for call in (lambda: reflsn.solve(problem), lambda: problem.solve(Solver())):
        with pytest.raises(InputError, match=r"'oats' is integer.*LpContinuous"):
            call()
    problem.solve(Solver(mip=False))
    assert oats.varValue == 1.5
    oats.bounds(2, 2)
    assert reflsn.solve(problem)[oats] == 2
    if IS_PULP_3:
        problem.sos1["choice"] = {oats: 1}
    else:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "choice", {oats: 1})
    with pytest.raises(InputError, match="special ordered sets"):
        reflsn.solve(problem)


@pytest.mark.parametrize("suffix", ["mps", "lp", "json"])
def test_a_written_problem_is_the_same(suffix, tmp_path):
    problem, _ = blend(pulp.LpMaximize)
    reflsn.write(problem, tmp_path / f"blend.{suffix}")
    assert reflsn.read(tmp_path / f"blend.{suffix}") == reflsn.solve(problem).problem
