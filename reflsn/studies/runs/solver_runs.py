"""The correct digits of an outside solver: a user's own or a built-in one, at each tolerance."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial

from reflsn.grading.policy import default_tol
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import ZERO
from reflsn.model.problem import Problem
from reflsn.studies import results
from reflsn.studies.plan import cell_of
from reflsn.studies.results import DEFAULT, Row, RunResult
from reflsn.studies.runs.grading import GRADED, Grader
from reflsn.studies.runs.reference import Bench
from reflsn.studies.solvers import REQUIRED_TOL, StudySolver, with_tolerance
from reflsn.testing import Adapter, Answer, adapter
from reflsn.testing.answer import Call
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.solvers.catalogue import checked_call, child_for, obstacle, require_installed
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.subjects import subject_of

FINGERPRINT = "solver_sha256"
_ROUNDED = "its solution file shows at most"
_RESTATED = "the model was restated in the standard form that the function takes"
CAVEATS = (_ROUNDED, _RESTATED)
_NOTE_LENGTH = 300
_DIGITS_OF_A_DOUBLE = 15
_POINTS_JUDGED = "points_judged"
# HiGHS ignores a smaller tolerance. The first release did not notice, and saved such rows.
_LEAST_HIGHS_TOLERANCE = Fraction(1, 10**10)


class _NotApplicableError(Exception):
    """The solver does not take this model."""


def run_solver(bench: Bench, *, solver: StudySolver) -> RunResult:
    """A crash or a hang is a row like any other. A hang also uses up the run's time."""
    grader = Grader(bench)
    if solver.target is None:
        chosen = adapter(solver.name)
        version, measured = chosen.version, _built_in_rows(bench, chosen, grader)
    else:
        version = solver.fingerprint and f"SHA-256 {solver.fingerprint[:12]}"
        measured = _own_rows(bench, solver, grader)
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
    known = {FINGERPRINT: solver.fingerprint, _POINTS_JUDGED: True, GRADED: grader.cells}
    return RunResult(status, note, {"solver_version": version or ""}, rows, known)


def why_outdated(solver: StudySolver, saved: RunResult) -> str | None:
    """The reason, if there is one, that a saved run no longer speaks for the solver."""
    if saved.known.get(FINGERPRINT, solver.fingerprint) != solver.fingerprint:
        return "has changed"
    if _POINTS_JUDGED not in saved.known and not all(map(_is_well_within_tol, saved.rows)):
        return "has a saved verdict on its status alone"
    if solver.sweeps_tolerance and saved.status == results.DONE and len(saved.rows) == 1:
        return "was saved at its default tolerance alone"
    if FINGERPRINT in saved.known:
        return None
    tolerances = [row["tolerance"] for row in saved.rows if row["tolerance"] != DEFAULT]
    if "highs" in solver.name and any(Fraction(t) < _LEAST_HIGHS_TOLERANCE for t in tolerances):
        return "ignores a tolerance that was saved as set"
    return None


def _is_well_within_tol(row: Row) -> bool:
    """Earlier releases judged the status alone. That stands if x has two digits to spare."""
    tol = default_tol(None if row["tolerance"] == DEFAULT else row["tolerance"])
    digits = row.get("correct_digits") or "inf"
    return digits == "inf" or bool(tol * 10 ** int(digits) >= 100)


def _built_in_rows(bench: Bench, chosen: Adapter, grader: Grader) -> Generator[Row, None, None]:
    require_installed(chosen)
    if reason := obstacle(chosen, bench.problem):
        raise _NotApplicableError(reason)
    tolerances = bench.settings.tolerances if chosen.tolerance_options else ()
    with child_for(chosen) as child:
        for tolerance in (None, *tolerances):
            child.start(bench.deadline)
            seconds: Row = {}
            try:
                call = checked_call(chosen, tolerance, None, child)
            except InputError as refusal:  # No figure may stand for a tolerance never set.
                answer = Answer("unsupported", detail=str(refusal))
            else:
                answer, seconds = _timed(partial(child.answer, call, bench.problem), bench)
            cell = DEFAULT if tolerance is None else cell_of(tolerance)
            solver_tol = tolerance or chosen.default_tolerance
            yield {"tolerance": cell, **grader.row(bench.problem, answer, solver_tol), **seconds}


def _own_rows(bench: Bench, solver: StudySolver, grader: Grader) -> Generator[Row, None, None]:
    """One row at its defaults, and one for each tolerance if there is a way to set that."""
    first = REQUIRED_TOL if solver.needs_tolerance else None
    target, options = with_tolerance(solver, first)
    with subject_of(target, options, None, solver.format, bench.deadline) as subject:
        if not bench.problem.is_lp and subject.possible == ("lp",):
            raise _NotApplicableError("the function has no argument for P, and this is a QP")
        problem = ProblemForm(subject.nonnegative, subject.equalities_only).of(bench.problem)
        # Programs disagree on how a file says "maximise", and on the sign of a constant.
        is_file = isinstance(subject.how, Command)
        given = problem.minimizing().replace_exact(offset=ZERO) if is_file else problem
        for tolerance in (None, *(bench.settings.tolerances if solver.sweeps_tolerance else ())):
            target, options = with_tolerance(solver, tolerance or first)
            ask: Callable[[Problem, float], Answer] = subject.answer
            if tolerance and isinstance(subject.how, Call):
                keywords = {**subject.how.keywords, "options": options}
                ask = partial(subject.ask, replace(subject.how, keywords=keywords))
            elif tolerance:
                ask = Command.of(target, solver.format).answer
            subject.start(bench.deadline)
            answer, seconds = _timed(partial(ask, given), bench)
            if is_file and problem.maximize:
                answer = replace(answer, dual=answer.dual and tuple(-y for y in answer.dual))
            row = grader.row(problem, answer, tolerance or first)
            notes = [
                row["note"],
                *_caveats(answer, is_file),
                *[_RESTATED] * (problem is not bench.problem),
            ]
            row["note"] = "; ".join(each[:_NOTE_LENGTH] for each in notes if each)
            yield {"tolerance": cell_of(tolerance) if tolerance else DEFAULT, **row, **seconds}


def _caveats(answer: Answer, is_file: bool) -> list[str]:
    if answer.status == "crash" and is_file:
        return answer.traceback.strip().splitlines()[-1:]
    if answer.x is not None and answer.digits and answer.digits < _DIGITS_OF_A_DOUBLE:
        return [f"{_ROUNDED} {answer.digits} significant digits"]
    return []


def _timed(ask: Callable[[float], Answer], bench: Bench) -> tuple[Answer, Row]:
    """The time includes handing over the model and the answer. It is never saved with a run."""
    bench.deadline.check()
    started = time.perf_counter()
    answer = ask(bench.deadline.remaining())
    return answer, {"seconds": f"{time.perf_counter() - started:.4f}"}
