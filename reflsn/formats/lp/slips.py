"""Warnings for LP files that are valid, but are what a slip in a header would leave.

A mistyped keyword is a valid name, and a bound under a lost header is a valid row. Nothing here
changes how a file is read.
"""

import re
from collections import Counter
from collections.abc import Container
from typing import NamedTuple

from reflsn.formats.lp.sections import Section
from reflsn.formats.lp.syntax import KEYWORD, LABEL, NAME, Bound, as_bound
from reflsn.formats.reading import Reading, near_spelling
from reflsn.model.numbers import quoted

_BOUNDS_WORDS = ("bounds",)
_LABEL = re.compile(rf"\s*+{LABEL}([^\S\n]*+\n)?+")
_FIRST_WORD = re.compile(rf"\s*+({NAME})(?![^\S\n]*+:)([^\S\n]*+\n\s*+[-+])?+")
_IS_KEYWORD = re.compile(KEYWORD, re.IGNORECASE)
_JOINED = re.compile("bound", re.IGNORECASE)  # As in `Boundsx <= 4`.


class _BoundLikeRow(NamedTuple):
    number: int
    position: int
    label: str | None
    label_stands_alone: bool
    bound: Bound


class Slips:
    """Collects the doubtful places while a file is parsed, and warns once all of it is known."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._text = reading, reading.source.text
        self._bound_like: list[_BoundLikeRow] = []
        self._words: dict[str, int] = {}

    def see_row(self, index: int, start: int, end: int, *, labelled: bool, terms: int) -> None:
        """The row that text[start:end] holds."""
        if not labelled:
            self._see_first_word(start, end)
        if terms != 1:
            return
        label = _LABEL.match(self._text, start, end) if labelled else None
        body = self._text[label.end() if label else start : end].strip()
        if "\n" not in body and (bound := as_bound(body)):
            name, alone = (label[1], bool(label[2])) if label else (None, False)
            self._bound_like.append(_BoundLikeRow(index, end, name, alone, bound))

    def warn(
        self,
        sections: list[Section],
        columns: Container[str],
        labelled_rows: list[int],
        row_count: int,
        has_lower_bound: Container[str],
    ) -> None:
        kinds = {section.kind for section in sections}
        self._see_objective(sections[0], ends_at_header="constraints" in kinds)
        self._warn_of_words(columns)
        self._warn_of_keywords(sections, columns)
        self._warn_of_negative_rows(has_lower_bound)
        if "bounds" not in kinds:
            self._warn_of_last_rows(labelled_rows, row_count)

    def _see_objective(self, objective: Section, *, ends_at_header: bool) -> None:
        self._see_first_word(objective.start, objective.end)
        # After a constant, as in `x + 3` above `Sujbect`, a mistyped header completes a term.
        last = "".join(self._text[objective.start : objective.end].rsplit(None, 1)[-1:])
        word = last.lstrip("0123456789.")
        if word and not ends_at_header:
            position = self._text.rfind(word, 0, objective.end)
            before = self._text[objective.start : position]
            is_alone = before.rstrip()[-1:].isdigit() and before.rstrip(" \t").endswith("\n")
            if is_alone or _IS_KEYWORD.fullmatch(word):
                self._words[word] = position

    def _see_first_word(self, start: int, end: int) -> None:
        """A stray word before a sum's first sign becomes its first term."""
        found = _FIRST_WORD.match(self._text, start, end)
        if found and len(found[1]) == 1:
            return  # One letter is a usual name for a column.
        if found and (found[2] or _IS_KEYWORD.fullmatch(found[1]) or _JOINED.match(found[1])):
            self._words[found[1]] = found.start(1)

    def _warn_of_words(self, columns: Container[str]) -> None:
        uses = Counter(re.findall(NAME, self._text)) if self._words else Counter()
        for word, position in self._words.items():
            is_keyword = _IS_KEYWORD.fullmatch(word)
            if word in columns and uses[word] <= (2 if is_keyword else 1):
                self._assume(
                    position, "word", f"{quoted(word)} is taken as a column, not a keyword"
                )

    def _warn_of_keywords(self, sections: list[Section], columns: Container[str]) -> None:
        """A line break before a column called `gen` takes it out of its sum."""
        for section in sections[1:]:
            if section.word in columns:
                self._assume(
                    section.start,
                    "keyword",
                    f"{quoted(section.word)} starts a line, so it is taken as a keyword, "
                    "although a column has that name",
                )

    def _warn_of_negative_rows(self, has_lower_bound: Container[str]) -> None:
        """As a row, `x >= -5` does nothing, since x ≥ 0 still holds."""
        for row in self._bound_like:
            name = row.bound.name
            if not row.bound.allows_negative() or name in has_lower_bound:
                continue
            if not row.label or row.label_stands_alone or near_spelling(row.label, _BOUNDS_WORDS):
                self._assume(
                    row.position,
                    "bound",
                    f"this is taken as a row, so {quoted(name)} keeps its lower bound of 0. "
                    "A bound belongs under the header Bounds",
                )

    def _warn_of_last_rows(self, labelled_rows: list[int], row_count: int) -> None:
        """The rows end in a run of what could be bounds, where the labels stop or say `Bonds:`."""
        by_index = {row.number: row for row in self._bound_like}
        after_labels = range(labelled_rows[-1] + 1 if labelled_rows else 0, row_count)
        if not labelled_rows or any(index not in by_index for index in after_labels):
            return
        last = by_index.get(labelled_rows[-1])
        if last and last.label_stands_alone and near_spelling(last.label or "", _BOUNDS_WORDS):
            first = last
        elif after_labels and len(labelled_rows) == after_labels.start:
            first = by_index[after_labels.start]
        else:
            return
        self._assume(
            first.position,
            "bound",
            "this is taken as a row, although the header Bounds may be missing above it",
        )

    def _assume(self, position: int, kind: str, message: str) -> None:
        self._reading.move_to(position)
        self._reading.assume(kind, message)
