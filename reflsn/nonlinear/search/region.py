"""A program as the search sees it: smooth functions, on a region with a relative interior."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, precision
from reflsn.nonlinear.proof.checker import equivalent, smooth_form
from reflsn.nonlinear.proof.claim import Conflict
from reflsn.nonlinear.proof.domains.polyhedron import Line, Polyhedron
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.proof.equalities import spanning
from reflsn.nonlinear.proof.restatement import Restater
from reflsn.nonlinear.proof.rules import Rules
from reflsn.nonlinear.proof.tangents import is_plainly_infeasible
from reflsn.nonlinear.search.linear import SearchingPolyhedron
from reflsn.nonlinear.search.witness import refusal


@dataclass(frozen=True)
class Region:
    """The names are those of `form.rows`."""

    form: Epigraphs
    lines: SearchingPolyhedron
    inequalities: Sequence[str]
    """The rows that are to hold strictly."""
    equalities: Sequence[str]
    """Independent rows that are to be 0: equalities, and inequalities that are never slack."""
    restated: Sequence[str]
    """The constraints that `form.program` has in an equivalent form."""

    def functions(self, names: Iterable[str]) -> list[Node]:
        return [self.form.rows[name].g for name in names]


def quick_region(
    program: Program, names: Sequence[str], is_convex: bool, deadline: Deadline
) -> Region | None:
    """One that takes no LP, if signs from single rows prove convexity. It may have no interior."""
    deadline.report("proving convexity on the domain")
    program = equivalent(program, names, deadline)
    with precision(program.base_precision, deadline):
        rules = Rules(lines := SearchingPolyhedron(program, deadline, thorough=False), deadline)
        if not is_convex and rules.gap(program):
            return None
        return _region(Epigraphs(program, rules), lines, names, deadline)


def find_region(
    program: Program, names: Sequence[str], is_convex: bool, deadline: Deadline
) -> Region | Conflict:
    """Raises InputError if convexity is not known already, and the rules do not prove it."""
    deadline.report("proving convexity on the domain")
    program = equivalent(program, names, deadline)
    with precision(program.base_precision, deadline):
        lines = SearchingPolyhedron(program, deadline, thorough=True)
        if lines.interior is None:
            return Conflict(lines.weights, restated=names)
        rules = Rules(lines, deadline)
        if not is_convex and (gap := rules.gap(program)):
            raise refusal(program, gap, rules, lines, deadline)
        if is_plainly_infeasible(program, rules):
            return Conflict({}, (), lines.evidence, names)
        form = Epigraphs(program, rules)
        if lines.evidence and not is_convex:
            # The checker has all the evidence of signs from the start, so its form may differ.
            form = smooth_form(program, lines.evidence, deadline)
        return _region(form, lines, names, deadline)


def _region(
    form: Epigraphs, lines: SearchingPolyhedron, restated: Sequence[str], deadline: Deadline
) -> Region:
    tight = {name for name, row in form.rows.items() if row.equality} | set(lines.pinned)
    names = [name for name in form.rows if name in tight]
    inequalities = [
        name
        for name, row in form.rows.items()
        if name not in tight and not (row.g.is_rational and row.g.number <= 0)
    ]
    return Region(form, lines, inequalities, _independent(names, form, deadline), restated)


def _independent(names: Sequence[str], form: Epigraphs, deadline: Deadline) -> list[str]:
    """A basis of these affine rows. A sparse elimination finds one, if they are rational."""
    functions = [form.rows[name].g for name in names]
    affines = [polynomials.affine(g, deadline) or {} for g in functions]
    if all(map(polynomials.is_rational, affines)):
        slopes = [Line.of(affine).slopes for affine in affines]
        return [names[i] for i in sorted(nonsingular_part(slopes, form.n, deadline)[0])]
    return [names[i] for i in spanning(dict(enumerate(functions)))]


def restatable(program: Program, deadline: Deadline) -> list[str]:
    """The constraints that are cones written as quadratics, or that leave no interior."""
    with precision(program.base_precision, deadline):
        restater, origin = Restater(program, deadline), [BALLS.number(ZERO)] * program.n

        def may_be_nonnegative(g: Node) -> bool:
            with suppress(NoValueError):
                return bool(evaluate(g, origin, BALLS) >= 0)
            return False

        rules = Rules(Polyhedron(None, deadline), deadline)
        return [
            c.name
            for c in program.constraints
            if (not rules.is_convex(c.g) if restater.cone(c.g) else may_be_nonnegative(c.g))
            and restater.rows(c)
        ]
