"""Each point on which MPS readers differ, on a model small enough to check by eye."""

import gzip
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reflsn import Problem, formats
from tests.formats.helpers import SAMPLES, WORKSHOP, as_kept_by, model_refusal, parse

COLUMNS = " x cost 1 cap 2\n y cost 3 cap 4\n"


def mps(tail="", *, head="", rows=" N cost\n L cap\n", columns=COLUMNS):
    return f"{head}ROWS\n{rows}COLUMNS\n{columns}{tail}ENDATA\n"


def test_the_samples():
    assert formats.read(SAMPLES / "workshop.mps") == WORKSHOP
    kiln = Problem(
        [2, "1/3"],
        [[1, 1]],
        1,
        2,
        [0, None],
        P=[[-2, 1], [1, -2]],
        offset=4,
        maximize=True,
        column_names=["clay a", "clay b"],
        row_names=["kiln 1"],
    )
    for name in ("kiln.qps", "kiln_v1.json", "kiln_notes_v1.mps"):
        problem = parse((SAMPLES / name).read_text())
        assert (problem, problem.name) == (kiln, "kiln")
    assert as_kept_by("lp", formats.read(SAMPLES / "kiln_notes_v1.lp")) == as_kept_by("lp", kiln)


@pytest.mark.parametrize(
    ("kind", "width", "limits"),
    [
        ("G", "2", (5, 7)),
        ("G", "-2", (5, 7)),
        ("L", "2", (3, 5)),
        ("L", "-2", (3, 5)),
        ("E", "2", (5, 7)),
        ("E", "-2", (3, 5)),
        ("E", "0", (5, 5)),
        ("L", "0", (5, 5)),
        ("E", "-Inf", (None, 5)),
        ("G", "INFINITY", (5, None)),
    ],
)
def test_ranges(kind, width, limits):
    problem = parse(mps(f"RHS\n cap 5\nRANGES\n cap {width}\n", rows=f" N cost\n {kind} cap\n"))
    assert (*problem.row_lo, *problem.row_hi) == limits


@pytest.mark.parametrize(
    ("records", "bounds", "warns"),
    [
        ("UP b x 4", (0, 4), None),
        ("up x 0", (0, 0), None),
        ("LO x -1", (-1, None), None),
        ("FX b x -2", (-2, -2), None),
        ("FR b x", (None, None), None),
        ("FR x", (None, None), None),
        ("UP x 4\n MI x 7", (None, 4), None),
        ("MI b x 0", (None, None), None),
        ("PL b x\n LO b x 1", (1, None), None),
        ("UP b x -1", (None, -1), "negative upper bound"),
        ("UP b x -1\n LO b x 0", (0, -1), None),
        ("UP b x 1e20", (0, None), "taken as infinite"),
        ("UP b x 99999999999999999999", (0, 10**20 - 1), None),
        ("LO b x -inf", (None, None), None),
        ("UP one x 1\n UP two x 2\n LO x 5", (0, 1), "set 'two' is ignored"),
        ("UP one x 1\n LO x -5", (-5, 1), None),
        ("UP b x 4 $ a remark", (0, 4), None),
        ("FR b x * a remark", (None, None), "taken as a comment"),
    ],
)
def test_bounds(records, bounds, warns):
    problem = parse(mps(f"BOUNDS\n {records}\n"), warns=warns)
    assert (problem.lo, problem.hi) == ((bounds[0], 0), (bounds[1], None))


def test_the_threshold_of_infinity_moves():
    text = mps("RHS\n cap 1e25\n")
    assert parse(text, infinity="1e26").row_hi == parse(text, infinity="inf").row_hi == (10**25,)
    assert parse(mps("RHS\n cap 100\n"), infinity=100, warns="infinite").row_hi == (None,)
    assert "positive" in model_refusal(text, infinity=0)


@pytest.mark.parametrize(
    ("head", "maximize", "warns"),
    [
        ("OBJSENSE\n MAX\n", True, None),
        ("objsense\nmaximize\nNAME a\n", True, None),
        ("NAME\nOBJSEN Max\n", True, None),
        ("OBJSENSE\nOBJNAME\n", False, "OBJSENSE is empty"),
        ("OBJSENSE MINIMIZE\n", False, None),
        ("*SENSE:Maximize\n", True, "PuLP"),
        ("*SENSE:Minimize\n", False, None),
        ("*SENSE:Maximize\nOBJSENSE MIN\n", False, None),
    ],
)
def test_sense(head, maximize, warns):
    problem = parse(mps(head=head), warns=warns)
    assert (problem.maximize, problem.c) == (maximize, (1, 3))


@pytest.mark.parametrize(
    ("token", "value"),
    [
        *(("1.5D1", 15), ("2d-1", F(1, 5)), ("1.", 1), (".5", F(1, 2)), ("-.1e+01", -1)),
        *(("14/4", F(7, 2)), ("1e-400", F(1, 10**400)), ("1e30", 10**30), ("0.1", F(1, 10))),
    ],
)
def test_numbers_are_exact(token, value):
    assert parse(mps(columns=f" x cap {token}\n")).rows == (((0, value),),)


@given(st.from_regex(r"[-+]?([0-9]{1,22}\.?[0-9]{0,22}|\.[0-9]{1,22})", fullmatch=True))
def test_decimals_mean_what_they_mean_to_python(token):
    assert parse(mps(columns=f" x cost {token}\n")).c == (F(token),)


def test_a_number_may_be_longer_than_python_converts():
    assert parse(mps(columns=f" x cost 1{'0' * 5000}\n")).c[0] == 10**5000


def test_the_objective_row():
    assert parse(mps("RHS\n r cost 7\n")).offset == -7
    glpk = "* Problem: a\n* Class: LP\n"
    assert parse(mps("RHS\n r cost 7\n", head=glpk), warns="GLPK").offset == -7
    assert parse(mps("RANGES\n cost 7\n"), warns="range on the N row") == parse(mps())
    two = " N cost\n N cap\n"
    dropped = parse(mps("RHS\n cap 9\n", rows=two), warns="'cap' is dropped")
    assert (dropped.c, dropped.m, dropped.offset) == ((1, 3), 0, 0)
    for head in ("OBJNAME cap\n", "OBJNAME\n cap\n"):
        assert parse(mps(head=head, rows=two), warns="'cost' is dropped").c == (2, 4)
    assert parse(mps(rows=" G cost\n L cap\n"), warns="no N row").c == (0, 0)


def test_names_that_look_like_something_else():
    rows = " N *OBJ*\n L 1\n G $2\n"
    problem = parse(mps("RHS\n 1 5 $2 6\n", rows=rows, columns=" RHS 1 2 *OBJ* 3\n RHS $2 0\n"))
    assert (problem.c, problem.rows) == ((3,), (((0, 2),), ()))
    assert (problem.row_lo, problem.row_hi) == ((None, 6), (5, None))


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 2\n x y 1\n",
        "QUADOBJ\n y x 1\n x x 2\n y y 0\n",
        "QMATRIX\n x x 2\n x y 1\n y x 1.0\n",
        "QSECTION cost\n x x 2 y 1\n",
    ],
)
def test_quadratic_sections(section):
    problem = parse(mps(section, head="OBJSENSE MAX\n"))
    assert problem.hessian == (((0, 2), (1, 1)), ((0, 1),))


FIXED = """\
ROWS
 N  net cost  $ what we pay, all told
 L  kiln 1
COLUMNS
    tür a     net cost           -2.   kiln 1    0.12345678901234567
    clay b    net cost             1                                    CARD0005
              kiln 1               7
RHS
              kiln 1              11
BOUNDS
 UP set 1     clay b               2
ENDATA
"""


@pytest.mark.parametrize(
    "text",
    [
        FIXED,
        FIXED.replace("tür a  ", "tür a "),
        FIXED.replace("              kiln 1              11", "\tkiln 1\t11"),
    ],
    ids=["letters", "bytes", "tabs"],
)
def test_fixed_form(text):
    assert parse(text) == Problem(
        [-2, 1],
        [["0.12345678901234567", 7]],
        row_hi=11,
        hi=[None, 2],
        column_names=["tür a", "clay b"],
        row_names=["kiln 1"],
    )


def test_the_error_that_lies_further_on_is_given():
    assert "line 9: '1x' is not" in model_refusal(FIXED.replace("11", "1x"))


MARKED = " m 'MARKER' 'INTORG'\n x cost 1\n m 'MARKER' 'INTEND'\n y cost 1\n"


@pytest.mark.parametrize(
    ("columns", "records", "bounds", "warns"),
    [
        (MARKED, "", (0, 1), "gets [0, 1]"),
        (MARKED, " LO b x 2\n", (2, None), None),
        (COLUMNS, " BV b x\n", (0, 1), None),
        (COLUMNS, " LI b x -2\n UI b x 5\n", (-2, 5), None),
        (COLUMNS, " LO b x 2\n SC b x 5\n", (0, 5), None),
    ],
)
def test_discrete_columns_need_relax(columns, records, bounds, warns):
    text = mps(f"BOUNDS\n{records}", columns=columns)
    assert "'x'" in model_refusal(text) and "relax=True" in model_refusal(text)
    problem = parse(text, relax=True, warns=warns)
    assert (problem.lo, problem.hi) == ((bounds[0], 0), (bounds[1], None))


BAD_NUMBERS = (
    "12abc",
    "1,5",
    "0x10",
    "1.5+1",
    "nan",
    "1_0",
    "٣",
    "1/0",
    "inf",
    ".",
    "-.",
    ".-5",
    "1e999999999",
)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        *((mps(columns=f" x cap {token}\n"), 5, token) for token in BAD_NUMBERS),
        (mps(columns=" x cap 0\n x cap 2\n"), 6, "two coefficients"),
        (mps(columns=" x cost 1 cost 1\n"), 5, "two coefficients"),
        (mps(columns=COLUMNS + " x cap 1\n"), 7, "resumes"),
        (mps(columns=" x cup 1\n"), 5, "'cup' is not declared"),
        (mps(columns=" x cost 1 cap 2 cap 3\n"), 5, "7 fields"),
        (mps(columns=" m 'MARKER' 'SOSORG'\n"), 5, "SOSORG"),
        (mps("RHS cap 1\n"), 7, "starts with a space"),
        (mps(rows=" N cost\n L cap\n G cap\n"), 4, "declared twice"),
        (mps(rows=" X cost\n"), 2, "type of row"),
        (mps("RHS\n r cap 1\n r cap 1\n"), 9, "twice"),
        (mps("RANGES\n cap 1 cap 2\n"), 8, "twice"),
        (mps("RHS\n r cap\n"), 8, "no value"),
        (mps("RHS\n r cost inf\n"), 8, "finite"),
        (mps("RHS\n r cap -1e30\n"), 8, "upper limit of -infinity"),
        (mps("RHS\n r cap inf\nRANGES\n r cap 1\n"), 8, "lower limit of +infinity"),
        (mps("RHS\nRHS\n"), 8, "second time"),
        (mps("BOUNDS\n FR b x\n UP b x 1\n"), 9, "given twice"),
        (mps("BOUNDS\n LO b x 1e30\n"), 8, "lower limit of +infinity"),
        (mps("BOUNDS\n UP b x\n"), 8, "no value"),
        (mps("BOUNDS\n XX b x 1\n"), 8, "type of bound"),
        (mps("QUADOBJ\n x y 1\n y x 1\n"), 9, "twice"),
        (mps("QMATRIX\n x y 1\n"), 8, "not symmetric"),
        (mps("QSECTION cap\n x x 1\n"), 7, "not the objective"),
        (mps("QUADOBJ\nQMATRIX\n"), 8, "second quadratic"),
        *((mps(f"{name} cap\n"), 7, name) for name in ("QCMATRIX", "SOS", "CSECTION", "ODD")),
        (mps(head="OBJSENSE UP\n"), 1, "'UP'"),
        (mps(head="OBJSENSE MAX\n MIN\n"), 2, "both senses"),
        (mps(head="OBJNAME cap\n"), 1, "not an N row"),
        (mps() + "* fine\n\nQUADOBJ\n", 10, "follows ENDATA"),
        (mps().removesuffix("TA\n"), 7, "cut short"),
        ("NAME a\nENDATA\n", 2, "no COLUMNS"),
        ('* reflsn-note/2 ["row", "a", "b"]\n' + mps(), 1, "newer reflsn"),
        ('* reflsn-note/1 ["row", "a"\n' + mps(), 1, "damaged"),
        ('* reflsn-note/1 ["number", "2", "3"]\n' + mps(), 1, "no rounding"),
        ('* reflsn-note/1 ["number", "2", "inf"]\n' + mps(), 1, "no rounding"),
    ],
)
def test_refusals_name_the_line_and_the_cause(text, line, cause):
    message = model_refusal(text, "a.mps")
    assert message.startswith(f"a.mps, line {line}: ") and cause in message


@pytest.mark.parametrize(
    ("tail", "bounds"),
    [
        ("BOUNDS\n UP b z 4\n", (0, 4)),
        ("BOUNDS\n FR b z\n", (None, None)),
        ("BOUNDS\n UP x 1\n MI z 0\n", (None, None)),
        ("QUADOBJ\n x z 1\n", (0, None)),
        ("QMATRIX\n z z 1\nBOUNDS\n LO b z 2\n", (2, None)),
    ],
)
def test_a_column_may_first_appear_after_columns(tail, bounds):
    problem = parse(mps(tail), warns="'z' is not declared in COLUMNS")
    assert (problem.column_names, problem.c) == (("x", "y", "z"), (1, 3, 0))
    assert (problem.lo[2], problem.hi[2]) == bounds


def test_a_late_column_is_shown_beside_its_near_spelling():
    text = mps("BOUNDS\n UP b z 1\n UP b haet 4\n", columns=" heat cost 1\n")
    assert parse(text, warns="slip for 'heat'").column_names == ("heat", "z", "haet")


@pytest.mark.parametrize("tail", ["IMPORTANCES\nx 2\n", "ENDATA\n", "Bounds are from 1994.\n"])
def test_a_remark_after_endata(tail):
    assert parse(mps() + tail, warns="after ENDATA") == parse(mps())


@pytest.mark.parametrize(
    "tail", ["NAME b\nQUADOBJ\n x x 1\n", " bounds\n UP x 1\n", "OBJSENSE MAX"]
)
def test_a_section_after_endata(tail):
    assert "follows ENDATA" in model_refusal(mps() + tail)


@pytest.mark.parametrize("indent", ["", " ", "\t"])
def test_headers_and_data_may_be_indented_alike(indent):
    lines = ["NAME RHS", "OBJSENSE", "MAX", "ROWS", "N cost", "L cap", "COLUMNS", "NAME cap 2"]
    lines += ["RHS cost 3", "RHS", "RHS cap 4", "BOUNDS", "UP BOUNDS RHS 5", "ENDATA"]
    assert parse("".join(f"{indent}{line}\n" for line in lines)) == Problem(
        [0, 3],
        [[2, 0]],
        row_hi=4,
        hi=[None, 5],
        maximize=True,
        column_names=["NAME", "RHS"],
        row_names=["cap"],
    )


def test_editing_a_token_cancels_its_note():
    text = (SAMPLES / "kiln_notes_v1.mps").read_text()
    edited = parse(text.replace("obj       3.3333333333333333333E-01", "obj 0.25"))
    assert edited.c == (2, F(1, 4))


def test_the_content_outweighs_the_name(tmp_path):
    for sample in ("workshop.mps", "workshop.lp"):
        for name in ("model", "model.lp", "model.mps", "model.json.gz"):
            (tmp_path / name).write_bytes(gzip.compress((SAMPLES / sample).read_bytes()))
            assert formats.read(tmp_path / name) == WORKSHOP
    assert "not recognised" in model_refusal("Dear reader")
    assert "TOML" in model_refusal('# a program\nname = "a"\nminimize = "x^4"\n')
