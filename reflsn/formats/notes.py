"""Comments in which a written MPS or LP file keeps what the format itself cannot hold.

Other programs skip them and see the nearest model that they can read. Each note is keyed by a
token of the file, so that editing the token cancels the note.

    * reflsn-note/1 ["number", "0.33333333333333333333", "1/3"]
"""

import json
import re
from collections import defaultdict
from typing import NamedTuple

from reflsn.model.errors import InputError
from reflsn.model.problem import Problem, checked_names

VERSION = "1"

_MARK = "reflsn-note/"
_NOTE = rf"(?m)^[*\\] {_MARK}(\S*)(.*)"
_KINDS = ("number", "column", "row", "upper")


class Note(NamedTuple):
    """`written` is a token of the file, and `meant` is what it stands for.

    A "number" note gives an exact value, and a "column" or "row" note a name. An "upper" note says
    that the row `written` is the upper side of the row `meant`.
    """

    kind: str
    written: str
    meant: str


def note_text(note: Note) -> str:
    return f"{_MARK}{VERSION} {json.dumps(note)}"


def find_notes(text: str) -> list[re.Match[str]]:
    return list(re.finditer(_NOTE, text)) if _MARK in text else []


def parse_note(found: re.Match[str]) -> Note:
    if found[1] != VERSION:
        raise InputError(f"this note is not of version {VERSION}. A newer reflsn may read it")
    try:
        parts = json.loads(found[2])
    except (ValueError, RecursionError):
        parts = None
    is_triple = isinstance(parts, list) and len(parts) == 3 and parts[0] in _KINDS
    if not is_triple or not all(isinstance(part, str) and part for part in parts):
        raise InputError("this reflsn-note comment is damaged. Mend it or delete it")
    return Note(*parts)


def restored(problem: Problem, notes: list[Note]) -> Problem:
    """The problem with split rows joined and with its own names."""
    meant: dict[str, dict[str, str]] = defaultdict(dict)
    for note in notes:
        meant[note.kind][note.written] = note.meant
    problem = _joined(problem, meant["upper"])
    columns = [meant["column"].get(name, name) for name in problem.column_names]
    rows = [meant["row"].get(name, name) for name in problem.row_names]
    return problem.replace_exact(
        column_names=checked_names(columns, "column_names", problem.n),
        row_names=checked_names(rows, "row_names", problem.m),
    )


def _joined(problem: Problem, owners: dict[str, str]) -> Problem:
    """Join each upper side to the row before it, where that changes no constraint."""
    names, row_hi = problem.row_names, list(problem.row_hi)
    kept: list[int] = []
    for i, name in enumerate(names):
        if (
            kept[-1:] == [i - 1]
            and owners.get(name) == names[i - 1]
            and problem.rows[i] == problem.rows[i - 1]
            and problem.row_lo[i] is None
            and row_hi[i - 1] is None
        ):
            row_hi[i - 1] = row_hi[i]
        else:
            kept.append(i)
    return problem.replace_exact(
        rows=[problem.rows[i] for i in kept],
        row_lo=[problem.row_lo[i] for i in kept],
        row_hi=[row_hi[i] for i in kept],
        row_names=[names[i] for i in kept],
    )
