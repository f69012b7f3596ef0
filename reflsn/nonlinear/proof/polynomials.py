"""Expansion of the expressions that are polynomials of degree at most 2, and their matrices."""

from collections.abc import Iterable, Iterator
from typing import Any

from reflsn.certificates.definiteness import Evidence, Inertia, inertia
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.sparse import Matrix, less_identity, sparse_row
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof.balls import BALLS, Ball, is_exact, lower, upper

Polynomial = dict[tuple[int, ...], Ball]
"""Coefficients by monomial: () for 1, (j,) for xⱼ, and (i, j) with i ≤ j for xᵢxⱼ."""

UNKNOWN, NONNEGATIVE, POSITIVE = range(3)
"""What is proved of a sign, from the least to the most."""

# Up to this size, exact elimination is quick however much a matrix fills in.
_FEW_ROWS = 16


def expand(node: Node, degree: int, deadline: Deadline = NEVER) -> Polynomial | None:
    """The node as a polynomial of at most this degree, or None if its form is not that of one.

    The two agree wherever the node is defined. Call this at a stated `precision`.
    """
    if node.is_constant:
        return combine([(1, {(): evaluate(node, (), BALLS)})])
    if node.kind == "variable":
        return {(node.index,): BALLS.number(ONE)}
    deadline.check()
    if node.kind == "nonneg":
        return expand(node.child, degree, deadline)
    if node.kind == "sum":
        total = combine([(1, {(): BALLS.number(node.number)})])
        for weight, child in node.terms:
            if (part := expand(child, degree, deadline)) is None:
                return None
            accumulate(total, BALLS.number(weight), part)
        return total
    if node.kind == "power" and node.number == 0:
        return {(): BALLS.number(ONE)}
    if node.kind == "power" and node.number == degree == 2:
        base = expand(node.child, 1, deadline)
        return None if base is None else multiply(base, base)
    varying = sum(not child.is_constant for child in node.children)
    if node.kind != "product" or varying > degree:
        return None
    total = {(): BALLS.number(ONE)}
    for child in node.children:
        if (factor := expand(child, degree // varying, deadline)) is None:
            return None
        total = multiply(total, factor)
    return total


def affine(node: Node, deadline: Deadline = NEVER) -> Polynomial | None:
    """Like `expand` to degree 1, but squares may cancel, as in (x + 1)**2 - x**2."""
    polynomial = expand(node, 2, deadline)
    return None if polynomial is None or quadratic_part(polynomial) else polynomial


def accumulate(total: Polynomial, weight: Ball, part: Polynomial) -> None:
    for monomial, coefficient in part.items():
        value = total.pop(monomial, 0) + weight * coefficient
        if not value == 0:  # noqa: SIM201 (for intervals, != means "proved different")
            total[monomial] = value


def combine(parts: Iterable[tuple[Ball, Polynomial]]) -> Polynomial:
    total: Polynomial = {}
    for weight, part in parts:
        accumulate(total, weight, part)
    return total


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    return combine(
        (a, {tuple(sorted(m + n)): b for n, b in right.items()}) for m, a in left.items()
    )


def quadratic_part(polynomial: Polynomial) -> Polynomial:
    return {monomial: value for monomial, value in polynomial.items() if len(monomial) == 2}


def is_rational(polynomial: Polynomial) -> bool:
    return all(map(is_exact, polynomial.values()))


def hessian_floor(form: Polynomial, columns: Iterable[int] | None = None) -> Matrix:
    """A rational matrix that is ⪯ the Hessian of a quadratic form, and equal if it is rational.

    Its rows follow `columns`, by default those that occur. What an interval leaves open is taken
    off the diagonal, so that the difference is diagonally dominant.
    """
    if columns is None:
        columns = sorted({j for monomial in form for j in monomial})
    place = {j: k for k, j in enumerate(columns)}
    rows: list[dict[int, Any]] = [{} for _ in place]
    for (first, second), value in form.items():
        low, high = lower(value), upper(value)
        for i, j in ((place[first], place[second]), (place[second], place[first])):
            rows[i][j] = rows[i].get(j, ZERO) + (low + high) / 2
            rows[i][i] = rows[i].get(i, ZERO) - (high - low) / 2
    return tuple(map(sparse_row, rows))


def analyse(matrix: Matrix, deadline: Deadline) -> Inertia:
    """The exact checker's verdict. For a large matrix, a search offers it evidence to test."""
    return inertia(matrix, deadline, _suggestions)


def _suggestions(matrix: Matrix, deadline: Deadline) -> Iterator[Evidence]:
    if len(matrix) > _FEW_ROWS:
        from reflsn.linalg.definiteness.ldl import suggestions

        yield from suggestions(matrix, deadline)


def is_semidefinite(matrix: Matrix, deadline: Deadline, shift: Q = ZERO) -> bool:
    """Is the matrix ⪰ shift·I?"""
    return analyse(less_identity(matrix, shift), deadline).semidefinite


def quadratic_sign(node: Node, deadline: Deadline = NEVER) -> int:
    """Write q(x) = (x, 1)ᵀM(x, 1). It is nonnegative when M ⪰ 0, and then positive unless a
    null vector of M ends in 1, in which case the last row adds nothing to the rank."""
    polynomial = expand(node, 2, deadline)
    if polynomial is None:
        return UNKNOWN
    one = 1 + max((j for monomial in polynomial for j in monomial), default=0)
    matrix = hessian_floor({(*m, one, one)[:2]: c for m, c in ({(): 0} | polynomial).items()})
    whole = analyse(matrix, deadline)
    if not whole.semidefinite:
        return UNKNOWN
    last = len(matrix) - 1
    corner = tuple(tuple(entry for entry in row if entry[0] < last) for row in matrix[:last])
    rank = len(analyse(corner, deadline).pivots)
    return POSITIVE if len(whole.pivots) > rank else NONNEGATIVE
