"""The solver under test: a function, a `module:function`, a command or a built-in adapter."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from reflsn.grading.answer import Answer
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted
from reflsn.model.problem import Problem
from reflsn.strategies.families.builder import KINDS, Kind
from reflsn.testing.answer import Call
from reflsn.testing.edits.steps import METHODS
from reflsn.testing.solvers.catalogue import (
    Adapter,
    adapter,
    checked_call,
    child_for,
    find_adapter,
    obstacle,
)
from reflsn.testing.solvers.child import Child
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.signatures import Signature, signature_of
from reflsn.testing.solvers.threads import SolverThread
from reflsn.testing.standalone.calls import call_highs
from reflsn.testing.standalone.edited import call_class, class_replies, highs_replies
from reflsn.testing.standalone.functions import call_with_arrays, call_with_problem

Solver = Callable[..., Any] | Adapter | str


@dataclass(frozen=True)
class SolverUnderTest:
    """`kinds` are the problems that it gets by default, and `possible` those that it can get."""

    name: str
    answer: Callable[[Problem, float], Answer]
    how: Call | Command
    kinds: tuple[Kind, ...]
    possible: tuple[Kind, ...]
    version: str | None = None
    tolerance: float | None = None
    nonnegative: bool = False
    equalities_only: bool = False
    takes_constants: bool = False
    """Whether it is given the objective's constant. File formats disagree on its sign."""
    start: Callable[[Deadline], Any] = lambda deadline: None
    """Gets it ready to answer, so that loading is not timed."""
    stuck: Callable[[], int] = lambda: 0
    """How many of its calls hung and could not be ended."""
    assuming_nonnegative: "SolverUnderTest | None" = None
    """The same function without rows for x ≥ 0, if its signature leaves open that it needs them."""
    edits: tuple[str, ...] = ()
    """The methods by which it can be edited between solves."""
    editing: Call | None = None
    """Its function takes a model to start from and the calls, and yields a reply at each solve."""
    ask: Callable[[Call, Problem, float], Answer] = lambda call, problem, _: call.answer(problem)
    """Runs any call where this solver runs."""

    @property
    def is_class(self) -> bool:
        return isinstance(self.how, Call) and self.how.function is call_class


@contextmanager
def subject_of(
    solver: Solver,
    options: Mapping[str, Any],
    tolerance: float | None,
    model_format: str,
    deadline: Deadline = NEVER,
) -> Iterator[SolverUnderTest]:
    if isinstance(solver, str) and "{model}" not in solver:
        if len(solver.split()) > 1 and ":" not in solver:
            raise InputError(f"the command {quoted(solver)} lacks {{model}}, the model's path.")
        solver = find_adapter(solver) or (solver if ":" in solver else adapter(solver))
    if isinstance(solver, Adapter):
        with _adapter_subject(solver, options, tolerance) as subject:
            yield subject
    elif tolerance is not None:
        raise InputError("only a built-in solver takes a solver tolerance. Use its own option.")
    elif isinstance(solver, str) and "{model}" in solver:
        if options:
            raise InputError("a command takes no options. Write them into its template.")
        command = Command.of(solver, model_format)
        yield SolverUnderTest(
            solver, command.answer, command, ("lp",), KINDS, takes_constants=model_format == "json"
        )
    elif isinstance(solver, str):
        with Child(partial(signature_of, solver, os.getcwd(), list(options))) as child:
            yield _function_subject(solver, solver, child.start(deadline), options, child)
    elif callable(solver):
        name = getattr(solver, "__name__", type(solver).__name__)
        signature = signature_of(solver, "", options)
        with SolverThread() as thread:
            yield _function_subject(name, solver, signature, options, thread)
    else:
        raise InputError(f"solver is {quoted(solver)}. Give a function, a name or a command.")


@contextmanager
def _adapter_subject(
    chosen: Adapter, options: Mapping[str, Any], tolerance: float | None
) -> Iterator[SolverUnderTest]:
    with child_for(chosen) as child:
        call = checked_call(chosen, tolerance, options, child)

        def answer(problem: Problem, timeout: float) -> Answer:
            if reason := obstacle(chosen, problem):
                return Answer("unsupported", detail=reason)
            return child.answer(call, problem, timeout)

        kinds, own = chosen.kinds, tolerance or chosen.default_tolerance
        is_highs = call.function is call_highs
        yield SolverUnderTest(
            chosen.name,
            answer,
            call,
            kinds,
            kinds,
            chosen.version,
            own,
            takes_constants=is_highs,
            edits=METHODS if is_highs else (),
            editing=Call(highs_replies, call.keywords) if is_highs else None,
            ask=child.answer,
            start=child.start,
        )


def _function_subject(
    name: str,
    target: Any,
    signature: Signature,
    options: Mapping[str, Any],
    runner: Child | SolverThread,
) -> SolverUnderTest:
    def calling(call: Call) -> SolverUnderTest:
        return SolverUnderTest(
            name,
            partial(runner.answer, call),
            call,
            kinds,
            kinds,
            nonnegative=signature.nonnegative,
            equalities_only=signature.equalities_only,
            takes_constants=signature.names is None,
            ask=runner.answer,
            start=runner.start if isinstance(runner, Child) else SolverUnderTest.start,
            stuck=SolverUnderTest.stuck if isinstance(runner, Child) else runner.stuck,
        )

    kinds = KINDS if signature.quadratic else KINDS[:1]
    keywords = {"target": target, "folder": os.getcwd(), "options": dict(options)}
    if signature.edits:
        fresh = replace(calling(Call(call_class, keywords)), kinds=KINDS[:1], possible=KINDS[:1])
        editing = Call(class_replies, keywords)
        return replace(fresh, takes_constants=False, edits=signature.edits, editing=editing)
    if signature.names is None:
        return calling(Call(call_with_problem, keywords))
    keywords["names"] = signature.names
    subject = calling(Call(call_with_arrays, keywords))
    if not signature.nonnegative:
        return subject
    plainer = calling(Call(call_with_arrays, keywords | {"nonnegative": True}))
    return plainer if signature.equalities_only else replace(subject, assuming_nonnegative=plainer)
