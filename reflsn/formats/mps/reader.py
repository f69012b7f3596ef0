"""MPS and QPS, free or fixed, read exactly."""

import math
import re
from collections.abc import Iterator

from reflsn.formats.mps.bounds import Bounds, FirstSet
from reflsn.formats.mps.layout import QUADRATIC, Section, records, split_sections, without_comment
from reflsn.formats.reading import Reading, Side, as_limit, mirrored
from reflsn.formats.source import Source, split_name
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row

_MAXIMIZES = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False),
}
Records = Iterator[list[str]]


def parse_mps(source: Source, *, relax: bool, infinity: Side) -> Problem:
    """Read as free MPS, or failing that as fixed. If both fail, the later error is the real one."""
    failures = []
    for fixed in (False, True):
        reading = Reading(source, relax=relax, infinity=infinity)
        parser = _Parser(reading, fixed=fixed)
        try:
            with reading.locating_errors():
                return reading.finish(parser.parse())
        except InputError as error:
            if parser.form_is_settled:
                raise
            failures.append((reading.line, error.with_traceback(None)))
    raise max(failures, key=lambda failure: failure[0])[1]


class _Parser:
    def __init__(self, reading: Reading, *, fixed: bool) -> None:
        self.reading, self.fixed = reading, fixed
        self.form_is_settled = False
        self.name = split_name(reading.source.name)[0]
        self.preamble = ""
        self.maximize: bool | None = None
        self.objective: str | None = None
        self.objective_line = 0
        self.offset = ZERO
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, list[tuple[int, Q]]] = {}
        self.columns: dict[str, int] = {}
        self.sides: dict[str, dict[str, tuple[Side, int]]] = {"RHS": {}, "RANGES": {}}
        self.bounds = Bounds(reading, self.columns)
        self.hessian: dict[tuple[int, int], Q] = {}

    def parse(self) -> Problem:
        sections = split_sections(self.reading)
        self.reading.read_notes()
        rows_start = next(section.start for section in sections if section.keyword == "ROWS")
        self.preamble = self.reading.source.text[:rows_start]
        # OBJNAME may come anywhere, and decides what the other sections mean.
        for section in sorted(sections, key=lambda section: section.keyword != "OBJNAME"):
            self.reading.line = section.line
            self._read_section(section)
        self.form_is_settled = True
        return self._problem()

    def _read_section(self, section: Section) -> None:
        keyword = section.keyword
        data = records(self.reading, section, fixed=self.fixed)
        if keyword in ("NAME", "OBJSENSE", "OBJNAME"):
            self._read_setting(section)
        elif keyword == "ROWS":
            self._read_rows(data)
            self._choose_objective(section)
        elif keyword == "COLUMNS":
            self._read_columns(data)
        elif keyword == "BOUNDS":
            for fields in data:
                self.bounds.add(fields)
        elif keyword in QUADRATIC:
            self._read_quadratic(section, data)
        else:
            self._read_sides(keyword, data)

    def _read_setting(self, section: Section) -> None:
        values = [section.argument.split(), *records(self.reading, section)]
        given = [" ".join(without_comment(self.reading, v, 1, ())) for v in values if v]
        if section.keyword == "NAME":
            if len(given) > 1:
                raise InputError("data follows NAME, where ROWS should")
            # Netlib puts a remark after the name.
            title = re.split(r"\s\s|\s\(|\sFREE$", section.argument or "".join(given), maxsplit=1)
            self.name = title[0] or self.name
        elif section.keyword == "OBJNAME":
            if len(given) > 1:
                raise InputError("OBJNAME needs the name of one row")
            self.objective, self.objective_line = next(iter(given), None), self.reading.line
        else:
            for word in given:
                if word.upper() not in _MAXIMIZES:
                    raise InputError(f"OBJSENSE is {quoted(word)}. Give MAX or MIN")
                if self.maximize not in (None, _MAXIMIZES[word.upper()]):
                    raise InputError("OBJSENSE gives both senses")
                self.maximize = _MAXIMIZES[word.upper()]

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
            self.reading.line, self.form_is_settled = self.objective_line, True
            raise InputError(f"OBJNAME gives {quoted(self.objective)}, which is not an N row")

    def _read_columns(self, data: Records) -> None:
        entries, numbers = self.entries, self.reading.numbers
        current, j, integer = None, -1, False
        for fields in data:
            if len(fields) not in (3, 5) or fields[1] not in entries or fields[-2] not in entries:
                if marker := _marker(fields):
                    integer = marker == "INTORG"
                    continue
                fields = self._pairs(fields, "a column")
            if fields[0] != current and (fields[0] or current is None):
                current, j = fields[0], j + 1
                self._add_column(current, integer=integer)
            for k in (1,) if len(fields) == 3 else (1, 3):
                row = entries[fields[k]]
                if row and row[-1][0] == j:
                    raise InputError(
                        f"the column {quoted(current)} has two coefficients in the row "
                        f"{quoted(fields[k])}, and solvers differ on which counts"
                    )
                row.append((j, numbers[fields[k + 1]]))

    def _add_column(self, name: str, *, integer: bool) -> None:
        if not name:
            raise InputError("the first column has no name")
        if name in self.columns:
            raise InputError(f"the column {quoted(name)} resumes after another column")
        self.columns[name] = len(self.columns)
        if integer:
            self.reading.need_relaxation(f"the column {quoted(name)} is integer")
            self.bounds.marked[name] = self.reading.line

    def _pairs(self, fields: list[str], first: str, *, of_columns: bool = False) -> list[str]:
        """A record of a name and one or two pairs, each a declared name and a value."""
        declared = self.columns if of_columns else self.entries
        fields = without_comment(self.reading, fields, 3, declared)
        kind, home = ("column", "COLUMNS") if of_columns else ("row", "ROWS")
        if len(fields) not in (3, 5):
            raise InputError(
                f"a line here has {first} and one or two pairs of a {kind} and a value, "
                f"not {len(fields)} fields"
            )
        for name in fields[1::2]:
            if name not in declared:
                raise InputError(f"the {kind} {quoted(name)} is not declared in {home}")
        return fields

    def _read_sides(self, keyword: str, data: Records) -> None:
        reading, sides, sets = self.reading, self.sides[keyword], FirstSet(self.reading, keyword)
        for fields in data:
            fields = without_comment(reading, fields, 2, self.entries)
            if len(fields) == 2 and fields[0] not in self.entries and fields[1] in self.entries:
                raise InputError(f"the row {quoted(fields[1])} has no value")
            fields = self._pairs(["", *fields] if len(fields) in (2, 4) else fields, "a set name")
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
            if self.offset and re.search(r"^\* Problem:.*\n\* Class:", self.preamble, re.MULTILINE):
                self.reading.assume(
                    "constant",
                    "the objective's RHS is taken as minus its constant, as most solvers do; "
                    "GLPK, which wrote this file, takes it as plus",
                )

    def _read_quadratic(self, section: Section, data: Records) -> None:
        owner = without_comment(self.reading, section.argument.split(), 1, ())
        if section.keyword == "QSECTION" and owner and " ".join(owner) != self.objective:
            raise InputError(
                f"QSECTION is for {quoted(section.argument)}, which is not the objective. "
                "Quadratic constraints are refused"
            )
        both_triangles = section.keyword == "QMATRIX"
        lines = {}
        for fields in data:
            fields = self._pairs(fields, "a column", of_columns=True)
            if fields[0] not in self.columns:
                raise InputError(f"the column {quoted(fields[0])} is not declared in COLUMNS")
            for other, token in zip(fields[1::2], fields[2::2]):
                i, j = self.columns[fields[0]], self.columns[other]
                key = (i, j) if both_triangles or i <= j else (j, i)
                if key in self.hessian:
                    raise InputError(
                        f"{section.keyword} gives the pair {quoted(fields[0])}, {quoted(other)} "
                        + ("twice" if both_triangles else "twice. It takes one triangle")
                    )
                self.hessian[key], lines[key] = self.reading.numbers[token], self.reading.line
        if both_triangles:
            self._check_symmetry(lines)

    def _check_symmetry(self, lines: dict[tuple[int, int], int]) -> None:
        for (i, j), value in self.hessian.items():
            if self.hessian.get((j, i), ZERO) != value:
                self.reading.line = lines[i, j]
                self.form_is_settled = True
                names = list(self.columns)
                raise InputError(
                    f"QMATRIX is not symmetric at {quoted(names[i])}, {quoted(names[j])}. "
                    "It takes both triangles, and QUADOBJ takes one"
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

    def _maximizes(self) -> bool:
        if self.maximize is not None:
            return self.maximize
        comment = re.search(r"^\*\s?SENSE:[ \t]*Max", self.preamble, re.MULTILINE | re.IGNORECASE)
        if comment:
            self.reading.move_to(comment.start())
            self.reading.assume(
                "sense", "maximising, as PuLP's *SENSE comment says; solvers ignore it and minimise"
            )
        return bool(comment)

    def _problem(self) -> Problem:
        names = [name for name, kind in self.kinds.items() if kind != "N"]
        limits = [self._row_limits(name) for name in names]
        costs = dict(self.entries.get(self.objective or "", ()))
        return Problem.from_exact(
            [costs.get(j, ZERO) for j in range(len(self.columns))],
            [_without_zeros(self.entries[name]) for name in names],
            [low for low, _ in limits],
            [high for _, high in limits],
            *self.bounds.limits(),
            hessian=mirrored(self.hessian, len(self.columns)),
            offset=self.offset,
            maximize=self._maximizes(),
            column_names=self.columns,
            row_names=names,
            name=self.name,
        )


def _shifted(level: Side, step: Side) -> Side:
    if isinstance(step, float):
        return step
    return level if isinstance(level, float) else level + step


def _without_zeros(entries: list[tuple[int, Q]]) -> Row:
    return tuple([entry for entry in entries if entry[1]])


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
