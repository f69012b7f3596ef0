"""Exact solutions from a floating-point LU, a few digits at a time (Wan's method).

This is long division with a matrix for divisor. The float factors suggest the next digit of every
unknown, the residual is updated in integers, and the fractions are recovered from their binary
expansions. A solution counts once it has been substituted exactly, so rounding can cost time and
nothing else. No constant below bears on whether an answer is right.

It serves where the kernel in `modular/` is not compiled; docs/performance.md shows what it saves.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from reflsn.linalg.expansions import (
    EXPANSION_ERROR,
    Digits,
    from_digits,
    recover,
    recover_denominator,
    to_digits,
)
from reflsn.linalg.factors import Factors
from reflsn.linalg.float_lu import Floats, IllConditionedError, float_solver
from reflsn.linalg.long_answers import LengthWatch
from reflsn.model.deadline import Deadline
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import Q
from reflsn.model.sparse import Row, as_integers, divide_all, transpose

# Bits in a digit. A row's sum of products of two 24-bit digits fits in an int64. A narrower digit
# takes more steps, but asks less accuracy of the floats, so it bears worse conditioning.
_DIGIT_WIDTHS = (24, 16, 8)
# A suggested digit may be this many times too large. A larger one means that errors are growing.
_DIGIT_SLACK = 32
# Digits of the residual above those that a product can reach, in bits, to take its carries.
_CARRY_BITS = 48
# Longer entries, or a solution this many bits larger than its right-hand side, overflow doubles.
_MAX_ENTRY_BITS, _MAX_GROWTH_BITS = 800, 200
# Growth is estimated from this many random vectors, and then raised by this many bits for safety.
_SAMPLES, _SPARE_GROWTH_BITS = 4, 4
# A lifting that diverges has done so within this many steps on every model tried.
_TRIAL_STEPS = 24
# Steps of the power method that balances the unknowns. Only powers of two are wanted of it.
_BALANCING_STEPS = 3
# Unknowns whose sizes differ by less than this are left alone, which saves a second float LU.
_NEARLY_BALANCED = 2.0**10
# Bits in the weights of the random sum of unknowns. A digit with its slack has at most 29 bits, so
# a sum over millions of unknowns fits in an int64.
_WEIGHT_BITS = 12
# Recovering the fractions is first tried after _FIRST_BITS. After a failure, the count grows by
# _MORE_BITS + _MORE_SHARE × itself. So there are few tries, and few digits more than needed.
_FIRST_BITS, _MORE_BITS, _MORE_SHARE = 192, 96, 1 / 8
# If Hadamard's bound on the determinant has H bits, 2H bits of the solution are enough. The lifting
# gives up at _GIVE_UP_MULTIPLE × H + _GIVE_UP_BITS.
_GIVE_UP_MULTIPLE, _GIVE_UP_BITS = 3, 1000


class LiftedFactors(Factors):
    """A square matrix on which a trial of the lifting has converged.

    `fallback` makes other factors, for a system on which the lifting fails after all.
    """

    def __init__(
        self, rows: Sequence[Row], deadline: Deadline, fallback: Callable[[], Factors]
    ) -> None:
        self._rows, self._deadline, self._make_fallback = rows, deadline, fallback
        self._forward = _Lifter(rows, deadline)
        # A divisor of the determinant. Known from one solve, it halves the digits of the next.
        self._denominator = mpz(1)

    @cached_property
    def _backward(self) -> "_Lifter":
        return _Lifter(transpose(self._rows, len(self._rows)), self._deadline)

    @cached_property
    def _fallback(self) -> Factors:
        return self._make_fallback()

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
        self._deadline, self._size = deadline, len(rows)
        self._chance = random.Random(0)
        self._columns = [[j for j, _ in row] for row in rows]
        self._indices = np.array([j for columns in self._columns for j in columns])
        self._starts = np.cumsum([0, *map(len, rows)])
        cleared = [as_integers([value for _, value in row]) for row in deadline.watching(rows)]
        self._row_scales = [scale for _, scale in cleared]
        floats = _as_floats([value for values, _ in cleared for value in values])
        self._solve_in_floats = float_solver(floats, self._indices, self._starts, deadline)
        self._shifts = self._balance(floats)
        self._values = [
            [value << self._shifts[j] for j, value in zip(columns, values)]
            for columns, (values, _) in zip(self._columns, cleared)
        ]
        self._entries = [value for values in self._values for value in values]
        if any(self._shifts):
            floats = _as_floats(self._entries)
            self._solve_in_floats = float_solver(floats, self._indices, self._starts, deadline)
        self._hadamard_bits = float(np.log2(self._row_sums(np.abs(floats))).sum())
        self._length = LengthWatch(self._values)
        self._widths = list(_DIGIT_WIDTHS)
        self._next_width()

    def _row_sums(self, terms: NDArray[Any]) -> NDArray[Any]:
        """The sum over each row, of terms that are laid out as the matrix's entries are."""
        return np.add.reduceat(terms, self._starts[:-1], axis=-1)

    def _noise(self, count: int, bits: int) -> Digits:
        """`count` vectors of random signed integers of that many bits."""
        words = np.frombuffer(self._chance.randbytes(4 * count * self._size), dtype=np.int32)
        return words.astype(np.int64).reshape(count, self._size) >> 32 - bits

    def _balance(self, values: Floats) -> list[int]:
        """Exponents of two near the Perron vector of |M⁻¹||M|, which evens out rounding errors."""
        sizes = np.ones(self._size)
        with np.errstate(all="ignore"):
            for _ in range(_BALANCING_STEPS):
                errors = self._row_sums(np.abs(values) * sizes[self._indices])
                spread = self._solve_in_floats(self._noise(_SAMPLES, 32) / 2.0**30 * errors)
                sizes = np.maximum(sizes, np.abs(spread).max(axis=0))
                sizes /= sizes.min()
        if not np.isfinite(sizes).all():
            raise IllConditionedError
        if sizes.max() < _NEARLY_BALANCED:
            return [0] * self._size
        return [int(shift) for shift in np.log2(sizes)]

    def _next_width(self) -> None:
        """Move to the next digit width at which a random system converges."""
        while self._widths:
            width = self._width = self._widths.pop(0)
            self._matrix_digits = to_digits(self._entries, width)
            trial = self._noise(_SAMPLES, width)
            with np.errstate(all="ignore"):
                growth = np.abs(self._solve_in_floats(trial.astype(float))).max()
            if not 0 < growth < 2.0**_MAX_GROWTH_BITS:
                break
            # The right-hand side enters this many places down, so that M⁻¹ of it fits in a digit.
            self._places = max(0, math.ceil((math.log2(growth) + _SPARE_GROWTH_BITS) / width) - 1)
            try:
                list(islice(self._digits(trial), _TRIAL_STEPS + self._places))
            except IllConditionedError:
                continue
            return
        raise IllConditionedError

    def _digits(self, rhs: Digits) -> Iterator[Digits]:
        """The digits of M⁻¹rhs, from the most significant down, for ever.

        Row k of `residual` holds digit k of each equation's residual. Its first `places` rows lie
        below the binary point, and hold the digits of `rhs` that are on their way in.
        """
        width, places, count = self._width, self._places, len(self._matrix_digits)
        residual = np.zeros((places + count + _CARRY_BITS // width + 1, self._size), dtype=np.int64)
        place_values = 2.0 ** (width * (np.arange(len(residual)) - places))
        incoming, half = list(rhs), 1 << width - 1
        while True:
            self._deadline.check()
            residual[1:] = residual[:-1]
            residual[0] = incoming.pop() if incoming else 0
            suggestion = self._solve_in_floats(place_values @ residual)
            if not np.abs(suggestion).max() < _DIGIT_SLACK * half:
                raise IllConditionedError
            digit = np.rint(suggestion).astype(np.int64)
            products = self._matrix_digits * digit.take(self._indices)
            residual[places : places + count] -= self._row_sums(products)
            for k in range(places, len(residual) - 1):
                carry = (residual[k] + half) >> width
                residual[k] -= carry << width
                residual[k + 1] += carry
            yield digit

    def solve(self, rhs: Sequence[Q], known: mpz) -> tuple[list[Q], mpz]:
        """The solution, and its denominator for an integer rhs, taken as a multiple of `known`."""
        integers, common = as_integers(list(map(mul, rhs, self._row_scales)))
        while True:
            try:
                numerators, denominator = self._lift(integers, known)
                break
            except IllConditionedError:
                self._next_width()
        x = [mpq(numerator << shift) for numerator, shift in zip(numerators, self._shifts)]
        return divide_all(x, denominator * common, self._deadline), denominator

    def _lift(self, rhs: list[mpz], known: mpz) -> tuple[list[mpz], mpz]:
        """Numerators and their denominator, from as few digits as will do."""
        width, deadline = self._width, self._deadline
        rhs_digits = to_digits(rhs, width)
        whole_steps = len(rhs_digits) + self._places
        stream = self._digits(rhs_digits)
        # A random sum of the unknowns nearly always has their common denominator, so one
        # reconstruction tells whether there are enough digits for all of them.
        weights = np.abs(self._noise(1, _WEIGHT_BITS)[0]) + 1
        sum_error = EXPANSION_ERROR * int(weights.sum())
        digits: list[NDArray[np.int32]] = []
        weighted_sum = mpz(0)
        known_bits, bits = known.bit_length(), _FIRST_BITS
        while bits < _GIVE_UP_MULTIPLE * (self._hadamard_bits + known_bits) + _GIVE_UP_BITS:
            for digit in islice(stream, whole_steps + (known_bits + bits) // width - len(digits)):
                digits.append(digit.astype(np.int32))
                weighted_sum = (weighted_sum << width) + int(weights @ digit)
            shift = (len(digits) - whole_steps) * width
            extra = recover_denominator(weighted_sum * known, shift, sum_error * known, deadline)
            if extra is not None:
                expansions = from_digits(digits, width, deadline)
                found = recover(expansions, shift, known * extra, deadline)
                if found and self._solves(*found, rhs):
                    return found
            self._length.too_few(shift, rhs)
            bits += _MORE_BITS + int(bits * _MORE_SHARE)
        raise IllConditionedError

    def _solves(self, numerators: list[mpz], denominator: mpz, rhs: list[mpz]) -> bool:
        return all(
            sum(map(mul, values, map(numerators.__getitem__, columns))) == side * denominator
            for columns, values, side in self._deadline.watching(
                zip(self._columns, self._values, rhs)
            )
        )


def _as_floats(entries: list[mpz]) -> Floats:
    if max(map(mpz.bit_length, entries)) > _MAX_ENTRY_BITS:
        raise IllConditionedError
    return np.array(list(map(int, entries)), dtype=float)
