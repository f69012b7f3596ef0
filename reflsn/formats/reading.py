"""What the MPS and LP readers share: the current line, numbers, limits and held warnings."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from reflsn.formats.notes import Note, find_notes, parse_note, restored
from reflsn.formats.source import Source, warn
from reflsn.formats.tokens import NumberTable
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, sparse_row

Side = Q | float
"""One side of a range: an exact number, or ±math.inf."""

_ROUNDING = 10**17
# Two letters swapped in a word of three, such as RSH for RHS, score 2/3.
_SIMILARITY = 0.66
_LONGEST_COMPARED = 100


class Reading:
    """One pass over a file. Warnings are held back until the pass has succeeded.

    Once `form_is_settled`, an error is final: reading the file in another form would not help.
    """

    def __init__(self, source: Source, *, relax: bool, infinity: Side) -> None:
        self.source = source
        self.relax = relax
        self.line = 1
        self.form_is_settled = False
        self._landmark = (0, 1)
        self.numbers = NumberTable()
        self._infinity = infinity
        self._noted_sides: dict[str, Side] = {}
        self._notes: list[Note] = []
        self._assumptions: dict[str, tuple[int, str, int]] = {}

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            cause = str(error).removesuffix(".")
            raise InputError(f"{self.source.name}, line {self.line}: {cause}.") from None

    def move_to(self, position: int) -> None:
        """Set `line` from a place in the text, counting only the way from the last such place."""
        known, line = self._landmark
        count = self.source.text.count
        self.line = line + count("\n", known, position) - count("\n", position, known)
        self._landmark = (position, self.line)

    def use_text(self, text: str) -> None:
        """Go on with a cleaned text that has the same lines."""
        self.source, self._landmark = self.source._replace(text=text), (0, 1)

    def assume(self, kind: str, message: str) -> None:
        """Warn of an assumption. Only the first of a kind is spelled out."""
        line, message, count = self._assumptions.get(kind, (self.line, message, 0))
        self._assumptions[kind] = (line, message, count + 1)

    def side(self, token: str) -> Side:
        """A bound, right-hand side or range."""
        if token in self._noted_sides:
            return self._noted_sides[token]
        value = self.numbers.extended(token)
        if isinstance(value, float) or abs(value) < self._infinity:
            return value
        self.assume("large", f"{quoted(token)} is taken as infinite (`infinity=` moves the limit)")
        return math.inf if value > 0 else -math.inf

    def need_relaxation(self, what: str) -> None:
        if not self.relax:
            raise InputError(
                f"{what}, and reflsn solves continuous models. "
                "Give `relax=True` for the continuous relaxation"
            )

    def read_notes(self) -> None:
        for found in find_notes(self.source.text):
            try:
                note = parse_note(found)
                if note.kind == "number":
                    self._note_number(note)
            except InputError:
                self.move_to(found.start())
                raise
            self._notes.append(note)

    def finish(self, problem: Problem) -> Problem:
        if self._notes:
            problem = restored(problem, self._notes)
        for line, message, count in sorted(self._assumptions.values()):
            more = f" ({count - 1} more like it)" if count > 1 else ""
            warn(f"{self.source.name}, line {line}: {message}{more}.")
        return problem

    def _note_number(self, note: Note) -> None:
        written, meant = self.numbers[note.written], self.numbers.extended(note.meant)
        if isinstance(meant, float):
            agree = (written if meant > 0 else -written) >= 10**20
        else:
            agree = abs(written - meant) * _ROUNDING <= abs(meant)
            self.numbers[note.written] = meant
        if not agree:
            raise InputError(f"{quoted(note.written)} is no rounding of {quoted(note.meant)}")
        self._noted_sides[note.written] = meant


def near_spelling(word: str, known: Iterable[str]) -> str | None:
    """The known word, if any, that `word` could be a slip for. Case is ignored.

    >>> near_spelling("Bonds", ["bounds", "end"]), near_spelling("cost", ["bounds", "end"])
    ('bounds', None)
    """
    from difflib import get_close_matches

    spellings = {name.lower()[:_LONGEST_COMPARED]: name for name in known}
    matches = get_close_matches(word.lower()[:_LONGEST_COMPARED], spellings, 1, _SIMILARITY)
    return spellings[matches[0]] if matches else None


def as_limit(side: Side, kind: str, name: str, *, upper: bool) -> Q | None:
    """A side as `Problem` holds it. An infinity of the wrong sign is refused."""
    if not isinstance(side, float):
        return side
    if (side > 0) != upper:
        which = "an upper limit of -infinity" if upper else "a lower limit of +infinity"
        raise InputError(
            f"{kind} {quoted(name)} gets {which}. If a finite number is meant, raise `infinity=`"
        )
    return None


def with_zero(low: Q | None, high: Q | None) -> tuple[Q | None, Q | None]:
    """The relaxation of a semi-continuous column, which is 0 or lies between its bounds."""
    if low is not None and high is not None and low > high:
        return ZERO, ZERO
    return None if low is None else min(low, ZERO), None if high is None else max(high, ZERO)


def mirrored(entries: dict[tuple[int, int], Q], size: int) -> Matrix:
    """The symmetric matrix that has these entries and their mirror images."""
    rows: list[dict[int, Q]] = [{} for _ in range(size if entries else 0)]
    for (i, j), value in entries.items():
        rows[i][j] = rows[j][i] = value
    return tuple(map(sparse_row, rows))
