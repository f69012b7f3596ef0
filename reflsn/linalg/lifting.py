"""Exact solutions from a floating-point LU, a few digits at a time (Wan's method).

The float factors suggest the next digit of every unknown, the residual is updated in integers, and
the fractions are recovered from their expansions. A solution counts once it has been substituted
exactly, so rounding can cost time and nothing else.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, diags, vstack
from scipy.sparse.linalg import splu

from reflsn.linalg.expansions import Digits, from_digits, recover, recover_denominator, to_digits
from reflsn.linalg.lu import SparseLU
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, to_float
from reflsn.model.sparse import Row, divide_all, transpose

# Two 24-bit digits and a row's length fit in an int64. Narrower ones bear worse conditioning.
_DIGIT_WIDTHS = (24, 16, 8)
_MAX_ENTRY_BITS = 800
_TRIAL_STEPS = 24


class IllConditionedError(Exception):
    """Doubles cannot suggest digits for this matrix, which may be singular."""


class LiftedFactors:
    """A square matrix on which a trial of the lifting has converged."""

    def __init__(self, rows: Sequence[Row], deadline: Deadline) -> None:
        self._rows, self._deadline = rows, deadline
        self._forward = _Lifter(rows, deadline)
        # A divisor of the determinant. Known from one solve, it halves the digits of the next.
        self._denominator = mpz(1)

    @cached_property
    def _backward(self) -> "_Lifter":
        return _Lifter(transpose(self._rows, len(self._rows)), self._deadline)

    @cached_property
    def _fallback(self) -> SparseLU:
        return SparseLU(self._rows, len(self._rows), self._deadline)

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        try:
            x, self._denominator = self._forward.solve(rhs, self._denominator)
        except IllConditionedError:
            return self._fallback.solve(rhs)
        return x

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        try:
            y, self._denominator = self._backward.solve(rhs, self._denominator)
        except IllConditionedError:
            return self._fallback.solve_transposed(rhs)
        return y


class _Lifter:
    """Solves with the integer matrix RMC, where C balances the unknowns and R clears fractions."""

    def __init__(self, rows: Sequence[Row], deadline: Deadline) -> None:
        self._deadline = deadline
        self._random = np.random.default_rng(0)
        self._size = len(rows)
        self._indices = np.array([j for row in rows for j, _ in row])
        self._starts = np.cumsum([0, *map(len, rows)])
        shifts = self._balance(self._sparse([to_float(v) for row in rows for _, v in row]))
        self._column_scales = [mpz(1) << shift for shift in shifts]
        self._row_scales = [gmpy2.lcm(*(v.denominator for _, v in row)) for row in rows]
        self._rows = [
            [(j, (v * scale).numerator << shifts[j]) for j, v in row]
            for row, scale in zip(rows, self._row_scales)
        ]
        entries = [v for row in self._rows for _, v in row]
        if max(v.bit_length() for v in entries) > _MAX_ENTRY_BITS:
            raise IllConditionedError
        floats = self._sparse([float(v) for v in entries])
        self._lu, self._row_weights = _float_lu(floats)
        self._hadamard_bits = np.log2(abs(floats).sum(axis=1)).sum()
        self._widths = list(_DIGIT_WIDTHS)
        self._entries = entries
        self._next_width()

    def _sparse(self, values: Sequence[float] | Digits) -> csr_matrix:
        shape = (self._size, self._size)
        return csr_matrix((values, self._indices.copy(), self._starts.copy()), shape=shape)

    def _balance(self, matrix: csr_matrix) -> list[int]:
        """Powers of two near the Perron vector of |M⁻¹||M|, which evens out rounding errors."""
        lu, weights = _float_lu(matrix)
        sizes = np.ones(self._size)
        with np.errstate(all="ignore"):
            for _ in range(3):
                noise = self._random.standard_normal((self._size, 4))
                spread = lu.solve(noise * (weights * (abs(matrix) @ sizes))[:, None])
                sizes = np.maximum(sizes, np.abs(spread).max(axis=1))
                sizes /= sizes.min()
        if not np.isfinite(sizes).all():
            raise IllConditionedError
        return [int(shift) for shift in np.log2(sizes)]

    def _next_width(self) -> None:
        """Move to the next digit width at which a random system converges."""
        while self._widths:
            width = self._width = self._widths.pop(0)
            limbs = [self._sparse(limb) for limb in to_digits(self._entries, width)]
            self._limbs = vstack(limbs, format="csr")
            self._limbs.eliminate_zeros()
            trial = self._random.integers(-(1 << width - 1), 1 << width - 1, (4, self._size))
            # The right-hand side enters this many places down, so that M⁻¹ of it fits in a digit.
            growth = np.abs(self._lu.solve(self._row_weights[:, None] * trial.T)).max()
            if not 0 < growth < 2.0**200:
                break
            self._places = max(0, math.ceil((math.log2(growth) + 4) / width) - 1)
            try:
                list(islice(self._digits(trial), _TRIAL_STEPS + self._places))
            except IllConditionedError:
                continue
            return
        raise IllConditionedError

    def _digits(self, rhs: Digits) -> Iterator[Digits]:
        """The digits of M⁻¹rhs, from the most significant down, for ever."""
        width, places, size = self._width, self._places, self._size
        count = self._limbs.shape[0] // size
        residual = np.zeros((places + count + 48 // width + 1, size), dtype=np.int64)
        values = 2.0 ** (width * (np.arange(len(residual)) - places))
        incoming, half = list(rhs), 1 << width - 1
        while True:
            self._deadline.check()
            residual[1:] = residual[:-1]
            residual[0] = incoming.pop() if incoming else 0
            suggestion = self._lu.solve(self._row_weights * (values @ residual))
            if not np.abs(suggestion).max() < 32 * half:
                raise IllConditionedError
            digit = np.rint(suggestion).astype(np.int64)
            residual[places : places + count] -= (self._limbs @ digit).reshape(count, size)
            for k in range(places, len(residual) - 1):
                carry = (residual[k] + half) >> width
                residual[k] -= carry << width
                residual[k + 1] += carry
            yield digit

    def solve(self, rhs: Sequence[Q], known: mpz) -> tuple[list[Q], mpz]:
        """The solution, and its denominator for an integer rhs, taken as a multiple of `known`."""
        scaled = [value * scale for value, scale in zip(rhs, self._row_scales)]
        common = mpz(1)
        for denominator in {value.denominator for value in scaled}:
            if not gmpy2.is_divisible(common, denominator):
                common = gmpy2.lcm(common, denominator)
        integers = [value.numerator * (common // value.denominator) for value in scaled]
        while True:
            try:
                numerators, denominator = self._lift(integers, known)
                break
            except IllConditionedError:
                self._next_width()
        x = [mpq(numerator * scale) for numerator, scale in zip(numerators, self._column_scales)]
        return divide_all(x, denominator * common), denominator

    def _lift(self, rhs: list[mpz], known: mpz) -> tuple[list[mpz], mpz]:
        width = self._width
        rhs_digits = to_digits(rhs, width)
        whole_steps = len(rhs_digits) + self._places
        stream = self._digits(rhs_digits)
        # One random sum of the unknowns has their common denominator, and is cheap to watch.
        mixture = self._random.integers(1, 1 << 12, self._size)
        mixture_error = 4 * int(mixture.sum())
        digits: list[NDArray[np.int32]] = []
        mixed = mpz(0)
        bits = known.bit_length() + 192
        while bits < 3 * (self._hadamard_bits + known.bit_length()) + 1000:
            for digit in islice(stream, whole_steps + bits // width - len(digits)):
                digits.append(digit.astype(np.int32))
                mixed = (mixed << width) + int(mixture @ digit)
            shift = (len(digits) - whole_steps) * width
            extra = recover_denominator(mixed * known, shift, mixture_error * known)
            found = extra and recover(from_digits(digits, width), shift, known * extra)
            if found and self._solves(*found, rhs):
                return found
            bits += 96 + (bits - known.bit_length()) // 5
        raise IllConditionedError

    def _solves(self, numerators: list[mpz], denominator: mpz, rhs: list[mpz]) -> bool:
        return all(
            sum(value * numerators[j] for j, value in row) == side * denominator
            for row, side in zip(self._rows, rhs)
        )


def _float_lu(matrix: csr_matrix) -> tuple["splu", NDArray[np.float64]]:
    """The LU of the matrix with each row scaled to size 1, and those scales."""
    with np.errstate(all="ignore"):
        weights = 1 / abs(matrix).max(axis=1).toarray().ravel()
    if not (np.isfinite(weights).all() and np.isfinite(matrix.data).all()):
        raise IllConditionedError
    try:
        return splu((diags(weights) @ matrix).tocsc()), weights
    except RuntimeError:
        raise IllConditionedError from None
