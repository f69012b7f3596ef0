"""`check`: grade an answer to any kind of model."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reflsn.certificates.checker import check_proof
from reflsn.certificates.proof import Proof
from reflsn.exact.face import is_definite
from reflsn.exact.solver import prove
from reflsn.grading import inputs
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission, UnusableAnswerError
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import CertificateError, InputError, TimeLimitError
from reflsn.model.numbers import Floats, check_floats, quoted
from reflsn.model.problem import Problem

if TYPE_CHECKING:
    from reflsn.api.models import Model
    from reflsn.exact.solution import Solution
    from reflsn.nonlinear import Program

# The paper's bounds may take this long, or as long as the grade itself took if that is more.
_BOUNDS_SECONDS = 3.0


def check(
    problem: "Model",
    x: Any = None,
    dual: Any = None,
    status: str | int | None = None,
    *,
    tol: Any = "1e-6",
    floats: Floats | None = None,
    reference: "Solution | None" = None,
    paper_bounds: bool = True,
    time_limit: TimeLimit = None,
) -> Grade:
    """Grade another solver's answer, exactly.

    `x` and the row duals `dual` are sequences, or mappings by name. `status` is what the solver
    claims: "optimal", "infeasible", "unbounded", "infeasible or unbounded", or SciPy's code.
    Floats are read as the problem's were, unless `floats` says otherwise. `reference` is what
    `reflsn.solve` gave for this problem, and spares solving it again.

    >>> grade = check(Problem([1, 1], [[1, 1]], row_lo=[3]), [3, 0])
    >>> grade
    <Grade: feasible=True, optimal=True, accurate=True, least-norm=False>
    >>> grade.distance2_to_least_norm
    Fraction(9, 2)
    """
    started, deadline = time.monotonic(), Deadline.of(time_limit)
    if not hasattr(problem, "column_names"):
        raise InputError(f"problem is {quoted(problem)}. Give a Problem, as from reflsn.read.")
    floats = getattr(problem, "floats", "decimal") if floats is None else floats
    check_floats(floats)
    answer = _submission(problem, x, dual, status, tol, floats)
    if not isinstance(problem, Problem):
        if reference is not None:
            raise InputError("a nonlinear program takes no reference: its digits may have to rise.")
        return _check_nonlinear(problem, answer, paper_bounds, deadline)
    proof = prove(problem, deadline) if reference is None else _proof_in(reference, problem)
    grade = grade_exactly(problem, proof, answer, deadline)
    if not paper_bounds or grade.nearest_optimum is None:
        return grade
    if not problem.is_lp and not is_definite(problem.minimizing(), deadline):
        note = "The paper's bounds need k > 0, and P is singular. The distances are exact."
        return replace(grade, notes=(*grade.notes, note))
    return _with_paper_bounds(grade, problem, proof, answer, _bounds_seconds(started, deadline))


def _check_nonlinear(
    program: "Program", answer: Submission, paper_bounds: bool, deadline: Deadline
) -> Grade:
    from reflsn.grading.enclosed_grade import grade_enclosed
    from reflsn.nonlinear.at_point import bounds_at

    started = time.monotonic()
    grade, enclosure = grade_enclosed(program, answer, deadline)
    if not paper_bounds or answer.x is None:
        return grade
    seconds = _bounds_seconds(started, deadline)
    try:
        found = bounds_at(
            program, answer.x, dual=answer.dual, enclosure=enclosure, time_limit=seconds
        )
    except TimeLimitError:
        return replace(grade, notes=(*grade.notes, _left_out("bounds")))
    return replace(grade, bound2={name: bound.bound2 for name, bound in found.bounds.items()})


def _bounds_seconds(started: float, deadline: Deadline) -> float:
    return min(deadline.remaining(), max(_BOUNDS_SECONDS, time.monotonic() - started))


def _left_out(what: str) -> str:
    return f"Left out, to keep the grade quick: the paper's {what}. `reflsn bounds` takes the time."


def _submission(
    model: "Model", x: Any, dual: Any, status: Any, tol: Any, floats: Floats
) -> Submission:
    claimed, tolerance = inputs.claimed_status(status), inputs.tolerance(tol)
    if claimed not in (None, "optimal"):
        return Submission(None, None, claimed, tolerance)  # A point beside it claims nothing.
    if x is None:
        raise UnusableAnswerError("x is None. Give a point, or a status such as 'infeasible'.")
    try:
        point = inputs.named_vector(x, "x", model.column_names, floats)
    except InputError as error:
        raise UnusableAnswerError(str(error)) from None
    prices = None if dual is None else inputs.named_vector(dual, "dual", model.row_names, floats)
    return Submission(point, prices, claimed, tolerance)


def _proof_in(reference: "Solution", problem: Problem) -> Proof:
    proof = getattr(reference, "proof", None)
    if not isinstance(proof, Proof):
        raise InputError(f"reference is {quoted(reference)}. Give a result of reflsn.solve.")
    try:
        check_proof(problem, proof)
    except CertificateError as error:
        raise InputError(f"reference does not solve this problem: {error}") from None
    return proof


def _with_paper_bounds(
    grade: Grade, problem: Problem, proof: Proof, answer: Submission, seconds: float
) -> Grade:
    from reflsn.bounds import bounds_at

    found = bounds_at(problem, answer.x, dual=answer.dual, proof=proof, time_limit=seconds)
    grade = replace(grade, bound2={name: bound.bound2 for name, bound in found.bounds.items()})
    if not found.unfinished:
        return grade
    equations = ", ".join(f"({equation})" for equation in found.unfinished)
    return replace(grade, notes=(*grade.notes, _left_out(equations)))
