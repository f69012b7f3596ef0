"""`shrink`: from a user's model on which a solver is wrong, find a small one."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from reflsn import formats
from reflsn.grading.figures import requirements
from reflsn.grading.policy import Standard, default_tol
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text, printable
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import ZERO, quoted, to_fraction
from reflsn.model.options import tolerance
from reflsn.model.problem import Problem
from reflsn.testing.hunting.evidence import check_folder
from reflsn.testing.hunting.findings import Finding, note_lines
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.hunting.problems import Case, ProblemSource
from reflsn.testing.hunting.search import check_numbers
from reflsn.testing.hunting.trials import Trials, renumbered
from reflsn.testing.solvers.catalogue import kind_of
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.subjects import Solver, subject_of


@dataclass(frozen=True, repr=False)
class Shrunk:
    """The result of `shrink`. `finding` is None if the solver's answer to the model passes.

    `size` has the rows and columns of the model as it was given. `stopped` is "time limit" or
    "interrupted" if the finding is only the smallest so far. `notes` is as in a `Hunt`.
    """

    solver: str
    require: str
    tol: Fraction
    size: tuple[int, int]
    finding: Finding | None
    stopped: str | None = None
    notes: Mapping[str, str] = field(default_factory=dict)

    @property
    def model(self) -> Path | None:
        """The MPS file of the finding, if it was saved."""
        return self.finding.files[0] if self.finding and self.finding.files else None

    def __repr__(self) -> str:
        return f"<Shrunk: {self.finding!r}>"

    def __str__(self) -> str:
        outcome, size = "no finding on", f"{self.size[0]:,} by {self.size[1]:,}"
        if self.finding is not None:
            small = self.finding.problem
            outcome = f"wrong on a model of {small.m:,} by {small.n:,}, shrunk from"
        lines = [
            f"{self.solver}: {outcome} {size}",
            f"  held to  {self.require}, at tol {decimal_text(self.tol, 6)}",
            *([f"  stopped  {self.stopped}, so this may shrink further"] if self.stopped else []),
            *note_lines(self.notes),
        ]
        return "\n".join(map(printable, lines)) + (f"\n\n{self.finding}" if self.finding else "")


class ShrinkInterrupt(KeyboardInterrupt):
    """Ctrl-C, with the smallest model so far."""

    def __init__(self, result: Shrunk) -> None:
        super().__init__()
        self.result = result


def shrink(
    solver: Solver,
    model: Problem | str | os.PathLike[str],
    *,
    require: str | Iterable[str] = "optimal",
    tol: Any = None,
    solver_tol: float | None = None,
    options: Mapping[str, Any] | None = None,
    format: str = "mps",
    timeout: float = 60,
    output: str | os.PathLike[str] | None = None,
    time_limit: TimeLimit = None,
) -> Shrunk:
    """If `solver` is wrong on `model`, find a small model on which it is wrong in the same way.

    `model` is an LP or a convex QP, or the path of one. The other arguments are those of `hunt`.
    At `time_limit` the result has the smallest model so far. If the solver has not been found wrong
    by then, it raises TimeLimitError.
    """
    deadline, required = Deadline.of(time_limit), ",".join(requirements(require))
    check_numbers(timeout, solver_tol)
    folder = None if output is None else check_folder(Path(output))
    given = formats.read(model) if isinstance(model, (str, os.PathLike)) else model
    if not isinstance(given, Problem):
        raise InputError(f"model is {quoted(given)}. Give a linear or quadratic Problem.")
    with subject_of(solver, options or {}, solver_tol, format, deadline) as subject:
        limit = default_tol(subject.tolerance) if tol is None else tolerance(tol)
        if kind_of(given) not in subject.possible:
            raise InputError(f"the model is a QP that {subject.name} does not take.")
        is_file = isinstance(subject.how, Command)
        form = ProblemForm(subject.nonnegative, subject.equalities_only)
        source = ProblemSource(
            subject.possible,
            (),
            form=form,
            file_format=format if is_file else None,
            takes_decimals=True,
            deadline=deadline,
        )
        problem = form.of(given.minimizing() if is_file else given).replace_exact(name="finding")
        if not subject.takes_constants:
            problem = problem.replace_exact(offset=ZERO)
        problem, origins = renumbered(problem)
        case = Case(problem, source.prove(problem), "", origins=origins)
        standard = Standard(required, limit, deadline)
        trials = Trials(subject, source, standard, timeout, folder, math.inf)
        stopped = trials.run([case], first=False)
    finding = next(trials.findings(), None)
    if finding is None and trials.statuses["unsupported"]:
        raise InputError(f"{subject.name} does not take this model, or skips it.")
    if finding is None and stopped:
        raise (
            KeyboardInterrupt
            if stopped == "interrupted"
            else TimeLimitError(f"the time limit of {deadline.seconds:g} s was reached")
        )
    if finding is not None and stopped != "interrupted":
        stopped = None if deadline.remaining() else "time limit"
    size = given.m, given.n
    result = Shrunk(
        subject.name, required, to_fraction(limit), size, finding, stopped, trials.notes
    )
    if stopped == "interrupted":
        raise ShrinkInterrupt(result)
    return result
