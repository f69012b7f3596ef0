"""The exact solver's entry points, for LPs and for definite and singular QPs alike."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from reflsn.certificates.checker import check_proof, check_some_optimum
from reflsn.certificates.proof import Proof, Uniqueness
from reflsn.exact.active_set import Ending
from reflsn.exact.convexity import require_convex
from reflsn.exact.face import boxed_cone, is_definite, optimal_costs, optimal_face
from reflsn.exact.least_norm import minimise_norm, with_least_norm
from reflsn.exact.point import Iterate
from reflsn.exact.restart import Restart
from reflsn.exact.search import search, searching_ahead
from reflsn.exact.warm_start import search_from_basis, vertex_of
from reflsn.exact.workspace import Work, Workspace
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem


def prove(
    problem: Problem,
    work: Work = NEVER,
    *,
    norm_over: tuple[int, ...] | None = None,
    unique: bool = False,
    start: Restart | None = None,
) -> Proof:
    """The optimum of least norm, or why there is none, as a proof that the checker has accepted.

    `norm_over` lists the columns that count in the norm. With `unique`, the proof also settles
    whether there is another optimum. `start` is from the solve of a similar model.
    """
    work = Workspace.of(work)
    deadline = work.deadline
    deadline.report("checking convexity")
    minimizing = problem.minimizing()
    with searching_ahead(minimizing, work):
        require_convex(problem, work)
        start = start and start.carried_to(problem)
        if start and not unique and (kept := _still_valid(problem, start, norm_over, work)):
            return kept
        proof, point = _optimise(problem, minimizing, work, start)
    if point is None:
        return checked(problem, proof, work)
    work.duals.offer(proof.x, proof.dual, optimal=True)
    proof, found_first = replace(proof, norm_over=norm_over), proof.x
    if not is_definite(minimizing, work):
        deadline.report("finding the optimal face")
        reduced = point.optimal_costs or optimal_costs(minimizing, proof, deadline)
        face = optimal_face(minimizing, proof, work, reduced, relative=True)
        known = start.least_norm_on(face, norm_over, deadline) if start and problem.is_lp else None
        x, face_dual = known or minimise_norm(face, point, norm_over)
        proof = with_least_norm(minimizing, proof, x, face_dual, work, reduced)
    work.restart = work.restart or Restart(problem, proof, vertex_of(point))
    if unique and proof.counted(found_first) != proof.counted(proof.x):
        proof = replace(proof, uniqueness=Uniqueness(second_optimum=found_first))
    elif unique:
        from reflsn.exact.uniqueness import decide_uniqueness

        solve = partial(optimise, work=work)
        proof = replace(proof, uniqueness=decide_uniqueness(problem, proof, solve, work))
    return checked(problem, proof, work)


def optimise(problem: Problem, work: Work = NEVER) -> Proof:
    """Some optimum of a program known to be convex, with checked duals. For an LP it is basic."""
    work = Workspace.of(work)
    proof, _ = _optimise(problem, problem.minimizing(), work)
    return checked(problem, proof, work, check_some_optimum)


def certify(problem: Problem, x: Sequence[Q], work: Work = NEVER) -> Proof | None:
    """A checked proof that this very x is the optimum of least norm, or None if it is not."""
    work = Workspace.of(work)
    require_convex(problem, work)
    minimizing = problem.minimizing()
    if not problem.allows(x):
        return None
    cone = optimise(boxed_cone(problem, x, minimizing.gradient(x)), work)
    if cone.objective != 0:
        return None
    proof = Proof("optimal", x=x, objective=problem.objective(x), dual=cone.dual)
    if not is_definite(minimizing, work):
        reduced = optimal_costs(minimizing, proof, work.deadline)
        face = optimal_face(minimizing, proof, work, reduced)
        cone = optimise(boxed_cone(face, x, x), work)
        if cone.objective != 0:
            return None
        proof = with_least_norm(minimizing, proof, x, cone.dual, work, reduced)
    return checked(problem, proof, work)


def _still_valid(
    problem: Problem, start: Restart, norm_over: tuple[int, ...] | None, work: Workspace
) -> Proof | None:
    proof = start.proof_for(problem, norm_over, partial(checked, problem, work=work))
    if proof is not None:
        work.restart = work.restart or Restart(problem, proof, start.basis)
    return proof


def _optimise(
    problem: Problem, minimizing: Problem, work: Workspace, start: Restart | None = None
) -> tuple[Proof, Iterate | None]:
    if problem.crossed_line() is not None:
        return Proof("infeasible", farkas=[ZERO] * problem.m), None
    if start and problem.is_lp:
        ending = search_from_basis(minimizing, start.basis, work)
    else:
        ending = search(minimizing, work)
    return proof_of(problem, ending), ending.point if ending.status == "optimal" else None


def proof_of(problem: Problem, ending: Ending) -> Proof:
    """What the search of the model as a minimisation has found, as a proof yet to be checked."""
    point = ending.point
    if ending.status == "infeasible":
        return Proof("infeasible", farkas=point.dual)
    if ending.status == "unbounded":
        return Proof("unbounded", x=point.x, ray=ending.ray)
    objective = problem.objective(point.x, point.deadline)
    return Proof("optimal", x=point.x, objective=objective, dual=point.dual)


def checked(
    problem: Problem,
    proof: Proof,
    work: Work,
    check: Callable[[Problem, Proof, Deadline], None] | None = None,
) -> Proof:
    """A proof of our own, once the checker has accepted it."""
    work = Workspace.of(work)
    work.deadline.report("checking the proof")
    check = check or partial(check_proof, suggest=lambda *_: [work.inertia(problem).evidence])
    try:
        check(problem, proof, work.deadline)
    except CertificateError as error:
        raise CertificateError(
            f"the solver's own proof failed, so nothing is claimed. This is a fault in reflsn; "
            f"please report it with the model. The checker said: {error}"
        ) from error
    return proof
