"""MPS and QPS, free or fixed, read exactly."""

import math
import re
from collections.abc import Iterator
from itertools import product

from reflsn.formats.mps.bounds import Bounds, FirstSet
from reflsn.formats.mps.columns import Columns
from reflsn.formats.mps.fields import records, without_comment
from reflsn.formats.mps.quadratic import read_quadratic
from reflsn.formats.mps.sections import QUADRATIC, Section, split_sections
from reflsn.formats.mps.settings import SETTINGS, Settings
from reflsn.formats.reading import Reading, Side, as_limit, mirrored
from reflsn.formats.source import Source
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.model.problem import Problem

Records = Iterator[list[str]]

# What writers usually put first on the lines of each section.
_USUAL_FIRST_FIELDS = {
    "RHS": r"\W?rhs.*",
    "RANGES": r"\W?(?:rng|ran$|rang).*",
    "BOUNDS": r"up|lo|fx|mi|fr",
}


def parse_mps(source: Source, *, relax: bool, infinity: Side) -> Problem:
    """Read as free MPS, or failing that as fixed; then both again, whatever the indentation.

    If every way fails, the error that lies furthest on is the real one.
    """
    failures = []
    tried = []
    for by_indent, fixed in product((True, False), (False, True)):
        reading = Reading(source, relax=relax, infinity=infinity)
        try:
            with reading.locating_errors():
                sections = split_sections(reading, by_indent=by_indent)
                if (sections, fixed) not in tried:
                    tried.append((sections, fixed))
                    return reading.finish(_Parser(reading, sections, fixed=fixed).parse())
        except InputError as error:
            if reading.form_is_settled:
                raise
            failures.append((reading.line, error.with_traceback(None)))
    raise max(failures, key=lambda failure: failure[0])[1]


class _Parser:
    def __init__(self, reading: Reading, sections: list[Section], *, fixed: bool) -> None:
        self.reading, self.sections, self.fixed = reading, sections, fixed
        rows_start = next(section.start for section in sections if section.keyword == "ROWS")
        self.settings = Settings(reading, reading.source.text[:rows_start])
        self.objective: str | None = None
        self.offset = ZERO
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, list[tuple[int, Q]]] = {}
        self.columns = Columns(reading)
        self.sides: dict[str, dict[str, tuple[Side, int]]] = {"RHS": {}, "RANGES": {}}
        self.bounds = Bounds(reading, self.columns)
        self.hessian: dict[tuple[int, int], Q] = {}

    def parse(self) -> Problem:
        self.reading.read_notes()
        # OBJNAME may come anywhere, and decides what the other sections mean.
        for section in sorted(self.sections, key=lambda section: section.keyword != "OBJNAME"):
            self.reading.line = section.line
            self._read_section(section)
        self.reading.form_is_settled = True
        return self._problem()

    def _read_section(self, section: Section) -> None:
        keyword = section.keyword
        data = records(self.reading, section, fixed=self.fixed)
        if keyword in SETTINGS:
            self.settings.read(section)
        elif keyword == "ROWS":
            self.objective = self.settings.objective
            self._read_rows(data)
            self._choose_objective(section)
        elif keyword == "COLUMNS":
            self._read_columns(data)
            self._doubt_last_column()
        elif keyword == "BOUNDS":
            for fields in data:
                self.bounds.add(fields)
        elif keyword in QUADRATIC:
            self.hessian = read_quadratic(self.reading, section, data, self.columns, self.objective)
        else:
            self._read_sides(keyword, data)

    def _read_rows(self, data: Records) -> None:
        for fields in data:
            if len(fields) != 2:
                fields = without_comment(self.reading, fields, 2, ())
            if len(fields) != 2:
                raise InputError(f"a row has a type and a name, not {len(fields)} fields")
            kind, name = fields[0].upper(), fields[1]
            if kind not in ("N", "L", "G", "E"):
                raise InputError(f"{quoted(fields[0])} is not a type of row. Give N, L, G or E")
            if name in self.kinds:
                raise InputError(f"the row {quoted(name)} is declared twice")
            self.kinds[name], self.entries[name] = kind, []
            if kind == "N" and self.objective is None:
                self.objective = name
            elif kind == "N" and name != self.objective:
                self.reading.assume(
                    "free row",
                    f"the extra N row {quoted(name)} is dropped; "
                    f"the objective is {quoted(self.objective)}",
                )

    def _choose_objective(self, rows: Section) -> None:
        if self.objective is None:
            self.reading.line = rows.line
            self.reading.assume("objective", "there is no N row, so the objective is taken as 0")
        elif self.kinds.get(self.objective) != "N":
            self.reading.line, self.reading.form_is_settled = self.settings.objective_line, True
            raise InputError(f"OBJNAME gives {quoted(self.objective)}, which is not an N row")

    def _read_columns(self, data: Records) -> None:
        entries, numbers = self.entries, self.reading.numbers
        current, j, integer = None, -1, False
        for fields in data:
            count = len(fields)
            if not ((count == 3 or (count == 5 and fields[3] in entries)) and fields[1] in entries):
                if marker := _marker(fields):
                    if marker == "INTEND" and not integer:
                        self.reading.assume("marker", "this INTEND has no INTORG, and is ignored")
                    integer = marker == "INTORG"
                    continue
                count = len(fields := self._pairs(fields, "a column"))
            if fields[0] != current and (fields[0] or current is None):
                current, j = fields[0], j + 1
                self._add_column(current, integer)
            # The two pairs are spelt out, since a loop here is a tenth of a large model's reading.
            row = entries[fields[1]]
            if row and row[-1][0] == j:
                raise _repeated(current, fields[1])
            row.append((j, numbers[fields[2]]))
            if count == 5:
                row = entries[fields[3]]
                if row and row[-1][0] == j:
                    raise _repeated(current, fields[3])
                row.append((j, numbers[fields[4]]))
        if not all(numbers.values()):
            for name in entries.keys() - {self.objective}:
                entries[name] = [entry for entry in entries[name] if entry[1]]

    def _add_column(self, name: str, integer: bool) -> None:
        if not name:
            raise InputError("the first column has no name")
        if name in self.columns:
            raise InputError(f"the column {quoted(name)} resumes after another column")
        self.columns[name] = len(self.columns)
        if integer:
            self.reading.need_relaxation(f"the column {quoted(name)} is integer")
            self.bounds.marked[name] = self.reading.line

    def _pairs(self, fields: list[str], first: str) -> list[str]:
        """A record of a name and one or two pairs, each a declared row and a value."""
        fields = without_comment(self.reading, fields, 3, self.entries)
        if len(fields) not in (3, 5):
            raise InputError(
                f"a line here has {first} and one or two pairs of a row and a value, "
                f"not {len(fields)} fields"
            )
        for name in fields[1::2]:
            if name not in self.entries:
                raise InputError(f"the row {quoted(name)} is not declared in ROWS")
        return fields

    def _lacks(self, keyword: str) -> bool:
        return all(section.keyword != keyword for section in self.sections)

    def _doubt_header(self, name: str, role: str) -> None:
        """Lines of COLUMNS, RHS and RANGES look alike, so only a name can show a lost header."""
        for keyword, usual in _USUAL_FIRST_FIELDS.items():
            if self._lacks(keyword) and re.fullmatch(usual, name, re.IGNORECASE):
                self.reading.assume(
                    "header",
                    f"{quoted(name)} is taken as {role}, although the header {keyword} may be "
                    "missing above it",
                )

    def _doubt_last_column(self) -> None:
        """Without their header, the lines of RHS would pass for one more column, with no cost."""
        if not self.columns or not self._lacks("RHS"):
            return
        name, costs = next(reversed(self.columns)), self.entries.get(self.objective or "")
        if costs and costs[-1][0] != self.columns[name]:
            self.reading.assume(
                "header",
                f"{quoted(name)} is taken as a column, and every right-hand side as 0, since "
                "there is no header RHS",
            )
        elif len(name) > 2:  # A column with a cost may well be called up.
            self._doubt_header(name, "a column")

    def _read_sides(self, keyword: str, data: Records) -> None:
        reading, sides, sets = self.reading, self.sides[keyword], FirstSet(self.reading, keyword)
        for fields in data:
            fields = without_comment(reading, fields, 2, self.entries)
            if len(fields) == 2 and fields[0] not in self.entries and fields[1] in self.entries:
                raise InputError(f"the row {quoted(fields[1])} has no value")
            fields = self._pairs(["", *fields] if len(fields) in (2, 4) else fields, "a set name")
            if sets.name is None:
                self._doubt_header(fields[0], f"the name of a set in {keyword}")
            counts = sets.holds(fields[0])
            for row, token in zip(fields[1::2], fields[2::2]):
                if counts and row in sides:
                    raise InputError(
                        f"{keyword} gives the row {quoted(row)} twice, "
                        "and solvers differ on which counts"
                    )
                if counts and self.kinds[row] != "N":
                    sides[row] = (reading.side(token), reading.line)
                    continue
                value = reading.numbers.extended(token)
                if counts:
                    sides[row] = (value, reading.line)
                    self._side_of_n_row(keyword, row, token)

    def _side_of_n_row(self, keyword: str, row: str, token: str) -> None:
        if keyword == "RANGES":
            self.reading.assume("range", f"the range on the N row {quoted(row)} is ignored")
        elif row == self.objective:
            self.offset = -self.reading.numbers[token]
            if self.offset and self.settings.is_from_glpk():
                self.reading.assume(
                    "constant",
                    "the objective's RHS is taken as minus its constant, as most solvers do; "
                    "GLPK, which wrote this file, takes it as plus",
                )

    def _row_limits(self, row: str) -> tuple[Q | None, Q | None]:
        kind = self.kinds[row]
        level, self.reading.line = self.sides["RHS"].get(row, (ZERO, 0))
        low = -math.inf if kind == "L" else level
        high = math.inf if kind == "G" else level
        if row in self.sides["RANGES"]:
            width = self.sides["RANGES"][row][0]
            if kind == "G" or (kind == "E" and width >= 0):
                high = _shifted(level, abs(width))
            else:
                low = _shifted(level, -abs(width))
        return as_limit(low, "the row", row, upper=False), as_limit(
            high, "the row", row, upper=True
        )

    def _problem(self) -> Problem:
        names = [name for name, kind in self.kinds.items() if kind != "N"]
        limits = [self._row_limits(name) for name in names]
        costs = dict(self.entries.get(self.objective or "", ()))
        return Problem.from_exact(
            [costs.get(j, ZERO) for j in range(len(self.columns))],
            [tuple(self.entries[name]) for name in names],
            [low for low, _ in limits],
            [high for _, high in limits],
            *self.bounds.limits(),
            hessian=mirrored(self.hessian, len(self.columns)),
            offset=self.offset,
            maximize=self.settings.maximizes(),
            column_names=self.columns,
            row_names=names,
            name=self.settings.name,
        )


def _shifted(level: Side, step: Side) -> Side:
    if isinstance(step, float):
        return step
    return level if isinstance(level, float) else level + step


def _repeated(column: str | None, row: str) -> InputError:
    return InputError(
        f"the column {quoted(column)} has two coefficients in the row {quoted(row)}, "
        "and solvers differ on which counts"
    )


def _marker(fields: list[str]) -> str | None:
    words = [field.upper() for field in fields if field]
    if "'MARKER'" not in words[:2]:
        return None
    marker = "".join(words[words.index("'MARKER'") + 1 :][:1]).strip("'")
    if marker not in ("INTORG", "INTEND"):
        raise InputError(
            f"the marker {quoted(marker)} is refused; only INTORG and INTEND are known"
        )
    return marker
