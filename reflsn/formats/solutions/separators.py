"""Numbers as spreadsheets write them: with decimal commas, and digits in groups."""

import re

from reflsn.formats.solutions.listing import Entry, fault
from reflsn.formats.source import Source, warn
from reflsn.model.numbers import quoted

_SPACED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ \xa0\u202f\u2009'’][0-9]{3})++(?:[.,][0-9]*+)?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})++(?:[{mark}][0-9]*+)?"
        rf"|[0-9]*+[{mark}][0-9]*+(?:[eE][+-]?[0-9]++)?)"
    )
    for mark, group in (".,", ",.")
}


def looks_numeric(cell: str) -> bool:
    """Whether a cell was meant as a number, valid or not."""
    pattern = r"[+\-−]?(?:[.,]?[0-9][0-9.,'’/\s]*+(?:[ed][+\-−]?[0-9]++)?|nan|inf|infinity)"
    return bool(re.fullmatch(pattern, cell, re.IGNORECASE))


def is_separated(cell: str) -> bool:
    """Whether a cell is one number with a decimal mark, or with its digits in groups."""
    return any(form.fullmatch(cell) for form in (_SPACED, *_FORMS.values()))


def with_decimal_points(source: Source, entries: list[Entry], delimiter: str) -> list[Entry]:
    """The entries in plain notation. One decimal mark holds for the whole file."""
    entries = [entry._replace(token=_ungrouped(entry.token)) for entry in entries]
    if delimiter != ";" and not any("," in entry.token for entry in entries):
        return entries
    mark = _decimal_mark(source, entries, delimiter)
    group = "," if mark == "." else "."
    return [
        entry._replace(token=entry.token.replace(group, "").replace(mark, "."))
        if _FORMS[mark].fullmatch(entry.token)
        else entry
        for entry in entries
    ]


def _ungrouped(token: str) -> str:
    token = token.replace("−", "-")
    return re.sub(r"[^0-9.,+-]", "", token) if _SPACED.fullmatch(token) else token


def _decimal_mark(source: Source, entries: list[Entry], delimiter: str) -> str:
    witnesses: dict[str, Entry] = {}
    doubtful: dict[str, Entry] = {}
    for entry in entries:
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(entry.token)]
        if len(marks) == 1:
            witnesses.setdefault(marks[0], entry)
        elif marks:
            doubtful.setdefault("," if "," in entry.token else ".", entry)
    if len(witnesses) == 2 or (len(doubtful) == 2 and not witnesses):
        first, second = sorted((witnesses or doubtful).values(), key=lambda entry: entry.line)
        cause = f"{quoted(second.token)} and {quoted(first.token)} leave the decimal mark in doubt"
        raise fault(source, second.line, f"{cause}. Use one mark, and no thousands separator")
    mark = next(iter(witnesses or doubtful), ".")
    if not witnesses and delimiter == ",":
        mark = "."
    for symbol, entry in doubtful.items():
        if not witnesses or symbol != mark:
            role = "a decimal mark" if symbol == mark else "a thousands separator"
            warn(
                f"{source.name}, line {entry.line}: the {quoted(symbol)} in {quoted(entry.token)} "
                f"is ambiguous, and is taken as {role}."
            )
    return mark
