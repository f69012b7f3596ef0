"""pandas objects in place of arrays. An expected answer is that of the same data in lists."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import reflsn
from reflsn import InputError, Problem, ReflsnWarning

COST = pd.Series({"a": -1, "b": -2})
TABLE = pd.DataFrame({"b": [1, -1], "a": [2, 1]}, index=["wood", "time"])
STOCK = pd.Series({"time": 1, "wood": 4})


@pytest.mark.parametrize(
    "bounds",
    [
        pd.DataFrame([[0, 1], [0, 2.5]]),
        pd.DataFrame({"upper": [1, 2.5], "lower": [0, 0]}),
        pd.DataFrame({"lb": [0, 0], "ub": [1, 2.5]}),
        pd.DataFrame([[0, 0], [1, 2.5]], index=["Min", "Max"]),
        pd.Series([(0, 1), (0, 2.5)]),
        pd.DataFrame({"from": pd.array([0, None], dtype="Int64"), "to": [1, 2.5]}),
    ],
)
def test_a_table_of_bounds(bounds):
    """Both variables reach their upper bounds."""
    assert reflsn.linprog([-1, -2], [[1, 1], [1, -1]], [4, 1], bounds=bounds).fun == -6


def test_one_pair_of_bounds_serves_all():
    assert reflsn.linprog([-1, 2, -3], bounds=pd.Series({"high": 5, "low": 1})).fun == -18


def test_arguments_are_matched_by_label_in_the_order_of_the_first():
    """On 2a + b = 4 with b ≤ 3, the best point is a = 1/2."""
    bounds = pd.DataFrame({"lo": [0, 0], "hi": [3, 9]}, index=["b", "a"])
    assert reflsn.linprog(COST, TABLE, STOCK, bounds=bounds).x.tolist() == [0.5, 3]
    assert reflsn.linprog(COST, TABLE, STOCK.to_frame(), bounds=(0, 3)).x.tolist() == [0.5, 3]
    rows = [TABLE.loc["wood"], TABLE.loc["time"][::-1]]
    assert reflsn.linprog(COST, rows, [4, 1], bounds=(0, 3)).x.tolist() == [0.5, 3]
    expected = Problem([-1, -2], [[2, 1], [1, -1]], None, [4, 1], hi=[9, 3])
    assert Problem(COST, TABLE, None, STOCK, hi=bounds["hi"]) == expected


def test_names_give_the_order():
    names = {"column_names": ["b", "a"], "row_names": ["time", "wood"]}
    problem = Problem(COST, TABLE, None, STOCK, hi=[3, 9], **names)
    assert problem == Problem([-2, -1], [[-1, 1], [1, 2]], None, [1, 4], hi=[3, 9], **names)
    assert problem.replace(c=pd.Series({"a": 7, "b": 8})).c == (8, 7)
    assert reflsn.check(problem, pd.DataFrame([{"a": 0.5, "b": 3}]), tol=0)


def test_each_argument_of_a_problem_is_put_in_the_order_of_the_names():
    def swapped(labels, first, second):
        return pd.Series({labels[1]: second, labels[0]: first})

    vectors = {"c": (1, 2), "lo": (3, 4), "hi": (5, 6), "row_lo": (7, 8), "row_hi": (9, 10)}
    labelled = {key: swapped("pq" if "row" in key else "ab", *v) for key, v in vectors.items()}
    A = pd.DataFrame([[4, 3], [2, 1]], index=list("qp"), columns=list("ba"))
    P = pd.DataFrame([[9, 1], [1, 5]], index=list("ba"), columns=list("ba"))
    found = Problem(**labelled, A=A, P=P, column_names=iter("ab"), row_names=iter("pq"))
    names = {"column_names": list("ab"), "row_names": list("pq")}
    assert found == Problem(**vectors, A=[[1, 2], [3, 4]], P=[[5, 1], [1, 9]], **names)


def test_a_covariance_and_a_regression_are_matched_by_label():
    P = pd.DataFrame([[0, 2], [4, 0]], index=["a", "b"], columns=["b", "a"])
    q, row = pd.Series({"b": -8, "a": -2}), pd.Series({"b": 1, "a": 0})
    assert reflsn.solve_qp(P, q).tolist() == [1, 2]
    assert reflsn.solve_qp(P, q, G=row, h=[1]).tolist() == [1, 1]
    # b + 2a = 4 and a − b = 1, in the order of the table's columns.
    assert reflsn.solve_ls(TABLE, STOCK).tolist() == [Fraction(2, 3), Fraction(5, 3)]
    assert reflsn.solve_ls(TABLE, STOCK, lb=pd.Series({"a": 9, "b": -99}))[1] == 9
    assert reflsn.gram(TABLE).tolist() == [[2, 1], [1, 5]]


def test_labels_that_share_nothing_go_by_position():
    table = TABLE.set_axis(["p", "q"], axis=1).reset_index(drop=True)
    assert Problem(COST, table, None, STOCK) == Problem([-1, -2], [[1, 2], [-1, 1]], None, [1, 4])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hi": [3, 9]}, "c and A have the same labels in different orders, and hi does not"),
        ({"hi": pd.Series({"a": 1, "B": 2}), "A": None}, "hi and c share some labels but not 'B'"),
        ({"hi": pd.Series({"a": 1, "b": None}), "A": None}, r"hi\[1\] is nan"),
        ({"c": COST[["a", "a", "b"]], "A": TABLE[["a", "b", "a"]]}, "A has a label twice"),
    ],
)
def test_what_is_ambiguous_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"c": COST, "A": TABLE} | arguments)


def test_an_answer_with_other_labels_is_read_by_position_with_a_warning():
    with pytest.warns(ReflsnWarning, match="labels of x are not the model's names"):
        assert reflsn.check(Problem(COST, hi=1), pd.Series({"b": 1, "a": 0})).objective == -1


def test_each_column_keeps_its_own_type():
    table = pd.DataFrame({"lb": [2**60 + 1], "tocoo": np.float32([0.1]), "toarray": [0.3]})
    [row] = Problem([0, 0, 0], table).rows
    assert [value for _, value in row] == [2**60 + 1, Fraction(1, 10), Fraction(3, 10)]


@pytest.mark.parametrize(
    "bounds",
    [
        pd.DataFrame({"a": [0, 1], "b": [2, 3]}),
        pd.DataFrame({"b": [2, 3], "a": [0, 1]}, index=["from", "to"]),
        pd.DataFrame({"upper_bound": [3, 1], "lower_bound": [2, 0]}, index=["b", "a"]),
        pd.DataFrame({"upBound": [1, 3], "lowBound": [0, 2]}),
        pd.DataFrame({"maximum": [1, 3], "minimum": [0, 2]}),
    ],
)
def test_the_labels_of_a_table_of_bounds_say_which_way_it_runs(bounds):
    assert reflsn.linprog(-COST, bounds=bounds).x.tolist() == [0, 2]
    assert reflsn.linprog(COST, bounds=bounds).x.tolist() == [1, 3]
