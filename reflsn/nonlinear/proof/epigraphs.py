"""A program with a new variable t for each kink, so that its functions are smooth.

Each t stands for one expression. Give every t the value of its expression at a feasible x: then the
objective here is the program's, and every row here holds. The local bound needs no more than that.
The solver also relies on each t being free to rise, which the rules of convexity bring about.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile

from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.tree import Node, negated, power, rational, weighted_sum
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import Ball
from reflsn.nonlinear.proof.domains.conditions import conditions, extent
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE
from reflsn.nonlinear.proof.rules import Rules
from reflsn.nonlinear.proof.squares import completed_squares, quadratic_sign, written_squares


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
        return written_squares(self.square) or list(completed_squares(self.square))


class Epigraphs:
    """Variable n + k stands for `definitions[k]`. Its rows are "epigraph k.1", "epigraph k.2", …,
    counting k from 1. If an earlier variable stands for the same expression, "epigraph k.0" says
    that they are equal. The other rows are named as in `Polyhedron`."""

    def __init__(self, program: Program, rules: Rules) -> None:
        self.program = program
        self.definitions: list[Node] = []
        self.rows = {
            name: SmoothRow(line.node, 0, line.equality)
            for name, line in rules.polyhedron.lines.items()
        }
        self._rules = rules
        self._first: dict[Node, Node] = {}
        self._smooth = cache(self._find_smooth)
        self._level = cache(self._find_level)
        self._on_face = cache(lambda node: on_face(node, rules.signs))
        self.objective = self._function(program.f)
        for name, g, equality in nonlinear_rows(program, rules):
            smooth = self._function(g)
            self.rows[name] = SmoothRow(smooth, self._level(g), equality)

    @property
    def n(self) -> int:
        return self.program.n + len(self.definitions)

    @cached_property
    def entropies(self) -> dict[Node, str]:
        """The entropies that the objective or a row adds, named "entropy 1", "entropy 2", …

        A constant one is left out. It may be part of an equality, which a tangent would falsify.
        """
        functions = (self.objective, *(row.g for row in self.rows.values()))
        found = (h for g in functions for w, h in tree.summands(g) if w > 0 and h.kind == "entropy")
        varying = dict.fromkeys(h for h in found if not h.is_constant)
        return {h: f"entropy {k}" for k, h in enumerate(varying, 1)}

    def below(self, g: Node, slopes: Mapping[str, Q]) -> Node:
        """A function that is at most g, where the entropies named are replaced by tangents.

        a·log(a/b) has no derivative at (0, 0), but it is at least λa − exp(λ − 1)·b for any λ.
        """
        if not slopes:
            return g
        terms = []
        for weight, term in tree.summands(g):
            if weight > 0 and (name := self.entropies.get(term, "")) in slopes:
                (a, b), slope = term.children, slopes[name]
                last = tree.product([tree.call("exp", rational(slope - 1)), b])
                term = weighted_sum([(slope, a), (-1, last)])
            terms.append((weight, term))
        return weighted_sum(terms, g.number if g.kind == "sum" else ZERO)

    def pieces(self, k: int) -> list[str]:
        """The rows of `definitions[k]`, if it is a maximum. At any x, one of them is 0."""
        names = (f"epigraph {k + 1}.{i}" for i in count(1))
        return (
            list(takewhile(self.rows.__contains__, names))
            if self.definitions[k].kind == "max"
            else []
        )

    def is_settled(self, name: str, box: Sequence[Ball]) -> bool:
        """Is this the row of a piece that is a maximum's only largest one all over the box?"""
        found = re.fullmatch(r"epigraph (\d+)\.\d+", name)
        pieces = self.pieces(int(found[1]) - 1) if found else []
        others = (self.rows[other].g for other in pieces if other != name)
        return name in pieces and all(extent(g, box) < 0 for g in others)

    def is_sign_row(self, name: str) -> bool:
        """Is this the row t ≥ 0 of a norm or a power? The next row has no derivative at t = 0."""
        kind, _, number = name.partition(" ")
        if kind != "epigraph" or not number.endswith(".1"):
            return False
        return self.definitions[int(number[:-2]) - 1].kind == "power"

    @property
    def variable_names(self) -> list[str]:
        new = (f"epigraph {k + 1}" for k in range(len(self.definitions)))
        return [*(f"column {name}" for name in self.program.column_names), *new]

    def _function(self, node: Node) -> Node:
        return self._smooth(self._on_face(node), True)

    def _find_smooth(self, node: Node, is_summand: bool) -> Node:
        if node.is_constant or all(child.kind == "variable" for _, child in tree.summands(node)):
            return node
        varying = sum(not child.is_constant for child in node.children)
        passes_on = node.kind in ("sum", "max") or (node.kind == "product" and varying == 1)
        children = self._rules.pieces(node) if node.kind == "max" else node.children
        inner = [self._smooth(child, is_summand and passes_on) for child in children]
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
        if not written_squares(square):
            form = polynomials.expand(square, 2)
            if form is None or not polynomials.is_rational(form) or not quadratic_sign(square):
                return False
        return self._may_vanish(root)

    def _define(self, node: Node) -> Node:
        self.definitions.append(node)
        t = tree.variable(self.n - 1)
        if (first := self._first.setdefault(node, t)) != t:
            link = SmoothRow(weighted_sum([(1, t), (-1, first)]), equality=True)
            self.rows[f"epigraph {len(self.definitions)}.0"] = link
        return t

    def _add_rows(self, node: Node, rows: list[Node], square: Node | None = None) -> None:
        level = self._level(node) - 1
        for i, g in enumerate(rows, 1):
            is_sign = node.kind == "power" and i == 1
            row = SmoothRow(g, level - is_sign, square=square if is_sign else None)
            self.rows[f"epigraph {len(self.definitions)}.{i}"] = row

    def _find_level(self, node: Node) -> int:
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
        name, g = f"row {constraint.name}", constraint.g
        if name not in rules.polyhedron.lines and not rules.is_redundant(g):
            yield name, g, constraint.equality


def on_face(root: Node, signs: Signs) -> Node:
    """An expression with the same values on the feasible set, less the parts that are 0 there.

    The root of one square loses its kink too, where the sign is known.
    """

    @cache
    def simplified(node: Node) -> Node:
        if node.is_constant or all(child.kind == "variable" for _, child in tree.summands(node)):
            return node
        is_root = node.kind == "power" and node.number > 0 and node.number.denominator != 1
        if (is_root or node.kind == "entropy") and signs.is_zero(node.child):
            return rational(0)
        if is_root and node.number == ONE / 2 and len(squares := written_squares(node.child)) == 1:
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
