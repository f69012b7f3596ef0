"""Euclid's method as a search for denominators, which is rational reconstruction."""

from collections.abc import Iterator

from gmpy2 import mpz

from reflsn.model.deadline import NEVER, Deadline

# A chance fraction passes for the true one about once in 2^this times; substitution catches it.
MARGIN_BITS = 32
# Euclid's steps are found from this many leading bits, and then applied together (Lehmer).
_LEADING_BITS = 480


def close_multipliers(
    value: mpz, modulus: mpz, longest: int, deadline: Deadline = NEVER
) -> Iterator[tuple[mpz, mpz]]:
    """Candidates d for the denominator of value/modulus, each with |d·value mod modulus|.

    They are the denominators, of at most `longest` bits, of those convergents whose next partial
    quotient is about 2^MARGIN_BITS or more. A quotient that large seldom arises by chance.

    >>> next(close_multipliers(mpz(2**100 // 7), mpz(2**100), 30))
    (mpz(7), mpz(2))
    """
    above, remainder = modulus, value % modulus
    before, multiplier = mpz(0), mpz(1)
    while multiplier.bit_length() <= longest:
        if above >> MARGIN_BITS - 2 > remainder or not remainder:
            yield multiplier, remainder
        if not remainder:
            return
        deadline.check()
        a, b, c, d = _leading_steps(above, remainder)
        if not b:
            a, b, c, d = 0, 1, 1, -(above // remainder)
        above, remainder = a * above + b * remainder, c * above + d * remainder
        before, multiplier = (
            abs(a) * before + abs(b) * multiplier,
            abs(c) * before + abs(d) * multiplier,
        )


def _leading_steps(above: mpz, remainder: mpz) -> tuple[int, int, int, int]:
    """The matrix of the steps that the leading bits decide (Jebelean's test), up to a large one."""
    cut = max(0, above.bit_length() - _LEADING_BITS)
    u, v = int(above >> cut), int(remainder >> cut)
    a, b, c, d = 1, 0, 0, 1
    large = 1 << MARGIN_BITS - 3
    while v:
        quotient, w = divmod(u, v)
        f = b - quotient * d
        # The cofactors bound what the lost bits could change. f is the larger one.
        if quotient > large or w < abs(f) or v - w < abs(f - d):
            break
        u, v, a, b, c, d = v, w, c, d, a - quotient * c, f
    return a, b, c, d
