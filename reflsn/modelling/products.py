"""Products of matrices and expressions, which are most of the work of a conversion."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from reflsn.model.deadline import enclosing_deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.products import transposed_product
from reflsn.model.sparse import Matrix, transpose
from reflsn.modelling.expressions import Expression, Value, from_weights, parts

SparseRow: TypeAlias = tuple[Sequence[int], Sequence[Q]]
"""The distinct positions of a row's nonzeros, and those nonzeros."""

Product: TypeAlias = tuple[Q, Value, Value]
"""A weight, and two affine factors."""

# A Hessian with up to this many entries is cheap however it arose.
_SMALL_HESSIAN = 2_500


def sparse(entries: Sequence[Q]) -> SparseRow:
    return [j for j, entry in enumerate(entries) if entry], [entry for entry in entries if entry]


def times(rows: Sequence[SparseRow], values: Sequence[Value]) -> list[Value]:
    """A matrix of numbers times a vector of values."""
    split, deadline = [parts(value) for value in values], enclosing_deadline()
    keys = list(dict.fromkeys(key for weights, _ in split for key in weights))
    if len(keys) == len(values) and all(
        not constant and list(weights.values()) == [1] for weights, constant in split
    ):
        # The vector is a variable, so the matrix's own entries are the weights.
        return [
            Expression(dict(zip(map(keys.__getitem__, positions), entries))) if entries else ZERO
            for positions, entries in deadline.watching(rows)
        ]
    place, last = {key: k for k, key in enumerate(keys)}, len(keys)
    right = tuple(
        (*((place[key], w) for key, w in weights.items()), *[(last, constant)] * bool(constant))
        for weights, constant in split
    )
    left = transpose((tuple(zip(*row)) for row in deadline.watching(rows)), len(values))
    results = []
    for row in deadline.watching(transposed_product(left, len(rows), right, last + 1, deadline)):
        constant = row[-1][1] if row and row[-1][0] == last else ZERO
        results.append(from_weights({keys[k]: w for k, w in row if k != last}, constant))
    return results


def is_better_factored(products: Sequence[Product]) -> bool:
    """Is this a sum of squares whose Hessian would have far more entries than their bases have?

    Then a column for each base gives a smaller problem, whose convexity is plain. One example is
    least squares with far fewer observations than unknowns.
    """
    if not all(weight > 0 and a is b for weight, a, b in products):
        return False
    bases = [parts(base)[0] for _, base, _ in products]
    width = len({j for base in bases for j in base})
    entries = min(width**2, sum(len(base) ** 2 for base in bases))
    return entries > max(_SMALL_HESSIAN, 3 * sum(map(len, bases)))


def expanded(products: Sequence[Product], n: int) -> tuple[Value, Matrix]:
    """Return the affine part and the P, over n columns, with Σ weight·a·b = affine + xPx/2."""
    if not products:
        return ZERO, ()
    # The constants are the coefficients of one more column, whose value is 1.
    left = tuple(_with_constant(a * weight, n) for weight, a, _ in products)
    right = tuple(_with_constant(b, n) for _, _, b in products)
    deadline = enclosing_deadline()
    half = transposed_product(left, n + 1, right, n + 1, deadline)
    if all(a is b for _, a, b in products):
        whole = [{j: entry + entry for j, entry in row} for row in deadline.watching(half)]
    else:
        whole = [dict(row) for row in half]
        for i, row in enumerate(deadline.watching(half)):
            for j, entry in row:
                whole[j][i] = whole[j].get(i, ZERO) + entry
    affine: dict[Any, Q] = whole.pop()
    constant = affine.pop(n, ZERO) / 2
    rows = deadline.watching(whole)
    hessian = (tuple(sorted((j, a) for j, a in row.items() if a and j != n)) for row in rows)
    return from_weights(affine, constant), tuple(hessian)


def _with_constant(value: Value, position: int) -> Any:
    weights, constant = parts(value)
    return (*weights.items(), (position, constant)) if constant else tuple(weights.items())
