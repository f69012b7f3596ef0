"""Exact products of two sparse matrices, done by FLINT or SciPy where that is faster."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, chain, count
from typing import Any

from gmpy2 import mpq

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.sparse import Matrix, Row, as_integers, transpose

# Fewer products than this take less time than importing FLINT.
_FEW_PRODUCTS = 20_000
# A product in Python costs about as much as this many in FLINT's dense product.
_FLINT_ADVANTAGE = 30
# FLINT cannot be interrupted, so it gets this many products of words at a time: half a second.
_BLOCK_PRODUCTS = 10**8
# SciPy forms rows in groups of at most this size and this work, between looks at the clock.
_ROWS_AT_ONCE, _PRODUCTS_AT_ONCE = 512, 5 * 10**7
_MOST_BITS_IN_WORDS = 128

IntegerRows = Sequence[Mapping[int, int]]


def transposed_product(
    left: Sequence[Row],
    left_width: int,
    right: Sequence[Row],
    right_width: int,
    deadline: Deadline = NEVER,
) -> Matrix:
    """LᵀR, for two matrices with the same number of rows. The sums are formed in integers."""
    products = sum(len(a) * len(b) for a, b in zip(left, right, strict=True))
    first, first_scales = _whole_columns(left, left_width, deadline)
    second, second_scales = _whole_columns(right, right_width, deadline)
    if products > max(_FEW_PRODUCTS, len(left) * left_width * right_width // _FLINT_ADVANTAGE):
        sums = _dense_dot_products(first, second, len(left), deadline)
    else:
        sums = _dot_products(first, second, deadline)
    return tuple(
        tuple([(j, mpq(row[j], scale * second_scales[j])) for j in sorted(row) if row[j]])
        for row, scale in zip(sums, first_scales)
    )


def _whole_columns(
    rows: Sequence[Row], width: int, deadline: Deadline
) -> tuple[IntegerRows, list[Any]]:
    """Each column times the least positive integer that makes it whole, and those integers."""
    columns, scales = [], []
    for column in deadline.watching(transpose(rows, width)):
        values, scale = as_integers([value for _, value in column])
        columns.append({k: int(value) for (k, _), value in zip(column, values)})
        scales.append(scale)
    return columns, scales


def _dot_products(
    left: IntegerRows, right: IntegerRows, deadline: Deadline
) -> Iterator[dict[int, int]]:
    """For each vector in `left`, its dot products with those in `right`."""
    holders = defaultdict(list)
    for j, vector in enumerate(right):
        for k, value in vector.items():
            holders[k].append((j, value))
    for vector in left:
        deadline.check()
        sums: dict[int, int] = {}
        for k, a in vector.items():
            for j, b in holders[k]:
                sums[j] = sums.get(j, 0) + a * b
        yield sums


def _dense_dot_products(
    left: IntegerRows, right: IntegerRows, length: int, deadline: Deadline
) -> Iterator[dict[int, int]]:
    """The same by FLINT, for vectors of this length."""
    from flint import fmpz_mat

    def dense(vectors: IntegerRows) -> Any:
        matrix = fmpz_mat(len(vectors), length)
        for i, vector in enumerate(vectors):
            deadline.check()
            for k, value in vector.items():
                matrix[i, k] = value
        return matrix

    factor, block = dense(right).transpose(), _block_size(left, right, length)
    for start in range(0, len(left), block):
        for sums in (dense(left[start : start + block]) * factor).tolist():
            deadline.check()
            yield dict(enumerate(map(int, sums)))


def _block_size(left: IntegerRows, right: IntegerRows, length: int) -> int:
    words = 1 + (_longest(left) + _longest(right)) // 64
    return max(1, _BLOCK_PRODUCTS // (length * len(right) * words))


def _longest(vectors: IntegerRows) -> int:
    """The bits of the longest entry."""
    return max((abs(v) for vector in vectors for v in vector.values()), default=0).bit_length()


def gram_rows(rows: IntegerRows, deadline: Deadline = NEVER) -> Iterator[dict[int, int]]:
    """The rows of LLᵀ, one at a time. L is an integer matrix whose rows are {column: value}.

    >>> list(gram_rows([{0: 3}, {0: 1, 1: 2}]))
    [{0: 9, 1: 3}, {0: 3, 1: 5}]
    """
    bits = _longest(rows)
    if _suits_words(rows, bits):
        return _gram_rows_in_words(rows, bits, deadline)
    return _dot_products(rows, rows, deadline)


def _suits_words(rows: IntegerRows, bits: int) -> bool:
    """SciPy's work grows with the square of the bits, and what surrounds it with the entries."""
    products, entries = sum(len(row) ** 2 for row in rows), sum(map(len, rows))
    return bits <= _MOST_BITS_IN_WORDS and products > max(_FEW_PRODUCTS, bits * entries // 4)


def _gram_rows_in_words(
    rows: IntegerRows, bits: int, deadline: Deadline
) -> Iterator[dict[int, int]]:
    """Write L as Σ 2^(width·k) L_k, with entries so short that no sum in L_k L_lᵀ overflows."""
    import numpy as np
    from scipy.sparse import csr_matrix

    values, longest = [v for row in rows for v in row.values()], max(map(len, rows))
    limbs = next(k for k in count(1) if k * longest << 2 * -(-bits // k) < 2**63)
    width, whole = -(-bits // limbs), np.array(values, object)
    pattern = list(chain.from_iterable(rows)), [0, *accumulate(map(len, rows))]
    signs, sizes = np.sign(whole), np.abs(whole)
    digits = (signs * ((sizes >> width * k) % (1 << width)) for k in range(limbs))
    left = [csr_matrix((each.astype(np.int64), *pattern)) for each in digits]
    left[0].check_format()
    right = [limb.T.tocsr() for limb in left]
    group = min(_ROWS_AT_ONCE, 1 + _PRODUCTS_AT_ONCE // len(values))
    for first in range(0, len(rows), group):
        deadline.check()
        part = [limb[first : first + group] for limb in left]
        sums: list[dict[int, int]] = [{} for _ in range(part[0].shape[0])]
        for place in range(2 * limbs - 1):
            pairs = [(k, place - k) for k in range(limbs) if 0 <= place - k < limbs]
            term: Any = sum(part[a] @ right[b] for a, b in pairs)
            ends, columns, entries = term.indptr.tolist(), term.indices.tolist(), term.data.tolist()
            shift = width * place
            for row, start, end in zip(sums, ends, ends[1:]):
                for j, entry in zip(columns[start:end], entries[start:end]):
                    row[j] = row.get(j, 0) + (entry << shift)
        yield from sums
