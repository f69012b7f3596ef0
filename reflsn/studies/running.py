"""Hand the runs to an executor as they become ready, and save each as it finishes."""

import queue
import warnings
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from reflsn.model.deadline import Deadline
from reflsn.model.errors import ReflsnWarning, TimeLimitError
from reflsn.studies import results
from reflsn.studies.folder import Folder
from reflsn.studies.plan import Task
from reflsn.studies.results import Row, RunResult
from reflsn.studies.runs.grading import GRADED
from reflsn.studies.runs.solver_runs import why_outdated
from reflsn.studies.runs.worker import failure, perform
from reflsn.studies.settings import Settings

_POLL_SECONDS = 0.2


class Campaign:
    """Brings each task to an outcome: a saved one, one that needs no work, or a new one.

    `earlier` gives a baseline's run, whose certificate or grades spare work. With `times`, every
    solver is run anew, and `self.times` has the seconds of each call.
    """

    def __init__(
        self,
        tasks: Sequence[Task],
        settings: Settings,
        folder: Folder,
        deadline: Deadline,
        run_seconds: float,
        earlier: Callable[[Task], RunResult | None],
        times: bool,
    ) -> None:
        self.times: dict[Task, list[Row]] = {}
        self._earlier, self._wants_times = earlier, times
        self._stale: dict[Task, RunResult] = {}
        self.outcomes: dict[Task, RunResult] = {}
        self.resumed = 0
        self._outdated: set[str] = set()
        self._tasks, self._settings, self._folder = tasks, settings, folder
        self._deadline, self._run_seconds = deadline, run_seconds
        self._ready: deque[Task] = deque()
        self._waiting: dict[Task | None, list[Task]] = defaultdict(list)
        for task in tasks:
            self._waiting[task.needs].append(task)
        self._release(None)

    def run(self, executor: Executor | None) -> None:
        """Until all is done or time is up. What is then left is pending."""
        with suppress(TimeLimitError):
            self._run_here() if executor is None else self._run_on(executor)
        pending = RunResult(results.PENDING, "the study's time limit was reached")
        for task in self._tasks:
            self.outcomes.setdefault(task, pending)

    def _run_here(self) -> None:
        while self._ready:
            self._report()
            task = self._ready.popleft()
            self._finish(task, self._call(task)())

    def _run_on(self, executor: Executor) -> None:
        running: dict[Future[RunResult], Task] = {}
        finished: queue.SimpleQueue[Future[RunResult]] = queue.SimpleQueue()
        staying: deque[Task] = deque()
        try:
            while self._ready or running or staying:
                self._report()
                while self._ready:
                    task = self._ready.popleft()
                    if task.solver and callable(task.solver.target):
                        staying.append(task)  # A function may not survive being sent.
                        continue
                    future = _submitted(executor, self._call(task))
                    running[future] = task
                    future.add_done_callback(finished.put)
                if staying and finished.empty():
                    task = staying.popleft()
                    self._finish(task, self._call(task)())
                    continue
                with suppress(queue.Empty):
                    future = finished.get(timeout=_POLL_SECONDS)
                    self._finish(running.pop(future), _outcome_of(future))
        finally:
            for future, task in running.items():
                if future.done():
                    self._finish(task, _outcome_of(future))
                future.cancel()

    def _call(self, task: Task) -> "partial[RunResult]":
        """One opaque callable, because Dask looks inside arguments for work of its own."""
        seconds = min(self._run_seconds, self._deadline.remaining())
        spare, earlier = (
            "certificate" if task.needs is None else GRADED,
            self._stale.get(task) or self._earlier(task),
        )
        known = {spare: earlier.known[spare]} if earlier and spare in earlier.known else {}
        return partial(perform, task, self._settings, self._known(task) | known, seconds)

    def _known(self, task: Task) -> dict[str, Any]:
        if task.needs is None:
            return {}
        return self._known(task.needs) | self.outcomes[task.needs].known

    def _report(self) -> None:
        self._deadline.report(f"{len(self.outcomes):,} of {len(self._tasks):,} runs done")

    def _finish(self, task: Task, outcome: RunResult) -> None:
        if self._deserves_more_time(outcome):
            return  # The study's own limit cut it short, so it stays pending.
        self.times[task] = [task.labels | row for row in outcome.rows if "seconds" in row]
        rows = [{name: row[name] for name in row if name != "seconds"} for row in outcome.rows]
        outcome = replace(outcome, rows=rows)
        if outcome.status != results.FAILED:  # A failure may be the machine's: try it again.
            self._folder.save(task.run, outcome)
        self._settle(task, outcome)

    def _settle(self, task: Task, outcome: RunResult) -> None:
        self.outcomes[task] = outcome
        self._release(task)

    def _release(self, finished: Task | None) -> None:
        for task in self._waiting.pop(finished, ()):
            if excuse := self._excuse(task):
                self._settle(task, excuse)
            elif (saved := self._folder.load(task.run)) and self._still_holds(task, saved):
                self.resumed += 1
                self._settle(task, saved)
            else:
                self._stale |= {task: saved} if saved and task.solver else {}
                self._ready.append(task)

    def _still_holds(self, task: Task, saved: RunResult) -> bool:
        solver = task.solver
        if solver and (solver.fingerprint is None or self._wants_times):
            return False
        if solver and (reason := why_outdated(solver, saved)):
            if not self._outdated:
                self._folder.discard_plots("solvers")
            if solver.name not in self._outdated:
                self._outdated.add(solver.name)
                message = f"the solver {solver.name!r} {reason}, so it is run again."
                warnings.warn(message, ReflsnWarning, stacklevel=2)
            return False
        return not self._deserves_more_time(saved)

    def _deserves_more_time(self, outcome: RunResult) -> bool:
        return outcome.time_limit is not None and outcome.time_limit < self._run_seconds

    def _excuse(self, task: Task) -> RunResult | None:
        """The outcome of a run that there is no point in starting."""
        if task.needs is None:
            return None
        before = self.outcomes[task.needs]
        if before.status in (results.NOT_APPLICABLE, results.SKIPPED):
            return before
        if before.status != results.DONE:
            return RunResult(results.SKIPPED, f"the run {task.needs.run} {before.status}")
        status = self._known(task)["certificate"]["status"]
        if status != "optimal" and task.part != "solvers":
            return RunResult(results.NOT_APPLICABLE, f"the model is {status}")
        if task.part in ("precision", "convergence") and not task.model.problem.is_lp:
            return RunResult(results.NOT_APPLICABLE, "the schemes are for LPs, and this is a QP")
        return None


def _submitted(executor: Executor, call: "partial[RunResult]") -> Future[RunResult]:
    try:
        return executor.submit(call)
    except Exception as error:  # The executor is broken or shut down.
        future: Future[RunResult] = Future()
        future.set_exception(error)
        return future


def _outcome_of(future: Future[RunResult]) -> RunResult:
    try:
        return future.result()
    except CancelledError:
        return RunResult(results.FAILED, "it was cancelled, as happens when a scheduler is lost")
    except Exception as error:
        return failure(error)
