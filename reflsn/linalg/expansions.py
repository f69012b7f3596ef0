"""Long integers as arrays of digits, and fractions recovered from their binary expansions."""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

from reflsn.model.deadline import NEVER, Deadline

Digits = NDArray[np.int64]

# An expansion that the lifting has cut off is good to this many units of its last place.
EXPANSION_ERROR = 4
# A chance fraction passes for the true one about once in 2^this times; substitution catches it.
_MARGIN_BITS = 32
# Euclid's steps are found from this many leading bits, and then applied together (Lehmer).
_LEADING_BITS = 1024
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
    longest = (shift - error.bit_length() - _MARGIN_BITS) // 2
    # Euclid's remainders are the errors of the convergents, times their denominators.
    above = mpz(1) << shift
    remainder = value % above
    before, denominator = mpz(0), mpz(1)
    slack = error.bit_length()
    while (length := denominator.bit_length()) <= longest:
        if remainder.bit_length() <= length + slack:
            return denominator
        deadline.check()
        is_far = remainder.bit_length() - 2 * _LEADING_BITS > length + slack
        a, b, c, d = _leading_steps(above, remainder) if is_far else (1, 0, 0, 1)
        if not b:
            a, b, c, d = 0, 1, 1, -(above // remainder)
        above, remainder = a * above + b * remainder, c * above + d * remainder
        before, denominator = (
            abs(a) * before + abs(b) * denominator,
            abs(c) * before + abs(d) * denominator,
        )
    return None


def _leading_steps(above: mpz, remainder: mpz) -> tuple[int, int, int, int]:
    """The matrix of the steps of Euclid's method that the leading bits decide (Jebelean's test)."""
    cut = above.bit_length() - _LEADING_BITS
    u, v = int(above >> cut), int(remainder >> cut)
    a, b, c, d = 1, 0, 0, 1
    while v:
        quotient, w = divmod(u, v)
        e, f = a - quotient * c, b - quotient * d
        # The cofactors bound what the lost bits could change. f is the larger one.
        if w < abs(f) or v - w < abs(f - d):
            break
        u, v, a, b, c, d = v, w, c, d, e, f
    return a, b, c, d


def recover(
    values: Sequence[mpz], shift: int, denominator: mpz, deadline: Deadline
) -> tuple[list[mpz], mpz] | None:
    """Numerators for values/2^shift, each good to a few units, over a multiple of `denominator`."""
    found = []
    for value in values:
        deadline.check()
        # Digits far below 1/denominator cannot change the numerator, and would double the work.
        spare = max(0, shift - denominator.bit_length() - 2 * _MARGIN_BITS)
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
