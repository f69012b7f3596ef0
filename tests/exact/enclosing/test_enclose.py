"""Enclosures of optima that are known: planted, worked by hand, or from the exact solver."""

import json
import random
from fractions import Fraction as F

import pytest

import reflsn
from reflsn import InputError, NotConvexError, Problem
from reflsn.cli.main import main
from reflsn.exact.enclosing.search import enclose
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.policy import HintPolicy
from reflsn.exact.workspace import Workspace
from reflsn.strategies import plant

THIRD = Problem([-1], P=[[3]])


def assert_holds(found, x, objective, digits=30):
    assert max(found.radius, found.objective_radius) <= F(1, 10**digits)
    assert sum((a - b) ** 2 for a, b in zip(found.x, x, strict=True)) <= found.radius**2
    assert abs(found.objective - objective) <= found.objective_radius


def assert_encloses(problem):
    found, exact = reflsn.solve(problem, enclose=True), reflsn.solve(problem)
    assert found.status == "enclosed", found.hint_log
    assert_holds(found, exact.x, exact.objective)
    reflsn.verify(problem, json.loads(json.dumps(found.certificate)))
    return found


def chain(size, **changes):
    """Steer x_{k+1} = 0.987·x_k + u_k from 1 towards 0. The exact answer grows with the size."""
    rows = [{k + 1: 1, k: "-0.987", size + 1 + k: -1} for k in range(size)]
    n = 2 * size + 1
    lo, hi = [1, *[None] * size, *["-0.3"] * size], [1, *[None] * (n - 1)]
    arguments = {"P": [{j: 1} for j in range(n)], **changes}
    return Problem([0] * n, rows, 0, 0, lo, hi, **arguments)


@pytest.mark.parametrize("conditioning", ["well", "ill"])
@pytest.mark.parametrize("degenerate", [False, True])
@pytest.mark.parametrize("rank", ["full", "singular", 0])
def test_each_ball_holds_the_planted_optimum(rank, degenerate, conditioning):
    statuses = []
    for seed in range(10):
        options = {"degenerate": degenerate, "conditioning": conditioning, "min_columns": 2}
        planted = plant(seed, rank=rank, max_rows=10, max_columns=8, **options)
        found = reflsn.solve(planted.problem, enclose=True)
        assert_holds(found, planted.x, planted.objective)
        statuses.append(found.status)
    assert statuses.count("enclosed") >= (10 if rank == "full" else 1)


def test_the_enclosure_stays_short_where_the_exact_answer_does_not():
    problem = chain(300)
    found = assert_encloses(problem)
    assert max(value.denominator for value in found.x) < 10**70
    assert max(value.denominator for value in reflsn.solve(problem).x) > 10**1000
    assert len(json.dumps(found.certificate)) < 3 * len(json.dumps(found.certificate["x"]))


def test_dependent_equalities_with_a_long_answer():
    base = chain(60)
    first, second = map(dict, base.rows[20:22])
    summed = {j: first.get(j, 0) / 7 + second.get(j, 0) for j in first | second}
    found = assert_encloses(base.replace(A=[*map(dict, base.rows), summed], row_lo=0, row_hi=0))
    assert len(found.certificate["evidence"]["combinations"]) == 1


def test_more_active_rows_than_columns_and_none_with_a_multiplier():
    chance, x = random.Random(0), [F(k, 7) for k in range(1, 9)]
    rows = [[chance.uniform(-1, 1) for _ in x] for _ in range(30)]
    sides = [sum(F(repr(a)) * v for a, v in zip(row, x)) for row in rows]
    problem = Problem([-v for v in x], rows, sides, P=[{j: 1} for j in range(8)])
    found = assert_encloses(problem)
    assert found.x == tuple(x) and not found.certificate["evidence"]["combinations"]


def test_a_slack_that_doubles_cannot_see():
    for gap in (F(1, 10**25), F(1, 10**50), -F(1, 10**25)):
        assert_encloses(Problem([-1, 0], [[3, 1]], row_hi=1 + gap, P=[[3, 0], [0, 1]], lo=None))


def test_a_degenerate_vertex_from_the_simplex_method():
    size, chance = 12, random.Random(0)
    rows = [{i * size + j: 1 for j in range(size)} for i in range(size)]
    rows += [{i * size + j: 1 for i in range(size)} for j in range(size)]
    assignment = Problem([chance.random() for _ in range(size**2)], rows, 1, 1)
    found = enclose(assignment, 30, Workspace(policy=HintPolicy(without=frozenset({Hint.PIQP}))))
    assert tuple(found.x) == reflsn.solve(assignment).x


def test_our_own_interior_point_method_stands_in_for_piqp():
    problem, work = chain(20), Workspace(policy=HintPolicy(without=frozenset({Hint.PIQP})))
    found = enclose(problem, 30, work)
    assert abs(found.objective - reflsn.solve(problem).proof.objective) <= found.objective_radius


def test_an_lp_with_a_dense_row_and_a_dense_column():
    n, chance = 200, random.Random(1)
    rows = [{j: 1, n: -chance.randint(1, 99)} for j in range(n)] + [dict.fromkeys(range(n), 1)]
    assert_encloses(Problem([0] * n + [1], rows, [None] * n + [1], [0] * n + [None]))


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (Problem([1, 1], [[1, 1]], row_lo=3), "optimal"),
        (Problem([1], [[1]], row_hi=-1, P=[[1]]), "infeasible"),
        (Problem([1], lo=2, hi=1), "infeasible"),
        (Problem([-1, 0], P=[[0, 0], [0, 1]]), "unbounded"),
        (Problem([]), "optimal"),
        (Problem([-1], [["1e400"]], row_hi=1), "optimal"),
    ],
)
def test_the_exact_answer_serves_where_there_is_no_enclosure(problem, status):
    found = reflsn.solve(problem, enclose=True)
    assert (found.status, found.x) == (status, reflsn.solve(problem).x)
    assert found.radius == found.objective_radius == (0 if status == "optimal" else None)


@pytest.mark.parametrize("digits", [1, 30, 400])
def test_any_number_of_digits(digits):
    found = reflsn.solve(THIRD, enclose=True, digits=digits)
    assert found.status == "enclosed"
    assert_holds(found, [F(1, 3)], F(-1, 6), digits)


def test_duals_have_the_solvers_signs():
    problem = Problem([1], [[3]], row_hi=1, P=[[-1]], maximize=True)
    found = reflsn.solve(problem, enclose=True)
    assert found.status == "enclosed" and abs(found.dual[0] - F(2, 9)) < 1e-30
    assert found.optimal_set is None and "radius 1e-30" in repr(found)


@pytest.mark.parametrize(
    "options",
    [{"unique": True}, {"repair": 0}, {"least_norm_dual": True}, {"digits": 0}, {"enclose": "no"}],
)
def test_options_that_an_enclosure_cannot_meet_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        reflsn.solve(THIRD, **{"enclose": True} | options)


def test_a_program_that_is_not_convex_is_refused():
    with pytest.raises(NotConvexError):
        reflsn.solve(Problem([1], P=[[-1]], hi=1), enclose=True)


def test_the_drop_in_calls():
    found = reflsn.linprog([-1, 1], A_ub=[[3, 1]], b_ub=[1], enclose=True, digits=40)
    assert found.success and found.solution.status == "enclosed"
    assert max(abs(found.x[0] - F(1, 3)), abs(found.ineqlin.marginals[0] + F(1, 3))) < 1e-40
    assert found.lower.marginals[0] == found.upper.marginals[0] == 0
    for x in reflsn.solve_qp([[3]], [-1], enclose=True), reflsn.solve_ls([[3]], [1], enclose=True):
        assert 0 < abs(x[0] - F(1, 3)) <= 1e-30


def test_the_command_line(fixtures, tmp_path, capsys):
    model, proof = str(fixtures / "chain.lp"), str(tmp_path / "proof.json")
    assert main(["solve", model, "--enclose", "--digits", "50", "--json", "-o", proof]) == 0
    printed, exact = json.loads(capsys.readouterr().out), reflsn.solve(reflsn.read(model))
    assert (printed["status"], F(printed["radius"])) == ("enclosed", F(1, 10**50))
    assert abs(F(printed["objective"]) - exact.objective) <= F(printed["objective_radius"])
    assert main(["verify", model, proof]) == 0


@pytest.mark.parametrize("name", ["qpcblend", "qpcboei2", "ksip", "yao"])
def test_public_models(data, name):
    assert_encloses(reflsn.read(next((data / "qp").glob(f"{name}.*"))))
