"""The correct digits of an outside solver: a user's own, or a built-in one at each tolerance."""

from collections.abc import Generator
from contextlib import closing
from fractions import Fraction
from typing import Any, get_args

from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.grading.figures import ClaimedStatus
from reflsn.grading.policy import Standard, default_tol
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import ZERO
from reflsn.model.problem import Problem
from reflsn.studies import results
from reflsn.studies.plan import cell_of
from reflsn.studies.results import Row, RunResult, root_cells
from reflsn.studies.runs.reference import Bench
from reflsn.studies.solvers import StudySolver
from reflsn.testing import Adapter, Answer, adapter
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.solvers.catalogue import checked_call, child_for, obstacle, require_installed
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.subjects import subject_of

DEFAULT = "default"
FINGERPRINT = "solver_sha256"
_ROUNDED = "its solution file shows at most"
_RESTATED = "the model was restated in the standard form that the function takes"
CAVEATS = (_ROUNDED, _RESTATED)
_NOTE_LENGTH = 300
_DIGITS_OF_A_DOUBLE = 15
# Earlier releases saved a verdict on the status alone. It is kept where the point has these digits.
_POINTS_JUDGED, _SAFE_DIGITS = "points_judged", 12
# HiGHS ignores a smaller tolerance. The first release did not notice, and saved such rows.
_LEAST_HIGHS_TOLERANCE = Fraction(1, 10**10)


class _NotApplicableError(Exception):
    """The solver does not take this model."""


def run_solver(bench: Bench, *, solver: StudySolver) -> RunResult:
    """A crash or a hang is a row like any other. A hang also uses up the run's time."""
    if solver.target is None:
        chosen = adapter(solver.name)
        version, measured = chosen.version, _built_in_rows(bench, chosen)
    else:
        version = solver.fingerprint and f"SHA-256 {solver.fingerprint[:12]}"
        measured = _own_rows(bench, solver)
    status, note, rows = results.DONE, "", []
    try:
        with closing(measured):
            for row in measured:
                rows.append(row)
                if row["answer"] == "hang":
                    status, note = results.TIMED_OUT, row["note"]
                    break
    except TimeLimitError as error:
        status, note = results.TIMED_OUT, str(error)
    except _NotApplicableError as error:
        status, note = results.NOT_APPLICABLE, str(error)
    known = {FINGERPRINT: solver.fingerprint, _POINTS_JUDGED: True}
    return RunResult(status, note, {"solver_version": version or ""}, rows, known)


def why_outdated(solver: StudySolver, saved: RunResult) -> str | None:
    """The reason, if there is one, that a saved run no longer speaks for the solver."""
    if saved.known.get(FINGERPRINT, solver.fingerprint) != solver.fingerprint:
        return "has changed"
    digits = [float(row["correct_digits"]) for row in saved.rows if row.get("correct_digits")]
    if _POINTS_JUDGED not in saved.known and min(digits, default=_SAFE_DIGITS) < _SAFE_DIGITS:
        return "has a saved verdict on its status alone"
    if FINGERPRINT in saved.known:
        return None
    tolerances = [row["tolerance"] for row in saved.rows if row["tolerance"] != DEFAULT]
    if "highs" in solver.name and any(Fraction(t) < _LEAST_HIGHS_TOLERANCE for t in tolerances):
        return "ignores a tolerance that was saved as set"
    return None


def _built_in_rows(bench: Bench, chosen: Adapter) -> Generator[Row, None, None]:
    require_installed(chosen)
    if reason := obstacle(chosen, bench.problem):
        raise _NotApplicableError(reason)
    tolerances = bench.settings.tolerances if chosen.tolerance_options else ()
    with child_for(chosen) as child:
        for tolerance in (None, *tolerances):
            child.start(bench.deadline)
            try:
                call = checked_call(chosen, tolerance, None, child)
            except InputError as refusal:  # No figure may stand for a tolerance never set.
                answer = Answer("unsupported", detail=str(refusal))
            else:
                bench.deadline.check()
                answer = child.answer(call, bench.problem, bench.deadline.remaining())
            cell = DEFAULT if tolerance is None else cell_of(tolerance)
            solver_tol = tolerance or chosen.default_tolerance
            yield {"tolerance": cell, **_graded(bench, bench.problem, answer, solver_tol)}


def _own_rows(bench: Bench, solver: StudySolver) -> Generator[Row, None, None]:
    """One row, since reflsn cannot know how to set this solver's tolerance."""
    assert solver.target is not None
    with subject_of(solver.target, {}, None, solver.format, bench.deadline) as subject:
        if not bench.problem.is_lp and subject.possible == ("lp",):
            raise _NotApplicableError("the function has no argument for P, and this is a QP")
        problem = ProblemForm(subject.nonnegative, subject.equalities_only).of(bench.problem)
        # Programs disagree on how a file says "maximise", and on the sign of a constant.
        is_file = isinstance(subject.how, Command)
        given = problem.minimizing().replace_exact(offset=ZERO) if is_file else problem
        bench.deadline.check()
        answer = subject.answer(given, bench.deadline.remaining())
    row = _graded(bench, problem, answer)
    notes = [row["note"]]
    if answer.status == "crash" and is_file:
        notes += answer.traceback.strip().splitlines()[-1:]
    if answer.x is not None and answer.digits and answer.digits < _DIGITS_OF_A_DOUBLE:
        notes.append(f"{_ROUNDED} {answer.digits} significant digits")
    if problem is not bench.problem:
        notes.append(_RESTATED)
    note = "; ".join(each[:_NOTE_LENGTH] for each in notes if each)
    yield {"tolerance": DEFAULT, **row, "note": note}


def _graded(bench: Bench, problem: Problem, answer: Answer, solver_tol: Any = None) -> Row:
    """The error is the distance to the nearest optimum, since a solver may return any."""
    row = {"answer": answer.status, "note": answer.detail}
    if answer.status not in get_args(ClaimedStatus) and answer.x is None:
        return row
    if near := bench.enclosure if problem is bench.problem else bench.enclose(problem):
        proof = Proof("optimal", near.x, near.objective, near.dual)
    else:
        proof = bench.proof if problem is bench.problem else prove(problem, bench.deadline)
    standard = Standard("optimal", default_tol(solver_tol), bench.deadline, near)
    fault, grade = standard.judge("optimal", problem, proof, answer)
    if answer.status in get_args(ClaimedStatus):
        row["verdict"] = results.RIGHT if fault is None else fault.kind
    if grade is None or grade.distance2_to_optimal_set is None:
        return row
    if fault is not None and answer.status == "optimal":
        row["note"] = fault.message
    digits = {"correct_digits": str(grade.correct_digits)}
    return row | digits | root_cells("error", grade.distance2_to_optimal_set)
