"""What is written reads back equal, and other solvers read it too."""

import shutil
import subprocess
from fractions import Fraction as F

import pytest
from hypothesis import assume, example, given

import reflsn
from reflsn import Problem, formats
from reflsn.formats.models import model_text
from reflsn.formats.source import decode
from tests.formats.helpers import (
    AWKWARD_NAMES,
    WORKSHOP,
    as_kept_by,
    heard,
    parse,
    problems,
    refusal,
    tame_numbers,
)

N = len(AWKWARD_NAMES)
EVERY_NAME = Problem(
    range(1, N + 1),
    [{j: 1} for j in range(N)],
    row_lo=range(N),
    row_hi=range(2, N + 2),
    lo=[-1, None] * (N // 2) + [0] * (N % 2),
    hi=100,
    column_names=AWKWARD_NAMES,
    row_names=AWKWARD_NAMES,
)


@pytest.mark.parametrize("kind", ["mps", "lp", "json"])
@given(problem=problems())
@example(problem=EVERY_NAME)
def test_round_trip(kind, problem):
    for fractions in (False, True):
        text, _ = model_text(problem, kind, fractions=fractions)
        returned = parse(decode("a", text.encode()).text)
        assert as_kept_by(kind, returned) == as_kept_by(kind, problem)
        assert set(problem.row_names) <= set(returned.row_names)


@pytest.mark.parametrize(
    ("problem", "said"),
    [
        (Problem(["1/3"], [[1]], 0), "no finite decimal"),
        (Problem([F(5e-324)], [[1]], 0), "too many digits"),
        (Problem(["1e400"], [[1]], 0), "range of a double"),
        (Problem([1], [[1]], 0, hi=10**25), "as infinite"),
        (Problem([1], [[1]], 2, 1), "written as two"),
        (Problem([1], [[1]], 0, column_names=["a b"]), "'a_b'"),
    ],
)
@pytest.mark.parametrize("suffix", ["mps", "lp.gz"])
def test_each_departure_is_said(problem, said, suffix, tmp_path):
    with heard() as messages:
        reflsn.write(problem, tmp_path / f"a.{suffix}")
        returned = formats.read(tmp_path / f"a.{suffix}")
    assert as_kept_by(suffix[:2], returned) == as_kept_by(suffix[:2], problem)
    assert len(messages) == 1 and said in messages[0]


def test_what_cannot_be_written(tmp_path):
    assert "`format=`" in refusal(reflsn.write, WORKSHOP, tmp_path / "a.txt")
    assert "'toml'" in refusal(reflsn.write, WORKSHOP, tmp_path / "a", format="toml")
    assert "Problem" in refusal(reflsn.write, "a.mps", tmp_path / "a.mps")
    assert "limit" in refusal(reflsn.write, Problem([10**100_001]), tmp_path / "a.mps")
    assert "limit" in refusal(reflsn.write, Problem([10**1_000_001]), tmp_path / "a.json")
    assert not list(tmp_path.iterdir())


def highs_view(path):
    """The model as HiGHS holds it, in dense lists."""
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    assert "Error" not in str(highs.readModel(str(path))), path.read_text()
    model = highs.getModel()
    lp, n = model.lp_, model.lp_.num_col_

    def dense(matrix, height):
        rows = [[0.0] * n for _ in range(height)]
        starts, index, value = list(matrix.start_), list(matrix.index_), list(matrix.value_)
        for j in range(len(starts) - 1):
            for k in range(starts[j], starts[j + 1]):
                rows[index[k]][j] = value[k]
        return rows

    lower = dense(model.hessian_, n)
    return Problem(
        list(lp.col_cost_),
        dense(lp.a_matrix_, lp.num_row_),
        *map(list, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_)),
        P=[[lower[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)],
        offset=lp.offset_,
        maximize="Max" in str(lp.sense_),
    )


def content(problem):
    """The numbers to 6 places, with each side of a row on its own and no vacuous row."""

    def near(value):
        return None if value is None or abs(value) > 1e20 else round(float(value), 6)

    def entries(row):
        return [(j, near(value)) for j, value in row]

    sides = [
        (entries(row), side, near(limit))
        for row, *limits in zip(problem.rows, problem.row_lo, problem.row_hi)
        for side, limit in enumerate(limits)
        if near(limit) is not None and (row or limit)
    ]
    vectors = [list(map(near, v)) for v in (problem.c, problem.lo, problem.hi, [problem.offset])]
    return sides, vectors, list(map(entries, problem.hessian)), problem.maximize


@pytest.mark.parametrize("kind", ["mps", "lp"])
@given(problem=problems(tame_numbers, min_columns=1))
@example(problem=EVERY_NAME)
def test_highs_reads_the_same_model(kind, problem, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / f"for_highs.{kind}"
    path.write_bytes(model_text(problem, kind)[0].encode())
    assert content(highs_view(path)) == content(problem)


def through_glpsol(problem, kind, flag, folder):
    if not shutil.which("glpsol"):
        pytest.skip("glpsol is not installed")
    given, returned = folder / f"for_glpsol.{kind}", folder / "from_glpsol.mps"
    given.write_bytes(model_text(problem, kind)[0].encode())
    command = ["glpsol", flag, given, "--check", "--wfreemps", returned]
    done = subprocess.run(command, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stdout
    with heard():
        return formats.read(returned)


@pytest.mark.parametrize(("kind", "flag"), [("mps", "--freemps"), ("lp", "--lp")])
@given(problem=problems(tame_numbers, min_columns=1, plain=True))
@example(problem=EVERY_NAME)
def test_glpsol_reads_the_same_model(kind, flag, problem, tmp_path_factory):
    # GLPK 5.0 reads these two, but crashes on writing the first and drops the 0 of the second.
    assume(problem.m or kind == "lp")
    assume(not any(low == 0 and (high or 0) < 0 for low, high in zip(problem.lo, problem.hi)))
    returned = through_glpsol(problem, kind, flag, tmp_path_factory.getbasetemp())
    assert content(returned) == content(problem)


def test_short_names_and_numbers_make_fixed_mps(tmp_path):
    assert through_glpsol(WORKSHOP, "mps", "--mps", tmp_path) == WORKSHOP


@pytest.mark.parametrize("name", ["RHS", "RANGES", "ENDATA", "BOUNDS", "MAX"])
def test_no_data_line_starts_with_a_header(name, tmp_path):
    """HiGHS 1.8 takes such a line for a header, indented or not."""
    problem = reflsn.Problem([2], [[1]], row_lo=4, column_names=[name])
    with heard():
        reflsn.write(problem, tmp_path / "a.mps")
    columns = (tmp_path / "a.mps").read_text().partition("COLUMNS\n")[2]
    assert columns.split()[0] == f"_{name}"
    assert reflsn.read(tmp_path / "a.mps") == problem
