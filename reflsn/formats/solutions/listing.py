"""What a solution file says, before its names are matched with a model's."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from reflsn.formats.source import Source, lines_of
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

_STATUSES = (
    # What a solver that was stopped says of its last point is no claim about the model.
    (r"limit|stopped|interrupt|abort", "limit"),
    # An infeasible dual leaves it open whether the model has a feasible point.
    (
        r"infeasible.*unbounded|unbounded.*infeasible|inf_or_unbd|inforunbd|dual.?infeasible",
        "infeasible or unbounded",
    ),
    (r"intermediate|non.?optimal|sub.?optimal|not ", "unknown"),
    (r"infeasible", "infeasible"),
    (r"unbounded", "unbounded"),
    (r"optimal|^solved$|^enclosed$", "optimal"),
)


class Entry(NamedTuple):
    """A value's token, with its name, or with None where its position tells.

    Line 0 is no line. `place` is the row's or column's index from 0, where the file gives it.
    `reduced` is the token of a column's reduced cost, and `state` that of its status in the basis.
    """

    name: str | None
    token: str
    line: int = 0
    place: int | None = None
    reduced: str | None = None
    state: str | None = None


class Positional(list[Entry]):
    """Values without names. Even an empty list of them omits no zeros."""


@dataclass
class Listing:
    """A file's content, and the habits of its layout.

    `digits` is the layout's own precision, and `space` what its writer puts for a space in a name.
    Where `is_one_vector`, the file does not say whether `primal` is primal or dual. `free_rows` are
    the positions in `dual` that could be the objective or another row without limits, which GLPK's
    layouts may list although the model has no such row.
    """

    layout: str
    primal: list[Entry] | None = None
    dual: list[Entry] | None = None
    status: str | None = None
    objective: str | None = None
    omits_zeros: bool = False
    digits: int | None = None
    space: str | None = None
    dual_is_of_minimum: bool = False
    is_one_vector: bool = False
    free_rows: list[int] = field(default_factory=list)
    vectors: dict[str, list[Entry]] = field(default_factory=dict)
    """Any of `reduced_costs`, `ray`, `farkas`, `basis of columns` and `basis of rows` that the file
    lists by itself.
    """


class Line(NamedTuple):
    number: int
    text: str


def filled_lines(source: Source) -> Iterator[Line]:
    """The lines that are not blank, trimmed."""
    for number, line in enumerate(lines_of(source.text), 1):
        if text := line.strip():
            yield Line(number, text)


def fault(source: Source, line: int, cause: str) -> InputError:
    return InputError(f"{source.name}{f', line {line}' if line else ''}: {cause}.")


def unexpected(source: Source, line: Line, wanted: str) -> InputError:
    return fault(source, line.number, f"{quoted(line.text)} stands where {wanted} should")


def cut_short(source: Source, missing: str) -> InputError:
    return fault(source, 0, f"the file ends without {missing}, so it may be cut short")


def named_value(source: Source, line: Line) -> Entry:
    parts = line.text.rsplit(None, 1)
    if len(parts) != 2:
        raise unexpected(source, line, "a name and a value")
    return Entry(parts[0], parts[1], line.number)


def status_of(words: str) -> str:
    """A solver's own words for its status, in ours.

    >>> status_of("Primal infeasible or unbounded"), status_of("Time limit reached")
    ('infeasible or unbounded', 'limit')
    """
    lowered = words[:200].strip().lower()
    return next((status for pattern, status in _STATUSES if re.search(pattern, lowered)), "unknown")


def plain(text: str) -> str:
    """A heading, free of its case and spacing."""
    return " ".join(text.lower().split())
