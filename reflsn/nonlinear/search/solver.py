"""The search for an enclosure. It only suggests points: the checker decides."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, log2
from reflsn.nonlinear.enclosure import Enclosure, Infeasibility
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.expressions.calculus import along, differentiate
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.checker import check_claim, proved_radius2
from reflsn.nonlinear.proof.claim import Anchor, Claim, Conflict, Convexity, Evidence
from reflsn.nonlinear.proof.refutation import refute
from reflsn.nonlinear.search.barrier import CentralPath
from reflsn.nonlinear.search.descent import local_claim
from reflsn.nonlinear.search.modulus import establish_modulus
from reflsn.nonlinear.search.polish import KktPoint, central_estimate, polish, strongly_active
from reflsn.nonlinear.search.region import find_interior
from reflsn.nonlinear.search.rounding import Rounder, short_radius
from reflsn.nonlinear.search.start import tamed
from reflsn.nonlinear.values import checked_digits, require_program

_MOST_ROUNDS = 5_000
_MOST_RAISES = 6
_MOST_GROWTH = 64
_SPARE_BITS = 24
_ANCHOR_BITS = (40, 160, 640)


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
    claim = _claim(program, checked_digits(digits), Deadline.of(time_limit))
    return (
        Infeasibility(program, claim) if isinstance(claim, Conflict) else Enclosure(program, claim)
    )


def _claim(program: Program, digits: int, deadline: Deadline) -> Claim | Conflict:
    """The paper's own bounds where its hypotheses hold, and otherwise the local one."""
    if (modulus := establish_modulus(program, deadline)) is None:
        return local_claim(program, digits, deadline)
    try:
        return Search(program, *modulus, deadline).claim(digits)
    except UndecidedError as undecided:
        try:
            return local_claim(program, digits, deadline)
        except (InputError, UndecidedError):
            raise undecided from None


class Search:
    """Follows the central path, and at each point of it tries to finish by Newton's method."""

    def __init__(self, program: Program, k: Q, convexity: Convexity, deadline: Deadline) -> None:
        self._program = program
        self._deadline = deadline
        self.modulus, self.convexity = k, convexity
        self._region, self._inside = find_interior(program, deadline)
        self._rounder = Rounder(program, self._region, deadline)
        self._anchor = cache(self.find_anchor)
        landscape = self._region.landscape(program.f)
        # The precision that found the point is enough to see that it is inside.
        bits = self._inside[0].context.prec
        self.path = CentralPath(landscape, self._inside, bits, deadline)

    def claim(self, digits: int) -> Claim:
        try:
            self.start()
            square, evidence = self._reach(digits)
        except UndecidedError:
            self._question_assumption()
            raise
        if self.convexity == "assumed":
            refute(self._program, self._deadline, [evidence.x])
        radius = short_radius(square, digits, self._deadline)
        claim = Claim(evidence, radius, self.modulus, self.convexity)
        check_claim(self._program, claim, self._deadline)
        return claim

    def find_anchor(self) -> Anchor | None:
        """The points of Theorem 2.5, from where the path is now. Pinned rows leave none."""
        if self._region.balance or any(c.equality for c in self._program.constraints):
            return None
        for bits in _ANCHOR_BITS:
            self.path.centre(bits=bits)
            centre, available = central_estimate(self.path), self.path.arithmetic.mp.prec
            if anchor := self._rounder.anchor(centre, self.modulus, available):
                return anchor
        return None

    def _reach(self, digits: int) -> tuple[Q, Evidence]:
        path, target2 = self.path, mpq(1, 100) ** digits
        goal = max(-log2(target2 * self.modulus), -log2(target2), 64) + _SPARE_BITS
        tried: dict[tuple[int, ...], int] = {}
        for turn in range(1, _MOST_ROUNDS):
            before, previous_mu = central_estimate(path), path.mu
            path.advance()
            depth = -path.arithmetic.bits(path.mu)
            self._deadline.report(f"following the central path, at μ = 2^{-depth}")
            active = strongly_active(before, central_estimate(path), path.mu / previous_mu)
            if turn >= 2 * tried.get(active, 1) or depth > goal:
                tried[active] = turn
                improve = partial(polish, path, active, deadline=self._deadline)
                # Without an anchor the bound is often linear in the error, and half will do.
                first_goal = goal // 2 + _SPARE_BITS if self._region.pinned else goal
                if found := self._refine(improve, first_goal, target2):
                    return found
            if depth > goal and (found := self._refine(self._centred, depth, target2)):
                return found
            if depth > 4 * (goal + self._program.base_precision):
                break
        raise UndecidedError(f"the radius 1e-{digits} was not reached")

    def _centred(self, goal: int) -> KktPoint:
        self.path.centre(bits=2 * goal)
        return central_estimate(self.path)

    def _refine(
        self, improve: Callable[[int], KktPoint | None], goal: int, target2: Q
    ) -> tuple[Q, Evidence] | None:
        """Raise the precision by what the bound lacks, for as long as the bound follows."""
        previous = None
        for _ in range(_MOST_RAISES):
            if (estimate := improve(goal + _SPARE_BITS)) is None:
                return None
            try:
                evidence = self._evidence(estimate, places=goal * 302 // 1000)
                square = proved_radius2(
                    self._program, self.modulus, evidence, target2, self._deadline
                )
            except (UnmetHypothesisError, NoValueError):
                return None
            if square <= target2:
                return square, evidence
            # At a wrong active set, an exponential can ask for more bits than there is room for.
            lacking = log2(square / target2)
            if lacking > _MOST_GROWTH * (goal + self._program.base_precision):
                return None
            if previous is not None and 16 * square > previous:
                return None
            previous, goal = square, goal + lacking + _SPARE_BITS
        return None

    def _evidence(self, estimate: KktPoint, places: int) -> Evidence:
        if (anchor := self._anchor()) is not None:
            return self._rounder.anchored(estimate, places, anchor)
        return self._rounder.feasible(estimate, places, self._inside)

    def start(self) -> None:
        """Take the first μ from the fall that a Newton step on f alone would foresee."""
        path, arithmetic = self.path, self.path.arithmetic
        path.x = tamed(path.x, [self._program.f], path.landscape, arithmetic, self._deadline)
        model = differentiate(self._program.f, path.x, arithmetic)
        mu = 1 + abs(model.value)
        with suppress(NoValueError):
            rows = [differentiate(h, path.x, arithmetic) for h in path.landscape.equalities]
            step, _ = arithmetic.newton_step(self._program.n, model, rows)
            mu = max(-along(model.gradient, step), arithmetic.number(self.modulus) / 2**20)
        path.start(mu)

    def _question_assumption(self) -> None:
        """Where the solver fails on a program that is only assumed convex, look there for why."""
        if self.convexity == "assumed":
            with suppress(UndecidedError):
                x = [self.path.arithmetic.rounded(value, 12) for value in self.path.x]
                refute(self._program, self._deadline, [x])
