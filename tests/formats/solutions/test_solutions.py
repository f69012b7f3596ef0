"""Solution files of every layout, for the workshop model."""

import json
import shutil
import subprocess
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import reflsn
from reflsn.cli.main import main
from reflsn.formats.solutions import read_duals, read_solution, write_solution
from reflsn.model.numbers import ONE, ZERO
from tests.formats.helpers import (
    COLUMNS,
    DUALS,
    OPTIMUM,
    ROWS,
    SAMPLES,
    WORKSHOP,
    heard,
    name_lists,
    refusal,
    wild_numbers,
)

FILES = SAMPLES / "solutions"
VALUE = F(-91, 8)


@pytest.fixture
def read(tmp_path):
    def read_text(text, columns=COLUMNS, rows=ROWS, *, warns=None, reader=read_solution, **options):
        (tmp_path / "a.sol").write_bytes(text.encode())
        with heard() as messages:
            found = reader(tmp_path / "a.sol", columns, rows, **options)
        assert any(warns in message for message in messages) if warns else not messages, messages
        return found

    return read_text


@pytest.mark.parametrize(
    ("name", "layout", "dual", "status", "objective", "absent", "digits"),
    [
        ("highs_raw.sol", "HiGHS", DUALS, "optimal", VALUE, 0, 13),
        ("highs_sparse.sol", "HiGHS sparse", None, "optimal", VALUE, 1, 13),
        ("highs_pretty.txt", "HiGHS pretty", DUALS, "optimal", VALUE, 0, 6),
        ("glpk_raw.sol", "GLPK raw", DUALS, "optimal", VALUE, 0, 15),
        ("glpk_report.txt", "GLPK report", DUALS, "optimal", VALUE, 0, 6),
        ("cbc.sol", "CBC", DUALS, "optimal", VALUE, 0, 8),
        ("cbc_gsolu.sol", "GLPK old raw", DUALS, "optimal", VALUE, 0, 6),
        ("highs_old_raw.sol", "HiGHS old raw", DUALS, None, None, 0, 15),
        ("scip.sol", "SCIP", None, "optimal", VALUE, 1, 15),
        ("gurobi.sol", "Gurobi", None, None, VALUE, 0, 17),
        ("gurobi.json", "Gurobi JSON", DUALS, "optimal", VALUE, 0, 17),
        ("cplex.sol", "CPLEX", DUALS, "optimal", VALUE, 0, 17),
        ("qsopt_ex.sol", "QSopt_ex", DUALS, "optimal", VALUE, 1, None),
        ("soplex_primal.sol", "SoPlex", None, None, None, 1, None),
        ("reflsn_v1.json", "JSON", None, None, None, 0, None),
        ("plain.txt", "name value", None, None, None, 1, 4),
        ("spreadsheet.csv", "CSV", None, None, None, 0, 5),
    ],
)
def test_layouts(name, layout, dual, status, objective, absent, digits):
    found = read_solution(FILES / name, COLUMNS, ROWS)
    assert (found.x, found.dual, found.stated_objective) == (OPTIMUM, dual, objective)
    assert (found.layout, found.status, found.absent) == (layout, status, absent)
    assert found.digits == digits


@pytest.mark.parametrize(
    "name",
    [
        *("highs_raw.sol", "highs_sparse.sol", "highs_pretty.txt", "glpk_raw.sol", "gurobi.json"),
        *("glpk_report.txt", "cplex.sol", "qsopt_ex.sol", "soplex_primal.sol", "gurobi.sol"),
        *("cbc_gsolu.sol", "highs_old_raw.sol"),
    ],
)
def test_a_truncation_is_refused_or_loses_no_value(name, read):
    text = (FILES / name).read_text()
    for length in range(len(text)):
        try:
            found = read(text[:length])
        except reflsn.InputError:
            continue
        assert found.x == OPTIMUM or (found.x, found.status) == (None, "unknown"), text[:length]


@pytest.mark.parametrize(
    "text",
    [
        "chairs\t1.375\n\n# a remark\n  tables   23/8 # another\n",
        "tables = 2.875\nchairs=1.375",
        "Optimal solution found\ntables = 2.875\nchairs = 1.375",
        "Final value list\n=======\ntables : 2.875\nchairs : 1.375",
        "Model status: Optimal\ntables 2.875\nchairs 1.375",
        "Solution status: optimal\nBest solution found\ntables -> 2.875\nchairs -> 1.375",
        "Found after 12 steps\n2.875\n1.375\n0\n",
        "The plan\ni,x\n0,2.875\n1,1.375\n2,0\n",
        "tables: 2.875\nchairs: 1375e-3\nstools: -0",
        "=obj= -11.375\ntables 2.875\nchairs 1.375",
        "Objective value: -11.375\nstatus: optimal\ntables 2.875\nchairs 1.375",
        "tables 2,8750\nchairs 1,375",
        'Plan for May,\n\n"name","value"\n"tables","2,8750"\n"chairs","1,3750"\n,\n',
        'Product,Amount\ntables,"2,8750"\nchairs,"1,3750"',
        "sep=;\nRun;3\nVariable;Wert;\ntables;2,875;\nchairs;1,375E+00;\n",
        ",name,lower,Value,reduced cost\n0,tables,0,2.875,0\n1,chairs,0,1.375,0\n",
        "Product\tAmount\tUnit\ntables\t2.875\tpieces\nchairs\t1.375\tpieces\n",
        "| name | value |\n|---|---|\n| tables | 2.875 |\n| chairs | 1.375 |\n",
        "chairs,tables,stools\n1.375,2.875,0\n",
        "2.875\n1.375\n0\n",
        "x\n2,8750\n1,375\n0\n",
        "2.875 1.375 0",
        "2.875,1.375,0",
        "[2.875, 1.375, 0]",
        '{"tables": 2.875, "chairs": "11/8"}',
        '{"x": [2.875, 1.375, 0], "fun": -11.375, "status": 0, "success": true}',
        '[{"name": "tables", "value": 2.875}, {"name": "chairs", "value": 1.375}]',
    ],
)
def test_plain_files(text, read):
    found = read(text, warns="title" if "Run" in text else None)
    assert found.x == OPTIMUM and found.status in (None, "optimal")


@pytest.mark.parametrize(
    ("cells", "values", "warns"),
    [
        (("1.234,5", "−2"), (F("1234.5"), -2), None),
        (("1,234.5", "1 000"), (F("1234.5"), 1000), None),
        (("1,234", "0,5"), (F("1.234"), F("0.5")), None),
        (("1,234", "2"), (F("1.234"), 2), "taken as a decimal mark"),
        (("1.234", "2"), (F("1.234"), 2), "taken as a decimal mark"),
        (("1.234", "0,5"), (1234, F("0.5")), "taken as a thousands separator"),
    ],
)
def test_decimal_marks(cells, values, warns, read):
    assert read("tables;{}\nchairs;{}\n".format(*cells), warns=warns).x == (*values, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Dear reader", "not recognised"),
        ("table 1\nchairs 2", "line 1: the model has no column 'table'"),
        ("TABLES 1", "case sensitive"),
        ("tables 1\ntables 1", "line 2: 'tables' is given twice"),
        ("tables nan\nchairs 1", "'nan' is not a number"),
        ("tables,#N/A\nchairs,1", "'#N/A' is not a number"),
        ("tables not known\nchairs 1", "line 1"),
        ("tables=1\nchairs 1\nstools 1", "line 1"),
        ("chairs 1\ntables", "'tables' has no value"),
        ("name,value\ntables,2,5\nchairs,1", "line 2: a name and one value"),
        ("tables;1,5\nchairs;1.5", "decimal mark in doubt"),
        ("tables 1e999999999", "limit"),
        ("1\n2\n", "2 values without names"),
        ("[]", "0 values without names"),
        ('{"x": [1, true, 3]}', "bool"),
        ('{"format": "reflsn-solution", "version": 2, "x": {}}', "version"),
        ("# Objective value = 1\ntables 1\n", "'chairs' is missing"),
        ("s bas 1 1 f f 0\ni 1 b 0 0\nj 1 b 0 0\ne o f", "the model has 3 columns"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><CPLEXSolution/>', "DOCTYPE"),
        ("status optimal", "no values"),
    ],
)
def test_refusals(text, cause, read):
    assert cause in refusal(read, text)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("infeasible\n", "infeasible"),
        ("status: Unbounded", "unbounded"),
        ("infeasible or unbounded", "infeasible or unbounded"),
        ("status = INFEASIBLE\n", "infeasible"),
        ("solution status: infeasible\nno solution available\n", "infeasible"),
        ("Primal ray (name, value):\ntables 1\nAll other entries are zero.", "unbounded"),
        ('{"SolutionInfo": {"Status": 4}}', "infeasible or unbounded"),
        ('{"x": null, "fun": null, "status": 2}', "infeasible"),
        ('{"status": "infeasible"}', "infeasible"),
    ],
)
def test_a_status_without_a_point(text, status, read):
    found = read(text)
    assert (found.x, found.status) == (None, status)


def test_duals(read):
    for name in ("soplex_dual.sol", "highs_raw.sol"):
        assert read_duals(FILES / name, COLUMNS, ROWS) == DUALS
    for text in ("wood -7/8\nlabour -0.375", "row,value,dual\nwood,10,-.875\nlabour,7,-.375"):
        assert read(text, reader=read_duals) == DUALS
    assert "no duals" in refusal(read_duals, FILES / "scip.sol", COLUMNS, ROWS)
    assert "duals but no values" in refusal(read_solution, FILES / "soplex_dual.sol", COLUMNS, ROWS)


def test_spaces_in_names(read):
    highs = (FILES / "highs_sparse.sol").read_text().replace("tables", "a_b")
    assert read(highs, ("a b", "chairs", "stools"), warns="taken for").x == OPTIMUM
    assert "two of the model's columns" in refusal(read, highs, ("a b", "chairs", "a_b"))
    glpk = (FILES / "glpk_report.txt").read_text()
    assert read(glpk, ("tab les", "chairs", "stools"), warns="taken for").x == OPTIMUM


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
def test_the_solution_of_a_converted_file_fits_that_file(tmp_path):
    problem = WORKSHOP.replace_exact(column_names=["a+b", "a-b", "1"], row_lo=[ZERO, None, ONE])
    with heard():
        reflsn.write(problem, tmp_path / "a.lp")
        command = ["glpsol", "--lp", "a.lp", "-w", "raw", "-o", "report"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=True)
        model = reflsn.read(tmp_path / "a.lp")
        for name in ("raw", "report"):
            assert read_solution(tmp_path / name, model.column_names, model.row_names).x == OPTIMUM


def test_a_certificate_gives_duals_in_the_models_own_sense(read):
    gain = WORKSHOP.replace_exact(c=[-cost for cost in WORKSHOP.c], maximize=True)
    for problem, sign in ((WORKSHOP, 1), (gain, -1)):
        found = read(json.dumps(reflsn.solve(problem).certificate), maximize=problem.maximize)
        assert (found.x, found.dual) == (OPTIMUM, tuple(sign * price for price in DUALS))


def test_the_versions_of_a_certificate(read):
    certificate = reflsn.solve(WORKSHOP).certificate
    for version in (1, 2):
        assert read(json.dumps(certificate | {"version": version})).x == OPTIMUM
    assert "upgrade reflsn" in refusal(read, json.dumps(certificate | {"version": 99}))


def test_the_output_of_iterate(read, capsys):
    assert main(["iterate", str(SAMPLES / "workshop.mps"), "--json"]) == 0
    found = read(capsys.readouterr().out)
    assert (found.x, found.status) == (OPTIMUM, "optimal")
    assert main(["iterate", str(SAMPLES / "workshop.mps"), "--json", "--steps", "1"]) == 0
    text = capsys.readouterr().out
    assert read(text).x == tuple(F(json.loads(text)["x"].get(name, 0)) for name in COLUMNS)


def test_npy(tmp_path):
    def read_array(array, **options):
        np.save(tmp_path / "x.npy", array)
        return read_solution(tmp_path / "x.npy", COLUMNS, ROWS, **options).x

    assert read_array(np.array([0.1, 2, 3], ">f4")) == (F(1, 10), 2, 3)
    assert read_array(np.array([[0.1], [2], [3]]), floats="binary") == (F(0.1), 2, 3)
    assert "object" in refusal(read_array, np.array([F(1), 2, 3]))
    assert "shape" in refusal(read_array, np.zeros(4))
    assert "nan" in refusal(read_array, np.array([0, np.nan, 0]))
    (tmp_path / "x.npy").write_bytes((tmp_path / "x.npy").read_bytes()[:-1])
    assert "cut short" in refusal(read_solution, tmp_path / "x.npy", COLUMNS, ROWS)


@pytest.mark.parametrize("suffix", ["txt", "csv", "json"])
@given(names=st.integers(1, 4).flatmap(name_lists), x=st.lists(wild_numbers, min_size=4))
@example(names=["2", "1"], x=[1, 2])
def test_round_trip(suffix, names, x, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / f"solution.{suffix}"
    write_solution(path, names, x[: len(names)], None)
    with heard():
        assert read_solution(path, names, ()).x == tuple(x[: len(names)])


def test_written_digits_and_formulas(tmp_path):
    write_solution(tmp_path / "a.csv", ["=A1", "a,b"], [F(2, 3), F(-1)], 4)
    assert (tmp_path / "a.csv").read_text() == 'name,value\n\'=A1,0.6667\n"a,b",-1\n'


LONG_NAMES = [f"{name}_with_a_long_name" for name in COLUMNS]
OUTCOMES = {
    "optimal": WORKSHOP.replace_exact(column_names=LONG_NAMES),
    "infeasible": reflsn.Problem([1, 1], [[1, 1], [1, 1]], [2, None], [None, 1]),
    "unbounded": reflsn.Problem([-1, 0], [[1, -1]], row_hi=1),
}


def check_outcome(path, status):
    problem = OUTCOMES[status]
    found = read_solution(path, problem.column_names, problem.row_names)
    assert status in found.status
    if status == "optimal":
        assert [float(value) for value in found.x] == pytest.approx(OPTIMUM, abs=1e-5)
        assert [float(value) for value in found.dual or DUALS] == pytest.approx(DUALS, abs=1e-5)


@pytest.mark.parametrize("status", OUTCOMES)
@pytest.mark.parametrize("solver", ["simplex", "ipm"])
def test_what_highs_writes_today(status, solver, tmp_path):
    reflsn.write(OUTCOMES[status], tmp_path / "a.mps")
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    highs.setOptionValue("solver", solver)
    highs.setOptionValue("run_crossover", "off")
    highs.readModel(str(tmp_path / "a.mps"))
    highs.run()
    for style in range(5):
        highs.writeSolution(str(tmp_path / "a.sol"), style)
        check_outcome(tmp_path / "a.sol", status)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
@pytest.mark.parametrize(
    ("status", "flag"),
    [*((status, "--nopresol") for status in OUTCOMES), ("optimal", "--interior")],
)
def test_what_glpsol_writes_today(status, flag, tmp_path):
    reflsn.write(OUTCOMES[status], tmp_path / "a.mps")
    command = ["glpsol", "--freemps", "a.mps", flag, "-w", "raw", "-o", "report"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=True)
    check_outcome(tmp_path / "raw", status)
    check_outcome(tmp_path / "report", status)


@pytest.mark.parametrize(
    "text",
    [
        ",0\n0,2.875\n1,1.375\n2,0.0\n",
        '"","x"\n"1",2.875\n"2",1.375\n"3",0\n',
        "0 2.875\n1   1.375\n2 0\n",
        "1: 2.875\n2: 1.375\n3: 0\n",
        "i;x\n1;2,8750\n2;1,375\n3;0\n",
    ],
)
def test_numbered_values(text, read):
    assert read(text).x == OPTIMUM


def test_an_index_that_could_be_the_whole_part_of_a_number(read):
    assert read("0,4\n1,5\n2,6\n", warns="one number").x == (F("0.4"), F("1.5"), F("2.6"))
    assert read("index,value\n0,4\n1,5\n2,6\n").x == (4, 5, 6)
    assert read("1 4\n2 5\n3 6\n", ("3", "2", "1")).x == (6, 5, 4)


@pytest.mark.parametrize("line", ["Tables is 2.875", "table 2.875 0", "table,2.875"])
def test_a_skipped_line_that_ends_in_a_number_is_reported(line, read):
    assert read(f"{line}\nchairs 1\nstools 2\n", warns="as a title").x == (0, 1, 2)


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"status": "DUAL_INFEASIBLE"}, "infeasible or unbounded"),
        ({"status": "time limit exceeded, infeasible"}, "limit"),
        ({"status": "aborted, dual infeasible"}, "limit"),
        ({"success": False}, "unknown"),
    ],
)
def test_a_status_claims_no_more_than_it_says(fields, status, read):
    assert read(json.dumps({"x": [0, 0, 0], **fields})).status == status


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol")
@pytest.mark.parametrize("flag", ["-w", "-o"])
def test_glpks_interior_point_method_is_not_wrong_to_call_an_unbounded_lp_infeasible(
    flag, tmp_path
):
    model, solution = tmp_path / "ray.lp", tmp_path / "ray.sol"
    model.write_text("min\n obj: - x - y\nst\n a: x - y <= 1\n b: 2 x - y >= -30\nend\n")
    command = ["glpsol", "--lp", model, "--interior", flag, solution]
    subprocess.run(command, capture_output=True, check=True)
    assert "INFEASIBLE (FINAL)" in solution.read_text()
    assert main(["check", str(model), str(solution)]) == 0
