"""Say early that an exact solution is going to be very long."""

import warnings
from collections.abc import Iterable

from gmpy2 import mpz

from reflsn.model.errors import ReflsnWarning
from reflsn.model.numbers import digits_in

# The lifting finds this many bits, over all unknowns, within a few seconds. As text they take
# 300 MB.
LONG_BITS = 10**9


class LengthWatch:
    """Warns once, when a lifting has found LONG_BITS and has still not recovered the solution.

    `rows` gives the nonzeros of each row of the integer matrix, and is read only for the warning.
    """

    def __init__(self, rows: Iterable[Iterable[mpz]]) -> None:
        self._rows: Iterable[Iterable[mpz]] | None = rows

    def too_few(self, bits: int, rhs: list[mpz]) -> None:
        """Note that so many bits of each unknown were not enough."""
        if self._rows is None or bits * len(rhs) < LONG_BITS:
            return
        # By Cramer's rule each unknown is a ratio of determinants, and Hadamard's inequality
        # bounds the square of each by the product of the rows' squared norms.
        squares = (sum(a * a for a in row) + b * b for row, b in zip(self._rows, rhs))
        most_bits = sum(square.bit_length() for square in squares)
        self._rows = None
        count, least, most = len(rhs), digits_in(bits), digits_in(max(bits, most_bits))
        warnings.warn(
            f"the exact answer will be long. A linear system has {count:,} unknowns, with "
            f"fractions of about {least:,} to {most:,} digits: {count * least / 1e9:.1f} to "
            f"{count * most / 1e9:.1f} GB as text. That may take minutes, and gigabytes of memory. "
            "For a short answer with proved digits, give `enclose=True`.",
            ReflsnWarning,
            stacklevel=2,
        )
