"""`hunt`: try a solver on problems with known answers, and shrink each new fault."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from reflsn.grading.figures import requirements
from reflsn.grading.policy import DEFAULT_TOL, Standard, default_tol
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import quoted, to_float, to_fraction
from reflsn.model.options import plain_int
from reflsn.model.options import tolerance as checked_tolerance
from reflsn.strategies.families.builder import Kind
from reflsn.strategies.planting.options import Conditioning
from reflsn.testing.edits.steps import METHODS
from reflsn.testing.edits.trials import DEFAULT_SIZE, LARGEST_SIZE, EditTrials
from reflsn.testing.hunting.evidence import check_folder
from reflsn.testing.hunting.findings import Hunt
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.hunting.problems import ProblemSource, chosen_families, chosen_kinds
from reflsn.testing.hunting.trials import Trials
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.subjects import Solver, SolverUnderTest, subject_of


class HuntInterrupt(KeyboardInterrupt):
    """Ctrl-C, with what the hunt had found by then."""

    def __init__(self, result: Hunt) -> None:
        super().__init__()
        self.result = result


def hunt(
    solver: Solver,
    *,
    examples: int = 500,
    seed: int = 0,
    kinds: Iterable[Kind] | None = None,
    families: Iterable[str] | None = None,
    size: int | None = None,
    conditioning: Conditioning = "well",
    require: str | Iterable[str] = "optimal",
    tol: Any = None,
    solver_tol: float | None = None,
    options: Mapping[str, Any] | None = None,
    format: str = "mps",
    timeout: float = 5,
    first: bool = False,
    output: str | os.PathLike[str] | None = None,
    time_limit: TimeLimit = None,
    shrink_time: float = 30,
    edits: bool = False,
    out: str | os.PathLike[str] | None = None,
    tolerance: Any = None,
) -> Hunt:
    """Look for problems that `solver` gets wrong, and shrink the first with each symptom.

    solver: a function, which runs on a thread of this process; or "module:function", a command
        with {model} in it, or a built-in adapter or its name, which run in a child process.
    examples, seed: how many distinct problems to try, and which.
    kinds: any of "lp", "definite" and "singular". By default all that the solver takes, and "lp"
        for a command.
    families: any of `reflsn.strategies.list_families()`. By default all of these kinds.
    size: the most rows, and the most columns, up to 250. By default each family has its own limit.
    conditioning: "well" for problems that a sound solver in doubles gets right, "ill" for harsher
        ones, or "any".
    require, tol: the claims and parts of `reflsn.check` that an answer must pass, besides its
        status, and their tolerance. By default that
        is 1e-6, or 100 times a built-in solver's own if that is more. A looser one makes the
        problems milder in proportion.
    solver_tol, options: a built-in solver's own tolerance; its options, or a function's keywords.
    format: "mps", "lp" or "json", for the model that a command reads.
    timeout: no answer to one problem within these seconds is a hang. Loading a module is not
        counted, and starting a command is.
    first: stop at the first finding.
    output: the folder in which to save the findings. By default nothing is saved.
    time_limit: seconds for the whole hunt.
    shrink_time: seconds for shrinking each finding. With 0, findings are left as they were found.
    edits: try sequences of edits to LPs, with a solve after every few. That is for `highs`, and is
        implied for a class with `solve` and methods such as `add_row`.
    out, tolerance: other names for `output` and `tol`.
    """
    deadline, claim = Deadline.of(time_limit), ",".join(requirements(require))
    output, tol = _either(output, out, "output", "out"), _either(tol, tolerance, "tol", "tolerance")
    plain_int(examples, "examples", 1)
    plain_int(seed, "seed", 0)
    check_numbers(timeout, solver_tol)
    shrink_time = to_float(checked_tolerance(shrink_time, "shrink_time"))
    folder = None if output is None else check_folder(Path(output))
    with ExitStack() as stack:
        try:
            subject = stack.enter_context(
                subject_of(solver, options or {}, solver_tol, format, deadline)
            )
        except TimeLimitError:  # While its module was loading.
            held_to = to_fraction(DEFAULT_TOL if tol is None else checked_tolerance(tol))
            return Hunt(str(solver), None, seed, (), claim, held_to, 0, {}, (), "time limit")
        tol = default_tol(subject.tolerance) if tol is None else checked_tolerance(tol)
        standard = Standard(claim, tol, deadline)
        if edits or subject.is_class:
            _check_editing(subject, kinds, families, conditioning)
            size = plain_int(DEFAULT_SIZE if size is None else size, "size", 2, LARGEST_SIZE)
            editing = EditTrials(subject, standard, size, timeout, folder, shrink_time)
            return _hunt_edits(editing, seed, examples, first)
        kinds = subject.kinds if kinds is None else chosen_kinds(kinds, subject.possible)
        source = ProblemSource(
            kinds,
            chosen_families(families, kinds, conditioning),
            size,
            conditioning,
            ProblemForm(subject.nonnegative, subject.equalities_only),
            file_format=format if isinstance(subject.how, Command) else None,
            milder_bits=(max(1, math.ceil(tol / DEFAULT_TOL)) - 1).bit_length(),
            takes_constants=subject.takes_constants,
            deadline=deadline,
        )
        trials = Trials(subject, source, standard, timeout, folder, shrink_time)
        stopped = trials.run(islice(source.cases(seed), examples), first)
    result = Hunt(
        subject.name,
        subject.version,
        seed,
        kinds,
        claim,
        to_fraction(tol),
        trials.statuses.total(),
        dict(trials.statuses.most_common()),
        tuple(trials.findings()),
        stopped,
        dict(trials.families),
        trials.largest,
        dict(trials.given),
        trials.notes,
    )
    if not (trials.statuses or stopped):
        raise InputError(f"these families have no problem within a size of {size}. Give a larger.")
    return _concluded(result)


def _check_editing(subject: SolverUnderTest, kinds: Any, families: Any, conditioning: str) -> None:
    if not subject.edits:
        raise InputError(
            f"{subject.name} cannot be edited. Give highs, or a class with `solve` and any of "
            f"{', '.join(METHODS)}."
        )
    chosen_kinds(kinds, ("lp",))
    if families is not None or conditioning != "well":
        raise InputError(
            "a hunt of edits draws its own small LPs, with no families or conditioning."
        )


def _hunt_edits(trials: EditTrials, seed: int, examples: int, first: bool) -> Hunt:
    stopped, subject = trials.run(seed, examples, first), trials.subject
    result = Hunt(
        subject.name,
        subject.version,
        seed,
        ("lp",),
        trials.standard.require,
        to_fraction(trials.standard.tol),
        trials.sequences,
        dict(trials.statuses.most_common()),
        tuple(trials.findings()),
        stopped,
        largest=trials.largest,
        parts=dict(trials.given),
        notes=trials.notes,
        edits={method: trials.edits[method] for method in subject.edits},
    )
    return _concluded(result)


def _concluded(result: Hunt) -> Hunt:
    if result.stopped == "interrupted":
        raise HuntInterrupt(result)
    if result.statuses.keys() == {"unsupported"}:
        raise InputError("the solver raised NotImplementedError on every problem.")
    return result


def _either(value: Any, other: Any, name: str, other_name: str) -> Any:
    if value is not None and other is not None:
        raise InputError(f"{other_name} is another name for {name}. Give one of them.")
    return other if value is None else value


def check_numbers(timeout: float, solver_tol: float | None) -> None:
    for name, size in (
        ("timeout", timeout),
        ("solver_tol", 1 if solver_tol is None else solver_tol),
    ):
        if not isinstance(size, (int, float)) or not 0 < size < math.inf:
            raise InputError(f"{name} is {quoted(size)}. Give a positive number.")
