"""The exact solver's entry points, for LPs and for definite and singular QPs alike."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from reflsn.certificates.checker import check_proof, check_some_optimum
from reflsn.certificates.proof import Proof, Uniqueness
from reflsn.exact.convexity import inertia_of, require_convex
from reflsn.exact.face import boxed_cone, is_definite, optimal_face, optimal_prices
from reflsn.exact.least_norm import minimise_norm, with_least_norm
from reflsn.exact.point import Iterate
from reflsn.exact.search import search, searching_ahead
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem


def prove(
    problem: Problem,
    deadline: Deadline = NEVER,
    *,
    hints: bool = True,
    norm_over: tuple[int, ...] | None = None,
    unique: bool = False,
) -> Proof:
    """The optimum of least norm, or why there is none, as a proof that the checker has accepted.

    `norm_over` lists the columns that count in the norm. With `unique`, the proof also settles
    whether there is another optimum.
    """
    deadline.report("checking convexity")
    minimizing = problem.minimizing()
    with searching_ahead(minimizing, deadline, hints):
        require_convex(problem, deadline)
    proof, point = _optimise(problem, minimizing, deadline, hints)
    if point is None:
        return checked(problem, proof, deadline)
    proof, found_first = replace(proof, norm_over=norm_over), proof.x
    if not is_definite(minimizing, deadline):
        deadline.report("finding the optimal face")
        prices = point.optimal_prices or optimal_prices(minimizing, proof, deadline)
        face = optimal_face(minimizing, proof, deadline, prices, relative=True)
        x, face_prices = minimise_norm(face, point, hints, norm_over)
        proof = with_least_norm(minimizing, proof, x, face_prices, deadline, prices)
    if unique and proof.counted(found_first) != proof.counted(proof.x):
        proof = replace(proof, uniqueness=Uniqueness(second_optimum=found_first))
    elif unique:
        from reflsn.exact.uniqueness import decide_uniqueness

        solve = partial(optimise, deadline=deadline, hints=hints)
        proof = replace(proof, uniqueness=decide_uniqueness(problem, proof, solve, deadline))
    return checked(problem, proof, deadline)


def optimise(problem: Problem, deadline: Deadline = NEVER, *, hints: bool = True) -> Proof:
    """Some optimum of a program known to be convex, with checked prices. For an LP it is basic."""
    proof, _ = _optimise(problem, problem.minimizing(), deadline, hints)
    return checked(problem, proof, deadline, check_some_optimum)


def certify(
    problem: Problem, x: Sequence[Q], deadline: Deadline = NEVER, *, hints: bool = True
) -> Proof | None:
    """A checked proof that this very x is the optimum of least norm, or None if it is not."""
    require_convex(problem, deadline)
    minimizing = problem.minimizing()
    if not problem.allows(x):
        return None
    cone = optimise(boxed_cone(problem, x, minimizing.gradient(x)), deadline, hints=hints)
    if cone.objective != 0:
        return None
    proof = Proof("optimal", x=x, objective=problem.objective(x), dual=cone.dual)
    if not is_definite(minimizing, deadline):
        prices = optimal_prices(minimizing, proof, deadline)
        face = optimal_face(minimizing, proof, deadline, prices)
        cone = optimise(boxed_cone(face, x, x), deadline, hints=hints)
        if cone.objective != 0:
            return None
        proof = with_least_norm(minimizing, proof, x, cone.dual, deadline, prices)
    return checked(problem, proof, deadline)


def _optimise(
    problem: Problem, minimizing: Problem, deadline: Deadline, hints: bool
) -> tuple[Proof, Iterate | None]:
    if problem.crossed_line() is not None:
        return Proof("infeasible", farkas=[ZERO] * problem.m), None
    outcome = search(minimizing, deadline, hints)
    point = outcome.point
    if outcome.status == "infeasible":
        return Proof("infeasible", farkas=point.dual), None
    if outcome.status == "unbounded":
        return Proof("unbounded", x=point.x, ray=outcome.ray), None
    return Proof(
        "optimal", x=point.x, objective=problem.objective(point.x, deadline), dual=point.dual
    ), point


def checked(
    problem: Problem,
    proof: Proof,
    deadline: Deadline,
    check: Callable[[Problem, Proof, Deadline], None] = check_proof,
) -> Proof:
    """A proof of our own, once the checker has accepted it."""
    deadline.report("checking the proof")
    if proof.epsilon is not None and not problem.is_lp:
        proof = replace(proof, null_space=inertia_of(problem, deadline).null_space)
    try:
        check(problem, proof, deadline)
    except CertificateError as error:
        raise CertificateError(
            f"the solver's own proof failed, so nothing is claimed. This is a fault in reflsn; "
            f"please report it with the model. The checker said: {error}"
        ) from error
    return proof
