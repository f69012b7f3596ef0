"""Files that other tools wrote, and the public collections."""

import csv
from fractions import Fraction as F

import pytest

import reflsn
from reflsn import formats
from reflsn.formats.models import model_text
from reflsn.formats.solutions import read_duals, read_solution
from tests.formats.helpers import as_kept_by, heard, parse, refusal


def test_dialects(data):
    with open(data / "dialects" / "expected.tsv", newline="") as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    assert cases
    for case in cases:
        path = data / "dialects" / case["file"]
        if case["status"] == "refuse":
            assert ", line " in refusal(formats.read, path)
            continue
        with heard() as messages:
            solution = reflsn.solve(formats.read(path))
        objective = None if case["objective"] == "-" else F(case["objective"])
        assert (solution.status, solution.objective) == (case["status"], objective), path.name
        assert messages or "(warn)" not in case["feature"], path.name


@pytest.mark.parametrize("folder", ["netlib", "infeasible", "qp", "cases"])
def test_small_models_survive_each_format(folder, data):
    """benchmarks/round_trip.py takes the large ones too."""
    paths = [path for path in (data / folder).iterdir() if path.suffix in (".gz", ".json")]
    small = [path for path in paths if path.stat().st_size < 12_000 or "forplan" in path.name]
    assert small
    for path in small:
        with heard():
            problem = formats.read(path)
        for kind in ("mps", "lp", "json"):
            returned = parse(model_text(problem, kind)[0])
            assert as_kept_by(kind, returned) == as_kept_by(kind, problem), path.name


def test_solution_files(data):
    folder = data / "solutions"
    model = formats.read(folder / "model.mps")
    names = (model.column_names, model.row_names)
    paths = [path for path in folder.iterdir() if path.suffix in (".sol", ".txt", ".json")]
    assert paths
    for path in paths:
        if "dual" in path.name:
            dual = read_duals(path, *names)
        else:
            found = read_solution(path, *names)
            x, y, *rest = map(float, found.x)
            assert [x + y, *rest] == pytest.approx([10 / 3, 0, 2 / 7, 1.5], abs=1e-5), path.name
            assert (model.objective(found.x) == F(-317, 42)) == (found.digits is None), path.name
            dual = found.dual
        if dual is not None:
            assert list(map(float, dual)) == pytest.approx([-1 / 3, 1 / 7, 0], abs=1e-5), path.name
