"""The exact search for the largest ‖B⁻¹‖₁, cut into tiles that can run anywhere.

A basis is a set R of k rows of M = [A b] and a set Q of k columns that includes b. Apart from unit
vectors, B⁻¹ has one column for each q in Q. With T = Q − {q}, let u be the cofactors of M[R, T] and
w = uM[R, :]. Then w vanishes on T, w[q] is the determinant, and by Cramer's rule that column is
(u, −w)/w[q], with the entries of w at q and at b left out. So one pair (R, T) serves every q, and
neighbouring pairs share their minors. Everything is integer arithmetic, with no division.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from reflsn.linalg.products import integer_row
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row

Array = np.ndarray[Any, Any]

# The machine words in a tile's largest array. This is what bounds the memory.
_WORDS_A_TILE = 2**19
_INT64_ROOM = 2**62


@dataclass(frozen=True)
class Tile:
    """The pairs (R, T) with k rows whose subsets have these ranks, in colexicographic order.

    Row i of `matrix` is row i of M times `scales[i]`. Both are int64 where no sum can overflow it.
    """

    matrix: Array
    scales: Array
    k: int
    row_ranks: range
    column_ranks: range


class Tally(NamedTuple):
    """A tile's counts of bases, and its largest column norm, with that basis's R and Q."""

    candidates: int
    nonsingular: int
    norm: Q = ZERO
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()


def make_tiles(rows: Sequence[Row], width: int) -> Iterator[Tile]:
    """Every pair (R, T) once. The cut depends on the data alone."""
    matrix, scales = np.zeros((len(rows), width), dtype=object), np.ones(len(rows), dtype=object)
    for i, row in enumerate(rows):
        values, scale = integer_row(row)
        matrix[i, [j for j, _ in row]] = np.array([int(value) for value in values], dtype=object)
        scales[i] = int(scale)
    lengths = sorted((math.isqrt(square) + 1 for square in (matrix**2).sum(axis=1)), reverse=True)
    for k in range(1, min(len(rows), width) + 1):
        # Hadamard's inequality bounds the cofactors, and so every sum that a tile forms.
        ceiling = math.prod(lengths[: k - 1]) * k * (scales.max() + width * lengths[0])
        kind = np.int64 if ceiling < _INT64_ROOM else object
        data = matrix.astype(kind), scales.astype(kind)
        words = 0 if kind is np.int64 else 8 + ceiling.bit_length() // 16
        pairs = max(1, _WORDS_A_TILE // (width + words))
        row_sets, column_sets = math.comb(len(rows), k), math.comb(width, k - 1)
        across = min(column_sets, max(math.isqrt(pairs), pairs // row_sets))
        for row_ranks in _pieces(row_sets, pairs // across):
            for column_ranks in _pieces(column_sets, across):
                yield Tile(*data, k, row_ranks, column_ranks)


def scan(tile: Tile) -> Tally:
    """Search one tile. Of equal norms, the first wins."""
    (m, width), k = tile.matrix.shape, tile.k
    rows = _subsets(np.array(tile.row_ranks), m, k)
    column_ranks = np.array(tile.column_ranks)
    columns = _subsets(column_ranks, width, k - 1)
    faces, face_index = _faces(rows, m, k)
    minors = _minors(tile.matrix, faces, column_ranks, k - 1)
    table, table_index = _determinants(tile.matrix, rows, columns, minors[face_index])
    w = table[:, table_index]
    total = (tile.scales[rows][:, None, :] @ np.abs(minors)[face_index])[:, 0]
    total += w[:, :, :-1].sum(axis=2)

    # Where T lacks b, q must be b. Where T has it, the least nonzero |w[q]| gives the most.
    has_b = (columns == width - 1).any(axis=1)
    pivot, beyond = w[:, :, -1].copy(), table.max() + 1
    counts = len(rows) * int((~has_b).sum()), int(np.count_nonzero(pivot))
    table[table == 0] = beyond
    least = table[:, table_index[has_b]].min(axis=2)
    pivot[:, has_b] = np.where(least == beyond, 0, least)
    total[:, has_b] -= pivot[:, has_b]

    found = _largest_ratio(total.ravel(), pivot.ravel())
    if found is None:
        return Tally(*counts)
    r, t = divmod(found, len(columns))
    q = np.flatnonzero(w[r, t] == pivot[r, t])[0] if has_b[t] else width - 1
    norm = mpq(int(total[r, t]), int(pivot[r, t]))
    return Tally(*counts, norm, tuple(rows[r].tolist()), (*columns[t].tolist(), int(q)))


def _pieces(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def _largest_ratio(numerators: Array, denominators: Array) -> int | None:
    """The first place of the largest ratio, among those with a nonzero denominator."""
    places = np.flatnonzero(denominators)
    if not len(places):
        return None
    floors = numerators[places] // denominators[places]
    leaders = places[floors == floors.max()]
    ratios = list(map(mpq, numerators[leaders].tolist(), denominators[leaders].tolist()))
    return int(leaders[ratios.index(max(ratios))])


def _determinants(matrix: Array, rows: Array, columns: Array, minors: Array) -> tuple[Array, Array]:
    """|w| for each R and each distinct set T + {j}, and the place of each (T, j) among those sets.

    `minors` is indexed by R, by the row of R that is left out, and by T.
    """
    width, k = matrix.shape[1], rows.shape[1]
    t, j = np.divmod(np.arange(len(columns) * width), width)
    ranks = _ranks(np.sort(np.column_stack([columns[t], j]), axis=1), width)
    ranks[(columns[t] == j[:, None]).any(axis=1)] = -1  # With j in T, each of these gives 0.
    _, first, index = np.unique(ranks, return_index=True, return_inverse=True)
    terms = (matrix[rows[:, i]][:, j[first]] * minors[:, i][:, t[first]] for i in range(k))
    return np.abs(_alternating_sum(terms)), index.reshape(len(columns), width)


def _alternating_sum(terms: Iterator[Array]) -> Array:
    total = next(terms)
    for place, term in enumerate(terms):
        total = total + term if place % 2 else total - term
    return total


def _minors(matrix: Array, row_ranks: Array, column_ranks: Array, size: int) -> Array:
    """The table of minors on these row sets and column sets, by Laplace along the first row."""
    if size == 0:
        return np.ones((len(row_ranks), len(column_ranks)), dtype=matrix.dtype)
    m, width = matrix.shape
    rows, columns = _subsets(row_ranks, m, size), _subsets(column_ranks, width, size)
    rests, rest_index = np.unique(_ranks(rows[:, 1:], m), return_inverse=True)
    faces, face_index = _faces(columns, width, size)
    smaller = _minors(matrix, rests, faces, size - 1)[rest_index]
    first = matrix[rows[:, 0]]
    return _alternating_sum(
        first[:, columns[:, place]] * smaller[:, face_index[:, place]] for place in range(size)
    )


def _faces(subsets: Array, universe: int, size: int) -> tuple[Array, Array]:
    """The distinct ranks of the subsets less one element, and where each removal is among them."""
    binomials, places = _binomials(universe, size), np.arange(size)
    staying, moving_down = binomials[places + 1, subsets], binomials[places, subsets]
    before = staying.cumsum(axis=1) - staying
    after = moving_down.sum(axis=1, keepdims=True) - moving_down.cumsum(axis=1)
    distinct, index = np.unique((before + after).ravel(), return_inverse=True)
    return distinct, index.reshape(subsets.shape)


def _ranks(subsets: Array, universe: int) -> Array:
    """The rank of c₁ < c₂ < … is C(c₁, 1) + C(c₂, 2) + …."""
    size = subsets.shape[1]
    ranks: Array = _binomials(universe, size)[np.arange(1, size + 1), subsets].sum(axis=1)
    return ranks


def _subsets(ranks: Array, universe: int, size: int) -> Array:
    """The subsets with these ranks, one a row, each in rising order."""
    binomials, subsets = _binomials(universe, size), np.empty((len(ranks), size), dtype=np.int64)
    for place in range(size, 0, -1):
        subsets[:, place - 1] = np.searchsorted(binomials[place], ranks, side="right") - 1
        ranks = ranks - binomials[place, subsets[:, place - 1]]
    return subsets


@lru_cache(maxsize=64)
def _binomials(universe: int, size: int) -> Array:
    table = [[math.comb(c, place) for c in range(universe)] for place in range(size + 1)]
    return np.array(table, dtype=np.int64)
