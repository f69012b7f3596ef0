"""`check`: grade an answer to any kind of model."""

import time
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reflsn.certificates.proof import Proof
from reflsn.exact.convexity import require_convex
from reflsn.exact.diagnosis.repair import diagnose, diagnose_optimum
from reflsn.exact.face import is_definite
from reflsn.exact.solution import Solution, norm_columns, norm_names
from reflsn.exact.workspace import Workspace
from reflsn.grading import inputs
from reflsn.grading.answer import Parts, exact_parts
from reflsn.grading.bounded_grade import grade_by_enclosure, grade_so_far, grade_without_solving
from reflsn.grading.completion import best_completion
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.figures import requirements
from reflsn.grading.files import part_tolerance, stated_in_file, with_file_notes
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission, UnusableAnswerError
from reflsn.grading.references import nonlinear_reference, solution_for
from reflsn.grading.stated import Stated, is_path, stated
from reflsn.grading.whole_answer import (
    with_bounded_parts,
    with_enclosed_parts,
    with_part_notes,
    with_parts,
)
from reflsn.model.arrays import named_vector
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import Floats, Q, check_floats, quoted
from reflsn.model.options import one_of, tolerance
from reflsn.model.problem import Problem
from reflsn.modelling import package_of

if TYPE_CHECKING:
    from reflsn.api.models import Model
    from reflsn.modelling.conversion import Conversion
    from reflsn.nonlinear import Program

# The paper's bounds may take this long, or as long as the grade itself took if that is more. So may
# the parts that were not required.
_SPARE_SECONDS = 3.0


def check(
    problem: Any,
    x: Any = None,
    dual: Any = None,
    status: str | int | None = None,
    *,
    tol: Any = "1e-6",
    floats: Floats | None = None,
    reference: Any = None,
    paper_bounds: bool = True,
    time_limit: TimeLimit = None,
    repair: Any = None,
    norm_over: Iterable[Any] | None = None,
    require: str | Iterable[str] = "optimal",
    enclose: bool = False,
    no_solve: bool = False,
) -> Grade:
    """Grade another solver's answer, exactly.

    `x` and the row duals `dual` are sequences, or mappings by name in which an absent name is 0.
    `x` may also be a whole answer: a `Solution`, a `Run`, an `Answer`, a result of `linprog`, or
    the path of a solution file. `status` is what the solver claims: "optimal", "infeasible",
    "unbounded", "infeasible or unbounded", or SciPy's code.

    A whole answer's stated objective, duals, ray and basis are graded too. `require` lists the
    claims and parts that the grade must pass to be true. A part that is not among them gets only
    a few seconds, and a note if it is wrong.

    Floats are read as the problem's were, unless `floats` says otherwise. `reference` is what
    `reflsn.solve` gave for this problem, or its certificate, or the path of that. It spares solving
    again, and its proof is checked. `paper_bounds=False` leaves out the paper's error bounds.

    `enclose=True` grades an LP's or a QP's answer against an enclosure, and not the exact optimum.
    `no_solve=True` solves nothing: it gives the residuals, and `objective_bound` from the answer's
    own duals. A claim that either leaves open is None. At `time_limit` seconds the call raises
    TimeLimitError, whose `proved` is such a grade.

    With `repair`, the answer is graded on the model that `reflsn.solve` would repair at that
    tolerance. With `norm_over`, distances count those columns alone. `x` may then leave out the
    other columns, which take their best values.

    For a model of CVXPY, Pyomo, PuLP or COBRApy, the answer is by default the one that the last
    solve left in it. `x` may also be a COBRApy solution, or a mapping by the model's own variables.

    >>> grade = check(Problem([1, 1], [[1, 1]], row_lo=[3]), [3, 0])
    >>> grade
    <Grade: feasible=True, optimal=True, accurate=True, least-norm=False>
    >>> grade.distance2_to_least_norm
    Fraction(9, 2)
    """
    started, deadline = time.monotonic(), Deadline.of(time_limit)
    required = requirements(require)
    _check_switches(enclose, no_solve, reference, repair)
    conversion = None
    if package_of(problem) is not None:
        from reflsn.modelling.answers import converted_answer
        from reflsn.modelling.confirming import confirm_enclosure, confirm_solution
        from reflsn.modelling.conversion import convert

        with deadline.converting():
            conversion = convert(problem)
        x, dual, status = converted_answer(
            conversion, x, dual, status, floats or "decimal", norm_over
        )
        problem, norm_over = conversion.problem, conversion.norm_over(norm_over)
    if not hasattr(problem, "column_names"):
        raise InputError(
            f"problem is {quoted(problem)}. Give a Problem, as from reflsn.read, or a model of "
            "CVXPY, Pyomo, PuLP or COBRApy."
        )
    floats = getattr(problem, "floats", "decimal") if floats is None else floats
    check_floats(floats)
    limit = tolerance(tol)
    if is_path(x):
        from reflsn.formats.solutions import read_solution

        names = problem.column_names, problem.row_names
        x = read_solution(x, *names, maximize=problem.maximize, floats=floats)
    found = x if hasattr(x, "stated_objective") else None
    given = (
        stated(problem, x, dual, status) if found is None else stated_in_file(found, dual, status)
    )
    parts = _parts(problem, given, floats)
    given = given._replace(dual=parts.dual)
    if isinstance(problem, Problem):
        over = None if norm_over is None else norm_names(problem, norm_over)
        answer = _submission(problem, given, limit, floats, over)
        answer = _with_errors(answer, conversion)
        work, part_tol = Workspace(deadline), part_tolerance(limit, found)
        try:
            if no_solve:
                grade = _check_unsolved(problem, answer, parts, part_tol, work)
            else:
                solution = solution_for(problem, answer, reference, repair, enclose, work)
                if conversion is not None:
                    confirm_solution(conversion, solution)
                if answer.x is not None and len(answer.x) < problem.n:
                    answer = _with_errors(_completed(solution.solved, answer, deadline), conversion)
                grade = _check_against(
                    solution, answer, parts, required, part_tol, paper_bounds, started, deadline
                )
        except TimeLimitError as error:
            if repair is None and (answer.x is None or len(answer.x) == problem.n):
                error.proved = grade_so_far(problem, answer, work)
            raise
    else:
        for name, value in (("norm_over", norm_over), ("no_solve", no_solve or None)):
            if value is not None:
                raise InputError(f"a nonlinear program takes no {name}. That is for LPs and QPs.")
        answer = _submission(problem, given, limit, floats, None)
        known, changes = nonlinear_reference(problem, reference, repair, deadline)
        graded = problem if changes is None else changes.applied_to(problem, deadline)
        grade, enclosure = _check_nonlinear(graded, answer, known, paper_bounds, deadline)
        if changes is not None:
            grade, enclosure = replace(grade, repair=changes), replace(enclosure, repair=changes)
        if conversion is not None:
            confirm_enclosure(conversion, enclosure, deadline)
        grade = with_enclosed_parts(grade, parts)
    grade = with_part_notes(replace(grade, require=",".join(required)), is_file=found is not None)
    return grade if found is None else with_file_notes(grade, found)


def _check_switches(enclose: bool, no_solve: bool, reference: Any, repair: Any) -> None:
    one_of(enclose, "enclose", (True, False))
    one_of(no_solve, "no_solve", (True, False))
    if no_solve and (enclose or reference is not None or repair is not None):
        raise InputError(
            "`no_solve=True` goes with none of `enclose=`, `reference=` and `repair=`."
        )


def _check_unsolved(
    problem: Problem, answer: Submission, parts: Parts, tol: Q, work: Workspace
) -> Grade:
    if answer.x is not None and len(answer.x) < problem.n:
        raise InputError("with `no_solve=True`, x needs every column. The best rest takes a solve.")
    require_convex(problem, work)
    grade = grade_without_solving(problem, answer, parts.farkas, work)
    return with_bounded_parts(grade, problem, answer.x, parts, tol, work.deadline)


def _check_against(
    solution: Solution,
    answer: Submission,
    parts: Parts,
    required: Sequence[str],
    part_tol: Q,
    paper_bounds: bool,
    started: float,
    deadline: Deadline,
) -> Grade:
    if solution.enclosure is not None:
        grade = grade_by_enclosure(solution.problem, solution.enclosure, answer)
        return with_bounded_parts(grade, solution.problem, answer.x, parts, part_tol, deadline)
    grade = _check_exact(solution, answer, paper_bounds, started, deadline)
    if solution.repair is None:
        grade = _with_rounding_note(grade, solution, deadline)
    spare = Deadline(_spare_seconds(started, deadline))
    return with_parts(grade, solution, answer.x, parts, required, part_tol, deadline, spare)


def _parts(model: "Model", given: Stated, floats: Floats) -> Parts:
    """Unusable duals are an error if the caller gave them, and a fault if they are a result's."""
    status, parts = inputs.claimed_status(given.status), dict(given.parts)
    if given.dual is not None and status in (None, "optimal"):
        parts["dual"] = named_vector(given.dual, "dual", model.row_names, floats)
    return Parts(**exact_parts(parts, status, model.column_names, model.row_names, floats))


def _completed(problem: Problem, answer: Submission, deadline: Deadline) -> Submission:
    given = dict(zip(answer.norm_over or (), answer.x or (), strict=True))
    return replace(answer, x=best_completion(problem, given, answer.tol, deadline))


def _with_errors(answer: Submission, conversion: "Conversion | None") -> Submission:
    if conversion is None or answer.x is None or len(answer.x) < conversion.problem.n:
        return answer
    rows, objective = conversion.errors_at(answer.x)
    return replace(answer, row_errors=rows, objective_error=objective)


def _with_rounding_note(grade: Grade, solution: Solution, deadline: Deadline) -> Grade:
    """An answer may be right for the model that was meant, where rounding has moved the optimum."""
    if solution.proof is None or solution.status != "optimal" or all(grade.claims.values()):
        return grade
    try:
        note = diagnose_optimum(solution.problem, solution.proof, Workspace(deadline))
    except TimeLimitError:  # The grade is whole, and only the remark on it is lost.
        return grade
    return replace(grade, notes=(*grade.notes, note)) if note else grade


def _check_exact(
    solution: Solution, answer: Submission, paper_bounds: bool, started: float, deadline: Deadline
) -> Grade:
    problem, proof = solution.solved, solution.proof
    assert proof is not None
    grade = replace(grade_exactly(problem, proof, answer, deadline), repair=solution.repair)
    if proof.status == "unbounded" and not grade.status_correct:
        note = diagnose(problem, proof, None, Workspace(deadline))
        return replace(grade, notes=(*grade.notes, note)) if note else grade
    if not paper_bounds or grade.nearest_optimum is None or answer.norm_over is not None:
        return grade
    if not problem.is_lp and proof.epsilon is not None and not is_definite(problem, deadline):
        note = "The paper's bounds need k > 0, and P is singular. The distances are exact."
        return replace(grade, notes=(*grade.notes, note))
    return _with_paper_bounds(grade, problem, proof, answer, _spare_seconds(started, deadline))


def _check_nonlinear(
    program: "Program", answer: Submission, known: Any, paper_bounds: bool, deadline: Deadline
) -> tuple[Grade, Any]:
    """The grade, and the enclosure that it rests on, or None if the program is infeasible."""
    from reflsn.grading.enclosed_grade import grade_enclosed
    from reflsn.nonlinear.at_point import bounds_at

    started = time.monotonic()
    grade, enclosure = grade_enclosed(program, answer, deadline, known)
    if not paper_bounds or answer.x is None or enclosure is None:
        return grade, enclosure
    if enclosure.status == "bracketed" or enclosure.is_local:
        return grade, enclosure
    seconds = _spare_seconds(started, deadline)
    try:
        found = bounds_at(
            program, answer.x, dual=answer.dual, enclosure=enclosure, time_limit=seconds
        )
    except TimeLimitError:
        return replace(grade, notes=(*grade.notes, _left_out("bounds"))), enclosure
    bound2 = {name: bound.bound2 for name, bound in found.bounds.items()}
    return replace(grade, bound2=bound2), enclosure


def _spare_seconds(started: float, deadline: Deadline) -> float:
    return min(deadline.remaining(), max(_SPARE_SECONDS, time.monotonic() - started))


def _left_out(what: str) -> str:
    return f"Left out, to keep the grade quick: the paper's {what}. `reflsn bounds` takes the time."


def _submission(
    model: "Model", given: Stated, tol: Q, floats: Floats, norm_over: Sequence[str] | None
) -> Submission:
    claimed, x, dual = inputs.claimed_status(given.status), given.x, given.dual
    counted = norm_columns(model, norm_over) if isinstance(model, Problem) else None
    if claimed not in (None, "optimal"):
        return Submission(None, None, claimed, tol, counted)  # A point beside it claims nothing.
    if x is None:
        raise UnusableAnswerError("x is None. Give a point, or a status such as 'infeasible'.")
    names = model.column_names
    try:
        if norm_over is None or counted is None or _has_auxiliaries(x, names, norm_over):
            point = named_vector(x, "x", names, floats)
        else:
            by_name = dict(zip(norm_over, named_vector(x, "x", norm_over, floats)))
            point = tuple(by_name[names[j]] for j in counted)
    except InputError as error:
        raise UnusableAnswerError(str(error)) from None
    duals = None if dual is None else named_vector(dual, "dual", model.row_names, floats)
    return Submission(point, duals, claimed, tol, counted)


def _has_auxiliaries(x: Any, names: Sequence[str], norm_over: Sequence[str]) -> bool:
    if isinstance(x, Mapping):
        return not set(norm_over).issuperset(x)
    return isinstance(x, Sized) and len(x) == len(names)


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
