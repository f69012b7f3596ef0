"""From a Problem to another solver's arguments, and to a changed copy."""

import copy
import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import reflsn
from reflsn import InputError, Problem

# Maximise 7 + x + 2y + z with 1 ≤ x + y ≤ 4, y − z = 1, a free row, x ≥ 1 and y ≤ 5/2.
ROWS = [[1, 1, 0], [0, 1, -1], [5, 5, 5]]
LP = Problem(
    [1, 2, 1], ROWS, [1, 1, None], [4, 1, None], [1, 0, None], [None, 2.5, None],
    offset=7, maximize=True,
)  # fmt: skip
THIRDS = Problem([1, 0], [["1/3", 1]], row_lo="1/7", lo=[None, 0], hi=[None, 0], P=[[2, 0], [0, 0]])


def test_linprogs_form_splits_a_range_and_minimises():
    given = LP.to_linprog()
    assert given.pop("bounds") == [(1, None), (0, 2.5), (None, None)]
    assert {key: array.tolist() for key, array in given.items()} == {
        "c": [-1, -2, -1],
        "A_ub": [[1, 1, 0], [-1, -1, 0]],
        "b_ub": [4, -1],
        "A_eq": [[0, 1, -1]],
        "b_eq": [1],
    }


@pytest.mark.parametrize("sparse", [False, True])
def test_scipy_solves_what_it_is_given(sparse):
    given = LP.to_linprog(sparse=sparse)
    assert scipy.sparse.issparse(given["A_ub"]) == sparse
    result = scipy.optimize.linprog(**given)
    assert list(result.x) == [1.5, 2.5, 1.5]
    assert LP.offset - result.fun == 15 == reflsn.solve(LP).objective


@pytest.mark.parametrize(("solver", "sparse"), [("daqp", False), ("clarabel", True)])
def test_qpsolvers_solves_what_it_is_given(solver, sparse):
    qpsolvers = pytest.importorskip("qpsolvers")
    concave = Problem([3, 0], lo=[None, 0], P=[[-2, -1], [-1, -2]], maximize=True)
    for problem, x in ((LP, [1.5, 2.5, 1.5]), (concave, [1.5, 0])):
        found = qpsolvers.solve_qp(**problem.to_qpsolvers(sparse=sparse), solver=solver)
        assert found == pytest.approx(x, abs=1e-6)


def test_the_exact_forms_lose_nothing():
    assert list(reflsn.solve_qp(**THIRDS.to_qpsolvers(dtype=F))) == [F(3, 7), 0]
    assert reflsn.linprog(**THIRDS.replace(P=None).to_linprog(dtype=F)).fun == F(3, 7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (THIRDS.to_linprog, "to_qpsolvers"),
        (lambda: LP.to_linprog(sparse=True, dtype=F), "hold no Fractions"),
        (lambda: LP.to_linprog(dtype=int), "dtype is"),
        (Problem([1], hi="1e400").to_linprog, r"1e\+400, which is too large"),
        (lambda: LP.replace(cost=1), "'cost' is not an argument of Problem. Give one of c, A, "),
        (lambda: LP.replace(rows=ROWS), "Give A."),
        (lambda: LP.replace(c=[1, 2]), "has 3 columns, and the copy would have 2. Give A, lo, hi "),
        (lambda: LP.replace(A=ROWS[:1]), "Give row_lo, row_hi too, for 1 rows"),
        (lambda: LP.replace(A=[[1, 2]] * 3), r"A\[0\] has 2 columns"),
        (lambda: LP.replace(hi=[1, 2]), "hi has 2 entries"),
        (lambda: LP.replace(lo=np.nan), "lo is nan"),
        (lambda: LP.replace(P=np.triu(np.ones((3, 3)))), "triangular"),
        (lambda: Problem([1, 1], LP.rows), "A has 3 columns but there are 2 variables"),
    ],
)
def test_errors_name_the_mend(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_numpy_reads_the_true_matrices():
    assert np.array(LP.rows, float).tolist() == ROWS
    assert np.array(LP.columns, float).T.tolist() == ROWS
    assert np.array(LP.hessian, float).tolist() == [[0] * 3] * 3
    assert np.array(THIRDS.rows).tolist() == [[F(1, 3), 1]]
    assert np.asarray(THIRDS.hessian, np.float32).tolist() == [[2, 0], [0, 0]]
    assert np.array(Problem([1, 1]).rows).shape == (0, 2)
    for twin in (pickle.loads(pickle.dumps(LP)), copy.deepcopy(LP), LP.minimizing()):
        assert np.array(twin.rows, float).tolist() == ROWS


def test_rows_are_still_tuples_of_pairs():
    assert THIRDS.rows == (((0, F(1, 3)), (1, 1)),) and isinstance(THIRDS.rows, tuple)
    assert LP.hessian == () and not LP.hessian
    assert (
        Problem(THIRDS.c, THIRDS.rows, "1/7", None, THIRDS.lo, THIRDS.hi, P=THIRDS.hessian)
        == THIRDS
    )


def test_a_copy_differs_in_the_one_change():
    assert LP.replace() == LP and THIRDS.replace() == THIRDS
    changed = LP.replace(hi=[None, 0.1, None], name="tight")
    assert (changed.hi, changed.name) == ((None, F(1, 10), None), "tight")
    assert changed.replace(hi=LP.hi) == LP


def test_what_is_at_its_default_follows_a_change_of_shape():
    small = Problem([1]).replace(c=[1, 2]).replace(A=[[1, 1]], row_lo=1)
    assert small == Problem([1, 2], [[1, 1]], row_lo=1)
    assert small.replace(A=iter([[1, 1], [1, 0]]), row_lo=[1, 0]).row_names == ("r1", "r2")
