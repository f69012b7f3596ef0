"""What the composition rules prove about a whole program."""

from dataclasses import dataclass

from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q
from reflsn.model.sparse import Matrix
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.text import expression_text
from reflsn.nonlinear.expressions.tree import Node, walk
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, precision
from reflsn.nonlinear.proof.rules import Rules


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
    deadline.report("proving convexity")
    rules = Rules(deadline)
    with precision(program.base_precision, deadline):
        for label, function in zip(program.labels, program.functions):
            if (part := rules.undefined_part(function)) is not None:
                return Curvature(
                    f"that {short_text(program, part)} in {label} is smooth on all of Rⁿ"
                )
        for constraint in program.constraints:
            if not (constraint.equality or rules.is_convex(constraint.g)):
                return Curvature(f"that {constraint.label} is convex")
        forms = rules.floors(program.f)
        floors = [polynomials.hessian_floor(form, range(program.n)) for form in forms]
    floors = [floor for floor in floors if polynomials.is_semidefinite(floor, deadline)]
    if not floors:
        return Curvature(f"that the objective is {'concave' if program.maximize else 'convex'}")
    return Curvature(floors=tuple(floors))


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


def short_text(program: Program, node: Node) -> str:
    text = expression_text(node, program.column_names)
    return text if len(text) <= 60 else text[:57] + "..."


def _require_value(program: Program, constant: Node, label: str) -> None:
    try:
        evaluate(constant, (), BALLS)
    except NoValueError as error:
        raise InputError(f"{short_text(program, constant)} in {label}: {error}.") from None
