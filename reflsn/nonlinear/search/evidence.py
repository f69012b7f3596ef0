"""From the solver's floating-point estimates to the rational evidence of the local bound."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import arb
from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, digits_in
from reflsn.nonlinear.expressions.calculus import differentiate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof import matrices
from reflsn.nonlinear.proof.balls import lower, precision, rounded_up, upper
from reflsn.nonlinear.proof.checker import working_precision
from reflsn.nonlinear.proof.claim import LocalEvidence
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.proof.local_bound import feasible_centre, hessian_on_ball, local_radius
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.linear import SearchingPolyhedron
from reflsn.nonlinear.search.rounding import onto_lines

# Two steps of inverse iteration seldom overstate the least eigenvalue by more than the first of
# these. The second is for when they do.
_MODULUS_MARGINS = (4, 10**6)


class Active(NamedTuple):
    """A function that is 0 at the optimum: the row `name`, or one part of that row's norm."""

    name: str
    g: Node
    multiplier: Real
    is_part: bool = False


class Certifier:
    """`inside` is strictly feasible."""

    def __init__(
        self,
        form: Epigraphs,
        lines: SearchingPolyhedron,
        inside: Sequence[Real],
        deadline: Deadline,
    ) -> None:
        self._form, self._lines, self._inside, self._deadline = form, lines, inside, deadline
        self._arithmetic = Floating(form.program.base_precision, deadline)

    def bound(
        self, x: Sequence[Real], active: Sequence[Active], places: int
    ) -> tuple[LocalEvidence, Q, Q]:
        """Evidence, its modulus and its radius, from an estimate that is right to `places`.

        The radius is about the root of the error, so the ball can be its cube root. Penalties of
        1/√ball then swamp every other curvature, and still use almost none of a multiplier.
        """
        form, deadline = self._form, self._deadline
        self._arithmetic.set_precision(form.program.base_precision + 4 * places)
        root = mpq(1, 10 ** (places // 6))
        u, subgradients = self._multipliers(active, places)
        penalties = self._penalties(x, u, subgradients, root)
        centre = self._feasible(x, places)
        evidence = LocalEvidence(centre, root**2, u, penalties, subgradients, self._lines.evidence)
        with precision(working_precision(form.program, [root**6, *evidence.numbers]), deadline):
            least = _least_eigenvalue(hessian_on_ball(form, evidence, deadline), deadline)
            *hopeful, last = (-rounded_up(-least / margin, 1) for margin in _MODULUS_MARGINS)
            for k in hopeful:
                with suppress(UnmetHypothesisError):
                    return evidence, k, upper(local_radius(form, k, evidence, deadline))
            return evidence, last, upper(local_radius(form, last, evidence, deadline))

    def _feasible(self, estimate: Sequence[Real], places: int) -> list[Q]:
        """Rounded, and moved towards the inside just far enough to be proved feasible."""
        program, x = self._form.program, self._point(estimate, places)
        failure = None
        for point in self._retreats(x, places):
            with precision(working_precision(program, [*point, mpq(10) ** places]), self._deadline):
                try:
                    feasible_centre(program, point)
                except UnmetHypothesisError as error:
                    failure = error
                else:
                    return point
        assert failure is not None
        raise failure

    def _retreats(self, x: list[Q], places: int) -> Iterator[list[Q]]:
        yield x
        inner, lost = self._point(self._inside, places), 2
        while lost < places // 2:
            yield [a + (b - a) / 10 ** (places - lost) for a, b in zip(x, inner)]
            lost *= 2

    def _point(self, values: Sequence[Real], places: int) -> list[Q]:
        lines = self._lines
        x = [self._arithmetic.rounded(value, places) for value in values[: lines.n]]
        return onto_lines(x, [lines.lines[name] for name in lines.pinned], self._deadline)

    def _multipliers(
        self, active: Sequence[Active], places: int
    ) -> tuple[dict[str, Q], dict[str, list[Q]]]:
        u: dict[str, Q] = {}
        subgradients: dict[str, list[Q]] = {}
        for name, _, multiplier, is_part in active:
            value = self._arithmetic.rounded(multiplier, places)
            if is_part:
                subgradients.setdefault(name, []).append(value)
            else:
                u[name] = value
        # An inequality that is never slack has a price of either sign. The weights under which such
        # rows sum to 0 lift it, and leave the Lagrangian as it is.
        weights, rows = self._lines.weights, self._form.rows
        signed = [name for name in weights if not rows[name].equality]
        lift = 1 + 2 * max([ZERO, *(-u.get(name, ZERO) / weights[name] for name in signed)])
        for name, weight in weights.items():
            u[name] = u.get(name, ZERO) + (lift * weight if signed else ZERO)
        return {n: y if rows[n].equality else max(ZERO, y) for n, y in u.items()}, subgradients

    def _penalties(
        self, x: Sequence[Real], u: dict[str, Q], subgradients: dict[str, list[Q]], root: Q
    ) -> dict[str, Q]:
        arithmetic, rows = self._arithmetic, self._form.rows

        def steepness(g: Node) -> Real:
            return sum(map(abs, differentiate(g, x, arithmetic).gradient.values()))

        slopes = {name: steepness(rows[name].g) for name in u}
        forces = [abs(arithmetic.number(u[name])) * slope for name, slope in slopes.items()]
        strongest = max([1, steepness(self._form.objective), *forces])
        penalties = {}
        for name, slope in slopes.items():
            room = arithmetic.number(u[name])
            if w := subgradients.get(name):
                spent = sum(v * v / c for v, (c, _) in zip(w, rows[name].parts))
                room -= arithmetic.mp.sqrt(arithmetic.number(spent))
            if slope and (rows[name].equality or room > 0):
                size = strongest / slope**2 if rows[name].equality else room / slope
                penalties[name] = mpq(10) ** digits_in(arithmetic.bits(size)) / root
        return penalties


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
