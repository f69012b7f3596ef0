"""How each solver did with its default settings, over all the models, in figures and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reflsn.studies.reporting.overview import Overview, counted, listed
from reflsn.studies.results import Row, has_failed, lacks_point

# More names than this would make the opening sentence a list.
_MOST_NAMED = 3
WRONG = "✗"
_BAD_POINTS = {
    "wrong point": ", but fails with a wrong point",
    "inaccurate": ", but fails with an inaccurate point",
}
_DEEDS = {
    "crash": "crashes",
    "hang": "gives no answer in time",
    "gave up": "gives up",
    "unsupported": "does not take the model",
}


@dataclass(frozen=True)
class Standing:
    """`rows` has the solver's answer to each model that it was given."""

    name: str
    is_own: bool
    rows: Sequence[Row]

    @property
    def digits(self) -> list[str]:
        """The correct digits of each point that it returned, the fewest first."""
        return sorted(filter(None, (row["correct_digits"] for row in self.rows)), key=float)

    @property
    def median(self) -> str:
        """The lower of two middle values, so that it is one that was measured."""
        digits = self.digits
        return digits[(len(digits) - 1) // 2] if digits else ""

    @property
    def dual_median(self) -> str:
        digits = sorted(filter(None, (row["dual_digits"] for row in self.rows)), key=float)
        return digits[(len(digits) - 1) // 2] if digits else ""

    @property
    def failures(self) -> int:
        return sum(map(has_failed, self.rows))


def standings(views: Sequence[Overview]) -> list[Standing]:
    """The user's own solvers first, and then the others from the most digits down."""
    rows: dict[str, list[Row]] = {name: [] for name in views[0].settings.solvers or ()}
    for view in views:
        for run in view.measured("solvers"):
            rows[run["solver"]].append(run.rows[0])
    found = [Standing(name, name in views[0].own, each) for name, each in rows.items() if each]
    built_in = [each for each in found if not each.is_own]
    built_in.sort(key=lambda each: -float(each.median or -1))
    return [each for each in found if each.is_own] + built_in


def solver_cell(row: Row) -> str:
    """The correct digits, with the solver's own answer wherever that is not "optimal"."""
    answer = row["answer"].replace("infeasible or unbounded", "no optimum")
    if row["verdict"] == "wrong status":
        return WRONG
    if lacks_point(row):
        return "no usable point"
    if not (digits := digits_cell(row["correct_digits"])):
        return "refused" if answer == "unsupported" else answer
    if row["verdict"] in _BAD_POINTS:
        return f"{digits}, {row['verdict']}"
    return digits if answer == "optimal" else f"{digits}, {answer}"


def digits_cell(cell: str) -> str:
    return "exact" if cell == "inf" else cell


def solver_sentences(views: Sequence[Overview]) -> Iterator[str]:
    """One sentence on the solvers that the reader asked after, and one on the built-in others."""
    everyone, is_one = standings(views), len(views) == 1
    own = [each for each in everyone if each.is_own]
    named = own or (everyone if len(everyone) <= _MOST_NAMED else [])
    others = [each for each in everyone if each not in named]
    where = f"On {views[0].name if is_one else counted(len(views), 'model')}, "
    if named:
        clauses = [f"{each.name} {_record(each, is_one)}" for each in named[:_MOST_NAMED]]
        if len(named) > _MOST_NAMED:
            clauses.append(f"the report has {len(named) - _MOST_NAMED} more of your solvers")
        yield f"{where}{listed(clauses) if is_one else '; '.join(clauses)}."
        where = "For comparison, "
    if len(others) == 1:
        yield f"{where}{others[0].name} {_record(others[0], is_one)}."
    elif others:
        yield f"{where}{len(others)} built-in solvers {_spread(others, is_one)}."


def _record(standing: Standing, is_one: bool) -> str:
    if is_one:
        return deed(standing.rows[0])
    deeds = []
    if digits := standing.digits:
        deeds.append(f"gets {_digits(standing.median)} in the median")
        deeds += [f"{_digits(digits[0])} at worst"] if digits[0] != standing.median else []
    if standing.failures:
        deeds.append(f"fails on {standing.failures}")
    return listed(deeds or ["makes no wrong claim"])


def deed(row: Row) -> str:
    """What a solver did on one model, as the rest of a sentence."""
    if row["correct_digits"]:
        opening = "gives up with" if row["answer"] == "gave up" else "gets"
        return f"{opening} {_digits(row['correct_digits'])}{_BAD_POINTS.get(row['verdict'], '')}"
    if lacks_point(row):
        return "returns no usable point"
    if row["verdict"]:
        return f"{row['verdict'].split()[0]}ly calls the model {row['answer']}"
    return _DEEDS[row["answer"]]


def _spread(group: Sequence[Standing], is_one: bool) -> str:
    failing = sum(each.failures > 0 for each in group)
    failure = f"{failing} of them {'fails' if failing == 1 else 'fail'}"
    failure += "" if is_one else " on some model"
    if not (ranked := [each for each in group if each.median]):
        return f"were tried, and {failure if failing else 'none makes a wrong claim'}"
    best, worst = ranked[0], ranked[-1]
    reach = f"from {_digits(worst.median)} ({worst.name}) to {_digits(best.median)} ({best.name})"
    if best.median == worst.median:
        reach = _digits(best.median)
    reach += "" if is_one else " in the median"
    return f"with their default settings get {reach}{f', and {failure}' if failing else ''}"


def _digits(cell: str) -> str:
    return "an exact optimum" if cell == "inf" else counted(int(cell), "correct digit")
