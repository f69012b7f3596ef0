"""A program with a new variable t for each kink, so that its functions are smooth.

Each t stands for one expression. Give every t the value of its expression at a feasible x: then the
objective here is the program's, and every row here holds. The local bound needs no more than that.
The solver also relies on each t being free to rise, which the rules of convexity bring about.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from gmpy2 import mpq

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.tree import Node, negated, power, rational, weighted_sum
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import upper
from reflsn.nonlinear.proof.domains.conditions import conditions
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, quadratic_sign
from reflsn.nonlinear.proof.rules import Rules


@dataclass(frozen=True)
class SmoothRow:
    """g ≤ 0, or g = 0. It has a value wherever the rows of lower `level` hold strictly.

    For the row −t ≤ 0 of a norm, `square` is t².
    """

    g: Node
    level: int = 0
    equality: bool = False
    square: Node | None = None

    @cached_property
    def parts(self) -> list[tuple[Q, Node]]:
        """The pairs (cᵢ, aᵢ) of t² = Σ cᵢaᵢ², with each cᵢ > 0. Call this at a `precision`."""
        if self.square is None:
            return []
        return _written_squares(self.square) or list(_completed_squares(self.square))


class Epigraphs:
    """Variable n + k stands for `definitions[k]`. Its rows are "epigraph k.1", "epigraph k.2", …,
    counting k from 1. The other rows are named as in `Polyhedron`."""

    def __init__(self, program: Program, rules: Rules) -> None:
        self.program = program
        self.definitions: list[Node] = []
        self.rows = {
            name: SmoothRow(line.node, 0, line.equality)
            for name, line in rules.polyhedron.lines.items()
        }
        self._rules = rules
        self._smooth = cache(self._find_smooth)
        self._on_face = cache(lambda node: on_face(node, rules.signs))
        self.objective = self._function(program.f)
        for name, g, equality in nonlinear_rows(program, rules):
            smooth = self._function(g)
            self.rows[name] = SmoothRow(smooth, self._level(g), equality)

    @property
    def n(self) -> int:
        return self.program.n + len(self.definitions)

    def _function(self, node: Node) -> Node:
        return self._smooth(self._on_face(node), True)

    def _find_smooth(self, node: Node, is_summand: bool) -> Node:
        if node.is_constant or node.kind == "variable":
            return node
        varying = sum(not child.is_constant for child in node.children)
        passes_on = node.kind in ("sum", "max") or (node.kind == "product" and varying == 1)
        inner = [self._smooth(child, is_summand and passes_on) for child in node.children]
        signs = self._rules.signs
        if node.kind == "max":
            t = self._define(node)
            ceiling = [t] if signs.of(node, -1) else []
            self._add_rows(node, [weighted_sum([(1, a), (-1, t)]) for a in inner] + ceiling)
            return t
        if node.kind == "power" and node.number.denominator != 1:
            root = power(node.child, ONE / 2)
            if node.number >= ONE / 2 and self._is_norm(root, inner[0]):
                if node != root:
                    return power(self._smooth(root, False), 2 * node.number)
                t = self._define(node)
                cone = weighted_sum([(1, tree.product([inner[0], power(t, -ONE)])), (-1, t)])
                self._add_rows(node, [negated(t), cone], square=inner[0])
                return t
            # Such a power has no second derivative at 0, but t ≥ 0 is then all that counts.
            if node.number > 1 and is_summand and self._may_vanish(node):
                t, smooth = self._define(node), power(inner[0], node.number)
                self._add_rows(node, [negated(t), weighted_sum([(1, smooth), (-1, t)])])
                return t
        return tree.rebuilt(node, inner)

    def _may_vanish(self, node: Node) -> bool:
        rules = self._rules
        is_curved = rules.is_convex(node) and not rules.is_convex(node, -1)
        return is_curved and rules.signs.of(node, 1) == NONNEGATIVE

    def _is_norm(self, root: Node, square: Node) -> bool:
        if not _written_squares(square):
            form = polynomials.expand(square, 2)
            if form is None or not polynomials.is_rational(form) or not quadratic_sign(square):
                return False
        return self._may_vanish(root)

    def _define(self, node: Node) -> Node:
        self.definitions.append(node)
        return tree.variable(self.n - 1)

    def _add_rows(self, node: Node, rows: list[Node], square: Node | None = None) -> None:
        for i, g in enumerate(rows, 1):
            is_sign = node.kind == "power" and i == 1
            row = SmoothRow(g, self._level(node) - 1 - is_sign, square=square if is_sign else None)
            self.rows[f"epigraph {len(self.definitions)}.{i}"] = row

    def _level(self, node: Node) -> int:
        """Each operation with a domain or a kink leaves room for the two levels of its rows."""
        if node.is_constant or node.kind == "variable":
            return 0
        is_plain = node.kind in ("sum", "product", "exp", "cosh") or (
            node.kind == "power" and tree.is_whole(node.number)
        )
        return max(map(self._level, node.children)) + (0 if is_plain else 3)


def nonlinear_rows(program: Program, rules: Rules) -> Iterator[tuple[str, Node, bool]]:
    """The name, g and equality of each convex row that is not in the polyhedron.

    They are the other constraints, and the conditions of the domain that no sign settles.
    """
    for k, (_, h, need) in enumerate(conditions(program.functions), 1):
        if need != "nonzero" and not rules.signs.of(h, 1) and rules.is_convex(h, -1):
            yield f"domain {k}", negated(h), False
    for constraint in program.constraints:
        if f"row {constraint.name}" not in rules.polyhedron.lines:
            yield f"row {constraint.name}", constraint.g, constraint.equality


def on_face(root: Node, signs: Signs) -> Node:
    """An expression with the same values on the feasible set, less the parts that are 0 there.

    The root of one square loses its kink too, where the sign is known.
    """

    @cache
    def simplified(node: Node) -> Node:
        if node.is_constant:
            return node
        is_root = node.kind == "power" and node.number > 0 and node.number.denominator != 1
        if (is_root or node.kind == "entropy") and signs.is_zero(node.child):
            return rational(0)
        if is_root and node.number == ONE / 2 and len(squares := _written_squares(node.child)) == 1:
            ((c, a),) = squares
            if side := signs.side(a):
                return tree.product([rational(side), power(rational(c), ONE / 2), simplified(a)])
        if node.kind == "nonneg":
            return simplified(node.child)
        if node.kind == "sum":
            node = weighted_sum(node.terms, node.number)
        node = tree.rebuilt(node, list(map(simplified, node.children)))
        return weighted_sum(node.terms, node.number) if node.kind == "sum" else node

    return simplified(root)


def _written_squares(square: Node) -> list[tuple[Q, Node]]:
    """The parts of an expression that is written as a positive sum of even powers, or else []."""
    if square.kind == "sum" and square.number:
        return []
    terms = list(tree.summands(square))
    if all(c > 0 and a.kind == "power" and tree.is_whole(a.number / 2 - 1) for c, a in terms):
        return [(c, power(a.child, a.number / 2)) for c, a in terms]
    return []


def _completed_squares(square: Node) -> Iterator[tuple[Q, Node]]:
    """An LDLᵀ of a rational quadratic that is never negative, with 1 as its last variable.

    Each variable that occurs in such a quadratic has a square in it, and so a row and a pivot.
    """
    form = polynomials.expand(square, 2)
    assert form is not None
    last = 1 + max((j for monomial in form for j in monomial), default=0)
    rows: dict[int, dict[int, Q]] = {}
    for monomial, value in form.items():
        i, j = (*monomial, last, last)[:2]
        rows.setdefault(i, {})[j] = upper(value) / (1 if i == j else 2)
    while rows:
        row = rows.pop(p := min(rows))
        if pivot := row.pop(p):
            slopes = [(v / pivot, tree.variable(j)) for j, v in row.items() if j != last]
            lead = rational(1) if p == last else tree.variable(p)
            yield pivot, weighted_sum([(mpq(1), lead), *slopes], row.get(last, ZERO) / pivot)
            for i, first in row.items():
                target = rows[i]
                for j in (j for j in row if j >= i):
                    target[j] = target.get(j, ZERO) - first * row[j] / pivot
