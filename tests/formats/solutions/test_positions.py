"""Rows and columns are matched by position only where that is certain."""

import pytest

from reflsn.formats.solutions import read_duals, read_solution
from tests.formats.helpers import heard, refusal

UNNAMED = ("r1", "cap", "r3")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a.sol").write_text(text)
        return tmp_path / "a.sol"

    return save


@pytest.mark.parametrize(
    ("first", "last"),
    [("HiGHS_R0", "HiGHS_R2"), ("cons0", "cons2"), ("r.4", "r.9"), ("c1", "c3"), ("r0", "r2")],
)
def test_a_solvers_names_for_unnamed_rows(first, last, saved):
    assert read_duals(saved(f"{first} 4\ncap 5\n{last} 6"), ["x"], UNNAMED) == (4, 5, 6)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("R0 4\ncap 5\nR2 6", ("wood", "cap", "r3")),
        ("R2 4\ncap 5\nR0 6", UNNAMED),
        ("r.9 4\ncap 5\nr.4 6", UNNAMED),
        ("cap 5\nR0 4\nR2 6", UNNAMED),
        ("r1 4\ncap 5\nr7 6", UNNAMED),
        ("r.4 4\nr.9 6", UNNAMED),
    ],
)
def test_a_position_in_doubt_is_refused(text, rows, saved):
    assert "the model has no row" in refusal(read_duals, saved(text), ["x"], rows)


@pytest.mark.parametrize(
    "text",
    [
        "status = OPTIMAL\nstatus OPTIMAL\nVARS:\nREDUCED COST:\nPI:\nc3 = 6\nSLACK:\n",
        "Dual solution (name, value):\nC3 6\nAll other dual values are zero.\n",
    ],
)
def test_unnamed_rows_in_a_list_that_omits_zeros(text, saved):
    assert read_duals(saved(text), ["x"], UNNAMED) == (0, 0, 6)


def glpk(*rows, objective=8):
    lines = "".join(f"i {k} {row}\n" for k, row in enumerate(rows, 1))
    return f"s bas {len(rows)} 1 f f {objective}\n{lines}j 1 b 4 0\ne o f\n"


@pytest.mark.parametrize("objective", [8, 15], ids=["plain", "with a constant"])
@pytest.mark.parametrize("place", range(3))
def test_the_objective_among_the_rows(place, objective, saved):
    rows = ["b 3 0", "l 4 2"]
    rows.insert(place, "b 8 0")
    assert read_duals(saved(glpk(*rows, objective=objective)), ["x"], ["a", "b"]) == (0, 2)


def test_an_extra_row_that_is_not_the_objective_is_refused(saved):
    path = saved(glpk("b 3 0", "l 4 2"))
    assert "the model has 1 rows" in refusal(read_solution, path, ["x"], ["a"])


def test_two_rows_that_could_be_the_objective(saved):
    assert read_duals(saved(glpk("b 8 0", "b 8 0", "l 4 2")), ["x"], ["a", "b"]) == (0, 2)
    path = saved(glpk("b 8 0", "l 4 2", "b 8 0"))
    with heard() as messages:
        found = read_solution(path, ["x"], ["a", "b"])
    assert (found.x, found.dual) == ((4,), None) and "duals are left out" in messages[0]
    assert "several rows" in refusal(read_duals, path, ["x"], ["a", "b"])


def test_cbc_replaces_every_name_if_it_dislikes_one(saved):
    path = saved("Optimal - objective value 1\n 1 x1 7 0\n")
    with heard() as messages:
        assert read_solution(path, ["x1", "y[1]"], []).x == (0, 7)
    assert "by position" in messages[0]
    assert "no column 'x1'" in refusal(read_solution, path, ["a", "b"], [])


def test_cbcs_rows_where_the_index_does_not_start_over(saved):
    path = saved("Optimal - objective value 1\n 0 cap 7 2\n 1 y 7 0\n")
    found = read_solution(path, ["x", "y"], ["cap"])
    assert (found.x, found.dual) == ((0, 7), (2,))
    with heard() as messages:
        assert read_solution(path, ["x", "y"], ["cap", "other"]).dual is None
    assert "1 of 2 rows" in messages[0]
