"""An exact answer as a summary for people."""

from collections.abc import Iterable, Sequence

from reflsn.certificates.checker import line_name
from reflsn.certificates.proof import Proof
from reflsn.cli.common import say, say_table
from reflsn.exact.queries import conflicts
from reflsn.model.display import decimal_text, number_text, sqrt_text
from reflsn.model.numbers import Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot

_DIGITS = 13
_SCREENFUL = 20


def show_proof(problem: Problem, proof: Proof, digits: int | None) -> None:
    digits = digits or _DIGITS
    kind = "LP" if problem.is_lp else "QP"
    size = f"{kind}; rows {problem.m}, columns {problem.n}, nonzeros {problem.nonzeros}"
    facts = [
        ("model", f"{problem.name} ({size})" if problem.name else size),
        ("status", proof.status),
    ]
    if proof.status == "optimal":
        sense = " (maximum)" if problem.maximize else ""
        facts.append(("objective", number_text(proof.objective, digits) + sense))
        facts.append(("‖x̄‖", sqrt_text(dot(proof.x, proof.x), digits)))
    say_table(facts)
    if proof.status == "optimal":
        _show_vector("x̄, the optimum of least 2-norm", problem, proof.x, digits)
    elif proof.status == "unbounded":
        _show_vector("A feasible point", problem, proof.x, digits)
        _show_vector(
            "A ray along which the objective improves for ever", problem, proof.ray, digits
        )
    else:
        _show_conflicts(problem, proof, digits)
    say()
    say("verified: the certificate passed the exact checker")


def show_uniqueness(
    problem: Problem, proof: Proof, other: Sequence[Q] | None, digits: int | None
) -> None:
    if other is None:
        say("unique: yes, there is no other optimum")
        return
    digits = digits or _DIGITS
    say("unique: no. A second optimum differs from x̄ in these columns:")
    changed = [line for line in zip(problem.column_names, other, proof.x) if line[1] != line[2]]
    _show_lines(
        len(changed),
        (
            (name, number_text(new, digits), f"in place of {decimal_text(old, digits)}")
            for name, new, old in changed[:_SCREENFUL]
        ),
    )


def _show_vector(title: str, problem: Problem, vector: Sequence[Q], digits: int) -> None:
    nonzeros = [(name, value) for name, value in zip(problem.column_names, vector) if value]
    say()
    say(f"{title} ({len(nonzeros)} of {problem.n} nonzero){':' if nonzeros else ''}")
    lines = ((name, number_text(value, digits)) for name, value in nonzeros[:_SCREENFUL])
    _show_lines(len(nonzeros), lines)


def _show_conflicts(problem: Problem, proof: Proof, digits: int) -> None:
    found = conflicts(problem, proof)
    total = sum(-c.weight * c.bound if c.upper else c.weight * c.bound for c in found)
    say()
    say(f"These cannot all hold. With their weights they add up to 0 >= {decimal_text(total, 6)}:")
    lines = (
        (
            line_name(problem, c.line),
            f"{'<=' if c.upper else '>='} {decimal_text(c.bound, digits)}",
            f"weight {decimal_text(-c.weight if c.upper else c.weight, 6)}",
        )
        for c in found[:_SCREENFUL]
    )
    _show_lines(len(found), lines)


def _show_lines(count: int, lines: Iterable[Sequence[str]]) -> None:
    say_table(lines, indent="  ")
    if count > _SCREENFUL:
        say(f"  ... and {count - _SCREENFUL} more; --json has the whole certificate")
