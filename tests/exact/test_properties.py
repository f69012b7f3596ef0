"""Both paths against brute force, and what must not change the answer."""

import random
from contextlib import ExitStack, contextmanager, nullcontext
from fractions import Fraction
from unittest.mock import Mock, patch

from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import Problem
from reflsn.exact.degeneracy import Stall
from reflsn.exact.hints import asking, lp_basis, qp_active_set
from reflsn.exact.hints.floats import NearOptimum, Vertex
from reflsn.exact.hints.log import Hint
from reflsn.exact.queries import least_violation, nearest_optimum
from reflsn.exact.solver import certify, optimise, prove
from tests.exact import brute_force
from tests.exact.programs import programs, solve_with


def solve_hinted(problem, **policy):
    """Ask for hints even on a small problem."""
    return solve_with(problem, **{"small_lines": -1, "little_work": -1} | policy)


@contextmanager
def garbage(seed):
    chance = random.Random(seed)

    def guess(hint, job, program, work):
        m, lines = program.matrix.height, range(len(program.costs))
        work.log.begin(hint, m, len(lines) - m)
        if chance.random() < 0.2:
            return None
        if program.hessian is None:
            basic = chance.sample(lines, chance.choice([m, chance.choice(lines)]))
            return Vertex(basic, frozenset(chance.choices(lines, k=3)))
        pool = [0.0, 1.0, -2.5, 1e300] + [float("nan")] * (chance.random() < 0.1)
        values, dual = chance.choices(pool, k=len(lines)), chance.choices(pool, k=m)
        return NearOptimum(values, dual, chance.choices([-1, 0, 1], k=len(lines)))

    with ExitStack() as patches:
        for module in (asking, lp_basis, qp_active_set):
            patches.enter_context(patch.object(module, "receive", guess))
            patches.enter_context(
                patch.object(module, "running", lambda *_, work: nullcontext(Mock()))
            )
        yield


def answer(problem, solve=reflsn.solve, **options):
    solution = solve(problem, **options)
    return solution.status, solution.x


@given(programs(3))
def test_both_paths_agree_with_brute_force(problem):
    expected = brute_force.answer(problem)
    assert answer(problem, hints=False) == expected
    assert answer(problem, solve_hinted) == expected


@given(programs(9))
def test_the_paths_agree_with_each_other(problem):
    assert answer(problem, solve_hinted) == answer(problem, hints=False)


@given(programs(6), st.integers(0, 10**6))
def test_garbage_hints_change_nothing(problem, seed):
    with garbage(seed):
        assert answer(problem, solve_hinted) == answer(problem, hints=False)


@given(programs(9, ranks=(0,)))
def test_the_float_tableau_leads_to_the_same_answer(problem):
    assert answer(problem, solve_with, tiny_nonzeros=-1) == answer(problem, hints=False)


@given(programs(9, ranks=(0,)))
def test_the_epsilon_of_a_large_lp_passes_the_checker(problem):
    """Free rows change nothing but the count of nonzeros, which decides how ε is found."""
    count = 2001 // problem.n + 1
    padded = Problem.from_exact(
        problem.c,
        problem.rows + (tuple((j, mpq(1)) for j in range(problem.n)),) * count,
        problem.row_lo + (None,) * count,
        problem.row_hi + (None,) * count,
        problem.lo,
        problem.hi,
        maximize=problem.maximize,
    )
    assert answer(padded, hints=False) == answer(problem)


@given(programs(7))
def test_piqp_leads_to_the_same_answer(problem):
    without = {Hint.HIGHS_ACTIVE_SET}
    assert answer(problem, solve_hinted, without=without) == answer(problem, hints=False)


@given(programs(7))
def test_our_own_interior_point_method_leads_to_the_same_answer(problem):
    without = {Hint.HIGHS_ACTIVE_SET, Hint.PIQP}
    assert answer(problem, solve_hinted, without=without) == answer(problem, hints=False)


@given(programs(7), st.data())
def test_the_methods_for_long_numbers_reach_the_same_answer(problem, data):
    """Scaling the rows changes no x. Such long numbers send the equations to the lifting."""
    weights = data.draw(st.lists(st.sampled_from([0, 0, 1, 3]), min_size=7, max_size=7))
    diagonal = [((j, mpq(w)),) if w else () for j, w in enumerate(weights[: problem.n])]
    scales = [mpq(3**9000 + i, 2**14000) for i in range(problem.m)]
    for program in (problem, problem.replace_exact(hessian=diagonal, maximize=False)):
        scaled = program.replace_exact(
            rows=[tuple((j, v * s) for j, v in row) for row, s in zip(program.rows, scales)],
            row_lo=[b and b * s for b, s in zip(program.row_lo, scales)],
            row_hi=[b and b * s for b, s in zip(program.row_hi, scales)],
        )
        assert answer(scaled, hints=False) == answer(program)


@given(programs(7))
def test_blands_rule_alone_reaches_the_same_answer(problem):
    expected = answer(problem)
    with patch.object(Stall, "cycling", property(lambda _: True, lambda *_: None), create=True):
        assert answer(problem) == expected


@given(programs(6), st.randoms(use_true_random=True))
def test_permuting_and_rescaling_rows_changes_nothing(problem, chance):
    rows, lows, highs = [], [], []
    for i in chance.sample(range(problem.m), problem.m):
        scale = chance.choice([1, -1, Fraction(2, 7), -(10**400), Fraction(1, 10**400)])
        sides = [b if b is None else b * scale for b in (problem.row_lo[i], problem.row_hi[i])]
        rows.append({j: value * scale for j, value in problem.rows[i]})
        lows.append(sides[scale < 0])
        highs.append(sides[scale > 0])
    shuffled = reflsn.Problem(problem.c, rows, lows, highs, problem.lo, problem.hi).replace_exact(
        hessian=problem.hessian, maximize=problem.maximize
    )
    assert answer(shuffled, solve_hinted) == answer(problem, hints=False)


@given(programs(6), st.randoms(use_true_random=True))
def test_extreme_units_for_the_columns_keep_the_status_and_the_objective(problem, chance):
    units = [mpq(10) ** chance.choice([-400, -30, 0, 30]) for _ in range(problem.n)]
    lo, hi = (
        [b if b is None else b / u for b, u in zip(side, units)]
        for side in (problem.lo, problem.hi)
    )
    restated = problem.replace_exact(
        c=[cost * unit for cost, unit in zip(problem.c, units)],
        rows=[tuple((j, v * units[j]) for j, v in row) for row in problem.rows],
        hessian=[
            tuple((j, v * u * units[j]) for j, v in r) for r, u in zip(problem.hessian, units)
        ],
        lo=lo,
        hi=hi,
    )
    expected = reflsn.solve(problem)
    found = solve_hinted(restated)
    assert (found.status, found.objective) == (expected.status, expected.objective)


@given(programs(5))
def test_certify_accepts_the_least_norm_optimum_and_no_other_point(problem):
    proof = prove(problem)
    if proof.status != "optimal":
        assert certify(problem, [mpq(0)] * problem.n) is None
        return
    assert certify(problem, proof.x).objective == proof.objective
    for other in (optimise(problem).x, [proof.x[0] + mpq(1, 7), *proof.x[1:]]):
        assert (certify(problem, other) is not None) == (other == proof.x)


def shifted(problem, point):
    """The same program with its origin at `point`."""
    rows = brute_force.dense(problem.rows, problem.n)
    levels = [brute_force.inner(row, point) for row in rows]
    sides = [
        (problem.row_lo, levels),
        (problem.row_hi, levels),
        (problem.lo, point),
        (problem.hi, point),
    ]
    limits = [[b if b is None else b - v for b, v in zip(*pair)] for pair in sides]
    moved = reflsn.Problem(problem.gradient(point), rows, *limits)
    return moved.replace_exact(hessian=problem.hessian, maximize=problem.maximize)


@given(programs(2, ranks=(0, 0, 1)))
def test_uniqueness_and_projection_agree_with_brute_force(problem):
    proof = prove(problem)
    if proof.status != "optimal":
        assert (least_violation(problem)[0] > 0) == (proof.status == "infeasible")
        return
    # A second optimum lies along some axis, so it draws the projection of a step along that axis.
    unique = True
    for j in range(problem.n):
        for step in (1, -1):
            point = [Fraction(str(v)) + step * (k == j) for k, v in enumerate(proof.x)]
            nearest = [a + b for a, b in zip(point, brute_force.answer(shifted(problem, point))[1])]
            assert nearest_optimum(problem, proof, [mpq(v) for v in point]) == nearest
            unique = unique and nearest == proof.x
    other = prove(problem, unique=True).uniqueness.second_optimum
    assert (other is None) == unique
    if other is not None:
        assert other != proof.x
        assert nearest_optimum(problem, proof, other) == other


def test_least_violation_splits_a_gap():
    assert least_violation(reflsn.Problem([0], [[1]], row_lo=10, hi=4))[0] == 3
