"""Sums of squares, and the signs of quadratics. Call these at a stated `precision`."""

from collections.abc import Iterator

from flint import fmpq_mat
from gmpy2 import mpq

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.tree import Node, power, rational, weighted_sum
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import upper
from reflsn.nonlinear.proof.polynomials import (
    NONNEGATIVE,
    POSITIVE,
    UNKNOWN,
    analyse,
    hessian_floor,
)


def quadratic_sign(node: Node, deadline: Deadline = NEVER) -> int:
    """Write q(x) = (x, 1)ᵀM(x, 1). It is nonnegative when M ⪰ 0, and then positive unless a
    null vector of M ends in 1, in which case the last row adds nothing to the rank."""
    if polynomials.is_sum_of_squares(node) and (sign := _sign_of_squares(node)):
        return sign
    if polynomials.is_sum_of_squares(tree.negated(node)):
        return UNKNOWN
    polynomial = polynomials.expand(node, 2, deadline)
    if polynomial is None:
        return UNKNOWN
    one = 1 + max((j for monomial in polynomial for j in monomial), default=0)
    matrix = hessian_floor({(*m, one, one)[:2]: c for m, c in ({(): 0} | polynomial).items()})
    if not (
        polynomials.has_positive_diagonal(matrix)
        and (whole := analyse(matrix, deadline)).semidefinite
    ):
        return UNKNOWN
    last = len(matrix) - 1
    corner = tuple(tuple(entry for entry in row if entry[0] < last) for row in matrix[:last])
    rank = len(analyse(corner, deadline).pivots)
    return POSITIVE if len(whole.pivots) > rank else NONNEGATIVE


def _sign_of_squares(node: Node) -> int:
    """Σ cᵢ(aᵢx + bᵢ)² is positive just when Ax + b = 0 has no solution, so when b adds to A's rank.

    UNKNOWN leaves the question to the expanded quadratic, which is quicker if it is sparse.
    """
    lines = [polynomials.expand(term.child, 1) or {} for _, term in tree.summands(node)]
    if not any(() in line for line in lines):
        return NONNEGATIVE
    columns = list({monomial for line in lines for monomial in line} - {()})
    if sum(len(line) ** 2 for line in lines) <= len(lines) * len(columns):
        return UNKNOWN
    slopes, whole = (
        fmpq_mat([[line.get(monomial, 0) for monomial in monomials] for line in lines]).rank()
        for monomials in (columns, [*columns, ()])
    )
    return POSITIVE if whole > slopes else NONNEGATIVE


def written_squares(square: Node) -> list[tuple[Q, Node]]:
    """The parts of an expression that is written as a positive sum of even powers, or else []."""
    if square.kind == "sum" and square.number:
        return []
    terms = list(tree.summands(square))
    if all(c > 0 and a.kind == "power" and tree.is_whole(a.number / 2 - 1) for c, a in terms):
        return [(c, power(a.child, a.number / 2)) for c, a in terms]
    return []


def completed_squares(square: Node) -> Iterator[tuple[Q, Node]]:
    """An LDLᵀ of a rational quadratic that is never negative, with 1 as its last variable.

    Each variable that occurs in such a quadratic has a square in it, and so a row and a pivot.
    """
    form = polynomials.expand(square, 2)
    assert form is not None
    last = 1 + max((j for monomial in form for j in monomial), default=0)
    rows: dict[int, dict[int, Q]] = {}
    for monomial, value in form.items():
        i, j = (*monomial, last, last)[:2]
        rows.setdefault(i, {})[j] = upper(value) / (1 if i == j else 2)
    while rows:
        row = rows.pop(p := min(rows))
        if pivot := row.pop(p):
            slopes = [(v / pivot, tree.variable(j)) for j, v in row.items() if j != last]
            lead = rational(1) if p == last else tree.variable(p)
            yield pivot, weighted_sum([(mpq(1), lead), *slopes], row.get(last, ZERO) / pivot)
            for i, first in row.items():
                target = rows[i]
                for j in (j for j in row if j >= i):
                    target[j] = target.get(j, ZERO) - first * row[j] / pivot
