"""Each point on which readers of the LP format differ."""

from fractions import Fraction as F

import pytest

from reflsn import formats
from tests.formats.helpers import SAMPLES, WORKSHOP, model_refusal, parse


def lp(rows="", tail="", objective="x + y"):
    return f"min\n {objective}\nst\n {rows}\n{tail}\nend\n"


def test_the_sample():
    assert formats.read(SAMPLES / "workshop.lp") == WORKSHOP


@pytest.mark.parametrize("sense", ["min", "MINIMIZE", "Minimise", "minimum"])
@pytest.mark.parametrize("word", ["Subject To", "such  that", "S.T.", "st.", "subject to:"])
def test_keywords(sense, word):
    text = f"{sense} x\n{word}\n end: x >= 1\nBOUND\n x <= 2\ngenerals\nsos\nEND"
    problem = parse(text)
    assert (problem.maximize, problem.row_names, problem.hi) == (False, ("end",), (2,))
    assert parse(text.replace(sense, f"max{sense[3:]}")).maximize


@pytest.mark.parametrize(
    ("objective", "costs", "offset"),
    [
        ("obj: 2x+y", {"x": 2, "y": 1}, 0),
        ("2e1x - - y + -2 z", {"x": 20, "y": 1, "z": -2}, 0),
        ("2 * x + x\n + 7/2y", {"x": 3, "y": F(7, 2)}, 0),
        ("3 + 2 e + 2e + 1.5", {"e": 4}, F(9, 2)),
        ("x[1,2] − x(a~b) + inflow", {"x[1,2]": 1, "x(a~b)": -1, "inflow": 1}, 0),
        ("x \\ + y\n + 2 d + 1e30 größe", {"x": 1, "d": 2, "größe": 10**30}, 0),
        ("obj:", {}, 0),
    ],
)
def test_objectives(objective, costs, offset):
    problem = parse(lp(objective=objective))
    assert (dict(zip(problem.column_names, problem.c)), problem.offset) == (costs, offset)


@pytest.mark.parametrize(
    "bracket",
    [
        "[ 2 x ^2 + 2 x * y ] / 2",
        "[2x*x+x*y+y*x]/2",
        "- [ - 2 x ^ 2\n - 2 y * x ]/ 2",
        "[ x^2 ]/2 + [ x^2 + 2 x*y + 0 y^2 ]/2",
    ],
)
def test_a_bracket_is_halved(bracket):
    problem = parse(lp(objective=f"x + y + {bracket} + 4"))
    assert (problem.hessian, problem.offset) == ((((0, 2), (1, 1)), ((0, 1),)), 4)


@pytest.mark.parametrize(
    ("row", "limits", "warns"),
    [
        *((f"x+y{operator}4", (None, 4), None) for operator in ("<", "<=", "=<", " ≤ ")),
        *((f"x + y {operator} -4", (-4, None), None) for operator in (">", ">=", "=>")),
        ("c: x\n + y\n ==\n 4 \\ a remark", (4, 4), None),
        ("x + y + 2 <= 10", (None, 8), "moved across"),
        ("2 <= x + y <= 10", (2, 10), None),
        ("c: 10 >= x + y + 1 >= -inf", (None, 9), "moved across"),
        ("10 >= x + y", (None, 10), None),
        ("10 >= x\n + y >= 2", (2, 10), "runs on"),
        ("x + y >= -1e30", (None, None), "taken as infinite"),
        ("2 x + y - x + 0 y = 0", (0, 0), None),
    ],
)
def test_rows(row, limits, warns):
    problem = parse(lp(row), warns=warns)
    assert problem.rows == (((0, 1), (1, 1)),)
    assert (*problem.row_lo, *problem.row_hi) == limits


def test_where_rows_end_and_what_they_are_called():
    problem = parse(lp("x >= 1\n -y >= 2 r1: 3 >= x\n 0 >= -1\n y <= 5\n none: >= 6"))
    assert problem.row_names == ("r1_2", "r2", "r1", "r4", "r5", "none")
    assert problem.rows == (((0, 1),), ((1, -1),), ((0, 1),), (), ((1, 1),), ())
    assert problem.row_lo == (1, 2, None, -1, None, 6)


@pytest.mark.parametrize(
    ("lines", "bounds", "warns"),
    [
        ("-1 <= gen <= 2", (-1, 2), None),
        ("2>=gen>=-1", (-1, 2), None),
        ("gen >= - Infinity\n 3 >= gen", (None, 3), None),
        ("gen = -2", (-2, -2), None),
        ("gen Free", (None, None), None),
        ("-inf <= gen <= +1e20", (None, None), "taken as infinite"),
        ("gen <= 1\n gen <= 2", (0, 2), "the last counts"),
        ("gen <= -2", (0, -2), "stays 0"),
    ],
)
def test_bounds(lines, bounds, warns):
    problem = parse(lp(tail=f"bounds\n {lines}"), warns=warns)
    assert (problem.column_names[2], problem.lo[2], problem.hi[2]) == ("gen", *bounds)


@pytest.mark.parametrize(
    ("section", "bounds"), [("General", (F(1, 2), 4)), ("bin", (F(1, 2), 1)), ("semis", (0, 4))]
)
def test_discrete_sections_need_relax(section, bounds):
    text = lp(tail=f"bounds\n .5 <= x <= 4\n{section}\n x")
    assert section in model_refusal(text) and "relax=True" in model_refusal(text)
    problem = parse(text, relax=True)
    assert (problem.lo[0], problem.hi[0]) == bounds


def test_likely_slips_are_named():
    assert parse(lp(objective="x/2"), warns="one name").column_names == ("x/2",)
    assert parse(lp(objective="x\n\\* constant term = 7 *\\"), warns="not count").offset == 0


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("/* a model */\nmax: 3x;", 1, "lp_solve"),
        ("max: 3x;\nc: x < 4;", 1, "lp_solve"),
        ("\nst\n x > 1\nend", 2, "starts with Minimize"),
        ("Minimize multi-objectives\nend", 1, "several objectives"),
        (lp(objective="a: x\n b: y"), 3, "second label"),
        (lp(tail="max\n x"), 5, "second objective"),
        (lp(objective="x y"), 2, "a sign"),
        (lp(objective="x +"), 2, "a term"),
        (lp(objective="2 (x + y)"), 2, "parentheses"),
        (lp(objective="1.5D1 x"), 2, "joined"),
        (lp(objective="x + 1,5"), 2, "joined"),
        (lp(objective="1/0 x"), 2, "zero denominator"),
        (lp(objective="x +\n 1e999999999 y"), 3, "limit"),
        (lp(objective="x + inf"), 2, "finite"),
        (lp(objective="x^2"), 2, "[ ] / 2"),
        (lp(objective="[ x^2 ]"), 2, "/ 2"),
        (lp(objective="[ x^2 ] / 4"), 2, "/ 2"),
        (lp(objective="[ x^3 ] / 2"), 2, "power"),
        (lp(objective="[ x ] / 2"), 2, "square or a product"),
        (lp(objective="[ x*y*x ] / 2"), 2, "product"),
        (lp("[ x^2 ] <= 1"), 4, "quadratic constraints"),
        (lp("x <= y"), 4, "on the right"),
        (lp("x <= 2 y"), 4, "on the right"),
        (lp("x <= 2 + 3"), 4, "on the right"),
        (lp("x <= 2 y >= 1"), 4, "on the right"),
        (lp("x <= 1.5D1"), 4, "joined"),
        (lp("x + y"), 4, "comparison"),
        (lp("x >= inf"), 4, "+infinity"),
        (lp("1 <= x >= 0"), 4, "same way"),
        (lp("c: x >= 1\n c: y >= 1"), 5, "twice"),
        (lp("x = 1 -> y >= 1"), 4, "indicator"),
        (lp(tail="bounds\n\n 2 x <= 1"), 7, "not one bound"),
        (lp(tail="bounds\n x <= 1 y <= 1"), 6, "not one bound"),
        (lp(tail="bounds\n 1 <= x >= 0"), 6, "same way"),
        (lp(tail="SOS\n s: S1:: x:1"), 6, "SOS"),
        (lp(tail="Lazy Constraints\n x <= 1"), 6, "Lazy Constraints"),
        (lp("x >= 1").removesuffix("end\n"), 4, "cut short"),
        (lp() + "x <= 1", 7, "follows End"),
    ],
)
def test_refusals_name_the_line_and_the_cause(text, line, cause):
    message = model_refusal(text, "a.lp")
    assert message.startswith(f"a.lp, line {line}: ") and cause in message


@pytest.mark.parametrize(
    ("lines", "rows", "bounds", "warns"),
    [
        ("Bounds:\n -5 <= x <= 5", (), (-5, 5), None),
        ("bound :\n x free", (), (None, None), None),
        ("Bounds:", (), (0, None), None),
        ("Bounds:\n x <= 5", (), (0, 5), "taken as the header"),
        ("Bounds:\n x >= -5\n x <= 5", (), (-5, 5), "taken as the header"),
        ("bounds: x + y <= 4", ("bounds",), (0, None), None),
        ("bounds:\n +1 x\n <= 4", ("bounds",), (0, None), None),
        ("bounds: x <= 4\n end: y <= 1", ("bounds", "end"), (0, None), None),
        ("bounds: x <= 4\nBounds\n x >= -5", ("bounds",), (-5, None), None),
        ("st: x <= 4\n gen:\n y <= 1\n max: x >= 0", ("st", "gen", "max"), (0, None), None),
        ("Bonds:\n x >= -5", ("Bonds",), (0, None), "keeps its lower bound"),
        ("Bonds:\n x <= 5", ("Bonds",), (0, None), "Bounds may be missing"),
        ("-5 <= x <= 5", ("r2",), (0, None), "keeps its lower bound"),
        ("x <= 5", ("r2",), (0, None), "Bounds may be missing"),
        ("floor: x >= -5", ("floor",), (0, None), None),
    ],
)
def test_bounds_or_rows(lines, rows, bounds, warns):
    problem = parse(lp("c: x + y >= -10", lines), warns=warns)
    assert (problem.row_names[1:], problem.lo[0], problem.hi[0]) == (rows, *bounds)


@pytest.mark.parametrize("lines", ["bounds: x <= 4", "Bounds: -5 <= x <= 5", "Bounds:\n x >= -5"])
def test_two_readings_of_a_colon_are_refused(lines):
    assert "line 5: " in (message := model_refusal(lp("c: x + y >= -10", lines)))
    assert "head the bounds or label a row" in message


@pytest.mark.parametrize("label", ["", "obj:", "min:", "st:", "bounds:\n", "gen:", "end:"])
def test_a_colon_after_every_keyword(label):
    text = f"Max:\n {label} x + y\ns.t.:\n x + y <= 4\nBounds:\n -1 <= x <= 3\nBinary:\n y\nEnd:"
    assert parse(text, relax=True) == parse(
        "max x + y\nst x + y <= 4\nbounds\n -1 <= x <= 3\n y <= 1\nend"
    )


def test_a_column_that_is_taken_for_a_keyword_is_reported():
    problem = parse(lp("x + gen >= 1", objective="x + 3\n gen"), warns="taken as a keyword")
    assert (problem.c, problem.offset) == ((1, 0), 3)
