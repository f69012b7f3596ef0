"""An LP's or a QP's answer as a summary for people."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from reflsn.certificates.proof import Proof
from reflsn.cli.common import say, say_table, with_flags
from reflsn.exact.diagnosis.conflict import ConflictMember
from reflsn.exact.solution import Solution
from reflsn.model.display import decimal_text, number_text, sqrt_text
from reflsn.model.numbers import Q, exact
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot

if TYPE_CHECKING:
    from reflsn.certificates.enclosure import EnclosureProof

_DIGITS = 13
_SCREENFUL = 20
_WIDTH = 100


def show_proof(problem: Problem, proof: Proof, digits: int | None) -> None:
    show_solution(Solution(problem, proof), digits)


def show_solution(solution: Solution, digits: int | None) -> None:
    if solution.enclosure:
        return _show_enclosure(solution.problem, solution.enclosure, digits)
    problem, proof, digits = solution.problem, solution.proof, digits or _DIGITS
    assert proof is not None
    facts = [
        _model(problem),
        ("status", proof.status + (", after repair" if solution.repair else "")),
    ]
    if solution.repair:
        facts.append(("repair", str(solution.repair)))
    if proof.status == "optimal":
        sense = " (maximum)" if problem.maximize else ""
        facts.append(("objective", number_text(proof.objective, digits) + sense))
        facts.append(("‖x̄‖", sqrt_text(dot(proof.x, proof.x), digits)))
    say_table(facts)
    if proof.status == "optimal":
        _show_vector("x̄, the optimum of least 2-norm", problem.column_names, proof.x, digits)
        if proof.least_norm_dual is not None:
            dual = list(map(exact, solution.dual or ()))
            _show_vector("The optimal dual of least 2-norm", problem.row_names, dual, digits)
    elif proof.status == "unbounded":
        _show_vector("A feasible point", problem.column_names, proof.x, digits)
        _show_vector(
            "A ray along which the objective improves for ever",
            problem.column_names,
            proof.ray,
            digits,
        )
    else:
        _show_conflict(solution.conflict or (), digits)
    if solution.diagnosis:
        say()
        for line in textwrap.wrap(with_flags(solution.diagnosis), _WIDTH, break_on_hyphens=False):
            say(line)
    if proof.uniqueness is not None:
        say()
        _show_uniqueness(problem, proof, proof.uniqueness.second_optimum, digits)
    say()
    about = " for the repaired model, not for the one given" if solution.repair else ""
    say(f"verified{about}: the certificate passed the exact checker")
    return None


def _model(problem: Problem) -> tuple[str, str]:
    kind = "LP" if problem.is_lp else "QP"
    size = f"{kind}; rows {problem.m}, columns {problem.n}, nonzeros {problem.nonzeros}"
    return "model", f"{problem.name} ({size})" if problem.name else size


def _show_enclosure(problem: Problem, found: "EnclosureProof", digits: int | None) -> None:
    places = digits or len(str(found.radius.denominator)) - 1
    scale = exact(10) ** places

    def text(value: Q) -> str:
        whole = exact(round(value * scale))
        return decimal_text(whole / scale, len(str(abs(whole))))

    sense = " (maximum)" if problem.maximize else ""
    say_table(
        [
            _model(problem),
            ("status", "enclosed"),
            (
                "objective",
                f"{text(found.objective)} ± {decimal_text(found.objective_radius)}{sense}",
            ),
            ("radius", f"{decimal_text(found.radius)} (a bound on ‖x − x̄‖₂)"),
        ]
    )
    say()
    say(f"x, rounded to {places} decimal places:")
    _show_lines(problem.n, zip(problem.column_names, map(text, found.x[:_SCREENFUL])))
    say()
    say("verified: the certificate passed the exact checker")


def _show_uniqueness(
    problem: Problem, proof: Proof, other: Sequence[Q] | None, digits: int
) -> None:
    if other is None:
        say("unique: yes, there is no other optimum")
        return
    say("unique: no. A second optimum differs from x̄ in these columns:")
    changed = [line for line in zip(problem.column_names, other, proof.x) if line[1] != line[2]]
    _show_lines(
        len(changed),
        (
            (name, number_text(new, digits), f"in place of {decimal_text(old, digits)}")
            for name, new, old in changed[:_SCREENFUL]
        ),
    )


def _show_vector(title: str, names: Sequence[str], vector: Sequence[Q], digits: int) -> None:
    nonzeros = [(name, value) for name, value in zip(names, vector) if value]
    say()
    say(f"{title} ({len(nonzeros)} of {len(names)} nonzero){':' if nonzeros else ''}")
    lines = ((name, number_text(value, digits)) for name, value in nonzeros[:_SCREENFUL])
    _show_lines(len(nonzeros), lines)


def _show_conflict(members: Sequence[ConflictMember], digits: int) -> None:
    total = dot([exact(each.price) for each in members], [exact(each.limit) for each in members])
    say()
    say(f"These cannot all hold. With their weights they add up to 0 >= {decimal_text(total, 6)}:")
    lines = (
        (
            f"{each.part} {each.name!r}",
            each.inequality(digits),
            f"weight {decimal_text(each.price, 6)}",
        )
        for each in members[:_SCREENFUL]
    )
    _show_lines(len(members), lines)
    say("Without any one of them, the others can.")


def _show_lines(count: int, lines: Iterable[Sequence[str]]) -> None:
    say_table(lines, indent="  ")
    if count > _SCREENFUL:
        say(f"  ... and {count - _SCREENFUL} more; --json has the whole certificate")
