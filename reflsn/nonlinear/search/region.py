"""A program as the search sees it: smooth functions, on a region with a relative interior."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.checker import smooth_form
from reflsn.nonlinear.proof.claim import Conflict
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.proof.equalities import spanning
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

    def functions(self, names: Iterable[str]) -> list[Node]:
        return [self.form.rows[name].g for name in names]


def find_region(program: Program, is_convex: bool, deadline: Deadline) -> Region | Conflict:
    """Raises InputError if convexity is not known already, and the rules do not prove it."""
    deadline.report("proving convexity on the domain")
    with precision(program.base_precision, deadline):
        lines = SearchingPolyhedron(program, deadline)
        if lines.interior is None:
            return Conflict(lines.weights)
        rules = Rules(lines, deadline)
        if not is_convex and (gap := rules.gap(program)):
            raise refusal(program, gap, rules, lines, deadline)
        if is_plainly_infeasible(program, rules):
            return Conflict({}, (), lines.evidence)
        form = Epigraphs(program, rules)
        if lines.evidence and not is_convex:
            # The checker has all the evidence of signs from the start, so its form may differ.
            form = smooth_form(program, lines.evidence, deadline)
        tight = {name for name, row in form.rows.items() if row.equality} | set(lines.pinned)
        names = [name for name in form.rows if name in tight]
        equalities = [names[i] for i in spanning({i: form.rows[n].g for i, n in enumerate(names)})]
    inequalities = [
        name
        for name, row in form.rows.items()
        if name not in tight and not (row.g.is_rational and row.g.number <= 0)
    ]
    return Region(form, lines, inequalities, equalities)
