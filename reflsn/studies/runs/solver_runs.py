"""The correct digits of an outside solver, at each tolerance."""

from typing import get_args

from reflsn.exact.solution import Solution
from reflsn.grading import check
from reflsn.grading.figures import ClaimedStatus
from reflsn.grading.grade import status_is_correct
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.studies import results
from reflsn.studies.plan import cell_of
from reflsn.studies.results import Row, RunResult, root_cells
from reflsn.studies.runs.reference import Bench
from reflsn.testing import Answer, adapter
from reflsn.testing.solvers.catalogue import checked_call, child_for, obstacle, require_installed

DEFAULT = "default"


def run_solver(bench: Bench, *, solver: str) -> RunResult:
    """The solver runs in a child process, so that its crash or its hang is a row like any other."""
    chosen, problem = adapter(solver), bench.problem
    require_installed(chosen)
    summary = {"solver_version": chosen.version or ""}
    if reason := obstacle(chosen, problem):
        return RunResult(results.NOT_APPLICABLE, reason, summary)
    tolerances = bench.settings.tolerances if chosen.tolerance_options else ()
    rows = []
    with child_for(chosen) as child:
        try:
            for tolerance in (None, *tolerances):
                child.start()
                try:
                    call = checked_call(chosen, tolerance, None, child)
                except InputError as refusal:  # No figure may stand for a tolerance never set.
                    answer = Answer("unsupported", detail=str(refusal))
                else:
                    bench.deadline.check()
                    answer = child.answer(call, problem, bench.deadline.remaining())
                bench.deadline.check()
                cell = DEFAULT if tolerance is None else cell_of(tolerance)
                rows.append({"tolerance": cell, **_graded(bench, answer)})
        except TimeLimitError as error:
            return RunResult(results.TIMED_OUT, str(error), summary, rows)
    return RunResult(results.DONE, summary=summary, rows=rows)


def _graded(bench: Bench, answer: Answer) -> Row:
    """The error is the distance to the nearest optimum, since a solver may return any."""
    row = {"answer": answer.status, "note": answer.detail}
    if answer.status in get_args(ClaimedStatus):
        is_right = status_is_correct(answer.status, bench.proof.status)  # type: ignore[arg-type]
        row["verdict"] = "right status" if is_right else "wrong status"
    if answer.x is None or bench.proof.status != "optimal":
        return row
    grade = check(
        bench.problem,
        answer.x,
        reference=Solution(bench.problem, bench.proof),
        paper_bounds=False,
        time_limit=bench.deadline,
    )
    assert grade.distance2_to_optimal_set is not None
    digits = {"correct_digits": str(grade.correct_digits)}
    return row | digits | root_cells("error", grade.distance2_to_optimal_set)
