"""Building a Problem from users' arrays."""

import dataclasses
import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse
import sympy

import reflsn
from reflsn import InputError, Problem, ReflsnWarning

DENSE = [[0.1, 0], [0, -2]]


@pytest.mark.parametrize(
    "matrix",
    [
        np.array(DENSE),
        np.array(DENSE, dtype=np.float32),
        scipy.sparse.csc_matrix(DENSE),
        scipy.sparse.csr_array(np.array(DENSE, dtype=np.float32)),
        scipy.sparse.coo_matrix(([0.1, -1, -1, 0], ([0, 1, 1, 1], [0, 1, 1, 0]))),
        sympy.Matrix([[sympy.Rational(1, 10), 0], [0, -2]]),
        [{0: "0.1"}, {1: -2}],
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_every_kind_of_matrix(matrix):
    assert Problem([1, 1], matrix).rows == (((0, F(1, 10)),), ((1, -2),))


def test_repeated_sparse_entries_are_added_exactly():
    matrix = scipy.sparse.coo_matrix(([0.1, 0.2], ([0, 0], [0, 0])))
    assert Problem([1], matrix).rows == (((0, F(3, 10)),),)


def test_a_problem_is_a_frozen_value():
    problem = Problem([1, 2], DENSE, row_hi=[1, np.inf], name="a")
    assert problem.row_hi == (1, None)
    assert {problem} == {pickle.loads(pickle.dumps(problem)), problem.replace_exact(name="b")}
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.c = (0, 0)


def test_the_result_records_how_floats_were_read():
    result = reflsn.linprog([1], bounds=(0.1, None), floats="binary")
    assert (result.fun, result.floats) == (F(0.1), "binary")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Problem([1, np.nan]), r"c\[1\] is nan"),
        (lambda: Problem([[1, 2], [3, 4]]), "c has 2 rows of 2"),
        (lambda: Problem([1], [[1, 2]]), r"A\[0\] has 2 columns"),
        (lambda: Problem([1], [1]), r"A\[0\] is 1, not a row"),
        (lambda: Problem([1], [{1: 1}]), "no column"),
        (lambda: Problem([1], lo=np.inf), "lo is inf"),
        (lambda: Problem([1], hi=[1, 2]), "hi has 2 entries"),
        (lambda: Problem([1, 1], column_names=["a", "a"]), "repeats 'a'"),
        (lambda: Problem([1], floats="hex"), "floats is 'hex'"),
        (lambda: Problem(np.ma.array([1.0, 2], mask=[0, 1])), r"c\[1\]"),
        (lambda: Problem([1, 1], P=[[1, 1.0], [0.0, 1]]), r"P\[0\]\[1\] is 1 but P\[1\]\[0\] is 0"),
        (lambda: Problem([1, 1], P=[[1, F(1, 10**30)], [0, 1]]), "not symmetric"),
        (lambda: reflsn.linprog([1], [[1]], [np.nan]), r"b_ub\[0\] is nan"),
        (lambda: reflsn.linprog([1], [[1]]), "b_ub has 0 entries but A_ub has 1 rows"),
        (lambda: reflsn.linprog([1], A_eq=[[1]], b_eq=[np.inf]), r"b_eq\[0\] is inf"),
        (lambda: reflsn.linprog([1, 1, 1], bounds=[(0, 1)] * 2), "bounds has 2 pairs"),
        (lambda: reflsn.solve_qp([[1]], [1], G=[[np.inf]], h=[1]), r"G\[0\]\[0\] is inf"),
        (lambda: reflsn.solve("model.mps"), "reflsn.read"),
        (lambda: reflsn.solve(Problem([1]), time_limit=-1), "time_limit is -1"),
    ],
)
def test_bad_input_names_the_argument(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_an_asymmetry_of_rounding_is_averaged_with_a_warning():
    with pytest.warns(ReflsnWarning, match=r"P\[0\]\[1\]"):
        problem = Problem([0, 0], P=[[1, 0.3], [0.1 + 0.2, 1]])
    assert problem.hessian[0][1][1] == problem.hessian[1][0][1] == F("0.30000000000000002")
