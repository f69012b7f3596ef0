"""What every factorisation offers, and the form in which nested ones pass long solutions on."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from gmpy2 import divexact, mpq, mpz

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import clear_denominator, common_denominator, divide_all


class Unreduced(NamedTuple):
    """The vector of values[k]/scales[k], with the long denominators in `scales`.

    Lowest terms cost several long products an entry, so they are worth finding once, at the end.
    """

    values: Sequence[Q]
    scales: Sequence[mpz]

    def over_one_scale(self, deadline: Deadline) -> tuple[list[Q], mpz]:
        """Return (s·x, s) for a common multiple s of the scales, or 1 if they are unrelated."""
        reciprocals = [mpq(1, s) for s in {s for value, s in zip(*self) if value}]
        if (common := common_denominator(reciprocals, only_related=True)) is None:
            return self.reduced(mpz(1), deadline), mpz(1)
        cofactor = cache(lambda scale: mpq(divexact(common, scale)))
        return [value and value * cofactor(scale) for value, scale in zip(*self)], common

    def reduced(self, divisor: Q, deadline: Deadline) -> list[Q]:
        """The vector over the positive integer `divisor`, in lowest terms."""
        x, places = [ZERO] * len(self.values), defaultdict(list)
        for k, scale in enumerate(self.scales):
            places[scale].append(k)
        for scale, alike in places.items():
            quotients = divide_all([self.values[k] for k in alike], scale * divisor, deadline)
            for k, quotient in zip(alike, quotients):
                x[k] = quotient
        return x


class Factors:
    """A nonsingular matrix M, ready to be solved with."""

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        """x with Mx = rhs."""
        raise NotImplementedError

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        """y with yM = rhs."""
        raise NotImplementedError

    def solve_unreduced(self, rhs: Sequence[Q], *, transposed: bool) -> Unreduced:
        values, scale = clear_denominator(
            (self.solve_transposed if transposed else self.solve)(rhs)
        )
        return Unreduced(values, [scale] * len(values))


class UnreducedFactors(Factors):
    """Factors whose own work is `solve_unreduced`."""

    _deadline: Deadline

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve_reduced(rhs, transposed=False)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve_reduced(rhs, transposed=True)

    def _solve_reduced(self, rhs: Sequence[Q], *, transposed: bool) -> list[Q]:
        scaled, scale = clear_denominator(rhs)
        return self.solve_unreduced(scaled, transposed=transposed).reduced(scale, self._deadline)
