"""Long integers as arrays of digits, and fractions recovered from their binary expansions."""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

Digits = NDArray[np.int64]

# A chance fraction passes for the true one about once in 2^this times; substitution catches it.
_MARGIN_BITS = 32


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


def from_digits(digits: Sequence[NDArray[np.int32]], width: int) -> list[mpz]:
    """The values of signed, possibly oversized digits, given from the most significant down."""
    count, size = len(digits), len(digits[0])
    plain = np.empty((size, count), dtype="<u4")
    carry = np.zeros(size, dtype=np.int64)
    for k, digit in enumerate(reversed(digits)):
        carry += digit
        plain[:, k] = carry & (1 << width) - 1
        carry >>= width
    octets = plain.view(np.uint8).reshape(size, count, 4)[:, :, : width // 8]
    return [
        mpz.from_bytes(row.tobytes(), "little") + (mpz(top) << count * width)
        for row, top in zip(octets, carry.tolist())
    ]


def recover_denominator(value: mpz, shift: int, error: mpz) -> mpz | None:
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
        quotient, following = divmod(above, remainder)
        above, remainder = remainder, following
        before, denominator = denominator, before + quotient * denominator
    return None


def recover(values: Sequence[mpz], shift: int, denominator: mpz) -> tuple[list[mpz], mpz] | None:
    """Numerators for values/2^shift, each good to a few units, over a multiple of `denominator`."""
    found = []
    for value in values:
        # Digits far below 1/denominator cannot change the numerator, and would double the work.
        spare = max(0, shift - denominator.bit_length() - 2 * _MARGIN_BITS)
        numerator, miss = _nearest((value >> spare) * denominator, shift - spare)
        if miss > 8 * denominator:
            extra = recover_denominator(value * denominator, shift, 4 * denominator)
            if extra is None:
                return None
            denominator *= extra
            numerator, _ = _nearest(value * denominator, shift)
        found.append((numerator, denominator))
    return [numerator * (denominator // own) for numerator, own in found], denominator


def _nearest(value: mpz, shift: int) -> tuple[mpz, mpz]:
    """The integer nearest to value/2^shift, and its distance in units of 2^−shift."""
    whole = (value + (mpz(1) << shift - 1)) >> shift
    return whole, abs(value - (whole << shift))
