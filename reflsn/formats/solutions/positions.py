"""Matching a file's rows and columns with a model's by position, where names cannot do it."""

import re

from reflsn.formats.solutions.listing import Entry, Listing
from reflsn.formats.solutions.names import Names
from reflsn.formats.source import Source, warn
from reflsn.model.numbers import quoted

# What solvers call a row or column that has no name: a prefix and an index from 0 or from 1.
# GLPK's `r.7` is the exception, whose number is a line of the LP file.
_SOLVERS_NAMES = {
    "row": re.compile(r"(HiGHS_R|cons|r\.|[rRcC])([0-9]{1,12})"),
    "column": re.compile(r"([cC])([0-9]{1,12})"),
}
_CBC_PREFIXES = {"row": "cons", "column": "x"}
_CBC_KEEPS = re.compile(r"[A-Za-z0-9\"!#$%&(),.;?@_'`{}~]{1,100}")


def with_model_names(source: Source, entries: list[Entry], names: Names) -> list[Entry]:
    """The entries, with the model's name for each that the solver named by its position."""
    if not entries or entries[0].name is None:
        return entries
    if _cbc_replaced_all(entries, names):
        places = [entry.place for entry in entries]
    elif all(entry.name in names for entry in entries if entry.name):
        return entries
    elif len(entries) == len(names.names) and _is_in_model_order(entries, names):
        places = list(range(len(entries)))
    else:
        places = [entry.place if _names_its_place(entry, names) else None for entry in entries]
    renamed = [e if k is None else e._replace(name=names.names[k]) for e, k in zip(entries, places)]
    changes = [(old.name, new.name) for old, new in zip(entries, renamed) if old != new]
    if changes and names.kind == "column":
        warn(
            f"{source.name}: the solver has its own names for the columns, so they are matched "
            f"by position, as {quoted(changes[0][0])} with {quoted(changes[0][1])}."
        )
    return renamed


def _is_unnamed(names: Names, k: int) -> bool:
    """Whether the model's name is the one that reflsn gives where there is none."""
    prefix = "r" if names.kind == "row" else "x"
    return k < len(names.names) and bool(re.fullmatch(rf"{prefix}{k + 1}(_\d+)?", names.names[k]))


def _is_in_model_order(entries: list[Entry], names: Names) -> bool:
    """Whether each name is the model's at that position, or is the solver's for an unnamed one."""
    numbers = []
    habits = set()
    for k, entry in enumerate(entries):
        if entry.name and entry.name in names and names.index(entry.name) == k:
            continue
        invented = _SOLVERS_NAMES[names.kind].fullmatch(entry.name or "")
        if invented is None or not _is_unnamed(names, k):
            return False
        numbers.append(int(invented[2]))
        habits.add((invented[1], 0 if invented[1] == "r." else numbers[-1] - k))
    return len(habits) == 1 and habits.pop()[1] in (0, 1) and numbers == sorted(numbers)


def _names_its_place(entry: Entry, names: Names) -> bool:
    """In a list that leaves out zeros, whether this is the solver's name for an unnamed row."""
    return (
        names.kind == "row"
        and entry.place is not None
        and _is_unnamed(names, entry.place)
        and bool(_SOLVERS_NAMES["row"].fullmatch(entry.name or ""))
        and (entry.name or "") not in names
    )


def _cbc_replaced_all(entries: list[Entry], names: Names) -> bool:
    """If one name in an LP file is too long for CBC, or has a bracket, CBC replaces them all."""
    prefix, size = _CBC_PREFIXES[names.kind], len(names.names)
    return all(
        entry.place is not None and entry.place < size and entry.name == f"{prefix}{entry.place}"
        for entry in entries
    ) and not all(map(_CBC_KEEPS.fullmatch, names.names))


def model_rows(listing: Listing, entries: list[Entry], rows: Names) -> list[Entry] | None:
    """The duals without those of rows that the model lacks, or None if that is left in doubt."""
    surplus = len(entries) - len(rows.names)
    if surplus <= 0 or not listing.free_rows:
        return entries
    if entries[0].name is not None:
        # The objective may share its name with a row, so a name that the model lacks goes first.
        free = sorted(listing.free_rows, key=lambda k: (entries[k].name or "") in rows)
        dropped = set(free[:surplus])
        return [entry for k, entry in enumerate(entries) if k not in dropped]
    if surplus > 1:
        return entries
    # The candidates' duals are 0, so it makes no difference which goes unless a row with another
    # dual lies between two of them.
    first, last = listing.free_rows[0], listing.free_rows[-1]
    if any(entry.token.strip("+-0.") for entry in entries[first:last]):
        return None
    return entries[:first] + entries[first + 1 :]
