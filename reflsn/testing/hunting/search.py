"""`hunt`: try planted problems on a solver, and shrink each new fault."""

import contextlib
import math
import os
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, cast

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.grading import Claim, inputs
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, NotConvexError, TimeLimitError
from reflsn.model.numbers import Q, exact, quoted, to_fraction
from reflsn.model.options import plain_int
from reflsn.model.problem import Problem
from reflsn.strategies.planting.options import Conditioning
from reflsn.testing.answer import Answer
from reflsn.testing.hunting.evidence import check_folder, save
from reflsn.testing.hunting.family import Family
from reflsn.testing.hunting.faults import FAULT_KINDS, AnswerFault, Standard
from reflsn.testing.hunting.findings import Finding, Hunt
from reflsn.testing.hunting.shrinking import shrink
from reflsn.testing.solvers.catalogue import Kind
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.subjects import Solver, SolverUnderTest, subject_of

_SHRINK_SECONDS = 30
_MOST_DEATHS = 10
_MOST_STUCK = 8
_SHORT_WAIT = 1.0
# While a hang shrinks a mistake costs nothing, since the result must outlast the whole timeout.
_SHORTEST_WAIT = 0.25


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
    size: int = 8,
    conditioning: Conditioning = "well",
    require: Claim = "optimal",
    tol: Any = None,
    solver_tol: float | None = None,
    options: Mapping[str, Any] | None = None,
    format: str = "mps",
    timeout: float = 5,
    first: bool = False,
    out: str | os.PathLike[str] | None = None,
    time_limit: TimeLimit = None,
) -> Hunt:
    """Look for problems that `solver` gets wrong. The arguments are the flags of `reflsn hunt`.

    A name or a command runs in a child process, and a function in this one.
    """
    deadline, claim = Deadline.of(time_limit), inputs.checked_claim(require)
    _check_numbers(examples, seed, timeout, solver_tol)
    if out is not None:
        check_folder(Path(out))
    with subject_of(solver, options or {}, solver_tol, format, deadline) as subject:
        written = format if isinstance(subject.how, Command) else None
        family = Family(_kinds(kinds, subject), size, conditioning, subject.nonnegative, written)
        standard = Standard(
            claim, _default_tol(subject) if tol is None else inputs.tolerance(tol), deadline
        )
        search = _Search(subject, family, standard, timeout, deadline, out)
        stopped = search.run(islice(family.problems(seed), examples), first)
    findings = [replace(found, count=search.counts[key]) for key, found in search.findings.items()]
    result = Hunt(
        subject.name,
        subject.version,
        seed,
        family.kinds,
        claim,
        to_fraction(standard.tol),
        search.statuses.total(),
        dict(search.statuses.most_common()),
        tuple(sorted(findings, key=lambda found: FAULT_KINDS.index(found.kind))),
        stopped,
    )
    if stopped == "interrupted":
        raise HuntInterrupt(result)
    if search.statuses.keys() == {"unsupported"}:
        raise InputError("the solver raised NotImplementedError on every problem.")
    return result


class _Search:
    def __init__(
        self,
        subject: SolverUnderTest,
        family: Family,
        standard: Standard,
        timeout: float,
        deadline: Deadline,
        out: str | os.PathLike[str] | None,
    ) -> None:
        self.subject, self.family, self.standard = subject, family, standard
        self.timeout, self.deadline, self.out = timeout, deadline, out
        self.findings: dict[tuple[str, str], Finding] = {}
        self.counts: Counter[tuple[str, str]] = Counter()
        self.statuses: Counter[str] = Counter()
        self.slowest = 0.0
        self.deaths = 0

    def run(self, problems: Iterable[tuple[Problem, Proof]], first: bool) -> str | None:
        """Return why it stopped early, if it did."""
        try:
            for problem, proof in problems:
                self.deadline.report(f"{self.statuses.total():,} tried, {len(self.findings)} found")
                self._try(problem, proof)
                if first and self.findings:
                    return "first finding"
                if self.deaths >= _MOST_DEATHS or self.subject.stuck() >= _MOST_STUCK:
                    return "too many crashes or hangs"
        except TimeLimitError:
            return "time limit"
        except KeyboardInterrupt:
            return "interrupted"
        return None

    def _try(self, problem: Problem, proof: Proof) -> None:
        # Once a hang has outlasted the whole timeout, the others are only counted.
        answer = self._ask(problem, self._short_wait() if self.statuses["hang"] else self.timeout)
        self.statuses[answer.status] += 1
        fault = self.standard.fault(problem, proof, answer)
        if fault is None:
            return
        key = fault.kind, fault.symptom
        self.counts[key] += 1
        self.deaths += fault.kind == "hang" or fault.symptom.startswith(("killed", "exit status"))
        if key not in self.findings:
            found = self._shrunk(Finding(fault.kind, fault.message, problem, answer, proof), fault)
            if self.out is not None:
                found = replace(found, files=self._save(found, Path(self.out)))
            self.findings[key] = found

    def _save(self, found: Finding, folder: Path) -> tuple[Path, ...]:
        return save(found, self.subject, self.standard, self.timeout, folder)

    def _shrunk(self, original: Finding, fault: AnswerFault) -> Finding:
        """The simplest problem found with the same fault, if the fault shows on it once more."""
        smallest, stop = original.problem, time.monotonic() + _SHRINK_SECONDS
        least = _SHORTEST_WAIT if fault.kind == "hang" else _SHORT_WAIT
        repeated: dict[Problem, Finding | None] = {}

        def fails(candidate: Problem) -> bool:
            self.deadline.report(f"shrinking a {fault.kind}: {smallest.m} by {smallest.n}")
            if time.monotonic() > stop or self.subject.stuck() >= _MOST_STUCK:
                raise TimeLimitError
            repeated[candidate] = self._repeat(fault, candidate, self._short_wait(least))
            return repeated[candidate] is not None

        with contextlib.suppress(TimeLimitError):
            for smallest in shrink(original.problem, fails):  # noqa: B007 (the last is wanted)
                pass
        if smallest is original.problem or fault.kind != "hang":
            return repeated.get(smallest) or original
        with contextlib.suppress(TimeLimitError):  # A short wait does not prove a hang.
            return self._repeat(fault, smallest, self.timeout) or original
        return original

    def _repeat(self, fault: AnswerFault, problem: Problem, timeout: float) -> Finding | None:
        if not self.family.admits(problem):
            return None
        try:
            proof = prove(problem, self.deadline)
        except NotConvexError:
            return None
        answer = self._ask(problem, timeout)
        again = self.standard.fault(problem, proof, answer)
        if again is None or (again.kind, again.symptom) != (fault.kind, fault.symptom):
            return None
        return Finding(again.kind, again.message, problem, answer, proof)

    def _ask(self, problem: Problem, timeout: float) -> Answer:
        self.subject.start(self.deadline)
        started, wait = time.monotonic(), min(timeout, self.deadline.remaining() + 0.001)
        answer = self.subject.answer(problem, wait)
        if answer.status != "hang":
            self.slowest = max(self.slowest, time.monotonic() - started)
        elif wait < timeout:
            raise TimeLimitError
        return answer

    def _short_wait(self, least: float = _SHORT_WAIT) -> float:
        return min(self.timeout, max(least, 5 * self.slowest))


def _kinds(asked: Iterable[Kind] | None, subject: SolverUnderTest) -> tuple[Kind, ...]:
    if asked is None:
        return subject.kinds
    kinds = (cast(Kind, asked),) if isinstance(asked, str) else tuple(dict.fromkeys(asked))
    if not kinds or not set(kinds) <= set(subject.possible):
        raise InputError(f"kinds is {quoted(kinds)}. Choose from: {', '.join(subject.possible)}.")
    return kinds


def _default_tol(subject: SolverUnderTest) -> Q:
    """A solver's own tolerance holds for its scaled residuals, so it needs some room."""
    return max(mpq(1, 10**6), 100 * exact(subject.tolerance or 0))


def _check_numbers(examples: int, seed: int, timeout: float, solver_tol: float | None) -> None:
    plain_int(examples, "examples", 1)
    plain_int(seed, "seed", 0)
    for name, size in (
        ("timeout", timeout),
        ("solver_tol", 1 if solver_tol is None else solver_tol),
    ):
        if not isinstance(size, (int, float)) or not 0 < size < math.inf:
            raise InputError(f"{name} is {quoted(size)}. Give a positive number.")
