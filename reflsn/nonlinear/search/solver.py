"""The driver: a search suggests estimates, a bound makes claims, and the checker decides."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import log2
from reflsn.model.options import tolerance
from reflsn.nonlinear.enclosure import Enclosure, Infeasibility, Result, checked
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.program import Program, require_program
from reflsn.nonlinear.proof.claim import AnyClaim, Claim, Conflict
from reflsn.nonlinear.proof.refutation import refute
from reflsn.nonlinear.search.descent import Descent
from reflsn.nonlinear.search.entry import find_start
from reflsn.nonlinear.search.estimate import Guess, Search
from reflsn.nonlinear.search.evidence import GlobalBound, LocalBound
from reflsn.nonlinear.search.modulus import establish_modulus
from reflsn.nonlinear.search.region import Region, find_region, quick_region, restatable
from reflsn.nonlinear.values import checked_digits

# A program with fewer operations is solved in full precision before SciPy would have loaded.
_SMALL = 300
# Past so many digits, Newton's doubling of them beats refinement's ten a step.
_MOST_REFINED = 2_000
# A radius is about the root of the estimate's error. These many bits more allow for the constant.
_SPARE_BITS = 64
# With fewer digits the local bound's ball would be too wide for its intervals.
_LEAST_DIGITS = 20
# The bits of one guess are raised at most this often, and each time by at most this factor.
_MOST_RAISES, _MOST_GROWTH = 6, 64


def solve(
    program: Program,
    *,
    digits: int = 30,
    time_limit: TimeLimit = None,
    repair: Any = None,
    hints: bool = True,
) -> Result:
    """Enclose the optimum in a ball of radius at most 10^−digits. Where there are many, bracket
    their value to that accuracy. Or prove that no point is feasible. The checker has accepted the
    certificate of each.

    `repair` is a tolerance, within which a quadratic that rounding left indefinite is made convex.
    With `hints=False`, a large program is not first solved in doubles.

    Raises InputError or NotConvexError for a program that is not proved convex, and UndecidedError
    or TimeLimitError where nothing can be claimed.

    >>> disc = Program(["x", "y"], minimize="(x-3)**2 + (y-4)**2", subject_to="x**2 + y**2 <= 1")
    >>> solve(disc, digits=50).x
    (Fraction(3, 5), Fraction(4, 5))
    """
    require_program(program)
    digits, deadline = checked_digits(digits), Deadline.of(time_limit)
    tol = None if repair is None else tolerance(repair, "repair")

    def solved(program: Program) -> Result:
        driver = Driver(program, digits, deadline)
        is_large = sum(g.size for g in program.functions) > _SMALL and digits <= _MOST_REFINED
        return (hints and is_large and driver.in_doubles()) or driver.in_full_precision()

    try:
        return solved(program)
    except InputError:
        from reflsn.nonlinear.search.repair import find_repair

        if tol is None or (changes := find_repair(program, tol, deadline)) is None:
            raise
        if isinstance(found := solved(changes.applied_to(program, deadline)), Infeasibility):
            raise
    return replace(found, repair=changes)


class Driver:
    """One solve. It uses the paper's bounds where there is a `modulus`, and else the local one."""

    def __init__(self, program: Program, digits: int, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._target = mpq(1, 10) ** digits
        self._bits = log2(mpq(100) ** max(digits, _LEAST_DIGITS)) + _SPARE_BITS
        self._obstacle = "the solver did not converge"
        modulus = establish_modulus(program, deadline)
        self._is_assumed = modulus is not None and modulus.convexity == "assumed"
        self._restated = [] if self._is_assumed else restatable(program, deadline)
        self.modulus = None if self._restated else modulus

    def in_doubles(self) -> Result | None:
        """The quick way, which gives up on a program that is badly scaled or has no interior."""
        arguments = self._program, self._restated, self.modulus is not None, self._deadline
        if (region := quick_region(*arguments)) and (found := self._from_doubles(region)):
            return found
        # LPs may show more signs, and inequalities that are never slack.
        thorough = find_region(*arguments)
        if isinstance(thorough, Conflict):
            return self._infeasible(thorough)
        is_new = thorough.lines.evidence or any(
            not thorough.form.rows[n].equality for n in thorough.lines.weights
        )
        return self._from_doubles(thorough) if is_new else None

    def in_full_precision(self) -> Result:
        has_modulus, deadline = self.modulus is not None, self._deadline
        region = find_region(self._program, self._restated, has_modulus, deadline)
        if isinstance(region, Conflict):
            return self._infeasible(region)
        start = find_start(region, deadline)
        if isinstance(start, Conflict):
            return self._infeasible(start)
        descent = Descent(region, start, has_modulus, deadline)
        try:
            if found := self._from_search(region, descent):
                return found
            raise UndecidedError(
                descent.diagnosis()
                or "the optimum seems to be isolated, but it may be flat to second order, or lie "
                "where a function has no value or no derivative. The radius was not reached: "
                f"{self._obstacle}"
            )
        except UndecidedError:
            # Where convexity is only assumed, the place of the failure may show why.
            if self._is_assumed:
                with suppress(UndecidedError):
                    refute(self._program, deadline, [descent.point(12)])
            raise

    def _from_doubles(self, region: Region) -> Result | None:
        import numpy as np

        from reflsn.nonlinear.search.doubles import DoubleSearch

        with suppress(UndecidedError), np.errstate(all="ignore"):
            return self._from_search(region, DoubleSearch(region, self._deadline))
        return None

    def _from_search(self, region: Region, search: Search) -> Result | None:
        """A bracket counts only once the search has ended, since a later guess may give more."""
        bound = (
            LocalBound(region, search, self._deadline)
            if self.modulus is None
            else GlobalBound(region, search, *self.modulus, self._deadline)
        )
        bracket = None
        try:
            for guess in search.guesses(self._bits):
                try:
                    found = self._from_guess(guess, bound)
                except (UnmetHypothesisError, NoValueError) as error:
                    self._obstacle = f"the bound {error}"
                    continue
                if isinstance(found, Enclosure) or (found and guess.is_last):
                    return found
                bracket = bracket or found
        except UndecidedError:
            if bracket is None:
                raise
        return bracket

    def _from_guess(self, guess: Guess, bound: GlobalBound | LocalBound) -> Result | None:
        """Add the bits that the radius lacks, for as long as the radius falls in turn."""
        bits, previous = guess.bits, None
        for _ in range(_MOST_RAISES):
            if (estimate := guess.refine(bits)) is None:
                return None
            for claim in bound.claims(estimate, self._target):
                if claim.radius > self._target:
                    break
                if found := self._accepted(claim):
                    return found
            else:
                return None
            self._obstacle = "the bound stayed above it"
            lacking = 2 * log2(claim.radius / self._target)
            # At a wrong active set, an exponential can ask for more bits than there is room for.
            is_hopeless = lacking > _MOST_GROWTH * (bits + self._program.base_precision)
            if is_hopeless or (previous is not None and 4 * claim.radius > previous):
                return None
            previous, bits = claim.radius, bits + lacking + _SPARE_BITS // 2
        return None

    def _accepted(self, claim: AnyClaim) -> Result | None:
        if self._is_assumed and isinstance(claim, Claim):
            refute(self._program, self._deadline, [claim.evidence.x])
        self._deadline.report("checking the proof")
        try:
            return checked(self._program, claim, self._deadline)
        except CertificateError as error:
            self._obstacle = str(error)
            return None

    def _infeasible(self, conflict: Conflict) -> Result:
        if found := self._accepted(conflict):
            return found
        raise UndecidedError(f"the program seems to be infeasible, but {self._obstacle}")
