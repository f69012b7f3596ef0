"""Try a solver on problems one by one, and shrink and save each new fault."""

import contextlib
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from reflsn.certificates.proof import Proof
from reflsn.grading.answer import Answer
from reflsn.grading.figures import PARTS
from reflsn.grading.policy import FAULT_KINDS, AnswerFault, Standard
from reflsn.model.errors import NotConvexError, TimeLimitError
from reflsn.model.problem import Problem
from reflsn.testing.hunting.evidence import save
from reflsn.testing.hunting.findings import Finding
from reflsn.testing.hunting.problems import Case, Origins, ProblemSource
from reflsn.testing.hunting.shrinking import shrink
from reflsn.testing.solvers.subjects import SolverUnderTest

# Each hang or death of a child process costs a second or more.
_MOST_DEATHS = 10
# Calls that hung on a thread and could not be ended go on using memory, and perhaps a core.
_MOST_STUCK = 8
_SHORT_WAIT = 1.0
# While a hang shrinks a mistake costs nothing, since the result must outlast the whole timeout.
_SHORTEST_WAIT = 0.25
# An exception with one of these words is the solver's way to give up.
_GIVING_UP = re.compile(r"\biterations?\b|max_?iter|limit|too many|converge", re.IGNORECASE)
# Minimise x with −x ≤ 1. A solver that assumes x ≥ 0 answers 0, and any other −1.
_SIGN_PROBE = Problem([1], [[-1]], row_hi=1)

_Symptom = tuple[str, str]


class Trials:
    """`statuses` counts the answers, and `families` the problems that the solver took on.

    `given` counts, by part, the answers without a fault that had it.
    """

    def __init__(
        self,
        subject: SolverUnderTest,
        source: ProblemSource,
        standard: Standard,
        timeout: float,
        output: Path | None,
        shrink_time: float,
    ) -> None:
        self.subject, self.source, self.standard = subject, source, standard
        self.timeout, self.deadline, self.output = timeout, source.deadline, output
        self.shrink_time = shrink_time
        self.statuses: Counter[str] = Counter()
        self.families = Counter(dict.fromkeys(source.families, 0))
        self.largest = (0, 0)
        self.given: Counter[str] = Counter()
        self.notes: dict[str, str] = {}
        self._found: dict[_Symptom, Finding] = {}
        self._counts: dict[_Symptom, Counter[str]] = defaultdict(Counter)
        self._slowest = 0.0
        self._deaths = 0

    def run(self, cases: Iterable[Case], first: bool) -> str | None:
        """Return why it stopped early, if it did."""
        try:
            self._drop_needless_rows()
            for case in cases:
                self.deadline.report(f"{self.statuses.total():,} tried, {len(self._found)} found")
                self._try(case)
                if first and self._found:
                    return "first finding"
                if self._deaths >= _MOST_DEATHS or self.subject.stuck() >= _MOST_STUCK:
                    return "too many crashes or hangs"
        except TimeLimitError:
            return "time limit"
        except KeyboardInterrupt:
            return "interrupted"
        return None

    def findings(self) -> Iterator[Finding]:
        for symptom in sorted(self._found, key=lambda symptom: FAULT_KINDS.index(symptom[0])):
            counts = self._counts[symptom]
            yield replace(self._found[symptom], count=counts.total(), families=dict(counts))

    def _drop_needless_rows(self) -> None:
        """Rows that say x ≥ 0 would slow a solver that assumes it, and change its ties."""
        plainer = self.subject.assuming_nonnegative
        if plainer and self._ask(_SIGN_PROBE, self._short_wait(), plainer)[0].x == (Fraction(0),):
            self.subject = plainer

    def _try(self, case: Case) -> None:
        # Once a hang has outlasted the whole timeout, the others are only counted.
        wait = self._short_wait() if self.statuses["hang"] else self.timeout
        answer, seconds = self._ask(case.problem, wait, self.subject)
        if case.demand != "long" and answer.status != "hang":
            self._slowest = max(self._slowest, seconds)
        if _may_give_up(case, answer, "definite" in self.subject.possible):
            answer, fault = replace(answer, status="gave up"), None
        else:
            fault = self.standard.fault(case.problem, case.proof, answer)
        self.statuses[answer.status] += 1
        if answer.status != "unsupported":
            self.families[case.family] += 1
            self.largest = max(self.largest, (case.problem.m, case.problem.n), key=sum)
        if fault is None:
            self._note_other_parts(case, answer)
            return
        symptom = fault.kind, fault.symptom
        self._counts[symptom][case.family] += 1
        self._deaths += fault.kind == "hang" or fault.symptom.startswith(("killed", "exit status"))
        if symptom not in self._found:
            found = Finding(fault.kind, fault.message, case.problem, answer, case.proof)
            self._keep(
                replace(found, family=case.family, claim=fault.claim, origins=case.origins), fault
            )

    def _note_other_parts(self, case: Case, answer: Answer) -> None:
        """A part that is not required gets one note, from the first problem where it is wrong."""
        for part in filter(answer.gives, PARTS):
            self.given[part] += 1
            if part in self.standard.parts or part in self.notes:
                continue
            if fault := self.standard.part_fault(part, case.problem, case.proof, answer):
                where = case.family and f", on a problem of the family {case.family}"
                self.notes[part] = f"{fault.message[0].upper()}{fault.message[1:]}{where}."

    def _keep(self, found: Finding, fault: AnswerFault) -> None:
        """Shrink and save a finding. Ctrl-C cuts the shrinking short, and loses nothing."""
        try:
            with contextlib.suppress(TimeLimitError):
                for found in self._simpler(found, fault):  # noqa: B007, B020 (the last is wanted)
                    pass
        finally:
            if self.output is not None:
                files = save(found, self.subject, self.standard, self.timeout, self.output)
                found = replace(found, files=files)
            self._found[fault.kind, fault.symptom] = found

    def _simpler(self, original: Finding, fault: AnswerFault) -> Iterator[Finding]:
        """Ever simpler problems on which the solver has shown the same fault."""
        smallest, stop = original, time.monotonic() + self.shrink_time
        wait = self._short_wait(_SHORTEST_WAIT if fault.kind == "hang" else _SHORT_WAIT)

        def fails(candidate: Problem) -> Proof | None:
            nonlocal smallest
            size = f"{smallest.problem.m:,} by {smallest.problem.n:,}"
            self.deadline.report(f"shrinking ({fault.kind}): {size}")
            if time.monotonic() >= stop or self.subject.stuck() >= _MOST_STUCK:
                raise TimeLimitError
            again = self._repeat(original, fault, candidate, wait)
            smallest = again or smallest
            return None if again is None else again.proof

        named = original.problem.replace_exact(**original.origins)
        with contextlib.suppress(TimeLimitError):
            for _ in shrink(named, original.proof, fails):
                if fault.kind != "hang":
                    yield smallest
        # A short wait does not prove a hang.
        if fault.kind == "hang" and smallest is not original:
            named = smallest.problem.replace_exact(**smallest.origins)
            yield self._repeat(original, fault, named, self.timeout) or original

    def _repeat(
        self, original: Finding, fault: AnswerFault, problem: Problem, timeout: float
    ) -> Finding | None:
        problem, origins = renumbered(problem)
        if not self.source.admits(problem):
            return None
        try:
            proof = self.source.prove(problem)
        except NotConvexError:
            return None
        answer, _ = self._ask(problem, timeout, self.subject)
        again = self.standard.fault(problem, proof, answer)
        if again is None or (again.kind, again.symptom) != (fault.kind, fault.symptom):
            return None
        return replace(
            original,
            message=again.message,
            problem=problem,
            answer=answer,
            proof=proof,
            origins=original.origins and origins,
        )

    def _ask(
        self, problem: Problem, timeout: float, subject: SolverUnderTest
    ) -> tuple[Answer, float]:
        """The answer, and the seconds that it took."""
        subject.start(self.deadline)
        started, wait = time.monotonic(), min(timeout, self.deadline.remaining() + 0.001)
        answer = subject.answer(problem, wait)
        if answer.status == "hang" and wait < timeout:
            raise TimeLimitError
        return answer, time.monotonic() - started

    def _short_wait(self, least: float = _SHORT_WAIT) -> float:
        return min(self.timeout, max(least, 5 * self._slowest))


def renumbered(problem: Problem) -> tuple[Problem, Origins]:
    """The problem with the names x1, x2, … and r1, r2, …, and the names that it had."""
    origins = {"column_names": problem.column_names, "row_names": problem.row_names}
    return problem.replace_exact(column_names=None, row_names=None), origins


def _may_give_up(case: Case, answer: Answer, takes_qps: bool) -> bool:
    """On the most demanding problems only a wrong claim is a fault, and an honest stop is none."""
    if answer.status == "hang":
        return case.demand == "long"
    at_a_limit = answer.status == "crash" and _GIVING_UP.search(answer.detail) is not None
    # By the convention of qpsolvers, None also stands for a solver that has given up.
    found_none = takes_qps and (answer.status, answer.detail) == ("infeasible or unbounded", "None")
    return case.demand is not None and (answer.status == "gave up" or at_a_limit or found_none)
