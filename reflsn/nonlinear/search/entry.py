"""A start strictly inside the domain and the constraints, or else a proof that there is none.

The rows are taken level by level, since one has a value only where those below it hold.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import digits_in
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, rational, variable
from reflsn.nonlinear.proof.checker import proved_rules
from reflsn.nonlinear.proof.claim import Conflict
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.search.barrier import BarrierProblem
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.linear import SearchingPolyhedron
from reflsn.nonlinear.search.proximal import NO_INTERIOR, nearest_on, relaxations
from reflsn.nonlinear.search.region import Region
from reflsn.nonlinear.search.separation import Separation

# A proof of infeasibility is first tried when μ is this many bits below the least violation.
_FIRST_PROOF_BITS = 32
_MOST_LIFTS = 100
# A row with less slack than this, relative to the precision, may be slack only by rounding.
_NOISE_SHARE = 2


def find_start(
    region: Region,
    deadline: Deadline,
) -> list[Real] | Conflict:
    """A point of the smooth form at which the inequalities are negative and the equalities 0."""
    form, lines, equalities = region.form, region.lines, region.functions(region.equalities)
    deadline.report("looking for a strictly feasible point")
    assert lines.interior is not None
    bits = form.program.base_precision
    arithmetic = Floating(bits, deadline)
    x = [*map(arithmetic.number, lines.interior), *[arithmetic.mp.zero] * len(form.definitions)]
    x = nearest_on(equalities, x, arithmetic)
    kept: list[Node] = []
    noise = arithmetic.mp.ldexp(1, -bits // _NOISE_SHARE)
    for level in sorted({form.rows[name].level for name in region.inequalities}):
        _lift(form, level, x, arithmetic)
        wanted: list[Node] = []
        for g in (
            form.rows[name].g for name in region.inequalities if form.rows[name].level == level
        ):
            (kept if evaluate(g, x, arithmetic) < -noise else wanted).append(g)
        if wanted:
            found = _satisfy(
                form, lines, x, wanted, BarrierProblem(rational(0), kept, equalities), deadline
            )
            if isinstance(found, Conflict):
                return replace(found, restated=region.restated)
            x, kept = found, kept + wanted
            arithmetic.set_precision(max(arithmetic.mp.prec, x[0].context.prec))
    return x


def _lift(form: Epigraphs, level: int, x: list[Real], arithmetic: Floating) -> None:
    """Put each new variable whose rows start at this level well above its expression."""
    for k, definition in enumerate(form.definitions):
        if form.rows[f"epigraph {k + 1}.1"].level != level:
            continue
        j, names = (
            form.program.n + k,
            (f"epigraph {k + 1}.{i}" for i in range(1, definition.size + 2)),
        )
        floors = [form.rows[name].g for name in names if name in form.rows]
        value = arithmetic.mp.zero
        with suppress(NoValueError):
            value = evaluate(definition, x, arithmetic)
        for tries in range(_MOST_LIFTS):
            x[j] = value + (1 + abs(value)) * 4**tries
            if all(evaluate(g, x, arithmetic) < 0 for g in floors if g != variable(j)):
                break


def _satisfy(
    form: Epigraphs,
    lines: SearchingPolyhedron,
    x: list[Real],
    wanted: Sequence[Node],
    kept: BarrierProblem,
    deadline: Deadline,
) -> list[Real] | Conflict:
    program, needed = form.program, _FIRST_PROOF_BITS
    for path in relaxations(x, wanted, kept, program.base_precision, deadline):
        *point, violation = path.x
        if violation < 0:
            return point
        depth = path.arithmetic.bits(violation / path.mu)
        if depth < needed:
            continue
        deadline.report("looking for a proof of infeasibility")
        needed, bits = 2 * depth, min(depth, 2 * needed) + max(0, -path.arithmetic.bits(violation))
        near = [path.arithmetic.rounded(v, 2 * digits_in(bits)) for v in point[: program.n]]
        try:
            rules = proved_rules(program, lines.evidence, deadline)
        except CertificateError:
            break  # Convexity is only assumed, and then tangents prove nothing.
        if conflict := Separation(program, rules, lines, bits, deadline).conflict(near):
            return conflict
    raise UndecidedError(f"{NO_INTERIOR}: the program may be infeasible, or have no interior")
