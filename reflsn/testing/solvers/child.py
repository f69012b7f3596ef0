"""Run a solver in a child process, where its crash or its hang becomes an answer."""

import faulthandler
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import IO, Any, TypeVar

from reflsn.grading.answer import Answer
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.problem import Problem
from reflsn.processes.interpreter import ChildDied, ChildInterpreter
from reflsn.processes.scratch import scratch_folder
from reflsn.testing.answer import OUR_FOLDER, Call, describe

T = TypeVar("T")

LOAD_SECONDS = 300
_TAIL_BYTES = 20_000


class Child:
    """Starts on first use, and again after each death. `load` runs first, untimed."""

    def __init__(self, load: Callable[[], Any]) -> None:
        self._load = load
        self._interpreter: ChildInterpreter | None = None
        self._resources = ExitStack()
        self._loaded: Any = None

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self, deadline: Deadline = NEVER) -> Any:
        """Return what `load` returned. A solver that cannot be loaded is bad input."""
        if self._interpreter is None:
            keep = self._resources.enter_context
            self._log = keep(tempfile.TemporaryFile())  # noqa: SIM115
            environment = {"TMPDIR": keep(scratch_folder())}
            self._interpreter = ChildInterpreter(output=self._log, environment=environment)
            keep(self._interpreter)
            self._loaded = self.call(self._load, timeout=min(LOAD_SECONDS, deadline.remaining()))
            if isinstance(self._loaded, Answer):
                self.close()
                deadline.check()
                raise InputError(f"the solver could not be loaded: {self._loaded.detail}")
        return self._loaded

    def answer(self, call: Call, problem: Problem, timeout: float) -> Answer:
        return self.call(call.answer, problem, timeout=timeout)

    def call(self, function: Callable[..., T], *arguments: Any, timeout: float) -> T | Answer:
        """What the function returns in the child, or an answer that tells of its crash or hang."""
        self.start()
        assert self._interpreter is not None
        try:
            result: T | Answer = self._interpreter.call(
                _attempt, function, arguments, deadline=Deadline(timeout)
            )
            return result
        except TimeLimitError:
            return hang(timeout)
        except ChildDied as death:
            # A fatal signal leaves the stack, the solver's frames first.
            output = tail(self._log).partition(f'  File "{OUR_FOLDER}')[0]
            return Answer("crash", detail=str(death), traceback=output)
        except (ImportError, AttributeError) as error:  # The child could not unpickle an option.
            return Answer("crash", detail=describe(error))
        finally:
            if not self._interpreter.is_running:
                self.close()

    def close(self) -> None:
        self._interpreter = None
        self._resources.close()


def hang(timeout: float) -> Answer:
    return Answer("hang", detail=f"no answer within {timeout:.3g} s")


def tail(log: IO[bytes]) -> str:
    log.seek(max(0, log.seek(0, os.SEEK_END) - _TAIL_BYTES))
    return log.read().decode(errors="replace")


def _attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """In the child."""
    faulthandler.enable(2)
    with suppress(OSError):  # Keep this call's output alone.
        os.ftruncate(2, os.lseek(2, 0, os.SEEK_SET))
    try:
        return function(*arguments)
    except InputError as error:
        return Answer("crash", detail=str(error))
    except BaseException as error:  # A Rust panic is no Exception.
        return Answer("crash", detail=describe(error))
