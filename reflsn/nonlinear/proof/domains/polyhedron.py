"""The polyhedron of a program's linear rows, and the signs of affine functions on it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.model.sparse import Row, row_dot, sparse_row
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, summands, variable, weighted_sum
from reflsn.nonlinear.program import Constraint, Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, balls, lower, upper
from reflsn.nonlinear.proof.domains.conditions import Condition, conditions
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, POSITIVE, UNKNOWN, Polynomial

Multipliers = Mapping[str, Q]
"""By the name of a row. An absent one is 0."""


class Line(NamedTuple):
    """slopes·x + constant is at most 0, or is 0 for an equality."""

    slopes: Row
    constant: Q
    equality: bool = False

    @classmethod
    def of(cls, affine: Polynomial, equality: bool = False) -> "Line":
        """Exact for a rational polynomial. For any other it is only near."""
        slopes = {monomial[0]: upper(value) for monomial, value in affine.items() if monomial}
        return cls(sparse_row(slopes), upper(affine.get((), 0)), equality)

    @property
    def polynomial(self) -> Polynomial:
        pairs = [((), self.constant), *(((j,), slope) for j, slope in self.slopes)]
        return {monomial: BALLS.number(value) for monomial, value in pairs if value}

    @property
    def node(self) -> Node:
        return weighted_sum(((slope, variable(j)) for j, slope in self.slopes), self.constant)

    def value(self, x: Sequence[Q]) -> Q:
        return row_dot(self.slopes, x) + self.constant


class Polyhedron:
    """It holds the feasible set, and with no program it is all of Rⁿ.

    `lines` are named "column x" for the sign of a variable, "row c1" for a constraint, and
    "domain 3" for the third of the program's conditions, where that is affine. `lo` and `hi` are
    the box that the lines in one variable make. A linear constraint with an irrational number is
    part of the polyhedron only once `irrational_sign` has relied on it. Use it within a
    `precision` block.
    """

    def __init__(
        self, program: Program | None, deadline: Deadline, signs: Iterable[Multipliers] = ()
    ) -> None:
        self.lines: dict[str, Line] = {}
        self.lo: dict[int, Q] = {}
        self.hi: dict[int, Q] = {}
        self._deadline = deadline
        self._by_direction: dict[Row, Q] = {}
        self._implied: list[Polynomial] = []
        self._irrational: list[Constraint] = []
        self._relied_on: set[Constraint] = set()
        if program is not None:
            self._add_rows(program)
        for multipliers in signs:
            self.admit(multipliers)

    def _add_rows(self, program: Program) -> None:
        for j in program.nonnegative:
            self._add(f"column {program.column_names[j]}", Line(((j, -ONE),), ZERO))
        for constraint in program.constraints:
            if (affine := self._rational(constraint.g)) is not None:
                self._add(f"row {constraint.name}", Line.of(affine, constraint.equality))
            elif not constraint.equality and polynomials.affine(constraint.g) is not None:
                self._irrational.append(constraint)
        for k, condition in enumerate(conditions(program.functions), 1):
            affine = self._rational(condition.argument) if _sets_a_sign(condition) else None
            if affine is not None and self._known_sign(affine) == UNKNOWN:
                self._add(f"domain {k}", Line.of(polynomials.combine([(-1, affine)])))

    def admit(self, multipliers: Multipliers) -> None:
        """Use this combination of the lines in later proofs of signs."""
        self._implied.append(self.combination(multipliers))

    def combination(self, multipliers: Multipliers) -> Polynomial:
        """An affine function that is at most 0 on the polyhedron."""
        for name, value in multipliers.items():
            if name not in self.lines:
                raise CertificateError(f"{quoted(name)} is not a linear row with rational numbers")
            if value < 0 and not self.lines[name].equality:
                raise CertificateError(f"the multiplier of {quoted(name)} is negative")
        return polynomials.combine(
            (BALLS.number(value), self.lines[name].polynomial)
            for name, value in multipliers.items()
        )

    def sign(self, affine: Polynomial) -> int:
        """UNKNOWN, NONNEGATIVE or POSITIVE. The solver's subclass goes on to look for evidence."""
        return self._known_sign(affine)

    def irrational_sign(self, h: Node) -> int:
        """The sign of an affine h from one such constraint, whose terms cancel against h's own."""
        weight, first = next(((w, t) for w, t in summands(h) if w and not t.is_constant), (ZERO, h))
        for constraint in self._irrational:
            other = next((w for w, term in summands(constraint.g) if term == first), ZERO)
            if weight * other < 0:
                rest = polynomials.affine(weighted_sum([(1, h), (-weight / other, constraint.g)]))
                if rest is not None and (sign := self._known_sign(rest)):
                    self._relied_on.add(constraint)
                    return sign
        return UNKNOWN

    def least(self, affine: Polynomial) -> Q | None:
        """A lower bound on the box, or None if there is none."""
        total = BALLS.number(ZERO) + affine.get((), 0)
        for monomial, slope in affine.items():
            if not monomial:
                continue
            lo, hi = self.lo.get(monomial[0]), self.hi.get(monomial[0])
            if (lo is None and not slope <= 0) or (hi is None and not slope >= 0):
                return None
            ends = (lower(slope * BALLS.number(end)) for end in (lo, hi) if end is not None)
            total += BALLS.number(min(ends))
        return lower(total)

    def broken_line(self, x: Sequence[Q]) -> str | None:
        for name, line in self.lines.items():
            if (value := line.value(x)) > 0 or (value and line.equality):
                return name
        for constraint in self._relied_on:
            if not evaluate(constraint.g, balls(x), BALLS) <= 0:
                return f"row {constraint.name}"
        return None

    def _known_sign(self, affine: Polynomial) -> int:
        """From the box, from one parallel line, or from an admitted combination and the box."""
        floors = [self.least(affine)]
        if polynomials.is_rational(affine) and (line := Line.of(affine)).slopes:
            direction, scale = _direction(line.slopes)
            if (floor := self._by_direction.get(direction)) is not None:
                floors.append(scale * floor + line.constant)
        if (sign := _sign_from(floors)) != UNKNOWN:
            return sign
        self._deadline.check()
        sums = (polynomials.combine([(1, affine), (1, implied)]) for implied in self._implied)
        return _sign_from(map(self.least, sums))

    def _add(self, name: str, line: Line) -> None:
        self.lines[name] = line
        for side in (1, -1)[: 1 + line.equality] if line.slopes else ():
            # side·(slopes·x + constant) ≤ 0 says that direction·x ≥ floor.
            direction, scale = _direction(tuple((j, -side * slope) for j, slope in line.slopes))
            floor = side * line.constant / scale
            floor = max(floor, self._by_direction.get(direction, floor))
            self._by_direction[direction] = floor
            if len(direction) == 1:
                ((j, unit),) = direction
                (self.lo if unit > 0 else self.hi)[j] = unit * floor

    def _rational(self, node: Node) -> Polynomial | None:
        affine = polynomials.affine(node, self._deadline)
        return affine if affine is not None and polynomials.is_rational(affine) else None


def _sets_a_sign(condition: Condition) -> bool:
    """Is the argument nonnegative on the domain, whatever else is known?"""
    if condition.source.kind != "entropy":
        return condition.need != "nonzero"
    below = condition.source.children[1]
    return below.kind == "nonneg" or (below.is_constant and evaluate(below, (), BALLS) > 0)


def _direction(slopes: Row) -> tuple[Row, Q]:
    """The slopes as a positive multiple of a row whose first entry is ±1."""
    scale = abs(slopes[0][1])
    return tuple((j, slope / scale) for j, slope in slopes), scale


def _sign_from(floors: Iterable[Q | None]) -> int:
    best = max((floor for floor in floors if floor is not None), default=-ONE)
    return POSITIVE if best > 0 else NONNEGATIVE if best == 0 else UNKNOWN
