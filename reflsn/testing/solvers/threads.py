"""Run a function under test in this process, and outlive its hang."""

from functools import partial

from reflsn.grading.answer import Answer
from reflsn.model.deadline import Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.problem import Problem
from reflsn.processes.threads import CallingThread, call_here
from reflsn.testing.answer import Call, ignoring_warnings
from reflsn.testing.solvers.child import hang

_NEEDS_MAIN_THREAD = "only works in main thread"


class SolverThread(CallingThread):
    _needs_main_thread = False

    def __enter__(self) -> "SolverThread":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def answer(self, call: Call, problem: Problem, timeout: float) -> Answer:
        run = partial(call.run, problem)
        try:
            with ignoring_warnings():
                if not self._needs_main_thread:
                    answer = self.call(run, Deadline(timeout))
                    if answer.status != "crash" or _NEEDS_MAIN_THREAD not in answer.detail:
                        return answer
                    self._needs_main_thread = True  # It sets a signal handler of its own.
                return call_here(run, Deadline(timeout))
        except TimeLimitError:
            return hang(timeout)
