"""Long integers as arrays of digits, and fractions recovered from their binary expansions."""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

from reflsn.linalg.euclid import MARGIN_BITS, close_multipliers
from reflsn.model.deadline import NEVER, Deadline

Digits = NDArray[np.int64]

# An expansion that the lifting has cut off is good to this many units of its last place.
EXPANSION_ERROR = 4
# Digits are transposed for this many values at a time, which stay in the processor's cache.
_VALUES_AT_ONCE = 64


def to_digits(values: Sequence[mpz], width: int) -> Digits:
    """Row k holds digit k of each value, with the value's sign. `width` is 8, 16 or 24 bits."""
    size = width // 8
    count = max(value.bit_length() for value in values) // width + 1
    packed = b"".join(int(abs(value)).to_bytes(count * size, "little") for value in values)
    octets = np.frombuffer(packed, dtype=np.uint8).reshape(len(values), count, size)
    digits = np.zeros((count, len(values)), dtype=np.int64)
    for k in range(size):
        digits += octets[:, :, k].T.astype(np.int64) << 8 * k
    digits *= np.array([-1 if value < 0 else 1 for value in values])
    return digits


def from_digits(digits: Sequence[NDArray[np.int32]], width: int, deadline: Deadline) -> list[mpz]:
    """The values of signed, possibly oversized digits, given from the most significant down."""
    count, size = len(digits), len(digits[0])
    plain = np.empty((count, size), dtype="<u4")
    carry = np.zeros(size, dtype=np.int64)
    for k, digit in enumerate(deadline.watching(reversed(digits))):
        carry += digit
        plain[k] = carry & (1 << width) - 1
        carry >>= width
    values = []
    for first in range(0, size, _VALUES_AT_ONCE):
        deadline.check()
        part = slice(first, first + _VALUES_AT_ONCE)
        words = np.ascontiguousarray(plain[:, part].T)
        octets = np.ascontiguousarray(words.view(np.uint8).reshape(-1, count, 4)[..., : width // 8])
        for row, top in zip(octets, carry[part].tolist()):
            values.append(mpz(int.from_bytes(row.data, "little")) + (mpz(top) << count * width))
    return values


def recover_denominator(
    value: mpz, shift: int, error: mpz, deadline: Deadline = NEVER
) -> mpz | None:
    """The denominator of a fraction within error/2^shift of value/2^shift, if one stands out.

    >>> recover_denominator(mpz(2**100 // 7), 100, mpz(1))
    mpz(7)
    """
    longest = (shift - error.bit_length() - MARGIN_BITS) // 2
    # Euclid's remainders are the errors of the convergents, times their denominators.
    for denominator, miss in close_multipliers(value, mpz(1) << shift, longest, deadline):
        if miss.bit_length() <= denominator.bit_length() + error.bit_length():
            return denominator
    return None


def recover(
    values: Sequence[mpz], shift: int, denominator: mpz, deadline: Deadline
) -> tuple[list[mpz], mpz] | None:
    """Numerators for values/2^shift, each good to a few units, over a multiple of `denominator`."""
    found = []
    for value in values:
        deadline.check()
        # Digits far below 1/denominator cannot change the numerator, and would double the work.
        spare = max(0, shift - denominator.bit_length() - 2 * MARGIN_BITS)
        numerator, miss = _nearest((value >> spare) * denominator, shift - spare)
        if miss > 2 * EXPANSION_ERROR * denominator:
            extra = recover_denominator(
                value * denominator, shift, EXPANSION_ERROR * denominator, deadline
            )
            if extra is None:
                return None
            denominator *= extra
            numerator, _ = _nearest(value * denominator, shift)
        found.append((numerator, denominator))
    cofactors = {own: denominator // own for own in {own for _, own in found}}
    return [numerator * cofactors[own] for numerator, own in found], denominator


def _nearest(value: mpz, shift: int) -> tuple[mpz, mpz]:
    """The integer nearest to value/2^shift, and its distance in units of 2^−shift."""
    whole = (value + (mpz(1) << shift - 1)) >> shift
    return whole, abs(value - (whole << shift))
