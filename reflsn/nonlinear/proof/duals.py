"""The multipliers at an enclosed optimum, with a proved radius where they are unique.

Let G hold the gradients of the smooth form's rows that may be active in the enclosure. If
GGᵀ ⪰ σ²I all over it, they are independent at x̄. So there is just one ū with ∇f + Gᵀū = 0, and

    ‖u − ū‖ ≤ ‖∇f + Gᵀu‖ / σ   for any u.

At a kink the chain rule for subgradients gives the same equation, with multipliers for the rows of
the epigraph, and for the parts of a norm that may be 0.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from flint import arb

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import Gradient, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node, rational
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import matrices
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls, precision, rounded_up, upper
from reflsn.nonlinear.proof.checker import equivalent, working_precision
from reflsn.nonlinear.proof.claim import Claim, Evidence, LocalEvidence
from reflsn.nonlinear.proof.domains.conditions import conditions, extent
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.epigraphs import Epigraphs, on_face
from reflsn.nonlinear.proof.restatement import Restater
from reflsn.nonlinear.proof.rules import Rules

# The values of σ that are tried, relative to the shortest gradient.
_SIGMAS = (ONE / 100, ONE / 10**6, ONE / 10**12)


def multipliers(
    program: Program, evidence: Evidence | LocalEvidence, deadline: Deadline
) -> list[Q]:
    """The certificate's u of L = f + ug, by constraint. Nothing is proved of them here."""
    if isinstance(evidence, Evidence):
        return list(evidence.u)
    u = [evidence.u.get(name, ZERO) for name in _row_names(program)]
    with precision(working_precision(program, evidence.x), deadline):
        for i, factor in _cone_factors(program, evidence.restated, balls(evidence.x), deadline):
            u[i] = upper(BALLS.number(u[i]) / factor) if factor > 0 else ZERO
    return u


def multiplier_radius(program: Program, claim: Claim, deadline: Deadline) -> Q | None:
    """A bound on the error of `multipliers`, for a claim that the checker has accepted.

    None means that the optimum's multipliers are not proved to exist and to be unique.
    """
    evidence, given = claim.evidence, multipliers(program, claim.evidence, deadline)
    if isinstance(evidence, Evidence):
        evidence = LocalEvidence(
            evidence.x, ZERO, dict(zip(_row_names(program), given)), {}, {}, ()
        )
    if (form := _faithful_form(program, evidence, deadline)) is None:
        return None
    bits = working_precision(program, [claim.radius, *evidence.numbers])
    with suppress(NoValueError), precision(bits, deadline):
        box = [value + arb(0, 1) * BALLS.number(claim.radius) for value in balls(evidence.x)]
        box += [extent(node, box) for node in form.definitions]
        left_out = (c for c in form.program.constraints if f"row {c.name}" not in form.rows)
        if not all(extent(c.g, box) < 0 for c in left_out):
            return None  # A redundant constraint that is active may share a multiplier.
        if not all(extent(h, box) > 0 for h in _implied_edges(form, deadline)):
            return None  # So may an edge or a kink, with the constraints that hide it.
        active = dict(_active_rows(form, evidence, box))
        distance = _distance(form, active, box, deadline)
        factors = dict(_cone_factors(program, evidence.restated, box, deadline))
        radius, spread = distance, arb(0, 1) * BALLS.number(distance)
        for i, name in enumerate(_row_names(program)):
            if name not in active:
                radius += abs(given[i])
            elif i in factors:
                of_cone = BALLS.number(evidence.u.get(name, ZERO)) + spread
                true = of_cone * BALLS.power(factors[i], -ONE)
                radius += upper(abs(true - BALLS.number(given[i])))
        return radius and rounded_up(radius, 2)
    return None


def _faithful_form(
    program: Program, evidence: LocalEvidence, deadline: Deadline
) -> Epigraphs | None:
    """The smooth form, if it has the program's constraints, and its slopes off the feasible set."""
    solved = equivalent(program, evidence.restated, deadline)
    if solved.row_names != program.row_names:
        return None
    with precision(program.base_precision, deadline):
        rules = Rules(Polyhedron(solved, deadline, evidence.signs), deadline)
        everywhere = Signs(Polyhedron(None, deadline), deadline)
        if any(on_face(g, rules.signs) != on_face(g, everywhere) for g in solved.functions):
            return None
        return Epigraphs(solved, rules)


def _implied_edges(form: Epigraphs, deadline: Deadline) -> Iterator[Node]:
    """Each h whose h ≥ 0 bounds the domain, but has no row because the constraints imply it.

    And each maximum that has no row for some pieces, because the constraints keep those below 0.
    """
    program = form.program
    rules = Rules(Polyhedron(program._with_functions(rational(0), ()), deadline), deadline)
    for k, (_, h, need) in enumerate(conditions(program.functions), 1):
        if need == "nonnegative" and f"domain {k}" not in form.rows and not rules.signs.of(h, 1):
            yield h
    for node in form.definitions:
        if node.kind == "max" and set(rules.pieces(node)).difference(form._rules.pieces(node)):
            yield node


def _row_names(program: Program) -> list[str]:
    return [f"row {name}" for name in program.row_names]


def _cone_factors(
    program: Program, names: Sequence[str], x: Sequence[Ball], deadline: Deadline
) -> Iterator[tuple[int, Ball]]:
    """Where a cone N ≤ t is active, the gradient of N² − t² is 2t times that of N − t."""
    restater, wanted = Restater(program, deadline), set(names)
    for i, constraint in enumerate(program.constraints):
        if constraint.name in wanted and (cone := restater.cone(constraint.g)):
            yield i, 2 * evaluate(cone[1], x, BALLS)


def _active_rows(
    form: Epigraphs, evidence: LocalEvidence, box: Sequence[Ball]
) -> Iterator[tuple[str, list[tuple[Q, Node]]]]:
    """For each row that may be active, the functions that it brings, each after its multiplier."""
    apexes = set()
    for name, row in form.rows.items():
        if name in apexes or (not row.equality and extent(row.g, box) < 0):
            continue
        functions = [(evidence.u.get(name, ZERO), row.g)]
        if row.parts:
            apexes.add(name.removesuffix("1") + "2")
            w = evidence.subgradients.get(name) or [ZERO] * len(row.parts)
            functions += [(weight, a) for weight, (_, a) in zip(w, row.parts)]
        yield name, functions


def _distance(
    form: Epigraphs,
    active: Mapping[str, list[tuple[Q, Node]]],
    box: Sequence[Ball],
    deadline: Deadline,
) -> Q:
    """A bound on ‖u − ū‖. Raises NoValueError if the gradients are not proved independent.

    The sign of a variable takes up that variable's entry of the equation, so both are left out.
    """
    at_bound = {j for j, name in enumerate(form.variable_names[: form.program.n]) if name in active}
    functions = [pair for name in active if not name.startswith("column ") for pair in active[name]]
    slopes = dict(differentiate(form.objective, box, BALLS).gradient)
    columns: dict[int, Gradient] = {}
    for i, (multiplier, g) in enumerate(functions):
        deadline.check()
        for j, slope in differentiate(g, box, BALLS).gradient.items():
            if j not in at_bound:
                slopes[j] = slopes.get(j, 0) + BALLS.number(multiplier) * slope
                columns.setdefault(j, {})[i] = slope
    if not functions:
        return ZERO
    residual = sum(upper(abs(slope)) for j, slope in slopes.items() if j not in at_bound)
    sizes = [ZERO] * len(functions)
    for i, slope in (entry for column in columns.values() for entry in column.items()):
        sizes[i] = max(sizes[i], upper(abs(slope)))
    gram = [(1, column, column) for column in columns.values()]
    for sigma in (share * min(sizes) for share in _SIGMAS):
        if matrices.exceeds(gram, range(len(functions)), BALLS.number(sigma**2), deadline):
            return residual / sigma
    raise NoValueError("the gradients of the active rows are not proved independent")
