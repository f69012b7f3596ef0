"""The exact search for the largest ‖B⁻¹‖₁, cut into tiles that can run anywhere.

Let M = [A b], which has m rows and `width` = n + 1 columns. A basis is a set R of k rows of M and a
set Q of k columns that includes b; slacks fill the other places. Apart from unit vectors, B⁻¹ has
one column for each q in Q. With T = Q − {q}, let u be the cofactors of M[R, T] and w = uM[R, :].
Then w[j] is ± the determinant of M[R, T + {j}], and by Cramer's rule that column of B⁻¹ is
(u, −w)/w[q], with the entries of w at q and at b left out. Its 1-norm is

    (Σ|uᵢ| + Σ|w[j]| over the columns j other than q and b) / |w[q]|.

So one pair (R, T) serves every q, and neighbouring pairs share their minors. A tile is a batch of
sets R against a batch of sets T, and is evaluated in integers by whole-array operations.

Comments give the shape of each array. In them, `Rs` and `Ts` are the tile's numbers of sets.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from reflsn.bounds.section3.subsets import Array, less_one_element, ranks_of, subsets_at
from reflsn.linalg.products import integer_row
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row

# The machine words in a tile's largest array, 4 MB. This is what bounds the memory.
_WORDS_A_TILE = 2**19
# Half of the range of int64, which leaves room for the one addition after a bounded sum.
_INT64_ROOM = 2**62


@dataclass(frozen=True)
class Tile:
    """The pairs (R, T) whose sets have these ranks. R has k rows, and T has k − 1 columns.

    Row i of `matrix`, (m, width), is row i of M times `scales[i]`, which makes it whole. Both are
    int64 where no sum can overflow that, and otherwise hold Python's integers.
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


def make_tiles(rows: Sequence[Row], width: int, words: int = _WORDS_A_TILE) -> Iterator[Tile]:
    """Every pair (R, T) once, in tiles of about so many words. The cut depends on nothing else."""
    matrix, scales = _whole_rows(rows, width)
    lengths = sorted((math.isqrt(square) + 1 for square in (matrix**2).sum(axis=1)), reverse=True)
    for k in range(1, min(len(rows), width) + 1):
        # Hadamard's inequality bounds the cofactors, and so every sum that a tile forms.
        ceiling = math.prod(lengths[: k - 1]) * k * (scales.max() + width * lengths[0])
        kind = np.int64 if ceiling < _INT64_ROOM else object
        data = matrix.astype(kind), scales.astype(kind)
        # A pair takes `width` words in w, and a few long integers of Python's if it needs those.
        long_words = 0 if kind is np.int64 else 8 + ceiling.bit_length() // 16
        pairs = max(1, words // (width + long_words))
        row_sets, column_sets = math.comb(len(rows), k), math.comb(width, k - 1)
        # A square tile shares the most minors. With few sets R, it widens to use its room.
        across = min(column_sets, max(math.isqrt(pairs), pairs // row_sets))
        for row_ranks in _pieces(row_sets, pairs // across):
            for column_ranks in _pieces(column_sets, across):
                yield Tile(*data, k, row_ranks, column_ranks)


def scan(tile: Tile) -> Tally:
    """Search one tile. Of equal norms, the first wins."""
    (m, width), k = tile.matrix.shape, tile.k
    column_ranks = np.array(tile.column_ranks)
    row_sets = subsets_at(np.array(tile.row_ranks), m, k)  # (Rs, k)
    column_sets = subsets_at(column_ranks, width, k - 1)  # (Ts, k − 1)

    # The minor [r, i, t] is that of R without its row number i, on T. It is ±uᵢ for the whole rows.
    shorter_ranks, shorter_index = less_one_element(row_sets, m)
    minors = _minors(tile.matrix, shorter_ranks, column_ranks, k - 1)[shorter_index]  # (Rs, k, Ts)
    determinants, place = _determinants(tile.matrix, row_sets, column_sets, minors)

    np.abs(minors, out=minors)
    u_norms = (tile.scales[row_sets][:, None, :] @ minors)[:, 0]  # (Rs, Ts), for the rows of M
    del minors  # The next arrays reuse its memory, which is quicker than fresh pages.
    w = determinants[:, place]  # (Rs, Ts, width), in absolute value
    numerators = u_norms + w[:, :, :-1].sum(axis=2)  # (Rs, Ts), as if q were b
    pivots = w[:, :, -1].copy()  # (Rs, Ts): |w[q]|, likewise

    # Where T lacks b, q must be b. Each basis is counted at that one of its pairs.
    has_b = (column_sets == width - 1).any(axis=1)  # (Ts,)
    counts = len(row_sets) * int((~has_b).sum()), int(np.count_nonzero(pivots))
    # Where T has b, any other column may be q, and the least nonzero |w[q]| gives the largest norm.
    pivots[:, has_b] = _least_nonzero(determinants, place[has_b])
    numerators[:, has_b] -= pivots[:, has_b]

    largest = _largest_ratio(numerators.ravel(), pivots.ravel())
    if largest is None:
        return Tally(*counts)
    r, t = divmod(largest, len(column_sets))
    q = np.flatnonzero(w[r, t] == pivots[r, t])[0] if has_b[t] else width - 1
    norm = mpq(int(numerators[r, t]), int(pivots[r, t]))
    return Tally(*counts, norm, tuple(row_sets[r].tolist()), (*column_sets[t].tolist(), int(q)))


def _whole_rows(rows: Sequence[Row], width: int) -> tuple[Array, Array]:
    """The `matrix` and `scales` of a tile, in Python's integers."""
    matrix, scales = np.zeros((len(rows), width), dtype=object), np.ones(len(rows), dtype=object)
    for i, row in enumerate(rows):
        values, scale = integer_row(row)
        matrix[i, [j for j, _ in row]] = np.array([int(value) for value in values], dtype=object)
        scales[i] = int(scale)
    return matrix, scales


def _pieces(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def _minors(matrix: Array, row_ranks: Array, column_ranks: Array, size: int) -> Array:
    """(len(row_ranks), len(column_ranks)): the determinant on each row set and each column set.

    Laplace's expansion along the first row asks for each smaller minor once, however many share it.
    """
    if size == 0:
        return np.ones((len(row_ranks), len(column_ranks)), dtype=matrix.dtype)
    m, width = matrix.shape
    row_sets, column_sets = subsets_at(row_ranks, m, size), subsets_at(column_ranks, width, size)
    later_rows, row_index = np.unique(ranks_of(row_sets[:, 1:], m), return_inverse=True)
    fewer_columns, column_index = less_one_element(column_sets, width)
    # (len(row_ranks), len(fewer_columns)): each row set without its first row
    smaller = _minors(matrix, later_rows, fewer_columns, size - 1)[row_index]
    first_rows = matrix[row_sets[:, 0]]  # (len(row_ranks), width)
    return _alternating_sum(
        first_rows[:, column_sets[:, p]] * smaller[:, column_index[:, p]] for p in range(size)
    )


def _determinants(
    matrix: Array, row_sets: Array, column_sets: Array, minors: Array
) -> tuple[Array, Array]:
    """|det M[R, T + {j}]| for every R, T and column j, as `determinants[r, place[t, j]]`.

    Up to k pairs (T, j) make the same set, so each distinct set is evaluated once, by expansion
    along the column j. `determinants` is (Rs, distinct sets), and `place` is (Ts, width).
    """
    width, k = matrix.shape[1], row_sets.shape[1]
    t, j = np.divmod(np.arange(len(column_sets) * width), width)  # (Ts·width,): every (T, j)
    ranks = ranks_of(np.sort(np.column_stack([column_sets[t], j]), axis=1), width)
    ranks[(column_sets[t] == j[:, None]).any(axis=1)] = -1  # With j in T, each of these gives 0.
    _, chosen, place = np.unique(ranks, return_index=True, return_inverse=True)
    t, j = t[chosen], j[chosen]  # (distinct sets,): one (T, j) for each
    terms = (matrix[row_sets[:, i]][:, j] * minors[:, i][:, t] for i in range(k))
    return np.abs(_alternating_sum(terms)), place.reshape(len(column_sets), width)


def _alternating_sum(terms: Iterator[Array]) -> Array:
    """The first term, less the second, plus the third, and so on."""
    total = next(terms)
    for count, term in enumerate(terms):
        total = total + term if count % 2 else total - term
    return total


def _least_nonzero(determinants: Array, place: Array) -> Array:
    """(Rs, len(place)): the least nonzero determinant over the columns j, or 0 if all are 0.

    This overwrites the zeros in `determinants`.
    """
    beyond = determinants.max() + 1
    determinants[determinants == 0] = beyond
    least: Array = determinants[:, place].min(axis=2)
    least[least == beyond] = 0
    return least


def _largest_ratio(numerators: Array, denominators: Array) -> int | None:
    """The first place of the largest ratio, among those with a nonzero denominator.

    Integer quotients pick the few that can be largest, and only those become fractions.
    """
    places = np.flatnonzero(denominators)
    if not len(places):
        return None
    floors = numerators[places] // denominators[places]
    leaders = places[floors == floors.max()]
    ratios = list(map(mpq, numerators[leaders].tolist(), denominators[leaders].tolist()))
    return int(leaders[ratios.index(max(ratios))])
