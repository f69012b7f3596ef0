"""Exact products of two sparse matrices, done by FLINT or SciPy where that is faster."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, chain, count
from typing import Any

from gmpy2 import mpq

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Matrix, Row, as_integers, sparse_row, transpose

# Fewer products of rationals than this take less time than importing FLINT.
_FEW_PRODUCTS = 20_000
# A product of rationals in Python costs about as much as this many in FLINT's dense product.
_FLINT_ADVANTAGE = 30
# FLINT cannot be interrupted, so it gets this many products of words at a time: half a second.
_BLOCK_PRODUCTS = 10**8
# SciPy forms rows in groups of at most this size and this work, between looks at the clock.
_ROWS_AT_ONCE, _PRODUCTS_AT_ONCE = 512, 5 * 10**7

IntegerRows = Sequence[Mapping[int, int]]


def transposed_product(
    left: Sequence[Row],
    left_width: int,
    right: Sequence[Row],
    right_width: int,
    deadline: Deadline = NEVER,
) -> Matrix:
    """LᵀR, for two matrices with the same number of rows."""
    products = sum(len(a) * len(b) for a, b in zip(left, right, strict=True))
    if products > max(_FEW_PRODUCTS, len(left) * left_width * right_width // _FLINT_ADVANTAGE):
        return _dense_product(
            transpose(left, left_width), transpose(right, right_width), len(left), deadline
        )
    sums: list[defaultdict[int, Q]] = [defaultdict(lambda: ZERO) for _ in range(left_width)]
    for left_row, right_row in zip(left, right):
        for i, a in left_row:
            deadline.check()
            for j, b in right_row:
                sums[i][j] += a * b
    return tuple(map(sparse_row, sums))


def _dense_product(left: Matrix, right: Matrix, length: int, deadline: Deadline) -> Matrix:
    """The dot product of each vector in `left` with each in `right`, done in integers."""
    from flint import fmpz_mat

    def cleared(vectors: Matrix) -> tuple[Any, list[Any]]:
        integers, scales = fmpz_mat(len(vectors), length), []
        for i, vector in enumerate(vectors):
            deadline.check()
            values, scale = as_integers([value for _, value in vector])
            scales.append(scale)
            for (k, _), value in zip(vector, values):
                integers[i, k] = int(value)
        return integers, scales

    right_integers, right_scales = cleared(right)
    right_integers = right_integers.transpose()
    words = 1 + (_longest(left) + _longest(right)) // 64
    block, rows = max(1, _BLOCK_PRODUCTS // (length * len(right) * words)), []
    for start in range(0, len(left), block):
        integers, scales = cleared(left[start : start + block])
        for sums, scale in zip((integers * right_integers).tolist(), scales):
            deadline.check()
            entries = enumerate(zip(map(int, sums), right_scales))
            rows.append(tuple((j, mpq(total, scale * s)) for j, (total, s) in entries if total))
    return tuple(rows)


def _longest(vectors: Matrix) -> int:
    """The bits of the longest numerator."""
    return int(max([v.numerator.bit_length() for row in vectors for _, v in row], default=0))


def gram_rows(rows: IntegerRows, deadline: Deadline = NEVER) -> Iterator[dict[int, int]]:
    """The rows of LLᵀ, one at a time. L is an integer matrix whose rows are {column: value}.

    >>> list(gram_rows([{0: 3}, {0: 1, 1: 2}]))
    [{0: 9, 1: 3}, {0: 3, 1: 5}]
    """
    values = list(chain.from_iterable(row.values() for row in rows))
    bits = max(map(abs, values), default=0).bit_length()
    if bits < 63 and sum(len(row) ** 2 for row in rows) > _FEW_PRODUCTS:
        yield from _gram_rows_in_words(rows, values, bits, deadline)
        return
    columns = defaultdict(list)
    for i, row in enumerate(rows):
        for k, value in row.items():
            columns[k].append((i, value))
    for row in rows:
        deadline.check()
        sums: dict[int, int] = {}
        for k, a in row.items():
            for j, b in columns[k]:
                sums[j] = sums.get(j, 0) + a * b
        yield sums


def _gram_rows_in_words(
    rows: IntegerRows, values: list[int], bits: int, deadline: Deadline
) -> Iterator[dict[int, int]]:
    """Write L as Σ 2^(width·k) L_k, with entries so short that no sum in L_k L_lᵀ overflows."""
    import numpy as np
    from scipy.sparse import csr_matrix

    longest = max(map(len, rows))
    limbs = next(k for k in count(1) if k * longest << 2 * -(-bits // k) < 2**63)
    width, whole = -(-bits // limbs), np.array(values, np.int64)
    pattern = list(chain.from_iterable(rows)), [0, *accumulate(map(len, rows))]
    left = [
        csr_matrix((np.sign(whole) * ((abs(whole) >> width * k) % (1 << width)), *pattern))
        for k in range(limbs)
    ]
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
