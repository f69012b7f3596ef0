"""`check`: grade an answer to any kind of model."""

import time
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from reflsn.certificates.proof import Proof
from reflsn.exact.diagnosis.repair import diagnose, is_within, prove_repaired
from reflsn.exact.face import is_definite
from reflsn.exact.solution import Solution, norm_columns, norm_names, reference_proof
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.grading import inputs
from reflsn.grading.answer import Parts, exact_parts
from reflsn.grading.completion import best_completion
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.figures import requirements
from reflsn.grading.files import part_tolerance, stated_in_file, with_file_notes
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission, UnusableAnswerError
from reflsn.grading.stated import Stated, is_path, stated
from reflsn.grading.whole_answer import with_enclosed_parts, with_part_notes, with_parts
from reflsn.model.arrays import named_vector
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import Floats, Q, check_floats, quoted
from reflsn.model.options import tolerance
from reflsn.model.problem import Problem
from reflsn.modelling import package_of

if TYPE_CHECKING:
    from reflsn.api.models import Model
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
    reference: Solution | None = None,
    paper_bounds: bool = True,
    time_limit: TimeLimit = None,
    repair: Any = None,
    norm_over: Iterable[Any] | None = None,
    require: str | Iterable[str] = "optimal",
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
    `reflsn.solve` gave for this problem, and spares solving it again; its proof is checked.
    `paper_bounds=False` leaves out the paper's error bounds. At `time_limit` seconds it raises
    TimeLimitError.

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
    if package_of(problem) is not None:
        from reflsn.modelling.answers import converted_answer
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
        solution = _solution(problem, reference, repair, answer.norm_over, deadline)
        answer = _completed(solution.solved, answer, deadline)
        grade = _check_exact(solution, answer, paper_bounds, started, deadline)
        spare, part_tol = Deadline(_spare_seconds(started, deadline)), part_tolerance(limit, found)
        grade = with_parts(grade, solution, answer.x, parts, required, part_tol, deadline, spare)
    else:
        for name, value in (("reference", reference), ("repair", repair), ("norm_over", norm_over)):
            if value is not None:
                raise InputError(f"a nonlinear program takes no {name}. That is for LPs and QPs.")
        answer = _submission(problem, given, limit, floats, None)
        grade = with_enclosed_parts(
            _check_nonlinear(problem, answer, paper_bounds, deadline), parts
        )
    grade = with_part_notes(replace(grade, require=",".join(required)), is_file=found is not None)
    return grade if found is None else with_file_notes(grade, found)


def _solution(
    problem: Problem,
    reference: Solution | None,
    repair: Any,
    norm_over: tuple[int, ...] | None,
    deadline: Deadline,
) -> Solution:
    """The checked answer to grade against: the user's reference where it serves, or a new one."""
    tol = None if repair is None else tolerance(repair, "repair")
    changes = getattr(reference, "repair", None)
    if reference is not None and tol is not None and changes and reference.problem == problem:
        if not is_within(changes, problem, tol):
            raise InputError(f"reference was repaired by more than `repair=` allows: {changes}.")
        proof = reference_proof(reference, changes.apply(problem), norm_over, deadline)
        return Solution(problem, proof, changes)
    if reference is not None:
        proof = reference_proof(reference, problem, norm_over, deadline)
        if tol is None or proof.status == "optimal":
            return Solution(problem, proof)
    work = Workspace(deadline)
    solve = partial(prove, work=work, norm_over=norm_over)
    changes, proof = prove_repaired(problem, tol, solve, work)
    return Solution(problem, proof, changes)


def _parts(model: "Model", given: Stated, floats: Floats) -> Parts:
    """Unusable duals are an error if the caller gave them, and a fault if they are a result's."""
    status, parts = inputs.claimed_status(given.status), dict(given.parts)
    if given.dual is not None and status in (None, "optimal"):
        parts["dual"] = named_vector(given.dual, "dual", model.row_names, floats)
    return Parts(**exact_parts(parts, status, model.column_names, model.row_names, floats))


def _completed(problem: Problem, answer: Submission, deadline: Deadline) -> Submission:
    if answer.x is None or len(answer.x) == problem.n:
        return answer
    given = dict(zip(answer.norm_over or (), answer.x, strict=True))
    return replace(answer, x=best_completion(problem, given, deadline))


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
    program: "Program", answer: Submission, paper_bounds: bool, deadline: Deadline
) -> Grade:
    from reflsn.grading.enclosed_grade import grade_enclosed
    from reflsn.nonlinear.at_point import bounds_at

    started = time.monotonic()
    grade, enclosure = grade_enclosed(program, answer, deadline)
    if not paper_bounds or answer.x is None or enclosure is None or enclosure.is_local:
        return grade
    seconds = _spare_seconds(started, deadline)
    try:
        found = bounds_at(
            program, answer.x, dual=answer.dual, enclosure=enclosure, time_limit=seconds
        )
    except TimeLimitError:
        return replace(grade, notes=(*grade.notes, _left_out("bounds")))
    return replace(grade, bound2={name: bound.bound2 for name, bound in found.bounds.items()})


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
