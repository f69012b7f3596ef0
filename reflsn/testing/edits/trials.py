"""Try a solver on sequences of edits, and shrink and save each new fault."""

import contextlib
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from reflsn.exact.solver import optimise, prove
from reflsn.exact.workspace import Workspace
from reflsn.grading.answer import Answer, plain_model
from reflsn.grading.figures import PARTS
from reflsn.grading.policy import FAULT_KINDS, AnswerFault, Standard
from reflsn.model.errors import TimeLimitError
from reflsn.model.problem import Problem
from reflsn.strategies.planting.choices import Choices
from reflsn.testing.answer import Call, answer_from
from reflsn.testing.edits.choosing import Editor, drawn_steps
from reflsn.testing.edits.shrinking import shrink_steps
from reflsn.testing.edits.steps import SOLVE, Session, Step, session_of
from reflsn.testing.hunting.evidence import save
from reflsn.testing.hunting.findings import Finding
from reflsn.testing.solvers.subjects import SolverUnderTest

DEFAULT_SIZE, LARGEST_SIZE = 5, 60
_MOST_DEATHS = 10
_SHORT_WAIT = 1.0
_PROOFS_KEPT = 1024


@dataclass(frozen=True)
class _LastAnswer(Answer):
    earlier: tuple[Answer, ...] = ()


@dataclass(frozen=True)
class _SessionCall(Call):
    """Its function yields a reply for each of the models `solved`. An exception ends that."""

    solved: tuple[Problem, ...] = ()

    def run(self, problem: Problem) -> Answer:
        replies, answers = self.function(**self.keywords), []
        for solved in self.solved:
            answers.append(answer_from(lambda: next(replies), solved))
            if answers[-1].status in ("crash", "unsupported"):
                break
        return _LastAnswer(**vars(answers[-1]), earlier=tuple(answers[:-1]))


class _Failure(NamedTuple):
    """`steps` end with the solve that failed."""

    steps: list[Step]
    fault: AnswerFault
    answer: Answer
    fresh_is_right: bool

    @property
    def symptom(self) -> tuple[str, str, bool]:
        return self.fault.kind, self.fault.symptom, self.fresh_is_right


@dataclass
class EditTrials:
    """`statuses` counts the answers, `edits` the calls by method, and `given` the other parts."""

    subject: SolverUnderTest
    standard: Standard
    size: int
    timeout: float
    output: Path | None
    shrink_time: float
    sequences: int = 0
    largest: tuple[int, int] = (0, 0)
    statuses: Counter[str] = field(default_factory=Counter)
    edits: Counter[str] = field(default_factory=Counter)
    given: Counter[str] = field(default_factory=Counter)
    notes: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        deadline = self.deadline = self.standard.deadline
        # To give up is a fault on any problem, where a fresh solver does not.
        self._strict = replace(self.standard, require=f"{self.standard.require},status")
        solve = prove if "least-norm" in self.standard.require else optimise
        self.prove = lru_cache(_PROOFS_KEPT)(lambda lp: solve(lp, Workspace(deadline, hints=False)))
        self._found: dict[tuple[str, str, bool], Finding] = {}
        self._counts: Counter[tuple[str, str, bool]] = Counter()
        self._deaths = 0

    def run(self, seed: int, examples: int, first: bool) -> str | None:
        """Return why it stopped early, if it did."""
        choices = Choices(random.Random(seed).randbytes)
        try:
            for number in range(examples):
                self.deadline.report(f"{number:,} tried, {len(self._found)} found")
                editor = Editor(choices, self.subject.edits, self.size, self.prove)
                self.attempt(drawn_steps(editor, choices))
                if first and self._found:
                    return "first finding"
                if self._deaths >= _MOST_DEATHS:
                    return "too many crashes or hangs"
        except TimeLimitError:
            return "time limit"
        except KeyboardInterrupt:
            return "interrupted"
        return None

    def findings(self) -> Iterator[Finding]:
        for symptom in sorted(self._found, key=lambda symptom: FAULT_KINDS.index(symptom[0])):
            yield replace(self._found[symptom], count=self._counts[symptom])

    def attempt(self, steps: list[Step]) -> None:
        """Try one sequence. A new fault is shrunk and saved, and Ctrl-C loses nothing of it."""
        failure = self._failure(steps, self.timeout, counting=True)
        self.sequences += 1
        if failure is None:
            return
        fault = failure.fault
        self._counts[failure.symptom] += 1
        self._deaths += fault.kind == "hang" or fault.symptom.startswith(("killed", "exit status"))
        if failure.symptom in self._found:
            return
        failures = [failure]
        try:
            with contextlib.suppress(TimeLimitError):
                self._shrink(failures)
        finally:
            self._found[failure.symptom] = self._saved(failures[-1])

    def _shrink(self, failures: list[_Failure]) -> None:
        """Append ever simpler failures with the same symptom."""
        first, stop = failures[0], time.monotonic() + self.shrink_time
        is_hang = first.fault.kind == "hang"
        found = [first] if is_hang else failures  # A short wait does not prove a hang.

        def fails(
            steps: list[Step], wait: float = min(self.timeout, _SHORT_WAIT)
        ) -> list[Step] | None:
            self.deadline.report(f"shrinking ({first.fault.kind}): {len(found[-1].steps)} steps")
            if time.monotonic() >= stop or self.subject.stuck() >= _MOST_DEATHS:
                raise TimeLimitError
            again = self._failure(steps, wait)
            if again is None or again.symptom != first.symptom:
                return None
            found.append(again)
            return again.steps

        with contextlib.suppress(TimeLimitError):
            shrink_steps(first.steps, fails)
        if is_hang and len(found) > 1:
            again = self._failure(found[-1].steps, self.timeout)
            failures += [again] if again is not None and again.symptom == first.symptom else []

    def _failure(
        self, steps: list[Step], timeout: float, counting: bool = False
    ) -> _Failure | None:
        if (session := session_of(steps)) is None:
            return None
        answers = self._answers(session, timeout)
        ends = [k + 1 for k, step in enumerate(steps) if step == SOLVE]
        if counting:
            self.edits.update(method for method, *_ in session.calls if method != "solve")
        for problem, answer, end in zip(session.solved, answers, ends):
            if answer is None:
                continue
            proof = self.prove(problem)
            fault = self._strict.fault(problem, proof, answer)
            if counting:
                self._count(problem, answer, is_right=fault is None)
            if fault is None:
                continue
            fresh = self._ask(lambda wait: self.subject.answer(problem, wait), timeout)  # noqa: B023
            fresh_is_right = self._strict.fault(problem, proof, fresh) is None
            if fresh_is_right or self.standard.fault(problem, proof, answer) is not None:
                return _Failure(steps[:end], fault, answer, fresh_is_right)
        return None

    def _count(self, problem: Problem, answer: Answer, *, is_right: bool) -> None:
        self.statuses[answer.status] += 1
        self.largest = max(self.largest, (problem.m, problem.n), key=sum)
        for part in filter(answer.gives, PARTS if is_right else ()):
            self.given[part] += 1
            if part in self.standard.parts or part in self.notes:
                continue
            if fault := self.standard.part_fault(part, problem, self.prove(problem), answer):
                self.notes[part] = f"{fault.message[0].upper()}{fault.message[1:]}."

    def _answers(self, session: Session, timeout: float) -> list[Answer | None]:
        """A hang or a death loses the earlier answers, and is charged to the last solve."""
        call = self._call(session)
        answer = self._ask(lambda wait: self.subject.ask(call, session.start, wait), timeout)
        if isinstance(answer, _LastAnswer):
            fields = {name: value for name, value in vars(answer).items() if name != "earlier"}
            return [*answer.earlier, Answer(**fields)]
        return [*[None] * (len(session.solved) - 1), answer]

    def _call(self, session: Session) -> Call:
        editing = self.subject.editing
        assert editing is not None
        given = {"start": plain_model(session.start, exact=False), "calls": session.calls}
        return _SessionCall(
            editing.function, {**given, **editing.keywords}, solved=tuple(session.solved)
        )

    def _ask(self, ask: Callable[[float], Answer], timeout: float) -> Answer:
        self.subject.start(self.deadline)
        wait = min(timeout, self.deadline.remaining() + 0.001)
        answer = ask(wait)
        if answer.status == "hang" and wait < timeout:
            raise TimeLimitError
        return answer

    def _saved(self, failure: _Failure) -> Finding:
        session, fault = session_of(failure.steps), failure.fault
        assert session is not None
        problem = session.solved[-1]
        finding = Finding(
            fault.kind,
            fault.message,
            problem,
            failure.answer,
            prove(problem),
            family="",
            claim=fault.claim,
            start=session.start,
            edits=tuple(session.calls),
            fresh_is_right=failure.fresh_is_right,
        )
        if self.output is None:
            return finding
        subject = replace(self.subject, how=self._call(session))
        return replace(
            finding, files=save(finding, subject, self._strict, self.timeout, self.output)
        )
