"""Proofs that no point is feasible: a positive combination of linear rows and of tangents.

A convex g lies above its tangents, so each tangent is a linear inequality that holds on the
feasible set. Call these at a stated `precision`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from flint import arb_mat, fmpq_mat

from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import Q, quoted
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node, summands, walk
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls
from reflsn.nonlinear.proof.claim import Conflict
from reflsn.nonlinear.proof.domains.conditions import conditions
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.epigraphs import nonlinear_rows, on_face
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, POSITIVE, Polynomial
from reflsn.nonlinear.proof.rules import Rules


class Cut(NamedTuple):
    """`affine` is at most 0 on the feasible set, or is 0. It is a tangent of `source`."""

    affine: Polynomial
    equality: bool
    source: Node


class Cutter:
    """Makes the cuts of a program whose convexity the rules have proved."""

    def __init__(self, program: Program, rules: Rules) -> None:
        self._polyhedron = rules.polyhedron
        self.rows = {
            name: (g, on_face(g, rules.signs), equality)
            for name, g, equality in nonlinear_rows(program, rules)
        }

    def cut(self, name: str, x: Sequence[Q]) -> Cut:
        if name not in self.rows:
            raise CertificateError(f"{quoted(name)} is not a row that has tangents")
        g, simplified, equality = self.rows[name]
        if (affine := polynomials.affine(g)) is not None:
            return Cut(affine, equality, g)
        # Convexity is proved only on the polyhedron, and only where g is defined.
        if broken := self._polyhedron.broken_line(x):
            raise CertificateError(f"the point of a tangent breaks {quoted(broken)}")
        point = balls(x)
        evaluate(g, point, BALLS)
        value, gradient, _ = differentiate(simplified, point, BALLS)
        constant = value - sum(slope * point[j] for j, slope in gradient.items())
        affine = {(): constant} | {(j,): slope for j, slope in gradient.items()}
        return Cut(polynomials.combine([(1, affine)]), equality, simplified)


def is_plainly_infeasible(program: Program, rules: Rules) -> bool:
    """Do the signs alone show that a row, or a condition of the domain, never holds?"""
    signs = rules.signs
    # h**pi is kept as exp(pi·log h), which leaves out h = 0. No proof may rest on that alone.
    if any(signs.of(h, 1) != POSITIVE for h in _bases_of_exponentials(program)):
        return False
    for source, h, need in conditions(program.functions):
        if need != "nonnegative" and signs.is_zero(h):
            return True
        too_low = NONNEGATIVE if need == "positive" else POSITIVE
        if need != "nonzero" and source.kind != "entropy" and signs.of(h, -1) >= too_low:
            return True
    rows = nonlinear_rows(program, rules)
    return any(signs.of(g, 1) == POSITIVE for name, g, _ in rows if name.startswith("row"))


def _bases_of_exponentials(program: Program) -> Iterator[Node]:
    for exponential in (node for node in walk(program.functions) if node.kind == "exp"):
        for _, term in summands(exponential.child):
            factors = term.children if term.kind == "product" else (term,)
            yield from (factor.child for factor in factors if factor.kind == "log")


def lines_conflict(polyhedron: Polyhedron, farkas: Mapping[str, Q]) -> bool:
    floor = polyhedron.least(polyhedron.combination(farkas))
    return floor is not None and floor > 0


def cuts_conflict(
    cutter: Cutter, polyhedron: Polyhedron, conflict: Conflict, deadline: Deadline
) -> bool:
    """Is the combination, or one near it, positive wherever the variables' bounds hold?"""
    polyhedron.combination(conflict.farkas)
    lines = ((polyhedron.lines[name], y) for name, y in conflict.farkas.items())
    weighted = [(y, Cut(line.polynomial, line.equality, line.node)) for line, y in lines]
    for name, x, y in conflict.tangents:
        deadline.check()
        cut = cutter.cut(name, x)
        if y < 0 and not cut.equality:
            raise CertificateError(f"the multiplier of a tangent of {quoted(name)} is negative")
        weighted.append((y, cut))
    cuts = [cut for y, cut in weighted if y]
    multipliers = balls(y for y, _ in weighted if y)
    floor = polyhedron.least(polynomials.combine(zip(multipliers, (cut.affine for cut in cuts))))
    if floor is not None and floor > 0:
        return True
    cancelling = _cancelling(cuts, multipliers)
    has_signs = all(cut.equality or y >= 0 for cut, y in zip(cuts, cancelling))
    return has_signs and bool(
        sum(y * cut.affine.get((), 0) for cut, y in zip(cuts, cancelling)) > 0
    )


def _cancelling(cuts: Sequence[Cut], y: Sequence[Ball]) -> list[Ball]:
    """Intervals that hold multipliers near y under which the slopes cancel exactly.

    Irrational slopes on a variable with no bound leave no rational multipliers that do. These are
    y − Y²A(AᵀY²A)⁻¹Aᵀy, which exist if the interval solve succeeds. Every slope lies in the span of
    the cuts' linear forms, and a vector of that span is 0 if it is 0 in the span's pivot columns.
    """
    forms = [form for cut in cuts for form in _forms(cut)]
    used = sorted({j for cut in cuts for monomial in cut.affine for j in monomial})
    entries = [form.get((j,), 0) for form in forms for j in used]
    echelon, rank = fmpq_mat(len(forms), len(used), entries).rref()
    columns = [next(j for k, j in enumerate(used) if echelon[i, k]) for i in range(rank)]
    if not columns:
        return list(y)
    slopes = arb_mat([[cut.affine.get((j,), 0) for cut in cuts] for j in columns])
    scaled = arb_mat(
        [[w * w * cut.affine.get((j,), 0) for j in columns] for cut, w in zip(cuts, y)]
    )
    try:
        move = scaled * (slopes * scaled).solve(slopes * arb_mat([[w] for w in y]))
    except ZeroDivisionError:
        raise NoValueError("the slopes of the rows and tangents are not proved to cancel") from None
    return [w - move[i, 0] for i, w in enumerate(y)]


def _forms(cut: Cut) -> Iterator[Polynomial]:
    if polynomials.is_rational({m: slope for m, slope in cut.affine.items() if m}):
        return iter([cut.affine])
    return polynomials.linear_forms(cut.source)
