"""Where the alarm looks, for each kind of result about a converted model."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, exact
from reflsn.modelling.alarm import confirm_infeasible, confirm_point
from reflsn.modelling.boundary import leaves_out_boundary, require_infeasible_on_boundary
from reflsn.modelling.conversion import Conversion
from reflsn.modelling.warning import warn_user

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution


def confirm_solution(conversion: Conversion, solution: "Solution") -> None:
    """Raise TranslationError if the package disagrees with the solution of an LP or a QP."""
    statement, proof = conversion.statement, solution.proof
    if near := solution.enclosure:
        confirm_point(
            statement, near.x, is_feasible=True, objective=near.objective, radius=near.radius
        )
    if proof is None:
        return
    if proof.status == "infeasible":
        confirm_infeasible(statement)
    elif solution.repair is not None:
        # The claims are about a model that the package does not have.
        confirm_point(statement, proof.x, is_feasible=False)
    elif proof.status == "optimal":
        confirm_point(statement, proof.x, is_feasible=True, objective=proof.objective)
    else:
        # The point is feasible, and so is one far along the ray.
        step = 16 * max(ONE, *map(abs, proof.x)) / max(map(abs, proof.ray))
        for point in (proof.x, [x + step * d for x, d in zip(proof.x, proof.ray)]):
            confirm_point(statement, point, is_feasible=True)


def confirm_enclosure(conversion: Conversion, answer: Any, deadline: Deadline) -> None:
    """The same for what `nonlinear.solve` gave. None too stands for infeasibility."""
    statement = conversion.statement
    if answer is not None and answer.repair is not None:
        # The claims are about a model that the package does not have.
        confirm_point(statement, list(map(exact, answer.x)), is_feasible=False)
        return
    if answer is None or answer.x is None:
        require_infeasible_on_boundary(statement, deadline)
        confirm_infeasible(statement)
        return
    # An answer that brackets the optimal value alone has no radius.
    value, radius = exact(answer.objective), exact(getattr(answer, "radius", None) or 0)
    point = list(map(exact, answer.x))
    confirm_point(statement, point, is_feasible=True, objective=value, radius=radius)


def confirm_claim(conversion: Conversion, status: str, x: object = None) -> None:
    """The same from a status alone, with any point by name as a certificate has it.

    Nothing is solved, so what is left open about a boundary gets a warning.
    """
    statement = conversion.statement
    if status != "infeasible":
        given = x if isinstance(x, Mapping) else {}
        point = [exact(given.get(name, 0)) for name in conversion.problem.column_names]
        confirm_point(statement, point, is_feasible=False)
        return
    confirm_infeasible(statement)
    if leaves_out_boundary(statement):
        warn_user(
            "the proof leaves out the points at which an entry of a harmonic_mean or of a pnorm "
            "with p < 0, or the divisor of a quad_over_lin, is 0. CVXPY allows those"
        )
