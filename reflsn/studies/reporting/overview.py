"""One model's runs, picked out in the ways that the words, the tables and the plots share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from reflsn.model.display import decimal_text
from reflsn.studies.models import StudyModel
from reflsn.studies.plan import cell_of, convergence_series
from reflsn.studies.results import Record, Row
from reflsn.studies.runs.tightness import equation_order
from reflsn.studies.settings import RATIONAL, Settings
from reflsn.studies.solvers import StudySolver

SECTIONS = ("solvers", "precision", "convergence", "tightness")
INNER_NAMES = {"sor": "SOR", "newton": "Newton"}
SYMBOLS = {"omega": "ω", "mu": "μ", "nu": "ν"}
PATH_NAMES = {"any": "arbitrary points", "feasible": "feasible points", "optimal": "optimal points"}


@dataclass(frozen=True)
class Overview:
    """`own` are the names of the user's own solvers."""

    number: int
    model: StudyModel
    settings: Settings
    own: frozenset[str]
    records: Sequence[Record]

    @property
    def name(self) -> str:
        return self.model.name

    def part(self, part: str) -> list[Record]:
        return [record for record in self.records if record["part"] == part]

    def measured(self, part: str, **cells: str) -> list[Record]:
        """The runs of a part that have these cells, and that measured something."""
        return [
            record
            for record in self.part(part)
            if cells.items() <= record.cells.items()
            and any(row["error"] or row["answer"] for row in record.rows)
        ]

    def cell(self, part: str, column: str) -> str:
        """From the run "solve" or "constants". It is empty where that gave none."""
        return next((record[column] for record in self.part(part)), "")

    def series(self, varied: str) -> list[Record]:
        """The convergence runs that differ in this alone."""
        return [
            record
            for parameters in convergence_series(self.settings)[varied]
            for record in self.measured(
                "convergence", **{name: cell_of(value) for name, value in parameters.items()}
            )
        ]


def overviews(
    models: Sequence[StudyModel],
    settings: Settings,
    solvers: Sequence[StudySolver],
    records: Sequence[Record],
) -> list[Overview]:
    by_model = defaultdict(list)
    for record in records:
        by_model[record["model"]].append(record)
    own = frozenset(each.name for each in solvers if each.target is not None)
    return [
        Overview(k, each, settings, own, by_model[each.name]) for k, each in enumerate(models, 1)
    ]


def ratios(record: Record) -> dict[str, list[Row]]:
    """A tightness run's rows by equation, the nearest point last, where the bound applied."""
    found = defaultdict(list)
    for row in record.rows:
        if row["ratio"]:
            found[row["equation"]].append(row)
    return {equation: found[equation] for equation in sorted(found, key=equation_order)}


def arithmetic_name(bits: str) -> str:
    return {"53": "float64", RATIONAL: "rationals"}.get(bits, f"{bits} bits")


def short(cell: str, digits: int = 2, *, upper: bool = False) -> str:
    """A number's cell with fewer digits. An `upper` bound stays one.

    >>> short("1.23456e-700"), short("1234", upper=True), short("inf")
    ('1.2e-700', '1300', '∞')
    """
    if cell in ("", "inf"):
        return cell and "∞"
    rounded = decimal_text(Fraction(cell), digits, "up" if upper else "nearest")
    return decimal_text(Fraction(rounded), max(digits, 5))


def tolerance_name(cell: str) -> str:
    """Short, so that a phone has room for every column.

    >>> [tolerance_name(cell) for cell in ("default", "0.0001", "2.5e-06", "1e-10")]
    ['default', '1e-4', '2.5e-6', '1e-10']
    """
    return f"{Decimal(cell):e}" if cell[0].isdigit() else cell


def clipped(name: str, length: int) -> str:
    """Both ends are kept, since a path's end tells as much as a command's start."""
    half = length // 2
    return name if len(name) <= length else f"{name[: half - 1]}…{name[-half:]}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
