"""The CPLEX LP format, with a quadratic objective, read exactly."""

import math
import re

from reflsn.formats.lp.expressions import (
    Columns,
    Cursor,
    Products,
    Sum,
    direction,
    signed_side,
    total,
)
from reflsn.formats.lp.sections import SENSES, Section, split_sections
from reflsn.formats.lp.slips import Slips
from reflsn.formats.lp.syntax import NAME, OPERATOR, SIDE, as_bound, without_comments
from reflsn.formats.reading import Reading, Side, as_limit, mirrored, with_zero
from reflsn.formats.source import Source, lines_of, split_name
from reflsn.formats.spelling import Namespace
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row

_SIDE_FIRST = re.compile(rf"{SIDE}\s*+{OPERATOR}")
_LAST_SIDE = re.compile(rf"{SIDE}[^\S\n]*+(?:\n|\Z|(?<=\s)[^\s:<>=]++[^\S\n]*+:)")
_LINE_END = re.compile(r"[^\S\n]*+(?:\n|\Z)")
_TITLE = re.compile(r"^\\\*? ?Problem(?: name)?:[ \t]*+([^\s*]++)", re.MULTILINE | re.IGNORECASE)
_FLIPPED = {"<": ">", ">": "<", "=": "="}
_DISCRETE = {"integer": "integer", "binary": "binary", "semi": "semi-continuous"}

Comparison = tuple[str, Side]
"""An operator and a limit, with the variables on the operator's left."""


def parse_lp(source: Source, *, relax: bool, infinity: Side) -> Problem:
    reading = Reading(source, relax=relax, infinity=infinity)
    with reading.locating_errors():
        reading.read_notes()
        if constant := re.search(r"\\\* constant term = ", source.text):
            reading.move_to(constant.start())
            reading.assume("comment", "glpsol's constant term is a comment, and does not count")
        title = _TITLE.search(source.text, 0, 2000)
        reading.use_text(without_comments(source.text))
        problem = _Parser(reading).parse(title[1] if title else split_name(source.name)[0])
        return reading.finish(problem)


class _Parser:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.columns = Columns(reading)
        self.slips = Slips(reading)
        self.hessian: Products = {}
        self.rows: list[Row] = []
        self.row_names: dict[str, int] = {}
        self.row_lo: list[Q | None] = []
        self.row_hi: list[Q | None] = []
        self.lower: dict[int, Q | None] = {}
        self.upper: dict[int, Q | None] = {}
        self.negative: dict[int, tuple[int, str]] = {}
        self.discrete: dict[str, list[int]] = {kind: [] for kind in _DISCRETE}

    def parse(self, name: str) -> Problem:
        first, *others = split_sections(self.reading)
        objective = self._objective(Cursor(self.reading, self.columns, first))
        for section in others:
            self._read_section(section)
        bounded = {column for column, j in self.columns.items() if j in self.lower}
        labelled = list(self.row_names.values())
        self.slips.warn([first, *others], self.columns, labelled, len(self.rows), bounded)
        self._settle_bounds()
        columns = range(len(self.columns))
        return Problem.from_exact(
            [objective.linear.get(j, ZERO) for j in columns],
            self.rows,
            self.row_lo,
            self.row_hi,
            [self.lower.get(j, ZERO) for j in columns],
            [self.upper.get(j) for j in columns],
            hessian=mirrored(
                {key: total(terms) for key, terms in self.hessian.items()}, len(columns)
            ),
            offset=objective.constant,
            maximize=first.kind == "maximize",
            column_names=self.columns,
            row_names=self._all_row_names(),
            name=name,
        )

    def _objective(self, cursor: Cursor) -> Sum:
        cursor.label()
        objective = cursor.sum(self.hessian)
        if cursor.upcoming() and cursor.at_label():
            raise InputError("a second label comes before Subject To; one objective is read")
        if cursor.upcoming():
            raise cursor.unexpected("a sign, or Subject To on a new line,")
        return objective

    def _read_section(self, section: Section) -> None:
        cursor = Cursor(self.reading, self.columns, section)
        self.reading.move_to(section.start)
        if section.kind == "constraints":
            while cursor.upcoming():
                self._read_row(cursor)
        elif section.kind == "bounds":
            lines = lines_of(cursor.text, section.start, section.end)
            for number, line in enumerate(lines, self.reading.line):
                self.reading.line = number
                if line.strip():
                    self._read_bound(line)
        elif section.kind in SENSES:
            raise InputError("a second objective is refused")
        elif cursor.upcoming() and section.kind == "refused":
            raise InputError(f"the section {section.word} is refused")
        else:
            for name in cursor.text[section.start : section.end].split():
                self.reading.need_relaxation(
                    f"the section {section.word} makes {quoted(name)} {_DISCRETE[section.kind]}"
                )
                if not re.fullmatch(NAME, name):
                    raise InputError(f"{quoted(name)} in the section {section.word} is not a name")
                if name not in self.columns:  # It may be the next header, mistyped.
                    self.reading.assume(
                        "listed", f"{quoted(name)} in the section {section.word} is a new column"
                    )
                self.discrete[section.kind].append(self.columns[name])

    def _read_row(self, cursor: Cursor) -> None:
        start, name = cursor.position, cursor.label()
        if name in self.row_names:
            raise InputError(f"the row name {quoted(name)} comes twice, and duals go by name")
        if name is not None:
            self.row_names[name] = len(self.rows)
        terms, comparisons = self._comparisons(cursor)
        self.slips.see_row(
            len(self.rows), start, cursor.position, labelled=bool(name), terms=len(terms.linear)
        )
        if terms.constant and terms.linear:
            self.reading.assume("constant", "the constant beside the variables is moved across")
        sides: dict[str, Side] = {"<": math.inf, ">": -math.inf}
        for operator, side in comparisons:
            moved = side if isinstance(side, float) else side - terms.constant
            sides |= dict.fromkeys("<>" if operator == "=" else operator, moved)
        shown = name or f"r{len(self.rows) + 1}"
        self.row_lo.append(as_limit(sides[">"], "the row", shown, upper=False))
        self.row_hi.append(as_limit(sides["<"], "the row", shown, upper=True))
        self.rows.append(tuple(sorted([entry for entry in terms.linear.items() if entry[1]])))

    def _comparisons(self, cursor: Cursor) -> tuple[Sum, list[Comparison]]:
        opening = cursor.peek(_SIDE_FIRST)
        # In `0 >= 1`, the first number is a sum with no variables.
        if opening is None or _LAST_SIDE.match(cursor.text, opening.end()):
            terms = cursor.sum()
            operator = cursor.operator()
            if operator is None:
                raise cursor.unexpected("a sign or a comparison")
            return terms, [(operator, self._last_side(cursor))]
        side, operator, start = cursor.side(), cursor.operator(), cursor.position
        assert side is not None and operator is not None
        terms = cursor.sum()
        if not terms.linear:
            raise cursor.unexpected("a variable")
        if "\n" in cursor.text[start : cursor.position].strip():
            self.reading.assume("span", "this row starts with a number, and runs on over its line")
        comparisons = [(_FLIPPED[operator], side)]
        if second := cursor.operator():
            _check_directions(operator, second)
            comparisons.append((second, self._last_side(cursor)))
        elif not (cursor.peek(_LINE_END) or cursor.at_label()):
            raise cursor.unexpected("a sign or a comparison")
        return terms, comparisons

    def _last_side(self, cursor: Cursor) -> Side:
        side = cursor.side()
        if side is not None and (cursor.peek(_LINE_END) or cursor.at_label()):
            return side
        if side is None and not cursor.upcoming():
            raise cursor.unexpected("a number")
        if cursor.upcoming().startswith("->"):
            raise cursor.unexpected("the line's end")
        raise InputError(
            f"{quoted(cursor.upcoming())} is on the right of a row, which takes one number. "
            "Move variables to the left, and start each row on a new line"
        )

    def _read_bound(self, line: str) -> None:
        bound = as_bound(line)
        if bound is None:
            raise InputError(
                f"{quoted(line.strip())} is not one bound, such as `0 <= x <= 4` or `x free`"
            )
        comparisons: list[Comparison] = [(">", -math.inf), ("<", math.inf)] if bound.free else []
        if left := bound.left:
            comparisons.append((_FLIPPED[direction(left[0])], signed_side(self.reading, *left[1:])))
        if right := bound.right:
            comparisons.append((direction(right[0]), signed_side(self.reading, *right[1:])))
        if left and right:
            _check_directions(direction(left[0]), direction(right[0]))
        for operator, side in comparisons:
            for which in "<>" if operator == "=" else operator:
                self._set_bound(bound.name, side, upper=which == "<")

    def _set_bound(self, name: str, side: Side, *, upper: bool) -> None:
        j, sides = self.columns[name], self.upper if upper else self.lower
        if j in sides:
            which = "upper" if upper else "lower"
            self.reading.assume(
                "twice", f"the {which} bound of {quoted(name)} is set again, and the last counts"
            )
        sides[j] = as_limit(side, "the column", name, upper=upper)
        if upper and side < 0:
            self.negative[j] = (self.reading.line, name)
        elif upper:
            self.negative.pop(j, None)

    def _settle_bounds(self) -> None:
        for j, (line, name) in self.negative.items():
            self.reading.line = line
            if j not in self.lower:
                self.reading.assume(
                    "negative",
                    f"{quoted(name)} has a negative upper bound, and its lower bound stays 0, so "
                    "the model is infeasible. Write `-inf <=` before it to free that side",
                )
        for j in self.discrete["binary"]:
            low, high = self.lower.get(j), self.upper.get(j)
            self.lower[j] = ZERO if low is None else max(low, ZERO)
            self.upper[j] = ONE if high is None else min(high, ONE)
        for j in self.discrete["semi"]:
            self.lower[j], self.upper[j] = with_zero(self.lower.get(j, ZERO), self.upper.get(j))

    def _all_row_names(self) -> list[str]:
        namespace = Namespace(list(self.row_names))
        given = {i: name for name, i in self.row_names.items()}
        return [given.get(i) or namespace.fresh(f"r{i + 1}") for i in range(len(self.rows))]


def _check_directions(first: str, second: str) -> None:
    if first != second or first == "=":
        raise InputError("two comparisons must point the same way, as in `2 <= x <= 10`")
