"""The search for tangents that prove a program infeasible, near its least infeasible point.

An exact LP minimises the largest of the tangents over a box around that point. Where its
multipliers use the bounds of the box, the next tangents are a short step towards its solution.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress

from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, exact, to_fraction
from reflsn.model.sparse import sparse_row
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import Ball, is_exact, lower, precision, rounded_up, upper
from reflsn.nonlinear.proof.claim import Conflict, Tangent
from reflsn.nonlinear.proof.domains.polyhedron import Line
from reflsn.nonlinear.proof.rules import Rules
from reflsn.nonlinear.proof.tangents import Cut, Cutter, cuts_conflict
from reflsn.nonlinear.search.linear import SearchingPolyhedron, minimise
from reflsn.nonlinear.search.rounding import onto_lines
from reflsn.nonlinear.search.witness import towards

# In n variables, n + 1 tangents surround the point. A few times as many allow for poor choices.
_ROUNDS_PER_VARIABLE = 4
_SPARE_PLACES = 8
_SIMPLE_DENOMINATOR = 100


class Separation:
    """`near` is right to about `bits` bits, relative to the program's least infeasibility."""

    def __init__(
        self,
        program: Program,
        rules: Rules,
        lines: SearchingPolyhedron,
        bits: int,
        deadline: Deadline,
    ) -> None:
        self._program, self._rules, self._lines, self._deadline = program, rules, lines, deadline
        self._places = digits_in(bits) + _SPARE_PLACES
        self._step = mpq(1, 10 ** max(1, digits_in(bits) // 4))
        self._cuts: list[tuple[Tangent, Line]] = []

    def conflict(self, near: Sequence[Q]) -> Conflict | None:
        """A simple point may give an exact tangent, which is the only proof along an asymptote. But
        its tangents can be parallel, which intervals cannot confirm, so a generic point is next."""
        generator = random.Random(0)
        simple = [exact(to_fraction(v).limit_denominator(_SIMPLE_DENOMINATOR)) for v in near]
        noise = (self._step**3 * generator.randint(-999, 999) / 1000 for _ in near)
        generic = [v + shake * (abs(v) + self._step) for v, shake in zip(near, noise)]
        return self._around(self._on_lines(simple), 1) or self._around(
            self._inside(generic), _ROUNDS_PER_VARIABLE * (self._program.n + 2)
        )

    def _around(self, centre: list[Q], rounds: int) -> Conflict | None:
        program, x, self._cuts = self._program, centre, []
        with precision(program.base_precision + 8 * self._places, self._deadline):
            cutter = Cutter(program, self._rules)
            for _ in range(rounds):
                for name in cutter.rows:
                    with suppress(NoValueError, CertificateError):
                        self._add(name, x, cutter.cut(name, x))
                if not self._cuts:
                    return None
                far, candidates = self._lowest(centre)
                for candidate in candidates:
                    with suppress(NoValueError):
                        if cuts_conflict(cutter, self._rules.polyhedron, candidate, self._deadline):
                            return candidate
                previous, x = (
                    x,
                    self._inside([a + self._step * (b - a) for a, b in zip(centre, far)]),
                )
                if x == previous:
                    return None
        return None

    def _inside(self, x: Sequence[Q]) -> list[Q]:
        """A short point near x that meets the linear rows exactly."""
        return self._on_lines([rounded_up(value, self._places) for value in x])

    def _on_lines(self, x: list[Q]) -> list[Q]:
        lines, pinned = self._lines, set(self._lines.pinned)
        assert lines.interior is not None
        x = onto_lines(x, [lines.lines[name] for name in lines.pinned], self._deadline)
        limits = [line for name, line in lines.lines.items() if name not in pinned]
        return towards(lines.interior, x, limits, 1 - self._step**3)

    def _add(self, name: str, x: Sequence[Q], cut: Cut) -> None:
        n = self._program.n
        for side in (ONE, -ONE)[: 1 + cut.equality]:
            entries = {
                monomial: self._short(value if side > 0 else -value, monomial)
                for monomial, value in cut.affine.items()
            }
            slopes = {monomial[0]: value for monomial, value in entries.items() if monomial}
            line = Line(sparse_row(slopes | {n: -ONE}), entries.get((), ZERO))
            if all(line != known for _, known in self._cuts):
                self._cuts.append((Tangent(name, x, side), line))

    def _short(self, value: Ball, monomial: tuple[int, ...]) -> Q:
        """Rounded to the side on which the variable's bound can take up the error."""
        if is_exact(value):
            return upper(value)
        if monomial and monomial[0] not in self._lines.lo:
            return rounded_up(upper(value), 2 * self._places)
        return -rounded_up(-lower(value), 2 * self._places)

    def _lowest(self, centre: Sequence[Q]) -> tuple[Sequence[Q], Iterator[Conflict]]:
        """The LP's solution, and the proofs that its multipliers suggest."""
        lines, n = self._lines.lines, self._program.n
        lo, hi = ([*(v + side * (1 + abs(v)) for v in centre), None] for side in (-1, 1))
        rows = [*lines.values(), *(line for _, line in self._cuts)]
        proof = minimise([ZERO] * n + [ONE], rows, lo, hi, self._deadline)
        assert proof.status == "optimal"  # The centre is feasible, and the box is bounded.
        farkas = {name: -y for name, y in zip(lines, proof.dual) if y}
        tangents = [
            tangent._replace(multiplier=-y * tangent.multiplier)
            for (tangent, _), y in zip(self._cuts, proof.dual[len(lines) :])
            if y
        ]
        unbounded = {name: y for name, y in farkas.items() if len(lines[name].slopes) > 1}
        choices = (unbounded, farkas) if proof.x[n] > 0 else ()
        return proof.x[:n], (Conflict(y, tangents, self._lines.evidence) for y in choices)
