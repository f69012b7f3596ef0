"""What the composition rules prove about a whole program."""

from dataclasses import dataclass

from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q
from reflsn.model.sparse import Matrix
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.text import short_text
from reflsn.nonlinear.expressions.tree import Node, walk
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, precision
from reflsn.nonlinear.proof.domains.conditions import own_conditions
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.polynomials import POSITIVE
from reflsn.nonlinear.proof.rules import Rules

ROUGH_KINDS = ("max", "entropy", "nonneg")
"""The kinds of node that have a kink or an edge, whatever their children are."""


@dataclass(frozen=True)
class Curvature:
    """Either `gap` says what the rules do not prove, or f and g are smooth on all of Rⁿ, each g is
    convex, and each of `floors` is a semidefinite matrix that is ⪯ ∇²f(x) at every x."""

    gap: str | None = None
    floors: tuple[Matrix, ...] = ()

    def proves_modulus(self, k: Q, deadline: Deadline) -> bool:
        """Is (1.2) proved for this k?"""
        return any(polynomials.is_semidefinite(floor, deadline, k) for floor in self.floors)


def derive_curvature(program: Program, deadline: Deadline) -> Curvature:
    """The rules' verdict on all of Rⁿ, where no bound or row gives a sign."""
    deadline.report("proving convexity")
    rules = Rules(Polyhedron(None, deadline), deadline)
    with precision(program.base_precision, deadline):
        for label, function in zip(program.labels, program.functions):
            if (part := rough_part(function, rules.signs)) is not None:
                text = short_text(part, program.column_names)
                return Curvature(f"that {text} in {label} is smooth on all of Rⁿ")
        if gap := rules.gap(program):
            return Curvature(gap)
        for constraint in program.constraints:
            if rules.is_redundant(constraint.g):  # The paper's bounds need each g to be convex.
                return Curvature(f"that {constraint.label} is convex")
        forms = rules.floors(program.f)
        floors = [polynomials.hessian_floor(form, range(program.n)) for form in forms]
    return Curvature(floors=tuple(f for f in floors if polynomials.is_semidefinite(f, deadline)))


def rough_part(root: Node, signs: Signs) -> Node | None:
    """The first operation that is not proved smooth wherever these signs hold."""
    for node in walk([root]):
        if node.kind in ROUGH_KINDS and not node.is_constant:
            return node
        for _, argument, need in own_conditions(node):
            sides = (1, -1) if need == "nonzero" else (1,)
            if all(signs.of(argument, side) != POSITIVE for side in sides):
                return node
    return None


def require_well_formed(program: Program, deadline: Deadline) -> None:
    """What no one can vouch for: that constants have values, and that equalities are linear."""
    with precision(program.base_precision, deadline):
        for label, function in zip(program.labels, program.functions):
            for node in walk([function]):
                if node.is_constant:
                    deadline.check()
                    _require_value(program, node, label)
        for constraint in program.constraints:
            if constraint.equality and polynomials.affine(constraint.g, deadline) is None:
                raise InputError(
                    f"{constraint.label} is an equality that is not linear, so the program is not "
                    "a convex one. Use <= or >=."
                )


def _require_value(program: Program, constant: Node, label: str) -> None:
    try:
        evaluate(constant, (), BALLS)
    except NoValueError as error:
        raise InputError(
            f"{short_text(constant, program.column_names)} in {label}: {error}."
        ) from None
