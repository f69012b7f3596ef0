"""Each hint by its effect. The exact method would hide a broken one, so these count its pivots."""

import json
import os
import random
import subprocess
import sys
from fractions import Fraction
from math import comb

import gmpy2
import highspy
import numpy as np
import pytest

import reflsn
from reflsn import Problem
from reflsn.exact.hints import highs, qp_active_set
from reflsn.exact.hints.asking import ask
from reflsn.exact.hints.floats import FloatMatrix, NearOptimum, NoHintError
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.lp_basis import guess_vertex, propose_vertex, reading_ahead
from reflsn.exact.hints.policy import HintPolicy
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.hints.tableau import by_tableau
from reflsn.exact.options import SolveOptions
from reflsn.exact.point import Iterate
from reflsn.exact.solution import answer
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import NEVER, Deadline
from reflsn.processes.jobs import core_count
from tests.exact.programs import ring, solve_with

NO_HIGHS = {"without": {Hint.HIGHS_ACTIVE_SET}}
NO_SOLVER = {"without": {Hint.HIGHS_ACTIVE_SET, Hint.PIQP}}


def cover(n, **changes):
    """Minimise Σx with x_k + x_{k+1} ≥ 1 round a cycle. The least norm has each x_k = 1/2."""
    rows = [{k: 1, (k + 1) % n: 1} for k in range(n)]
    return Problem([1] * n, rows, row_lo=1).replace(**changes)


def packing(m, n, per_row, seed=0):
    chance = random.Random(seed)
    rows = [{j: chance.randint(1, 9) for j in chance.sample(range(n), per_row)} for _ in range(m)]
    costs = [-chance.randint(1, 99) for _ in range(n)]
    return Problem(costs, rows, row_hi=[chance.randint(50, 99) for _ in rows], hi=9)


def curved(problem):
    return problem.replace(P=[{j: 1 + j % 5} for j in range(problem.n)])


def in_extreme_units(problem):
    tiny = reflsn.Problem(["1e-400"]).c[0]
    rows = [tuple((j, v * tiny) for j, v in row) for row in problem.rows]
    return problem.replace_exact(rows=rows, row_hi=[b * tiny for b in problem.row_hi])


def degenerate_but_for_rounding():
    chance = np.random.default_rng(3)
    A = chance.standard_normal((150, 110)) * (chance.random((150, 110)) < 0.05)
    x, y = chance.integers(0, 2, 110), chance.integers(0, 2, 150) * (chance.random(150) < 0.3)
    floors = A @ x - (y == 0) * chance.integers(0, 2, 150)
    return Problem(A.T @ y + (x == 0) * chance.integers(0, 2, 110), A, floors, hi=5)


def nearly_singular_portfolio(n=45):
    """The covariance of ten samples, made definite by less than doubles can see."""
    samples = np.random.default_rng(0).integers(-99, 99, (n, 10))
    P = (samples @ samples.T).tolist()
    for k in range(n):
        P[k][k] += Fraction(1, 10**14)
    return Problem([0] * n, [[1] * n], row_lo=1, row_hi=1, P=P)


def barely_active(n=130):
    """Minimise Σ(x_k − t_k)²/2 over x ≥ 0, where doubles cannot see the sign of some t_k."""
    costs = [f"{(-1) ** k}e-30" if k < 20 else k % 7 - 2.5 for k in range(n)]
    return Problem(costs, P=[{k: 1} for k in range(n)])


def with_idle_rows(n=200, m=1500):
    """The point nearest to 0 with Σx = n, under many dense rows of which few are active."""
    chance = random.Random(1)
    rows = [{j: chance.randint(1, 9) for j in chance.sample(range(n), 10)} for _ in range(m)]
    limits = {"row_lo": [None] * m + [n], "row_hi": [78] * m + [n]}
    return Problem([0] * n, [*rows, [1] * n], **limits, P=[{k: 1} for k in range(n)])


def delsarte(length, distance):
    """The LP for a bound on the size of a binary code. Its rows hold Krawtchouk polynomials."""
    weights, degrees = range(distance, length + 1), range(1, length + 1)
    rows = [
        [
            sum((-1) ** j * comb(i, j) * comb(length - i, k - j) for j in range(k + 1))
            for i in weights
        ]
        for k in degrees
    ]
    floors = [-comb(length, k) for k in degrees]
    return Problem([1] * len(weights), rows, row_lo=floors, offset=1, maximize=True)


# The hint, a program that needs it, and the policy that leads there.
CASES = {
    "tableau": (Hint.TABLEAU, lambda: packing(20, 30, 6), {}),
    "simplex": (Hint.HIGHS_SIMPLEX, lambda: packing(60, 90, 6), {}),
    "interior point": (Hint.HIGHS_INTERIOR_POINT, lambda: packing(100, 110, 101), {}),
    "out of pivots": (Hint.HIGHS_INTERIOR_POINT, lambda: packing(300, 1600, 40), {}),
    "scaling": (Hint.SCALING, lambda: in_extreme_units(packing(60, 90, 6)), {}),
    "feasibility": (Hint.FEASIBILITY, lambda: cover(101, hi="0.4"), {}),
    "ray": (Hint.RAY, lambda: cover(101, c=[1] * 100 + [-1]), {}),
    "active set": (Hint.HIGHS_ACTIVE_SET, lambda: curved(packing(60, 90, 6)), {}),
    "PIQP": (Hint.PIQP, lambda: curved(packing(60, 90, 6)), NO_HIGHS),
    "row generation": (Hint.ROW_GENERATION, with_idle_rows, {}),
    "own interior point": (Hint.MEHROTRA, lambda: curved(packing(60, 90, 6)), NO_SOLVER),
    "least distance": (Hint.LEAST_DISTANCE, nearly_singular_portfolio, {}),
    "switching": (Hint.SWITCHING, barely_active, {}),
}


def successes(log):
    return [attempt.hint for attempt in log.attempts if attempt.succeeded]


@pytest.mark.parametrize("case", CASES)
def test_the_hint_leaves_no_exact_pivot(case):
    hint, make, policy = CASES[case]

    def stop_early(stage):
        assert work.log.exact_pivots == 0, work.log

    work = Workspace(Deadline(None, stop_early), policy=HintPolicy(**policy))
    answer(make(), SolveOptions(), work)
    assert hint in successes(work.log), work.log
    assert work.log.exact_pivots == 0


def test_refinement_mends_a_basis_whose_degeneracy_rounding_has_split():
    point = Iterate.cold(degenerate_but_for_rounding(), Workspace())
    assert guess_vertex(point)[1]
    assert successes(point.work.log) == [Hint.REFINEMENT]


def test_long_floats_take_over_where_doubles_fail():
    before = gmpy2.get_context().precision
    log = reflsn.solve(delsarte(100, 10)).hint_log
    assert Hint.PRECISE_TABLEAU in successes(log), log
    assert log.exact_pivots < 20
    assert gmpy2.get_context().precision == before


@pytest.mark.parametrize("bits", [None, 128])
def test_the_tableau_finds_the_size_of_the_golay_code(bits):
    """Delsarte's bound is sharp for the length 24 and the distance 8, at 4,096 words."""
    problem = delsarte(24, 8)
    vertex = by_tableau(problem.minimizing(), NEVER, bits)
    point = Iterate.cold(problem, Workspace()).at_vertex(*vertex)
    point.solve_basic_lines()
    assert problem.objective(point.x) == 4096


def test_the_simplex_method_gets_a_short_try_on_a_huge_lp_that_looks_dense():
    def matrix(m, per_column):
        return FloatMatrix(m, [0] * (m + 1), [], [1.0] * (m * per_column))

    assert highs.suits_interior_point(matrix(2_000, 20))
    assert not highs.suits_interior_point(matrix(20_000, 20))
    assert highs.pivot_budget(matrix(20_000, 20)) == 20_000


def guesser_told(problem, estimate, monkeypatch):
    """A search for the active set, to which PIQP gives this estimate and HiGHS none."""
    work = Workspace()

    def asked(hint, *_, work):
        work.log.begin(hint, problem.m, problem.n)
        return estimate if hint == Hint.PIQP else None

    monkeypatch.setattr(qp_active_set, "ask", asked)
    return qp_active_set.ActiveSetGuesser(Iterate.cold(problem, work)), work.log


def test_a_bound_with_a_large_slack_is_not_taken_for_active(monkeypatch):
    """The optimum is x = 1, far from the bounds x ≥ 0 that the estimate calls active."""
    problem = Problem([-1] * 100, P=[{k: 1} for k in range(100)])
    guesser, log = guesser_told(problem, NearOptimum([1.0] * 100, [], [1] * 100), monkeypatch)
    assert guesser.quickly() and guesser.best.x == [1] * 100
    assert successes(log) == [Hint.SMALL_SLACKS]


def test_a_degenerate_point_gets_other_multipliers(monkeypatch):
    """Each of 100 parts has the bound x ≥ 0 and the row x ≤ 0, whose dual must be −1 or less."""
    n = 100
    problem = Problem([-1] * n, [{k: 1} for k in range(n)], row_hi=0, P=[{k: 1} for k in range(n)])
    estimate = NearOptimum([0.0] * 2 * n, [-0.5] * n, [1] * n + [-1] * n)
    guesser, log = guesser_told(problem, estimate, monkeypatch)
    assert guesser.quickly() and max(guesser.best.dual) <= -1
    assert successes(log)[-1] == Hint.OTHER_MULTIPLIERS


def test_without_hints_the_pivots_are_counted():
    """From the slack basis, each column that ends up strictly inside its bounds has to enter."""
    solution = reflsn.solve(packing(20, 30, 6), hints=False)
    assert solution.hint_log.attempts == []
    assert solution.hint_log.exact_pivots >= sum(0 < value < 9 for value in solution.x) > 0


def test_highs_starts_from_an_earlier_basis():
    """With no costs, any feasible basis is optimal. So HiGHS stays at the one that it is given."""
    problem, work = packing(60, 90, 6), Workspace()
    vertex = propose_vertex(rounded_program(problem), Workspace())
    point, optimal = guess_vertex(Iterate.cold(problem.replace(c=[0] * 90), work), vertex)
    assert optimal and sorted(point.basic) == vertex.basic
    assert successes(work.log) == [Hint.EARLIER_BASIS]


def solve_after(path, problem):
    with reading_ahead(str(path), work := Workspace()):
        return answer(problem, SolveOptions(), work)


@pytest.mark.parametrize("name", ["cover.mps", "cover.mps.gz", os.fsdecode(b"\xff.mps")])
@pytest.mark.parametrize("changes", [{}, {"c": [-1] * 101, "maximize": True}])
def test_the_basis_of_the_file_is_used(tmp_path, name, changes):
    reflsn.write(problem := cover(101, **changes), tmp_path / name)
    reader = highspy.Highs()
    reader.silent()
    if name.endswith(".gz") and reader.readModel(str(tmp_path / name)).name == "kError":
        pytest.skip("this HiGHS was built without zlib")
    solution = solve_after(tmp_path / name, problem)
    assert solution.x == (0.5,) * 101
    assert successes(solution.hint_log) == [Hint.HEAD_START, Hint.HIGHS_SIMPLEX]


@pytest.mark.parametrize(
    "in_the_file",
    [cover(98), cover(100, c=[1, 2] * 50), cover(100, hi=0), curved(cover(100)), None],
    ids=["fewer", "other costs", "infeasible", "a QP", "no model"],
)
def test_another_reading_of_the_file_changes_nothing(tmp_path, in_the_file):
    path, problem = tmp_path / "model.mps", cover(100)
    if in_the_file is None:
        path.write_text("nonsense\n")
    else:
        reflsn.write(in_the_file, path)
    solution = solve_after(path, problem)
    assert solution.certificate == reflsn.solve(problem).certificate
    assert Hint.HEAD_START not in successes(solution.hint_log)


@pytest.mark.skipif(core_count() < 2, reason="a head start needs a second core")
def test_piqp_starts_while_p_is_tested():
    early, late = (solve_with(ring(200), costly_convexity=n, **NO_HIGHS) for n in (100, 10**6))
    assert successes(early.hint_log) == [Hint.HEAD_START, Hint.PIQP]
    assert early.certificate == late.certificate
    with pytest.raises(reflsn.NotConvexError):
        solve_with(ring(200, diagonal=1), costly_convexity=100)


@pytest.mark.parametrize("name", ["boeing1", "sctap1", "scfxm1"])
def test_the_command_line_and_python_give_one_certificate(data, name):
    path = data / "netlib" / f"{name}.mps.gz"
    command = [sys.executable, "-m", "reflsn", "solve", str(path), "--json", "--show-hints"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    solution = reflsn.solve(reflsn.read(path))
    assert json.loads(ran.stdout) == solution.certificate
    assert ran.stderr.endswith(f"{solution.hint_log}\n")


def test_the_log_says_why_a_hint_gave_up():
    first = reflsn.solve(cover(101, hi="0.4")).hint_log.attempts[0]
    assert (first.hint, first.rows, first.columns) == ("HiGHS simplex", 101, 101)
    assert (first.succeeded, first.outcome) == (False, 'gave up: HiGHS reports "Infeasible"')


def test_a_solve_that_runs_out_of_time_has_its_log():
    assert str(reflsn.solve(cover(101), time_limit=0).hint_log).endswith("exact pivots: 0")


def raising(program, error):
    raise error


def crashing(program):
    os._exit(3)


@pytest.mark.parametrize(
    ("task", "arguments", "why"),
    [
        (raising, [NoHintError("no luck")], "no luck"),
        (raising, [MemoryError()], "out of memory"),
        (crashing, [], "3"),
    ],
)
def test_an_expected_failure_is_logged(task, arguments, why):
    work = Workspace()
    assert ask(Hint.PIQP, task, rounded_program(cover(3)), *arguments, work=work) is None
    assert why in work.log.attempts[0].outcome


def test_a_fault_in_a_hint_is_not_swallowed():
    with pytest.raises(KeyError):
        ask(Hint.PIQP, raising, rounded_program(cover(3)), KeyError(), work=Workspace())
