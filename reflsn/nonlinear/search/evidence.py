"""From an estimate to a claim, by one of the paper's bounds or by the local one.

A claim made here has a radius that follows from its evidence, but the checker has yet to see it.
"""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

from flint import arb
from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, log2
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import differentiate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof import distance
from reflsn.nonlinear.proof.balls import BALLS, balls, lower, precision, rounded_up, upper
from reflsn.nonlinear.proof.checker import proved_radius2, working_precision
from reflsn.nonlinear.proof.claim import (
    Anchor,
    Claim,
    Convexity,
    Evidence,
    LocalEvidence,
    ValueClaim,
)
from reflsn.nonlinear.proof.local_bound import Minorant
from reflsn.nonlinear.search.estimate import Estimate, Search, simplified
from reflsn.nonlinear.search.newton_system import solve_newton
from reflsn.nonlinear.search.region import Region
from reflsn.nonlinear.search.rounding import feasible_point, signed_multipliers
from reflsn.nonlinear.search.ties import find_ties

# Two steps of inverse iteration seldom overstate the least eigenvalue by more than the first of
# these factors. The second is for when they do.
_MODULUS_MARGINS = (4, 10**6)


class GlobalBound:
    """For a program that is smooth, with the modulus k, on all of Rⁿ: (2.19) if it has a Slater
    point, and otherwise the Lagrangian bound."""

    def __init__(
        self, region: Region, search: Search, k: Q, convexity: Convexity, deadline: Deadline
    ) -> None:
        self._region, self._search, self._deadline = region, search, deadline
        self._program, self._k, self._convexity = region.form.program, k, convexity
        self._anchor = cache(self.find_anchor)

    def claims(self, estimate: Estimate, target: Q) -> Iterator[Claim]:
        program, deadline = self._program, self._deadline
        if (anchor := self._anchor()) is None:
            x = feasible_point(self._region, estimate, self._search, deadline)
        else:
            x = [v if j in program.free else max(v, ZERO) for j, v in enumerate(estimate.x)]
        evidence = Evidence(x[: program.n], self._multipliers(estimate), anchor)
        square = proved_radius2(program, self._k, evidence, target**2, deadline)
        with precision(64, deadline):
            radius = upper(arb(BALLS.number(square)).sqrt())
        yield Claim(evidence, _short(radius, target), self._k, self._convexity)

    def find_anchor(self) -> Anchor | None:
        """The points of Theorem 2.5: the shortest estimate of a point of the central path that
        meets its hypotheses. With an equality there is none."""
        program = self._program
        if self._region.lines.pinned or any(c.equality for c in program.constraints):
            return None
        for centre in self._search.centres():
            x, u = centre.x[: program.n], self._multipliers(centre)
            with (
                suppress(UnmetHypothesisError, NoValueError),
                precision(working_precision(program, [*x, *u]), self._deadline),
            ):
                distance.explicit_constants(program, self._k, Anchor(x, x, u))
                return Anchor(x, x, u)
        return None

    def _multipliers(self, estimate: Estimate) -> list[Q]:
        u = signed_multipliers(self._region, estimate)
        return [u.get(f"row {name}", ZERO) for name in self._program.row_names]


class LocalBound:
    """For a program that is convex on its domain. Where optima tie, it bounds only their value."""

    def __init__(self, region: Region, search: Search, deadline: Deadline) -> None:
        self._region, self._search, self._deadline = region, search, deadline

    def claims(self, estimate: Estimate, target: Q) -> Iterator[Claim | ValueClaim]:
        """One for each modulus that is worth trying, the largest first.

        If the estimate's error is ε, the radius is about ε^(1/2). So take a ball of ε^(1/3), and
        penalties of ε^(−1/6). They outweigh any other curvature, and penalty × slack stays far
        below the multiplier all over the ball.
        """
        region, form, deadline = self._region, self._region.form, self._deadline
        root, u = mpq(1, 10 ** (estimate.places // 6)), signed_multipliers(region, estimate)
        x = feasible_point(region, estimate, self._search, deadline)
        bits = working_precision(form.program, [root**6, *x, *u.values()])
        with precision(bits, deadline):
            near = [value + arb(0, 1) * BALLS.number(root) for value in balls(estimate.x)]
            settled = {name for name in estimate.weak if form.is_settled(name, near)}
            scales = list(self._scales(estimate, u, settled))
            evidence = LocalEvidence(
                x,
                root**2,
                u,
                {name: size / root for name, size, _ in scales if name not in settled},
                estimate.subgradients,
                region.lines.evidence,
                region.restated,
                estimate.entropy_slopes,
            )
            if (ties := find_ties(form, self._functions(evidence), deadline)) is None:
                evidence = replace(
                    evidence, penalties={name: size / root for name, size, _ in scales}
                )
            else:
                evidence = replace(evidence, ties=ties)
            is_short = all(value.denominator < 1 / root**5 for value in x)
            phi = Minorant(form, evidence, is_short, deadline)
            if estimate.curvature is None:
                least = _least_eigenvalue(phi, deadline)
            else:
                least = min([estimate.curvature, *(size * slope**2 for _, size, slope in scales)])
        for k in (-rounded_up(-least / margin, 1) for margin in _MODULUS_MARGINS):
            with precision(bits, deadline):
                radius, (low, high) = upper(phi.radius(k)), phi.values(k)
            if evidence.ties is None:
                # Beyond the ball, the objective may have no value.
                yield Claim(
                    evidence, min(_short(radius, target), max(radius, root**2)), k, "proved"
                )
            else:
                middle = simplified(round(high / root**6) * root**6, 6 * (estimate.places // 6))
                # The checker works at another precision, so its range may differ in the last bits.
                spread = _short(2 * max(high - middle, middle - low), target)
                yield ValueClaim(evidence, -middle if form.program.maximize else middle, spread, k)

    def _functions(self, evidence: LocalEvidence) -> Iterator[Node]:
        """Those of which φ is made."""
        form, slopes = self._region.form, evidence.entropy_slopes
        yield form.below(form.objective, slopes)
        for name, multiplier in evidence.u.items():
            if multiplier or name in evidence.penalties:
                yield form.below(form.rows[name].g, slopes)
                yield from (a for _, a in form.rows[name].parts if name in evidence.subgradients)

    def _scales(
        self, estimate: Estimate, u: dict[str, Q], settled: set[str]
    ) -> Iterator[tuple[str, Q, Q]]:
        """Each row with a power of ten for its penalty, which follows its units, and its slope."""
        form, x = self._region.form, [arb(value) for value in balls(estimate.x)]

        def steepness(g: Node) -> Q:
            gradient = differentiate(form.below(g, estimate.entropy_slopes), x, BALLS).gradient
            return upper(sum(map(abs, gradient.values())))

        slopes = {name: steepness(form.rows[name].g) for name in u}
        forces = [abs(u[name]) * slope for name, slope in slopes.items()]
        strongest = max([ONE, steepness(form.objective), *forces])
        for name, slope in slopes.items():
            row, room = form.rows[name], u[name]
            if w := estimate.subgradients.get(name):
                square = sum(v * v / c for v, (c, _) in zip(w, row.parts))
                room -= upper(arb(BALLS.number(square)).sqrt())
            is_equality = row.equality or name in settled
            if slope and (is_equality or room > 0):
                size = strongest / slope**2 if is_equality else room / slope
                yield name, mpq(10) ** digits_in(log2(size) + 1), slope


def _short(radius: Q, target: Q) -> Q:
    """Rounded up to two digits. A radius far below the target would only take up room."""
    return radius and rounded_up(max(radius, target**3 / 10**100), 2)


def _least_eigenvalue(phi: Minorant, deadline: Deadline) -> Q:
    """That of φ's Hessian at x, from above, by inverse iteration."""
    place = {j: i for i, j in enumerate(phi.columns())}
    outers = []
    for w, a, b in phi.at_centre.hessian:
        left, right = ({place[j]: arb(v) for j, v in c.items() if j in place} for c in (a, b))
        outers.append((arb(w), left, left if a is b else right))
    generator = random.Random(0)
    vector = [arb(generator.uniform(-1, 1)) for _ in place]
    if not vector:
        return ONE
    try:
        for _ in range(2):
            before = max(map(abs, vector))
            vector = solve_newton(len(place), outers, [], vector, deadline)
    except ZeroDivisionError:
        raise UnmetHypothesisError("curvature", "the Hessian is singular") from None
    return lower(before) / max(upper(max(map(abs, vector))), ONE / 2 ** (1 << 20))
