"""What the checker asks of a Problem, with values worked out on paper."""

from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from reflsn import InputError, Problem

# max 7 + x − 2y − x² + xy − 2y² with 1 ≤ x + 3y ≤ 9, 0 ≤ x ≤ 4 and y ≤ 2.
HILL = {"c": [1, -2], "A": [[1, 3]], "row_lo": 1, "row_hi": 9, "lo": [0, None], "hi": [4, 2]}
HILL |= {"P": [[-2, 1], [1, -4]], "offset": 7, "maximize": True}


def point(*values):
    return [mpq(value) for value in values]


def test_values_at_a_point():
    problem, x = Problem(**HILL), point(3, 2)
    assert (problem.m, problem.n, problem.nonzeros, problem.is_lp) == (1, 2, 2, False)
    assert problem.columns == (((0, 1),), ((0, 3),))
    assert problem.line_limits == [(0, 4), (None, 2), (1, 9)]
    assert problem.line_values(x) == [3, 2, 9]
    assert (problem.objective(x), problem.gradient(x)) == (-5, [-3, -7])
    down = problem.minimizing()
    assert (down.objective(x), down.gradient(x), down.maximize) == (5, [3, 7], False)
    assert down.minimizing() is down
    linear = Problem(**HILL | {"P": [[0, 0], [0, 0]]})
    assert (linear.is_lp, linear.objective(x), linear.gradient(x)) == (True, 6, [1, -2])


def test_a_point_on_a_bound_is_feasible():
    problem = Problem(**HILL)
    assert problem.allows(point(3, 2)) and problem.allows(point(4, -1))
    assert not problem.allows(point(4, 2)) and not problem.allows(point(0, 0))
    assert Problem([0]).allows(point(5))


def test_bounds_cross_only_if_the_lower_is_above_the_upper():
    assert Problem([0, 0, 0], lo=[1, None, 1], hi=[1, 0, None]).crossed_line() is None
    assert Problem([0], [[1]], row_lo=2, row_hi=1).crossed_line() == 1


def test_a_copy_with_other_rows_has_other_columns():
    problem = Problem(**HILL)
    assert problem.columns is problem.replace_exact(offset=mpq(0)).columns
    assert problem.replace_exact(rows=[((1, mpq(5)),)]).columns == ((), ((0, 5),))
    assert len(problem.replace_exact(c=point(1, 2, 3), hessian=()).columns) == 3


def test_the_defaults():
    given, zero = Problem([1], [[2]]), mpq(0)
    built = Problem.from_exact([mpq(1)], [((0, mpq(2)),)], [None], [None], [zero], [None])
    for problem in (given, built):
        assert (problem.lo, problem.hi, problem.offset, problem.maximize) == ((0,), (None,), 0, 0)
        assert (problem.column_names, problem.row_names) == (("x1",), ("r1",))
        assert (problem.name, problem.floats) == ("", "decimal")


@pytest.mark.parametrize(("floats", "tenth"), [("decimal", mpq(1, 10)), ("binary", Fraction(0.1))])
def test_every_argument_reads_floats_by_the_same_rule(floats, tenth):
    names = {"column_names": ["x"], "row_names": ["r"], "name": "small"}
    p = Problem([0.1], [[0.1]], 0.1, 0.1, 0.1, 0.1, P=[[0.1]], offset=0.1, floats=floats, **names)
    assert {*p.c, *p.row_lo, *p.row_hi, *p.lo, *p.hi, p.offset} == {tenth}
    assert p.rows == p.hessian == (((0, tenth),),)
    assert (p.column_names, p.row_names, p.name, p.floats) == (("x",), ("r",), "small", floats)


def test_only_the_infinity_on_its_own_side_is_no_limit():
    inf = float("inf")
    assert Problem([0], [[1]], -inf, inf, -inf, inf).line_limits == [(None, None)] * 2


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("c", ["?", 1]),
        ("A", [["?", 1]]),
        ("P", [["?", 1], [1, 1]]),
        *((name, "?") for name in ("row_lo", "row_hi", "lo", "hi", "offset", "floats", "maximize")),
        *(("column_names", names) for names in ("xy", ["x"], ["x", ""], ["x", 1], ["x", "x"])),
        ("row_names", []),
    ],
)
def test_a_bad_argument_is_named(argument, value):
    with pytest.raises(InputError, match=rf"^{argument}\b"):
        Problem(**HILL | {argument: value})


@pytest.mark.parametrize("corner", [0, 1])
def test_a_matrix_keeps_its_shape_where_it_ends_in_zeros(corner):
    p = Problem([0, 0, 0], [[1, 0, 0], [0, 0, 0]], P=[{0: corner}, {}, {}])
    assert [np.array(m).shape for m in (p.rows, p.columns, p.hessian)] == [(2, 3), (3, 2), (3, 3)]
