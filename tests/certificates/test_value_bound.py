"""Weak duality on programs worked by hand."""

import pytest
from gmpy2 import mpq

from reflsn import Problem
from reflsn.certificates.value_bound import value_bound
from reflsn.model.deadline import NEVER

# The optimum is (3, 1), with the value 7 + 6 + 3 and the dual 3.
LP = Problem([2, 3], [[1, 1]], row_lo=4, lo=[1, None], hi=[3, 9], offset=7)
# The optimum is x = 2, with the value 2 + 8 and the dual 9.
QP = Problem([1], [[1]], row_lo=2, P=[[4]])
LONG = mpq(1, 3**100)


@pytest.mark.parametrize(
    ("problem", "x", "dual", "bound"),
    [
        (LP, [0, 0], [3], 16),
        (LP, [0, 0], [4], 7 + 16 - 2 * 3 - 9),
        (LP, [0, 0], [3 + LONG], 16 - 8 * LONG),
        (LP.replace(lo=1), [0, 0], ["3/2"], 7 + 6 + mpq(1, 2) + mpq(3, 2)),
        (LP.replace(c=[-2, -3], offset=-7, maximize=True), [0, 0], [3], -16),
        (LP, [0, 0], [2], None),
        (LP.replace(lo=0), [0, 0], [-1], None),
        (QP, [2], [9], 10),
        (QP, [1], [4], 8 - 2),
        (QP, [1], [6], None),
        (Problem([0], P=[[-2]], hi=1), [0], [], None),
    ],
)
def test_the_bound_of_each_pair(problem, x, dual, bound):
    assert value_bound(problem, list(map(mpq, x)), list(map(mpq, dual))) == bound


def test_a_dual_of_the_wrong_length_proves_nothing():
    with pytest.raises(ValueError, match="zip"):
        value_bound(LP, [mpq(0)] * 2, [mpq(3), mpq(1)])


def test_the_search_is_asked_about_p():
    asked, problem = [], Problem([0, 0], P=[[1, 2], [2, 5]])
    assert value_bound(problem, [mpq(0)] * 2, [], NEVER, lambda m, _: asked.append(m) or ()) == 0
    assert asked == [problem.hessian]
