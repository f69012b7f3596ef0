"""What a hunt found, as values and in words."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from reflsn.certificates.document import to_document
from reflsn.certificates.proof import Proof
from reflsn.formats.spelling import finite_decimal
from reflsn.grading.answer import Answer
from reflsn.grading.figures import PARTS
from reflsn.grading.policy import FaultKind
from reflsn.grading.text import point_text
from reflsn.model.display import decimal_text, exact_text, number_text, printable
from reflsn.model.numbers import Q, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row
from reflsn.strategies.families.builder import Kind
from reflsn.strategies.families.catalogue import FAMILIES, RANDOM
from reflsn.testing.standalone.edited import with_infinities

_KIND_WORDS = {"lp": "LPs", "definite": "definite QPs", "singular": "singular QPs"}
_LARGEST_SHOWN = 24
_TRACEBACK_LINES = 12


@dataclass(frozen=True, repr=False)
class Finding:
    """A shrunk problem, the solver's answer to it, and the proof of the right one.

    `kind` is "wrong status", "wrong point", "inaccurate", "wrong objective", "wrong duals",
    "wrong ray", "wrong basis", "crash" or "hang". `claim` is the claim or the part that was being
    tested. `family` is that of the problem before it was shrunk.
    `count` is how many of the hunt's problems showed this
    symptom, and `families` counts them by family. `files` are those saved.
    """

    kind: FaultKind
    message: str
    problem: Problem
    answer: Answer
    proof: Proof
    count: int = 1
    files: tuple[Path, ...] = ()
    family: str = RANDOM
    families: Mapping[str, int] = field(default_factory=dict, compare=False)
    claim: str = "optimal"
    origins: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    """From `shrink`: the `column_names` and `row_names` that its lines had in the given model."""
    start: Problem | None = None
    """From a hunt of edits: the model that the solver was made with. `problem` is the last one."""
    edits: tuple[tuple[Any, ...], ...] = ()
    """The calls since then, solves included: each a method's name and then its arguments."""
    fresh_is_right: bool | None = None
    """Whether a solver that is made with the last model gets it right."""

    @property
    def stresses(self) -> str:
        """What the family stresses in a solver, and so where to look for the fault."""
        return FAMILIES.get(self.family, "")

    @property
    def certificate(self) -> dict[str, Any]:
        return to_document(self.problem, self.proof)

    def __repr__(self) -> str:
        return f"<Finding {self.kind}: {self.message}>"

    def __str__(self) -> str:
        times = (
            f" ({self.count:,} {'sequences' if self.edits else 'problems'})"
            if self.count > 1
            else ""
        )
        body = (f"  {line}" for line in self._details())
        return "\n".join(map(printable, (f"{self.kind}{times}: {self.message}", *body)))

    def _details(self) -> Iterator[str]:
        names = self.problem.column_names
        if self.stresses:
            yield f"family      {self.family}, which stresses {self.stresses}"
        if others := [name for name in self.families if name != self.family]:
            yield from _wrapped("also in     ", others)
        yield from self.model_lines()
        if self.origins and self.problem.m + self.problem.n <= _LARGEST_SHOWN:
            pairs = zip(
                names + self.problem.row_names,
                self.origins["column_names"] + self.origins["row_names"],
            )
            yield from _wrapped("taken from  ", [f"{new}={old}" for new, old in pairs])
        if self.proof.objective is not None:
            optimum = point_text(names, to_fractions(self.proof.x))
            yield f"optimum     {optimum}, with objective {number_text(self.proof.objective, 9)}"
        if self.answer.x is not None and self.answer.status == "optimal":
            yield f"the solver  {point_text(names, self.answer.x)}"
        yield from self._part_lines()
        if self.kind == "wrong status" and self.answer.detail.lower() not in (
            "",
            self.answer.status,
        ):
            yield f"its words   {self.answer.detail}"
        yield from self.answer.traceback.strip().splitlines()[-_TRACEBACK_LINES:]
        yield from (f"saved       {path}" for path in self.files)

    def model_lines(self) -> Iterator[str]:
        """The problem in algebra, or the first one, the calls and the last one."""
        if self.start is not None:
            yield from problem_lines(self.start)
            yield from (
                f"{'' if k else 'calls':12}{_call_text(*call)}" for k, call in enumerate(self.edits)
            )
            verdict = "right" if self.fresh_is_right else "wrong too"
            yield f"when fresh  the solver gets the last model {verdict}"
            if self.start == self.problem:
                return
            yield "the last model is"
        yield from problem_lines(self.problem)

    def _part_lines(self) -> Iterator[str]:
        """What the solver gave for the part that is wrong."""
        answer, columns, rows = self.answer, self.problem.column_names, self.problem.row_names
        vectors = {
            "wrong duals": [
                ("its duals", rows, answer.dual),
                ("reduced", columns, answer.reduced_costs),
            ],
            "wrong ray": [("its ray", columns, answer.ray), ("its Farkas", rows, answer.farkas)],
        }
        for label, names, vector in vectors.get(self.kind, []):
            if vector:
                yield f"{label:12}{point_text(names, vector)}"
        if self.kind == "wrong basis" and answer.basis and len(answer.basis) <= _LARGEST_SHOWN:
            yield from _wrapped(
                "its basis   ", list(map(" ".join, zip(columns + rows, answer.basis)))
            )


@dataclass(frozen=True, repr=False)
class Hunt:
    """The result of a hunt. `examples` problems were tried, and `statuses` counts the answers.

    `stopped` says why it ended early: "first finding", "time limit", "interrupted" or "too many
    crashes or hangs". `families` counts, by family, the problems that the solver did not skip, and
    `largest` has the rows and columns of the largest. `parts` counts the answers without a fault
    that gave each other part. `notes` has a remark on each part that was wrong, but not required.
    """

    solver: str
    version: str | None
    seed: int
    kinds: tuple[Kind, ...]
    require: str
    tol: Fraction
    examples: int
    statuses: Mapping[str, int]
    findings: tuple[Finding, ...]
    stopped: str | None = None
    families: Mapping[str, int] = field(default_factory=dict)
    largest: tuple[int, int] = (0, 0)
    parts: Mapping[str, int] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    edits: Mapping[str, int] | None = None
    """Of a hunt of edits: how often each method was called. Its `examples` are sequences."""

    def __repr__(self) -> str:
        return f"<Hunt of {self.solver}: {len(self.findings)} findings in {self.examples} problems>"

    def __str__(self) -> str:
        count = len(self.findings)
        solver = f"{self.solver} {self.version}" if self.version else self.solver
        tried = ", ".join(_KIND_WORDS[kind] for kind in self.kinds) or "nothing"
        answers = ", ".join(f"{number:,} {status}" for status, number in self.statuses.items())
        rows, columns = self.largest
        lines = [
            f"{solver}: {count or 'no'} finding{'s' * (count > 1)} in {self.examples:,} "
            f"{'problem' if self.edits is None else 'sequence'}{'s' * (self.examples != 1)}",
            f"  tried    {tried}, from seed {self.seed}, up to {rows} by {columns}",
            f"  held to  {self.require}, at tol {decimal_text(self.tol, 6)}",
            f"  answers  {answers or 'none'}",
            *([f"  stopped  {self.stopped}"] if self.stopped else []),
            *note_lines(self.notes),
            *([] if self.findings else self._coverage()),
        ]
        return "\n\n".join(("\n".join(map(printable, lines)), *map(str, self.findings)))

    def _coverage(self) -> Iterator[str]:
        """What a hunt without findings shows, and what it does not."""
        names = self.require.split(",")
        if spared := [part for part in PARTS if part not in names and "whole" not in names]:
            yield f"  not required: {', '.join(spared)} (see `--require whole`)"
        elif absent := [part for part in PARTS if not self.parts.get(part)]:
            yield f"  never given, and so not tested: {', '.join(absent)}"
        if self.edits is not None:
            yield from _wrapped(
                "  edits    ", [f"{count:,} {name}" for name, count in self.edits.items()]
            )
            return
        tried = {name: count for name, count in self.families.items() if count}
        if untried := [name for name in FAMILIES if name not in tried]:
            yield from _wrapped("  untried  ", untried)
        if tried:
            width = max(map(len, ("family", *tried)))
            yield from ("", f"  {'family':{width}}  problems  what it stresses")
            yield from (f"  {name:{width}}  {tried[name]:8,}  {FAMILIES[name]}" for name in tried)


def note_lines(notes: Mapping[str, str]) -> Iterator[str]:
    for part, note in notes.items():
        text = f"{note} `--require {part}` would make that a finding."
        yield from textwrap.wrap(text, 96, initial_indent="  note     ", subsequent_indent=" " * 11)


def _call_text(method: str, *arguments: Any) -> str:
    def text(argument: Any) -> str:
        return (
            f"[{', '.join(map(text, argument))}]" if isinstance(argument, list) else f"{argument:g}"
        )

    return f"{method}({', '.join(map(text, with_infinities(list(arguments))))})"


def _wrapped(label: str, names: list[str]) -> list[str]:
    indent = " " * len(label)
    return textwrap.wrap(
        ", ".join(names), 96, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False
    )


def problem_lines(problem: Problem) -> list[str]:
    """A small problem in algebra."""
    if problem.m + problem.n > _LARGEST_SHOWN:
        return [f"a problem with {problem.m} rows and {problem.n} columns"]
    names = problem.column_names
    objective = [(name, cost) for name, cost in zip(names, problem.c) if cost]
    for i, row in enumerate(problem.hessian):
        objective += [(f"{names[i]}^2", p / 2) for j, p in row if j == i]
        objective += [(f"{names[i]} {names[j]}", p) for j, p in row if j > i]

    def combination(row: Row) -> str:
        return _sum([(names[j], entry) for j, entry in row])

    rows = list(map(_between, problem.row_lo, map(combination, problem.rows), problem.row_hi))
    constant = (
        f" {'-' if problem.offset < 0 else '+'} {_number(abs(problem.offset))}"
        if problem.offset
        else ""
    )
    bounds = ", ".join(map(_between, problem.lo, names, problem.hi))
    return [
        f"{'maximise' if problem.maximize else 'minimise'}    {_sum(objective)}{constant}",
        *(f"{'' if k else 'subject to':12}{line}" for k, line in enumerate(rows)),
        f"bounds      {bounds}",
    ]


def _sum(terms: list[tuple[str, Q]]) -> str:
    def term(name: str, factor: Q) -> str:
        size = "" if abs(factor) == 1 else f"{_number(abs(factor))} "
        return f"{'-' if factor < 0 else '+'} {size}{name}"

    text = " ".join(term(*each) for each in terms)
    return "-" + text[2:] if text.startswith("-") else text[2:] or "0"


def _number(value: Q) -> str:
    """The shorter of the fraction and the decimal: 1/65536, but 0.301."""
    return min(exact_text(value), finite_decimal(value) or exact_text(value), key=len)


def _between(lo: Q | None, middle: str, hi: Q | None) -> str:
    if lo is None:
        return f"{middle} free" if hi is None else f"{middle} <= {_number(hi)}"
    if hi is None:
        return f"{middle} >= {_number(lo)}"
    return (
        f"{middle} = {_number(lo)}" if lo == hi else f"{_number(lo)} <= {middle} <= {_number(hi)}"
    )
