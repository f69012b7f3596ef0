"""Rank and exact solutions from an LU modulo a prime p (Dixon's method).

Each step of the lifting gives one more digit of every unknown in base p. Fractions are recovered
from these residues, and count once they have been substituted exactly. So no constant below bears
on whether an answer is right.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import mul

from gmpy2 import mpq, mpz

from reflsn.linalg.dense import IntegerRows, integer_rows
from reflsn.linalg.euclid import MARGIN_BITS, close_multipliers
from reflsn.linalg.factors import Unreduced, UnreducedFactors
from reflsn.linalg.long_answers import LengthWatch
from reflsn.linalg.modular import kernel
from reflsn.linalg.modular.kernel import DIGIT_BITS, MOST_DIGITS, MOST_TERMS, PRIME
from reflsn.model.deadline import Deadline
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import Q
from reflsn.model.sparse import Row, as_integers, transpose

# The kernel returns after about so many products, a tenth of a second, for a look at the clock.
_WORK = 10**8
# Recovering the fractions is first tried after _FIRST_DIGITS. After a failure, the count grows by
# that again + _MORE_SHARE × itself. So there are few tries, and few digits more than needed.
_FIRST_DIGITS, _MORE_SHARE = 3, 1 / 5


class ModularLU(UnreducedFactors):
    """A matrix of any shape. Its rank modulo p is the true one, but for a rare chance.

    It can be solved with where `is_solvable`.
    """

    def __init__(self, rows: Sequence[Row], width: int, deadline: Deadline) -> None:
        self._width, self._deadline = width, deadline
        self._rows, self._scales = integer_rows(rows, deadline)
        self._places = _in_base_p(self._rows, deadline)
        digit_rows = [row for place in self._places for row in place]
        self._handle = kernel.start(digit_rows, len(rows), width, len(self._places))
        while not kernel.eliminate(self._handle, _WORK):
            deadline.check()
        pivots = kernel.pivots(self._handle)
        self.pivot_rows, self.pivot_columns = [i for i, _ in pivots], [j for _, j in pivots]
        # A divisor of the determinant. Known from one solve, it halves the digits of the next.
        self._denominator = mpz(1)
        self._length = LengthWatch((value for _, value in row) for row in self._rows)

    @property
    def is_solvable(self) -> bool:
        """Whether the matrix is nonsingular, and its sums of products fit the kernel's integers."""
        size, places = len(self._rows), self._places
        if not size == self._width == len(self.pivot_rows):
            return False
        if size * len(places) <= MOST_TERMS:
            return True
        in_columns = Counter(j for place in places for row in place for j, _ in row)
        in_rows = (sum(map(len, digits)) for digits in zip(*places))
        return max(*in_rows, *in_columns.values()) <= MOST_TERMS

    @cached_property
    def _columns(self) -> Sequence[Row]:
        return transpose(map(tuple, self._rows), self._width)

    def solve_unreduced(self, rhs: Sequence[Q], *, transposed: bool) -> Unreduced:
        # The integer matrix is this one with each row times its scale.
        integers, common = as_integers(rhs if transposed else list(map(mul, rhs, self._scales)))
        numerators = self._lift(integers, transposed=transposed)
        values = map(mul, numerators, self._scales) if transposed else numerators
        return Unreduced(list(map(mpq, values)), [self._denominator * common] * len(rhs))

    def _lift(self, rhs: list[mpz], *, transposed: bool) -> list[mpz]:
        """The numerators of the solution over `_denominator`, which grows as they need."""
        deadline, size = self._deadline, len(rhs)
        lengths = [1 + value.bit_length() // DIGIT_BITS for value in rhs]
        kernel.begin(self._handle, transposed, max(lengths))
        for i, (value, length) in deadline.watching(enumerate(zip(rhs, lengths))):
            if value:
                packed = value.to_bytes(length * DIGIT_BITS // 8, "little", signed=True)
                kernel.set_rhs(self._handle, i, packed)
        stride = 1 + _WORK // (kernel.nonzeros(self._handle) + 10 * size * len(self._places))
        least = max(lengths) + self._denominator.bit_length() // DIGIT_BITS
        found, wanted, spare = 0, least + _FIRST_DIGITS, 2
        power = cache(lambda count: mpz(PRIME) ** count)
        while True:
            while found < wanted:
                deadline.check()
                kernel.lift(self._handle, found := min(wanted, found + stride))
            # A random sum of the unknowns nearly always has their common denominator, so one
            # reconstruction tells whether there are enough digits for all of them.
            modulus = power(found)
            total = self._residue(size, 0, found, power) * self._denominator % modulus
            longest = (found - least // 2) * DIGIT_BITS // 2
            for extra, numerator in close_multipliers(total, modulus, longest, deadline):
                kept = min(found, numerator.bit_length() // DIGIT_BITS + 1 + spare)
                residues = (self._residue(j, 0, kept, power) for j in range(size))
                recovered = _recover(residues, power(kept), self._denominator * extra, deadline)
                if recovered and self._solves(*recovered, rhs, transposed):
                    numerators, self._denominator = recovered
                    return numerators
                spare *= 2
                break
            self._length.too_few(found * DIGIT_BITS, rhs)
            wanted += _FIRST_DIGITS + int((found - least) * _MORE_SHARE)

    def _residue(self, j: int, first: int, count: int, power: Callable[[int], mpz]) -> mpz:
        if count <= MOST_DIGITS:
            return mpz.from_bytes(kernel.digits(self._handle, j, first, count), "little")
        low = count // 2
        high = self._residue(j, first + low, count - low, power)
        return self._residue(j, first, low, power) + high * power(low)

    def _solves(self, x: list[mpz], denominator: mpz, rhs: list[mpz], transposed: bool) -> bool:
        lines = self._columns if transposed else self._rows
        return all(
            sum([value * x[j] for j, value in line]) == side * denominator
            for line, side in self._deadline.watching(zip(lines, rhs))
        )


def _in_base_p(rows: IntegerRows, deadline: Deadline) -> list[IntegerRows]:
    """Matrices of signed digits, the least significant first."""
    places = []
    while any(abs(value) >= PRIME for row in rows for _, value in row):
        deadline.check()
        digits = [[(j, v if abs(v) < PRIME else v % PRIME) for j, v in row] for row in rows]
        rows = [[(j, v // PRIME) for j, v in row if abs(v) >= PRIME] for row in rows]
        places.append(digits)
    return [*places, rows]


def _recover(
    residues: Iterable[mpz], modulus: mpz, denominator: mpz, deadline: Deadline
) -> tuple[list[mpz], mpz] | None:
    """Numerators that are well below the modulus, over a multiple of `denominator`."""
    found, half, longest = [], modulus >> 1, modulus.bit_length() - MARGIN_BITS
    for residue in deadline.watching(residues):
        numerator = (residue * denominator + half) % modulus - half
        if numerator.bit_length() > longest:  # The sum has lost a factor of this denominator.
            multipliers = close_multipliers(numerator % modulus, modulus, longest // 2, deadline)
            if (first := next(multipliers, None)) is None:
                return None
            denominator *= first[0]
            numerator = (numerator * first[0] + half) % modulus - half
        found.append((numerator, denominator))
    cofactors = {own: denominator // own for own in {own for _, own in found}}
    return [numerator * cofactors[own] for numerator, own in found], denominator
