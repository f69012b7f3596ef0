"""Small files as people and tools really write them, through the command line."""

import json
from fractions import Fraction as F

import pytest

from reflsn.cli.main import main
from tests.formats.helpers import SAMPLES

FILES = SAMPLES / "as_written"


@pytest.mark.parametrize(
    ("name", "objective", "warning"),
    [
        ("bounds_colon.lp", -5, ""),
        ("sense_colon.lp", 6, ""),
        ("late_column.mps", 3, "'drift' is not declared in COLUMNS"),
        ("after_endata.mps", F(15, 2), "after ENDATA"),
        ("column_one.mps", F(15, 2), ""),
    ],
)
def test_models(name, objective, warning, capsys):
    assert main(["solve", str(FILES / name), "--json"]) == 0
    shown = capsys.readouterr()
    assert F(json.loads(shown.out)["objective"]) == objective
    assert warning in shown.err if warning else not shown.err


@pytest.mark.parametrize(
    ("model", "solution", "objective"),
    [
        ("unnamed_rows.lp", "unnamed_rows.sol", "-3.5"),
        ("objective_row.lp", "objective_row.sol", "9.5"),
        ("../../tie.mps", "titled.sol", ""),
    ],
)
def test_solutions(model, solution, objective, capsys):
    assert main(["check", str(FILES / model), str(FILES / solution)]) == 0
    shown = capsys.readouterr()
    assert shown.out.startswith("PASS") and objective in shown.out and not shown.err
