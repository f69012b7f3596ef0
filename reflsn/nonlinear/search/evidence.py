"""From an estimate to a claim, by one of the paper's bounds or by the local one.

A claim made here has a radius that follows from its evidence, but the checker has yet to see it.
"""

import random
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from flint import arb
from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, log2
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import differentiate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof import distance, matrices
from reflsn.nonlinear.proof.balls import BALLS, balls, lower, precision, rounded_up, upper
from reflsn.nonlinear.proof.checker import proved_radius2, working_precision
from reflsn.nonlinear.proof.claim import Anchor, Claim, Convexity, Evidence, LocalEvidence
from reflsn.nonlinear.proof.local_bound import hessian_on_ball, local_radius
from reflsn.nonlinear.search.estimate import Estimate, Search
from reflsn.nonlinear.search.region import Region
from reflsn.nonlinear.search.rounding import feasible_point, signed_multipliers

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

    def claim(self, estimate: Estimate, target: Q) -> Claim:
        program, deadline = self._program, self._deadline
        if (anchor := self._anchor()) is None:
            x = feasible_point(self._region, estimate, self._search, deadline)
        else:
            x = [v if j in program.free else max(v, ZERO) for j, v in enumerate(estimate.x)]
        evidence = Evidence(x[: program.n], self._multipliers(estimate), anchor)
        square = proved_radius2(program, self._k, evidence, target**2, deadline)
        with precision(64, deadline):
            radius = upper(arb(BALLS.number(square)).sqrt())
        return Claim(evidence, _short(radius, target), self._k, self._convexity)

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
    """For a program that is convex on its domain."""

    def __init__(self, region: Region, search: Search, deadline: Deadline) -> None:
        self._region, self._search, self._deadline = region, search, deadline

    def claim(self, estimate: Estimate, target: Q) -> Claim:
        """If the estimate's error is ε, the radius is about ε^(1/2). So take a ball of ε^(1/3), and
        penalties of ε^(−1/6). They outweigh any other curvature, and penalty × slack stays far
        below the multiplier all over the ball."""
        region, form, deadline = self._region, self._region.form, self._deadline
        root = mpq(1, 10 ** (estimate.places // 6))
        u, x = (
            signed_multipliers(region, estimate),
            feasible_point(region, estimate, self._search, deadline),
        )
        with precision(working_precision(form.program, [root**6, *x, *u.values()]), deadline):
            penalties = {name: size / root for name, size in self._scales(estimate, u)}
            signs = region.lines.evidence
            evidence = LocalEvidence(x, root**2, u, penalties, estimate.subgradients, signs)
            least = _least_eigenvalue(hessian_on_ball(form, evidence, deadline), deadline)
            hopeful, k = (-rounded_up(-least / margin, 1) for margin in _MODULUS_MARGINS)
            try:
                radius, k = upper(local_radius(form, hopeful, evidence, deadline)), hopeful
            except UnmetHypothesisError:
                radius = upper(local_radius(form, k, evidence, deadline))
        # Beyond the ball, the objective may have no value.
        return Claim(evidence, min(_short(radius, target), max(radius, root**2)), k, "proved")

    def _scales(self, estimate: Estimate, u: dict[str, Q]) -> Iterator[tuple[str, Q]]:
        """A power of ten for each row's penalty, which follows the units of the row and of f."""
        form, x = self._region.form, [arb(value) for value in balls(estimate.x)]

        def steepness(g: Node) -> Q:
            return upper(sum(map(abs, differentiate(g, x, BALLS).gradient.values())))

        slopes = {name: steepness(form.rows[name].g) for name in u}
        forces = [abs(u[name]) * slope for name, slope in slopes.items()]
        strongest = max([ONE, steepness(form.objective), *forces])
        for name, slope in slopes.items():
            row, room = form.rows[name], u[name]
            if w := estimate.subgradients.get(name):
                square = sum(v * v / c for v, (c, _) in zip(w, row.parts))
                room -= upper(arb(BALLS.number(square)).sqrt())
            if slope and (row.equality or room > 0):
                size = strongest / slope**2 if row.equality else room / slope
                yield name, mpq(10) ** digits_in(log2(size) + 1)


def _short(radius: Q, target: Q) -> Q:
    """Rounded up to two digits. A radius far below the target would only take up room."""
    return radius and rounded_up(max(radius, target**3 / 10**100), 2)


def _least_eigenvalue(hessian: matrices.Grid, deadline: Deadline) -> Q:
    """An estimate from above, by inverse iteration."""
    generator = random.Random(0)
    vector = [arb(generator.uniform(-1, 1)) for _ in hessian]
    try:
        for _ in range(2):
            before = max(map(abs, vector))
            vector = matrices.approximate_solution(hessian, vector, deadline)
    except ZeroDivisionError:
        raise UnmetHypothesisError("curvature", "the Hessian is singular") from None
    return lower(before) / max(upper(max(map(abs, vector))), ONE / 2 ** (1 << 20))
