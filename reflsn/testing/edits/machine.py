"""A Hypothesis state machine that edits a live solver, for a test suite that uses Hypothesis."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from reflsn.grading.answer import plain_model
from reflsn.grading.figures import requirements
from reflsn.grading.policy import DEFAULT_TOL, Standard
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted
from reflsn.model.options import plain_int, tolerance
from reflsn.testing.answer import answer_from, ignoring_warnings
from reflsn.testing.edits.choosing import Editor
from reflsn.testing.edits.steps import SOLVE
from reflsn.testing.edits.trials import DEFAULT_SIZE, LARGEST_SIZE, EditTrials
from reflsn.testing.hunting.evidence import check_folder
from reflsn.testing.solvers.subjects import subject_of
from reflsn.testing.standalone.edited import class_replies

_TIMEOUT, _SHRINK_SECONDS = 60, 30


def edit_machine(
    solver: type,
    *,
    require: str | Iterable[str] = "optimal",
    tol: Any = None,
    size: int = DEFAULT_SIZE,
    output: str | os.PathLike[str] | None = None,
) -> Any:
    """A `RuleBasedStateMachine` that edits an object of the class, and checks each solve exactly.

    Its `TestCase` is a test for pytest or unittest. A failure has the text of a `Finding`, as from
    `hunt`, whose arguments these are.
    """
    from hypothesis import HealthCheck, Phase, settings
    from hypothesis import strategies as st
    from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

    from reflsn.strategies.drawing import drawn_choices

    standard = Standard(
        ",".join(requirements(require)), DEFAULT_TOL if tol is None else tolerance(tol)
    )
    strict = Standard(f"{standard.require},status", standard.tol)
    size = plain_int(size, "size", 2, LARGEST_SIZE)
    folder = None if output is None else check_folder(Path(output))
    with subject_of(solver, {}, None, "mps") as subject:
        if not (isinstance(solver, type) and subject.is_class):
            raise InputError(
                f"solver is {quoted(solver)}. Give a class with `solve` and some edits."
            )
    prove = EditTrials(subject, standard, size, _TIMEOUT, None, 0).prove

    class EditMachine(RuleBasedStateMachine):
        @initialize(data=st.data())
        def create(self, data: Any) -> None:
            self.editor = Editor(drawn_choices(data.draw), subject.edits, size, prove)
            self.model = self.editor.model.copy()
            self.pending: list[tuple[Any, ...]] = []
            start = plain_model(self.model.problem(), exact=False)
            self.replies = class_replies(start, self._calls(), solver, "", {})

        def _calls(self) -> Iterator[tuple[Any, ...]]:
            while True:
                yield self.pending.pop(0)

        @rule(data=st.data(), edits=st.sampled_from((1, 2, 0, 3)))
        def edit_and_solve(self, data: Any, edits: int) -> None:
            for _ in range(edits):
                step = self.editor.edit(drawn_choices(data.draw))
                self.pending += filter(None, [step and self.model.apply(step)])
            self.pending.append(("solve",))
            self.editor.steps.append(SOLVE)
            problem = self.model.problem()
            with ignoring_warnings():
                answer = answer_from(lambda: next(self.replies), problem)
            if strict.fault(problem, self.editor.proof, answer) is None:
                return
            with subject_of(solver, {}, None, "mps") as fresh:
                trials = EditTrials(fresh, standard, size, _TIMEOUT, folder, _SHRINK_SECONDS)
                trials.attempt(self.editor.steps)
            if finding := next(trials.findings(), None):
                raise AssertionError(str(finding))
            if fault := standard.fault(problem, self.editor.proof, answer):
                raise AssertionError(f"{fault.message}, but not when the edits are repeated")

    # The finding is shrunk already, by steps that know the structure of an LP.
    EditMachine.TestCase.settings = settings(
        deadline=None,
        stateful_step_count=10,
        phases=(Phase.reuse, Phase.generate),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    return EditMachine
