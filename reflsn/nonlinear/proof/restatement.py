"""Constraints in an equivalent form that is convex, or that has a relative interior.

The restated program has the same variables, objective and feasible set.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.nonlinear.expressions import atoms
from reflsn.nonlinear.expressions.tree import (
    Node,
    power,
    product,
    rational,
    summands,
    weighted_sum,
)
from reflsn.nonlinear.program import Constraint, Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.domains.conditions import conditions
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.squares import completed_squares, quadratic_sign

_TWO = 2 * ONE


def restated(program: Program, names: Collection[str], deadline: Deadline) -> Program:
    """The program with these constraints restated. Raises CertificateError if one cannot be."""
    with precision(program.base_precision, deadline):
        restater, wanted = Restater(program, deadline), set(names)
        rows = {c.name: restater.rows(c) for c in program.constraints if c.name in wanted}
    for name in names:
        if not rows.get(name):
            raise CertificateError(f"{quoted(name)} is not a constraint that can be restated")
    constraints = [row for c in program.constraints for row in rows.get(c.name, [c])]
    return program._with_functions(program.f, constraints)


class Restater:
    """Use it within a `precision` block."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._deadline = deadline
        self._signs = Signs(Polyhedron(program, deadline), deadline)
        self._everywhere = Signs(Polyhedron(None, deadline), deadline)
        # Rows are kept by name, so a new row must not get the name of one of the model's own.
        self._mark = " #"
        while any(self._mark in name for name in program.row_names):
            self._mark += "#"

    def rows(self, constraint: Constraint) -> list[Constraint]:
        """What takes the place of a nonlinear inequality, or [] if nothing does."""
        g, stem = constraint.g, constraint.name + self._mark
        if constraint.equality or polynomials.expand(g, 1, self._deadline) is not None:
            return []
        if cone := self.cone(g):
            return [replace(constraint, g=weighted_sum([(1, cone[0]), (-1, cone[1])]))]
        if not self._everywhere.of(g, 1):
            return []
        found = list(self._linear_rows(g))
        rows = [row for row in found if row]
        if len(rows) < len(found):
            return []
        return [Constraint(f"{stem}{k}", *row, ZERO, -1) for k, row in enumerate(rows, 1)]

    def cone(self, g: Node) -> tuple[Node, Node] | None:
        """N and t with g = (N − t)(N + t), where N is a norm, and t is affine and nonnegative.

        g has to be a nonnegative quadratic S less one term, c·a² or c·a·b, for affine a and b that
        the bounds and linear rows keep from changing sign. The second is a rotated cone, since
        c·a·b = (a + cb)²/4 − (a − cb)²/4.
        """
        if any(conditions([g])):
            return None
        terms, constant = (
            {term: weight for weight, term in summands(g)},
            g.number if g.kind == "sum" else ZERO,
        )
        for term, weight in terms.items():
            factors = term.children * 2 if term.kind == "power" and term.number == 2 else ()
            if term.kind == "product" and any(power(a, _TWO) not in terms for a in term.children):
                factors = term.children  # Any other product is a cross term of S.
            if weight < 0 and len(factors) == 2:
                rest = weighted_sum(((w, h) for h, w in terms.items() if h != term), constant)
                return self._cone(rest, -weight, *factors)
        return None

    def _cone(self, rest: Node, c: Q, a: Node, b: Node) -> tuple[Node, Node] | None:
        if polynomials.expand(a, 1) is None or polynomials.expand(b, 1) is None:
            return None
        side = self._signs.side(a)
        if not (side and self._signs.of(b, side) and quadratic_sign(rest, self._deadline)):
            return None
        if a == b:
            return atoms.sqrt(rest), product([rational(side), atoms.sqrt(rational(c)), a])
        difference = weighted_sum([(ONE / 2, a), (-c / 2, b)])
        norm = atoms.sqrt(weighted_sum([(1, rest), (1, power(difference, _TWO))]))
        return norm, weighted_sum([(side * ONE / 2, a), (side * c / 2, b)])

    def _linear_rows(self, h: Node) -> Iterator[tuple[Node, bool] | None]:
        """Affine functions, each 0 if marked and otherwise at most 0, just where h ≤ 0.

        None stands for a part of h that is not covered. What is covered has a value everywhere.
        """
        terms, is_nonnegative = list(summands(h)), self._everywhere.of
        if h.kind == "max":
            for child in h.children:
                yield from self._linear_rows(child)
        elif h.kind == "power" and h.number > 0 and is_nonnegative(h.child, 1):
            yield from self._linear_rows(h.child)
        elif h.kind == "power" and h.number > 0 and h.number % 2 == 0:
            is_affine = not any(conditions([h])) and polynomials.expand(h.child, 1) is not None
            yield (h.child, True) if is_affine else None
        elif (
            h.kind == "sum"
            and terms
            and not h.number
            and all(w > 0 and is_nonnegative(t, 1) for w, t in terms)
        ):
            for _, term in terms:
                yield from self._linear_rows(term)
        elif any(conditions([h])) or (form := polynomials.expand(h, 2, self._deadline)) is None:
            yield None
        elif not polynomials.quadratic_part(form):
            yield h, False
        elif polynomials.is_rational(form) and quadratic_sign(h, self._deadline):
            yield from ((a, True) for _, a in completed_squares(h))
        else:
            yield None
