"""A grade in words, for `reflsn check` and for failed assertions."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from fractions import Fraction

from reflsn.grading.figures import (
    CLAIMS,
    UNDECIDED,
    Claim,
    DualFit,
    Figures,
    Part,
    Violation,
    requirements,
)
from reflsn.model.display import decimal_text, number_text, printable, sqrt_text
from reflsn.model.numbers import Q

_WIDTH = 100
_SHOWN_COLUMNS = 6
_Line = tuple[str, str]


def report_lines(grade: Figures, require: str | None = None) -> list[str]:
    """The verdict on what is required, then the claims, the figures and the notes."""
    names = grade.spelled_out(requirements(require or grade.require))
    table = [*_claim_lines(grade), *_figure_lines(grade), *_part_lines(grade, names)]
    width = max((len(label) for label, _ in table), default=0)
    lines = [_overall_verdict(grade, names)]
    if not {"optimal", "accurate", "least-norm"}.isdisjoint(names):
        lines += _reconciling_line(grade)
    lines += [f"  {label:{width}}  {text}".rstrip() for label, text in table]
    for note in (*_repair_note(grade), *grade.notes):
        lines += textwrap.wrap(f"Note: {printable(note)}", _WIDTH, subsequent_indent="  ")
    return list(map(printable, lines))


def _overall_verdict(grade: Figures, names: list[str]) -> str:
    """The verdict on the first requirement that is not met, or else on them all."""
    rank = {False: 0, None: 1, True: 2}
    name = min(names, key=lambda name: (rank[grade.passes(name)], name not in CLAIMS))
    passed, parts = grade.passes(name), [each for each in names if each in grade.parts]
    if name in CLAIMS:
        sentence = verdict(grade, name)
        others = [
            each
            for each in names
            if each in CLAIMS and each != name and grade.max_violation is not None
        ]
        return (
            f"{sentence}; also right: {', '.join(others + parts)}"
            if passed and others + parts
            else sentence
        )
    if passed:
        checked = ["status", *parts] if "status" in names or not parts else parts
        return f"PASS: right at tol {decimal_text(grade.tol, 6)}: {', '.join(checked)}"
    if grade.status == UNDECIDED:
        return f"UNDECIDED: without a solve, nothing settles the {name}"
    if not grade.status_fits:
        truth = "has an optimum" if grade.optimal_objective is not None else f"is {grade.status}"
        said = f"says {grade.claimed_status}" if grade.claimed_status else "gives a point"
        return f"FAIL: the answer {said}, but the model {truth}"
    if name == "status" or (not grade.parts[name].given and grade.parts[name].holds is not False):
        return f"FAIL: the answer gives no {name}"
    return f"{'UNDECIDED' if passed is None else 'FAIL'}: {grade.parts[name].reason}"


def _part_lines(grade: Figures, required: list[str]) -> Iterator[_Line]:
    """A wrong part that was not required has a note instead."""
    shown = [
        part.reason
        for name, part in grade.parts.items()
        if (part.given or part.holds is not None) and (part.holds is not False or name in required)
    ]
    return (("" if k else "other parts", reason) for k, reason in enumerate(shown))


def verdict(grade: Figures, claim: Claim) -> str:
    """One sentence on whether the answer passes, and if not why."""
    passed, at = grade.passes(claim), f"at tol {decimal_text(grade.tol, 6)}"
    model = "the model" if grade.repair is None else "the repaired model"
    at += "" if grade.repair is None else " in the repaired model"
    if grade.max_violation is None:
        truth = "has an optimum" if grade.optimal_objective is not None else f"is {grade.status}"
        if grade.status_correct:
            return f"PASS: {model} {truth}, as claimed"
        if grade.status_correct is False:
            return f"FAIL: the answer says {grade.claimed_status}, but {model} {truth}"
    if passed is None and grade.max_violation is None:
        return f"UNDECIDED: without a solve, nothing shows that {model} is {grade.claimed_status}"
    if passed is None and grade.status in (UNDECIDED, "optimal"):
        return f"UNDECIDED: without a solve, nothing settles whether x is {claim} {at}"
    if passed is None:
        return f"UNDECIDED: the enclosure cannot tell whether x is {claim} {at}"
    if not passed:
        return f"FAIL: x is not {claim} {at}: {reason(grade, claim)}"
    if grade.relaxed is not None:
        return f"PASS: the model is infeasible by less than the tolerance, and the answer fits {at}"
    return f"PASS: x is {claim} {at}"


def reason(grade: Figures, claim: Claim) -> str:
    """Why x fails `claim`."""
    failed = grade.failed_violation
    if grade.relaxed is not None and not (failed and claim in ("feasible", "optimal")):
        return reason(grade.relaxed, claim)
    if failed and failed.part == "domain" and claim in ("feasible", "optimal"):
        return f"it is outside {_bound(failed)}"
    if (
        claim != "feasible"
        and grade.status in ("infeasible", "unbounded")
        and grade.relaxed is None
    ):
        return f"the model is {grade.status}"
    if failed and claim in ("feasible", "optimal"):
        return f"it misses {_bound(failed)} by {amount_text(failed.amount)}"
    if claim == "optimal" and (gap := grade.objective_gap) is not None:
        side = "worse" if gap > 0 else "better"
        return f"its objective is {amount_text(abs(gap))} {side} than optimal"
    if claim == "optimal":
        lo, hi = grade.intervals["objective_gap"]
        least, side = (lo, "worse") if lo > 0 else (-hi, "better")
        return f"its objective is at least {decimal_text(least, 4, 'down')} {side} than optimal"
    if claim == "accurate":
        return f"it is {root_text(grade.distance2_to_optimal_set)} from the nearest optimum"
    return f"it is {root_text(grade.distance2_to_least_norm)} from the optimum of least norm"


def _reconciling_line(grade: Figures) -> list[str]:
    """What it means where `optimal` and `accurate` disagree, which reads as a contradiction."""
    pair = grade.claims["optimal"], grade.claims["accurate"]
    if pair not in ((True, False), (False, True)):
        return []
    if pair == (True, False):
        away = root_text(grade.distance2_to_optimal_set)
        return [
            f"  Optimal but not accurate: the value is right, yet x is {away} from any optimum."
        ]
    return ["  Accurate but not optimal: x is near an optimum, but the model magnifies its error."]


def _claim_lines(grade: Figures) -> Iterator[_Line]:
    if grade.max_violation is not None:
        open_word = "undecided" if grade.intervals or grade.status == UNDECIDED else "-"
        words = {True: "yes", False: "no", None: open_word}
        yield "claims", ", ".join(f"{claim}: {words[grade.claims[claim]]}" for claim in CLAIMS)


def _figure_lines(grade: Figures) -> Iterator[_Line]:
    if grade.max_violation is not None:
        worst, failed = grade.worst_violation, grade.failed_violation
        yield (
            "worst violation",
            f"{amount_text(worst.amount)}, of {_bound(worst)}" if worst else "0",
        )
        if failed and failed != worst:
            yield "worst beyond tol", f"{amount_text(failed.amount)}, of {_bound(failed)}"
    if grade.least_violation is not None:
        yield (
            "least violation",
            f"{amount_text(grade.least_violation)}, the best that any point can do",
        )
    if grade.objective is not None:
        yield "objective", decimal_text(grade.objective, 15)
    if grade.objective_bound is not None:
        bound = decimal_text(grade.objective_bound, 15, "up" if grade.bound_is_upper else "down")
        yield "objective bound", f"{bound}, which no feasible point betters"
    if grade.gap_bound is not None:
        yield "worse by at most", decimal_text(grade.gap_bound, 4, "up")
    if grade.relaxed is None:
        yield from _optimum_lines(grade)
    else:
        yield from ((f"{label} (repaired)", text) for label, text in _optimum_lines(grade.relaxed))
    if grade.dual_fit is not None:
        yield from _dual_lines(grade.dual_fit)
    yield from _bound_lines(grade.bound2)


def _bound_lines(bound2: Mapping[str, Fraction]) -> Iterator[_Line]:
    equations: dict[str, list[str]] = {}
    for equation in sorted(bound2, key=bound2.__getitem__):
        equations.setdefault(sqrt_text(bound2[equation], 4, "up"), []).append(
            f"({equation})" if equation[0].isdigit() else f"the {equation.title()} bound"
        )
    for k, (bound, names) in enumerate(equations.items()):
        text = f"distance to least norm <= {bound} by {', '.join(names)}"
        yield "" if k else "the paper's bounds", text


def _optimum_lines(grade: Figures) -> Iterator[_Line]:
    if grade.optimal_objective is not None:
        show = decimal_text if grade.intervals else number_text
        yield "optimal objective", show(grade.optimal_objective, 15)
    if grade.nearest_optimum is None:
        return
    if grade.objective_gap is not None:
        yield "objective gap", _blurred(grade, "objective_gap") or amount_text(grade.objective_gap)
    for label in ("optimal set", "least norm"):
        name = f"distance2_to_{label.replace(' ', '_')}"
        yield f"distance to {label}", _blurred(grade, name) or root_text(getattr(grade, name))
    exact = grade.correct_digits == math.inf
    at_least = "at least " if _blurred(grade, "distance2_to_optimal_set") else ""
    yield "correct digits", "all: x is an optimum" if exact else f"{at_least}{grade.correct_digits}"
    if not exact:
        yield "nearest optimum", point_text(grade.column_names, grade.nearest_optimum)


def _blurred(grade: Figures, name: str) -> str | None:
    """A range in place of a figure whose enclosure is too wide for four digits."""
    lo, hi = grade.intervals.get(name, (Fraction(0), Fraction(0)))
    if (hi - lo) * 10**6 <= abs(hi):
        return None
    show = sqrt_text if name.startswith("distance2") else decimal_text
    return f"between {show(lo, 4, 'down')} and {show(hi, 4, 'up')}"


def _dual_lines(fit: DualFit) -> Iterator[_Line]:
    yield "duals", {True: "fit x", False: "do not fit x", None: "undecided"}[fit.fits]
    yield "dual violation", amount_text(fit.max_violation) + _at(", at", fit.violation_at)
    yield (
        "complementarity",
        amount_text(fit.complementarity) + _at(", most at", fit.complementarity_at),
    )


def _repair_note(grade: Figures) -> Iterator[str]:
    if grade.repair is not None:
        yield f"This grade is about the repaired model, not the one given: {grade.repair}."
    if grade.relaxed is not None:
        yield (
            "No point meets every bound exactly, as can happen when data are rounded. That is not "
            "held against the solver: its answer is graded on the model with its bounds shifted "
            "just enough."
        )


def point_text(names: tuple[str, ...], point: tuple[Fraction, ...]) -> str:
    pairs = zip(names[:_SHOWN_COLUMNS], point)
    shown = ", ".join(f"{name} = {decimal_text(value, 9)}" for name, value in pairs)
    return shown + (f", and {len(names) - _SHOWN_COLUMNS:,} more" * (len(names) > _SHOWN_COLUMNS))


def _bound(violation: Violation) -> str:
    if violation.part == "domain":
        return f"the domain of {violation.name}"
    limit = decimal_text(violation.limit)
    return f"the {violation.side} bound {limit} of {violation.part} {violation.name}"


def _at(words: str, place: tuple[Part, str] | None) -> str:
    return f"{words} {place[0]} {place[1]}" if place else ""


def value_text(value: Q | Fraction) -> str:
    return decimal_text(value, 12)


def amount_text(value: Q | Fraction) -> str:
    return decimal_text(value, 4)


def root_text(square: Q | Fraction | None) -> str:
    assert square is not None
    return sqrt_text(square, 4)
