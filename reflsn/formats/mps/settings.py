"""What an MPS file says of the model as a whole: its name, its sense and its objective row."""

import re

from reflsn.formats.mps.fields import records, without_comment
from reflsn.formats.mps.sections import Section
from reflsn.formats.reading import Reading, near_spelling
from reflsn.formats.source import split_name
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

SETTINGS = ("NAME", "OBJSENSE", "OBJNAME")

_MAXIMIZES = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False),
}
_PULP_MAXIMIZES = re.compile(r"^\*\s?SENSE:[ \t]*Max", re.MULTILINE | re.IGNORECASE)
_NEARLY_PULP_MAXIMIZES = re.compile(
    r"^\*(?: ?SENSE\b(?!.*min)|.{0,24}maximi[sz]e[ \t]*+$)", re.MULTILINE | re.IGNORECASE
)


class Settings:
    """`preamble` is the text before ROWS, in whose comments PuLP and GLPK leave their marks."""

    def __init__(self, reading: Reading, preamble: str) -> None:
        self._reading, self._preamble = reading, preamble
        self._maximize: bool | None = None
        self.name = split_name(reading.source.name)[0]
        self.objective: str | None = None
        self.objective_line = 0

    def read(self, section: Section) -> None:
        lines = [section.argument.split(), *records(self._reading, section)]
        values = [" ".join(without_comment(self._reading, line, 1, ())) for line in lines if line]
        if section.keyword == "NAME":
            self._read_name(section, values)
        elif section.keyword == "OBJSENSE":
            self._read_sense(values)
        elif len(values) > 1:
            raise InputError("OBJNAME needs the name of one row")
        else:
            self.objective, self.objective_line = next(iter(values), None), self._reading.line

    def maximizes(self) -> bool:
        if self._maximize is not None:
            return self._maximize
        maximize = _PULP_MAXIMIZES.search(self._preamble)
        if comment := maximize or _NEARLY_PULP_MAXIMIZES.search(self._preamble):
            self._reading.move_to(comment.start())
            self._reading.assume(
                "sense",
                "maximising, as PuLP's *SENSE comment says; solvers ignore it and minimise"
                if maximize
                else "minimising, whatever this comment says. To maximise, give OBJSENSE MAX",
            )
        return bool(maximize)

    def is_from_glpk(self) -> bool:
        return bool(re.search(r"^\* Problem:.*\n\* Class:", self._preamble, re.MULTILINE))

    def _read_name(self, section: Section, values: list[str]) -> None:
        if len(values) > 1:
            raise InputError("data follows NAME, where ROWS should")
        given = section.argument or "".join(values)
        # An OBJSENSE section that has lost its header, or its own line, would pass for a name.
        words = given.upper().split()[-20:]
        has_header = any(word.startswith(("OBJSEN", "OBJNAME")) for word in words)
        is_doubtful = not section.argument and (len(words) > 1 or near_spelling(given, _MAXIMIZES))
        if has_header or is_doubtful:
            self._reading.assume(
                "name",
                f"{quoted(given)} is taken as the model's name. To set the sense, start a line "
                "with OBJSENSE",
            )
        # Netlib puts a remark after the name.
        self.name = re.split(r"\s\s|\s\(|\sFREE$", given, maxsplit=1)[0] or self.name

    def _read_sense(self, words: list[str]) -> None:
        if not words:
            self._reading.assume("no sense", "OBJSENSE is empty, and is ignored")
        for word in words:
            if word.upper() not in _MAXIMIZES:
                raise InputError(f"OBJSENSE is {quoted(word)}. Give MAX or MIN")
            if self._maximize not in (None, _MAXIMIZES[word.upper()]):
                raise InputError("OBJSENSE gives both senses")
            self._maximize = _MAXIMIZES[word.upper()]
