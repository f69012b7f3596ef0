"""The least-norm dual and the four kinds of range, on seeded degenerate programs."""

import math
import random
from collections import Counter

import pytest

import reflsn
from tests.exact import brute_force
from tests.exact.analysis.definitions import Definitions, by_solver, degenerate


def compare(problem, answer):
    """Test every claim, and count the kinds of range that were met."""
    truth = Definitions(problem, answer)
    solution = reflsn.solve(problem, least_norm_dual=True)
    reflsn.verify(problem, solution.certificate)
    assert (solution.x, solution.dual) == (truth.x, truth.least_norm_dual())
    found, met = reflsn.ranges(problem, sensitivity=problem.is_lp), Counter()
    for j, name in enumerate(problem.column_names):
        assert found.columns[name].value == truth.value_range(j)
        if problem.is_lp:
            truth.check_cost(j, found.columns[name].cost)
    for i, name in enumerate(problem.row_names):
        truth.check_dual_and_shift(i, found.rows[name])
    for entry in (*found.columns.values(), *found.rows.values()):
        for kind, ends in entry._asdict().items():
            if ends:
                width = ends[1] - ends[0]
                met[kind, "endless" if width == math.inf else "wide" if width else "point"] += 1
    return met


def test_lps_against_brute_force():
    problems = [degenerate(seed, 2 + seed % 2, 3 - seed % 2) for seed in range(24)]
    met = sum((compare(problem, brute_force.answer) for problem in problems), Counter())
    assert len(met) == 4 * 3
    assert {problem.maximize for problem in problems} == {True, False}
    assert any((None, None) in zip(p.lo, p.hi) for p in problems)
    ranged = (pair for p in problems for pair in zip(p.row_lo, p.row_hi) if None not in pair)
    assert any(lo < hi for lo, hi in ranged)


def test_qps_against_brute_force():
    problems = [degenerate(seed, 3 - seed % 2, 2 + seed % 2, 1 + seed % 3) for seed in range(18)]
    met = sum((compare(p, brute_force.answer) for p in problems if not p.is_lp), Counter())
    assert {("value", "wide"), ("value", "point"), ("dual", "wide"), ("dual", "endless")} <= set(
        met
    )


@pytest.mark.parametrize("seed", range(12))
def test_larger_programs_against_fresh_solves(seed):
    compare(degenerate(seed, 9, 7, rank=seed % 3 // 2), by_solver)


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_and_columns_and_the_hints_change_nothing(seed):
    """These are large enough for HiGHS to take part."""
    problem, rng = degenerate(seed, 70, 60), random.Random(seed)
    other = permuted(problem, rng)
    first = reflsn.solve(problem, least_norm_dual=True)
    second = reflsn.solve(other, least_norm_dual=True, hints=False)
    assert dict(zip(problem.row_names, first.dual)) == dict(zip(other.row_names, second.dual))
    some = {"columns": problem.column_names[:8], "rows": problem.row_names[:8], "sensitivity": True}
    hinted, plain = reflsn.ranges(problem, **some), reflsn.ranges(other, hints=False, **some)
    assert hinted.to_json() == plain.to_json()


def permuted(problem, rng):
    columns, rows = (rng.sample(range(size), size) for size in (problem.n, problem.m))
    place = {j: k for k, j in enumerate(columns)}
    by_column = {"c": problem.c, "lo": problem.lo, "hi": problem.hi}
    by_row = {"row_lo": problem.row_lo, "row_hi": problem.row_hi, "row_names": problem.row_names}
    return problem.replace(
        A=[{place[j]: value for j, value in problem.rows[i]} for i in rows],
        column_names=[problem.column_names[j] for j in columns],
        **{key: [values[j] for j in columns] for key, values in by_column.items()},
        **{key: [values[i] for i in rows] for key, values in by_row.items()},
    )


@pytest.mark.parametrize("name", ["afiro", "sc50b", "brandy", "sctap1", "scorpion"])
def test_netlib_has_one_least_norm_dual_in_any_order(data, name):
    problem = reflsn.read(next((data / "netlib").glob(f"{name}.mps*")))
    duals = []
    for model in (problem, permuted(problem, random.Random(0))):
        solution = reflsn.solve(model, least_norm_dual=True)
        reflsn.verify(model, solution.certificate)
        duals.append(dict(zip(model.row_names, solution.dual)))
    assert duals[0] == duals[1]
