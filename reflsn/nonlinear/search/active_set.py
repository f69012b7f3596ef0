"""From a point of the central path to the smooth equations that the optimum solves."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, walk
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.search.estimate import Active
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.region import Region

# The slope of an entropy's tangent may be any near the path's, so it is kept short.
_SLOPE_PLACES = 6


def active_functions(
    region: Region,
    active: Sequence[str],
    u: Mapping[str, Real],
    y: Iterable[Real],
    x: Sequence[Real],
    arithmetic: Floating,
    deadline: Deadline,
) -> list[Active]:
    """The active inequalities with their multipliers u, and then the equalities with theirs, y.

    Where a norm or a power is 0, its second row has no derivative. Its multiplier goes to the row
    t ≥ 0, and to the parts of the norm.
    """
    form, found, parts = region.form, {name: u[name] for name in active}, []
    for sign in filter(form.is_sign_row, active):
        curve, t = sign[:-1] + "2", x[form.rows[sign].g.child.index]
        found.pop(curve, None)
        found[sign] += u[curve]
        with precision(form.program.base_precision, deadline):
            squares = form.rows[sign].parts
        for c, a in squares:
            share = evaluate(a, x, arithmetic) / t
            force = u[curve] * arithmetic.number(c) * share
            found[sign] += force * share
            parts.append(Active(sign, a, 2 * force, is_part=True))
    actives = parts + [Active(name, form.rows[name].g, value) for name, value in found.items()]
    functions = [form.objective, *(each.g for each in actives)]
    for name in _largest_pieces(form, functions, found.keys(), x, arithmetic):
        actives.append(Active(name, form.rows[name].g, u[name], is_weak=True))
    return actives + [Active(name, form.rows[name].g, v) for name, v in zip(region.equalities, y)]


def _largest_pieces(
    form: Epigraphs,
    functions: Sequence[Node],
    active: Set[str],
    x: Sequence[Real],
    arithmetic: Floating,
) -> Iterator[str]:
    """For each maximum that the functions use, if it has no active row, that of its largest piece.

    In max(x, 0)**3 at x < 0, neither a multiplier nor any curvature holds the maximum's variable.
    """
    used = {node.index for node in walk(functions)}
    for k in reversed(range(len(form.definitions))):
        if form.program.n + k in used and (pieces := form.pieces(k)) and active.isdisjoint(pieces):
            rows = {name: g for name in pieces if (g := form.rows[name].g).kind != "variable"}
            largest = max(rows, key=lambda name: evaluate(rows[name], x, arithmetic))
            used.update(node.index for node in walk([rows[largest]]))
            yield largest


def entropy_slopes(
    form: Epigraphs,
    before: Sequence[Real],
    now: Sequence[Real],
    mu_ratio: Real,
    arithmetic: Floating,
) -> dict[str, Q]:
    """For each a·log(a/b) in which b falls with μ, its slope in a on the path to (0, 0)."""
    slopes = {}
    for entropy, name in form.entropies.items():
        a, b = entropy.children
        if b.is_constant:
            continue
        earlier, later = (evaluate(b, x, arithmetic) for x in (before, now))
        if (later / earlier) ** 2 < mu_ratio:
            slope = 1 + arithmetic.call("log", evaluate(a, now, arithmetic) / later)
            slopes[name] = arithmetic.rounded(slope, _SLOPE_PLACES)
    return slopes
