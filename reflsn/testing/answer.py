"""What a solver said about a problem, and the call that makes it say so."""

import os
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

from reflsn.grading.answer import Answer, AnswerStatus, exact_parts, plain_model
from reflsn.model.arrays import named_vector
from reflsn.model.errors import InputError
from reflsn.model.numbers import to_fractions
from reflsn.model.problem import Problem
from reflsn.testing.standalone.forms import Model, Reply

OUR_FOLDER = os.path.dirname(__file__) + os.sep


@dataclass(frozen=True)
class Call:
    """A standalone function of a plain model, with its other arguments."""

    function: Callable[..., Any]
    keywords: Mapping[str, Any]
    exact: bool = False

    def model(self, problem: Problem) -> Model:
        """The problem in plain lists of doubles, or of rationals for an exact solver."""
        return plain_model(problem, exact=self.exact)

    def answer(self, problem: Problem) -> Answer:
        """Run the solver in this process. An exception of its own is an answer too."""
        with ignoring_warnings():
            return self.run(problem)

    def run(self, problem: Problem) -> Answer:
        """As `answer`, for a caller that deals with the solver's warnings itself."""
        model = self.model(problem)
        return answer_from(lambda: self.function(model, **self.keywords), problem)


def answer_from(solve: Callable[[], Reply], problem: Problem) -> Answer:
    try:
        reply = solve()
    except NotImplementedError as error:
        return Answer("unsupported", detail=describe(error))
    except (Exception, SystemExit) as error:
        return Answer("crash", detail=describe(error), traceback=_solver_frames(error))
    return answer_of(reply, problem)


def answer_of(reply: Reply, problem: Problem) -> Answer:
    status, x, native, given = reply
    outcome, point = cast(AnswerStatus, status), None
    if x is not None and outcome in ("optimal", "gave up"):
        try:
            point = to_fractions(named_vector(x, "x", problem.column_names, "binary"))
        except (InputError, TypeError) as error:
            native = str(error) if outcome == "optimal" else native
    parts = exact_parts(given, status, problem.column_names, problem.row_names, "binary")
    return Answer(
        outcome, point, native, claims_nothing=given.get("claims_nothing", False), **parts
    )


@contextmanager
def ignoring_warnings() -> Iterator[None]:
    """Add one filter and take it out again.

    `warnings.catch_warnings` puts back a copy of all the filters. When two threads overlap, the one
    that ends last would so put back the other's filter for good.
    """
    filters: Any = warnings.filters
    ignore = ("ignore", None, Warning, None, 0)
    filters.insert(0, ignore)
    try:
        yield
    finally:
        with suppress(ValueError):  # The solver has reset the filters.
            filters.remove(ignore)


def _solver_frames(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(OUR_FOLDER)]
    return "Traceback:\n" + "".join(traceback.format_list(theirs)) if theirs else ""


def describe(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300].removesuffix(":")
