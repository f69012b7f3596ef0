"""Expansion of the expressions that are polynomials of degree at most 2, and their matrices."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from reflsn.certificates.definiteness import Evidence, Inertia, inertia
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.products import transposed_product
from reflsn.model.sparse import Matrix, less_identity, sparse_row
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, summands, weighted_sum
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
    deadline.check()
    if node.kind == "nonneg":
        return expand(node.child, degree, deadline)
    if _is_plain(node):
        return _plain(node)
    if node.kind == "sum":
        total, squares = _plain(node), []
        for weight, child in (term for term in node.terms if term[1].kind != "variable"):
            if degree == 2 and is_square(child):
                squares.append((weight, child))
            elif (part := expand(child, degree, deadline)) is None:
                return None
            else:
                accumulate(total, BALLS.number(weight), part)
        accumulate(total, 1, expand_squares(squares, deadline))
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
    if is_sum_of_squares(weighted_sum(t for t in summands(node) if t[1].kind != "variable")):
        return None
    polynomial = expand(node, 2, deadline)
    return None if polynomial is None or quadratic_part(polynomial) else polynomial


def is_sum_of_squares(node: Node) -> bool:
    """Is it written as Σ cᵢaᵢ², with cᵢ > 0 and each aᵢ a rational affine function that varies?

    Such a sum is convex and not affine. Expanding it would cost the square of each aᵢ's length.
    """
    is_bare = not (node.is_constant or (node.kind == "sum" and node.number))
    return is_bare and all(weight > 0 and is_square(term) for weight, term in summands(node))


def is_square(node: Node) -> bool:
    """Is it the square of a rational affine function that varies?"""
    return (
        node.kind == "power" and node.number == 2 and not node.is_constant and _is_plain(node.child)
    )


def expand_squares(terms: Sequence[tuple[Q, Node]], deadline: Deadline) -> Polynomial:
    """Σ cᵢaᵢ² for terms that pass `is_square`, as one product of matrices."""
    lines = [_plain(term.child) for _, term in terms]
    monomials = sorted({monomial for line in lines for monomial in line})
    place = {monomial: k for k, monomial in enumerate(monomials)}
    rows = [sparse_row({place[m]: upper(value) for m, value in line.items()}) for line in lines]
    scaled = [tuple((k, c * value) for k, value in row) for (c, _), row in zip(terms, rows)]
    gram = transposed_product(tuple(scaled), len(place), tuple(rows), len(place), deadline)
    return {
        monomials[i] + monomials[j]: BALLS.number(value if i == j else 2 * value)
        for i, row in enumerate(gram)
        for j, value in row
        if i <= j
    }


def _plain(node: Node) -> Polynomial:
    """The terms of a sum that are its constant or its variables."""
    terms = (((child.index,), w) for w, child in summands(node) if child.kind == "variable")
    constant = [((), node.number)] if node.kind == "sum" else []
    return {monomial: BALLS.number(value) for monomial, value in (*constant, *terms) if value}


def linear_forms(node: Node) -> Iterator[Polynomial]:
    """Rational linear forms through which alone the node depends on x.

    log Σ wᵢ·exp(aᵢ) is a₁ plus a function of the differences aᵢ − a₁.
    """
    total = _slopes(node)
    for weight, term in summands(node):
        if exponents := _exponents(term):
            accumulate(total, BALLS.number(weight), exponents[0])
            yield from (combine([(1, a), (-1, exponents[0])]) for a in exponents)
        else:
            for child in term.children:
                yield from linear_forms(child)
    yield total


def _slopes(node: Node) -> Polynomial:
    return {monomial: value for monomial, value in _plain(node).items() if monomial}


def _exponents(node: Node) -> list[Polynomial]:
    """The slopes of the aᵢ in log Σ wᵢ·exp(aᵢ), if they are rational and affine, and else []."""
    if node.kind != "log" or node.child.kind != "sum" or node.child.number:
        return []
    terms = node.child.children
    is_covered = all(term.kind == "exp" and _is_plain(term.child) for term in terms)
    return [_slopes(term.child) for term in terms] if is_covered else []


def _is_plain(node: Node) -> bool:
    return all(child.kind == "variable" for _, child in summands(node))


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
    shifted = less_identity(matrix, shift)
    return has_positive_diagonal(shifted) and analyse(shifted, deadline).semidefinite


def has_positive_diagonal(matrix: Matrix) -> bool:
    """In the rows that are not empty. A semidefinite matrix has, and this is quick to refute."""
    return all(dict(row).get(i, 0) > 0 for i, row in enumerate(matrix) if row)
