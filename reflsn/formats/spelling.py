"""Numbers and names as MPS and LP files can hold them, with a record of each departure."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import gmpy2
from gmpy2 import mpz

from reflsn.formats.notes import Note, note_text
from reflsn.formats.tokens import NumberTable
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, log2, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row

_LONGEST = 200  # GLPK takes tokens of up to 255 bytes.
_ROUNDED_DIGITS = 20
_INFINITE_FROM = 10**20


class WrittenRow(NamedTuple):
    name: str
    entries: Row
    low: Q | None
    high: Q | None


class Namespace:
    """Hands out names that differ from each other and from those already taken."""

    def __init__(self, taken: Sequence[str]) -> None:
        self._taken = set(taken)
        self._tries: dict[str, int] = {}

    def fresh(self, wish: str) -> str:
        name = wish
        while name in self._taken:
            self._tries[wish] = self._tries.get(wish, 1) + 1
            name = f"{wish}_{self._tries[wish]}"
        self._taken.add(name)
        return name


class Spelling:
    """The tokens of one file. `mend` turns any name into one that the format allows."""

    def __init__(self, problem: Problem, mend: Callable[[str], str], *, fractions: bool) -> None:
        self._problem, self._fractions = problem, fractions
        self._tokens: dict[Q, str] = {}
        self._roundings: dict[str, int] = {}
        self._notes: dict[Note, None] = {}
        self._changes: dict[str, tuple[str, int, bool]] = {}
        self._readable = NumberTable()
        self.columns = self._names("column", problem.column_names, mend)
        self._row_names = self._names("row", problem.row_names, mend)
        self._spaces = {"column": Namespace(self.columns), "row": Namespace(self._row_names)}

    def rows(self, *, split_ranges: bool) -> Iterator[WrittenRow]:
        """The rows to write. One whose two sides a single row cannot hold comes as two.

        Split ranges get no note to join them again, since a solver's duals will be for both rows.
        """
        problem = self._problem
        for name, entries, low, high in zip(
            self._row_names, problem.rows, problem.row_lo, problem.row_hi
        ):
            if low is None or high is None or low == high or (low < high and not split_ranges):
                yield WrittenRow(name, entries, low, high)
                continue
            upper = self.fresh("row", f"{name}_upper")
            self.record(
                None if split_ranges else Note("upper", upper, name),
                f"the row {quoted(name)} is written as two, its upper side as {quoted(upper)}",
                topic="split",
            )
            yield WrittenRow(name, entries, low, None)
            yield WrittenRow(upper, entries, None, high)

    def fresh(self, kind: str, wish: str) -> str:
        """A name that no "column", or no "row", has."""
        return self._spaces[kind].fresh(wish)

    def number(self, value: Q) -> str:
        token = self._tokens.get(value)
        if token is None:
            token = self._tokens[value] = self._spell(value)
        return token

    def limit(self, value: Q) -> str:
        """A finite bound, right-hand side or range."""
        token = self.number(value)
        if abs(value) >= _INFINITE_FROM:
            self.record(
                Note("number", token, str(value) if "E" in token else token),
                f"most solvers will take the finite limit {decimal_text(value)} as infinite",
                topic="large",
            )
        return token

    def no_limit(self) -> str:
        """The upper side of a free row. No other token has a plus sign and a small e."""
        self._notes[Note("number", "1e+30", "inf")] = None
        return "1e+30"

    def record(self, note: Note | None, change: str, *, topic: str) -> None:
        """Keep a departure. Only the first on a topic is spelled out."""
        if note in self._notes:
            return
        if note is not None:
            self._notes[note] = None
        first, count, _ = self._changes.get(topic, (change, 0, None))
        self._changes[topic] = (first, count + 1, note is not None)

    def comments(self, mark: str) -> list[str]:
        return [f"{mark} {note_text(note)}" for note in self._notes]

    def changes(self) -> list[str]:
        return [
            change
            + (f" ({count - 1} more like it)" if count > 1 else "")
            + ("; a comment lets reflsn read the original" if noted else "")
            for change, count, noted in self._changes.values()
        ]

    def _names(self, kind: str, names: Sequence[str], mend: Callable[[str], str]) -> list[str]:
        fitted = fitted_names(names, mend)
        for name, written in zip(names, fitted):
            if written != name:
                self.record(
                    Note(kind, written, name),
                    f"the {kind} name {quoted(name)} does not fit the format, and is written as "
                    f"{quoted(written)}",
                    topic=kind,
                )
        return fitted

    def _spell(self, value: Q) -> str:
        token = finite_decimal(value)
        if token is None and self._fractions:
            token = str(value)
            self.record(
                None, f"{quoted(token)} is written as p/q, which few solvers read", topic="ratio"
            )
        elif token is None or (len(token) > _LONGEST and not self._fractions):
            cause = "has no finite decimal" if token is None else "has too many digits"
            token = self._rounded(value)
            check_readable(self._readable, str(value))
            self.record(
                Note("number", token, str(value)),
                f"{quoted(str(value))} {cause}, and is rounded to {_ROUNDED_DIGITS} digits",
                topic="rounded",
            )
        if len(token) > _LONGEST or (value and not -1074 <= log2(value) < 1024):
            check_readable(self._readable, token)
        if value and not -1074 <= log2(value) < 1024:
            self.record(None, f"{decimal_text(value)} is past the range of a double", topic="size")
        return token

    def _rounded(self, value: Q) -> str:
        """A token that no other value gets: it has a capital E, and a counter for last digits."""
        mantissa, _, power = decimal_text(abs(value), _ROUNDED_DIGITS).partition("e")
        whole, _, fraction = mantissa.partition(".")
        figures = (whole + fraction).lstrip("0")
        exponent = int(power or 0) + len(figures) - len(fraction) - 1
        stem = f"{'-' if value < 0 else ''}{figures[0]}.{figures[1:]:0<{_ROUNDED_DIGITS - 1}}"
        count = self._roundings[f"{stem}E{exponent}"] = (
            self._roundings.get(f"{stem}E{exponent}", -1) + 1
        )
        return f"{stem}{count or ''}E{exponent:+03d}"


def fitted_names(names: Sequence[str], mend: Callable[[str], str]) -> list[str]:
    """Distinct names that the format allows. Those that it allows already stay as they are."""
    namespace = Namespace(names)
    mended = (mend(name).encode()[:_LONGEST].decode(errors="ignore") for name in names)
    return [name if wish == name else namespace.fresh(wish) for name, wish in zip(names, mended)]


def finite_decimal(value: Q) -> str | None:
    """The decimal that equals `value`, if there is one.

    >>> [finite_decimal(Q(*ratio)) for ratio in [(-1, 8), (1, 3), (10**30, 1), (3, 10**20)]]
    ['-0.125', None, '1e30', '3e-20']
    """
    if not value:
        return "0"
    odd, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(odd, 5)
    if rest != 1:
        return None
    places = max(twos, fives)
    mantissa, zeros = gmpy2.remove(
        abs(value.numerator) * mpz(10) ** places // value.denominator, 10
    )
    sign, figures, power = "-" if value < 0 else "", str(mantissa), int(zeros - places)
    if 0 <= power <= 9:
        return sign + figures + "0" * power
    if -len(figures) - 6 <= power < 0:
        padded = figures.rjust(1 - power, "0")
        return f"{sign}{padded[:power]}.{padded[power:]}"
    return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{power + len(figures) - 1}"


def check_readable(numbers: NumberTable, token: str) -> None:
    """Refuse to write what would be refused on reading."""
    try:
        numbers[token]
    except InputError as error:
        raise InputError(f"the problem cannot be written: {error}.") from None


def label(name: str) -> str:
    """A problem's name on one line."""
    return re.sub(r"[^!-~]+", "_", name.strip())[:_LONGEST]
