"""The driver: a search suggests estimates, a bound makes claims, and the checker decides."""

from contextlib import suppress

from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import log2
from reflsn.nonlinear.enclosure import Enclosure, Infeasibility
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.program import Program, require_program
from reflsn.nonlinear.proof.checker import check_claim, check_conflict
from reflsn.nonlinear.proof.claim import Claim, Conflict
from reflsn.nonlinear.proof.refutation import refute
from reflsn.nonlinear.search.descent import Descent
from reflsn.nonlinear.search.entry import find_start
from reflsn.nonlinear.search.estimate import Guess, Search
from reflsn.nonlinear.search.evidence import GlobalBound, LocalBound
from reflsn.nonlinear.search.modulus import Modulus, establish_modulus
from reflsn.nonlinear.search.region import Region, find_region
from reflsn.nonlinear.values import checked_digits

# A radius is about the root of the estimate's error. These many bits more allow for the constant.
_SPARE_BITS = 64
# With fewer digits the local bound's ball would be too wide for its intervals.
_LEAST_DIGITS = 20
# The bits of one guess are raised at most this often, and each time by at most this factor.
_MOST_RAISES, _MOST_GROWTH = 6, 64


def solve(
    program: Program, *, digits: int = 30, time_limit: TimeLimit = None
) -> Enclosure | Infeasibility:
    """Enclose the optimum in a ball of radius at most 10^−digits, or prove that no point is
    feasible. The checker has accepted the certificate of either.

    Raises InputError or NotConvexError for a program that is not proved convex, and UndecidedError
    or TimeLimitError where nothing can be claimed.

    >>> disc = Program(["x", "y"], minimize="(x-3)**2 + (y-4)**2", subject_to="x**2 + y**2 <= 1")
    >>> solve(disc, digits=50).x
    (Fraction(3, 5), Fraction(4, 5))
    """
    require_program(program)
    digits, deadline = checked_digits(digits), Deadline.of(time_limit)
    claim = Driver(program, establish_modulus(program, deadline), digits, deadline).claim()
    return (
        Infeasibility(program, claim) if isinstance(claim, Conflict) else Enclosure(program, claim)
    )


class Driver:
    """One solve. With a `modulus` it uses the paper's bounds, and otherwise the local one."""

    def __init__(
        self, program: Program, modulus: Modulus | None, digits: int, deadline: Deadline
    ) -> None:
        self._program, self._modulus, self._deadline = program, modulus, deadline
        self._target = mpq(1, 10) ** digits
        self._bits = log2(mpq(100) ** max(digits, _LEAST_DIGITS)) + _SPARE_BITS
        self._obstacle = "the solver did not converge"

    def claim(self) -> Claim | Conflict:
        """One that the checker has accepted."""
        has_modulus, deadline = self._modulus is not None, self._deadline
        region = find_region(self._program, has_modulus, deadline)
        if isinstance(region, Conflict):
            return self._checked(region)
        start = find_start(region, deadline)
        if isinstance(start, Conflict):
            return self._checked(start)
        descent = Descent(region, start, has_modulus, deadline)
        try:
            if claim := self._from_search(region, descent):
                return claim
            raise UndecidedError(
                descent.diagnosis()
                or "the optimum seems to be isolated, but it may be flat to second order, or lie "
                "where a function has no value or no derivative. The radius was not reached: "
                f"{self._obstacle}"
            )
        except UndecidedError:
            # Where convexity is only assumed, the place of the failure may show why.
            if self._modulus and self._modulus.convexity == "assumed":
                with suppress(UndecidedError):
                    refute(self._program, deadline, [descent.point(12)])
            raise

    def _from_search(self, region: Region, search: Search) -> Claim | None:
        bound = (
            LocalBound(region, search, self._deadline)
            if self._modulus is None
            else GlobalBound(region, search, *self._modulus, self._deadline)
        )
        for guess in search.guesses(self._bits):
            try:
                if claim := self._from_guess(guess, bound):
                    if claim.convexity == "assumed":
                        refute(self._program, self._deadline, [claim.evidence.x])
                    self._deadline.report("checking the proof")
                    check_claim(self._program, claim, self._deadline)
                    return claim
            except (UnmetHypothesisError, NoValueError) as error:
                self._obstacle = f"the bound {error}"
            except CertificateError as error:
                self._obstacle = str(error)
        return None

    def _from_guess(self, guess: Guess, bound: GlobalBound | LocalBound) -> Claim | None:
        """Add the bits that the radius lacks, for as long as the radius falls in turn."""
        bits, previous = guess.bits, None
        for _ in range(_MOST_RAISES):
            if (estimate := guess.refine(bits)) is None:
                return None
            claim = bound.claim(estimate, self._target)
            if claim.radius <= self._target:
                return claim
            self._obstacle = "the bound stayed above it"
            lacking = 2 * log2(claim.radius / self._target)
            # At a wrong active set, an exponential can ask for more bits than there is room for.
            is_hopeless = lacking > _MOST_GROWTH * (bits + self._program.base_precision)
            if is_hopeless or (previous is not None and 4 * claim.radius > previous):
                return None
            previous, bits = claim.radius, bits + lacking + _SPARE_BITS // 2
        return None

    def _checked(self, conflict: Conflict) -> Conflict:
        self._deadline.report("checking the proof")
        try:
            check_conflict(self._program, conflict, self._deadline)
        except CertificateError as error:
            raise UndecidedError(f"the program seems to be infeasible, but {error}") from None
        return conflict
