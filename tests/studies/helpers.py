import csv
from pathlib import Path

from reflsn.studies import Settings

FIXTURES = Path(__file__).parents[2] / "fixtures"
FEED, RIDGE = FIXTURES / "studies" / "feed.lp", FIXTURES / "studies" / "ridge.lp"
EXAMPLE = FIXTURES / "schemes" / "example_3_3.lp"

SMALL = Settings(parts=["precision"], bits=[24, 53], inner="sor", max_sweeps=500)


def table(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file of a folder, less the scratch file that a kill may leave."""
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.suffix != ".part")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def having(rows, **cells):
    return [row for row in rows if cells.items() <= row.items()]


def only(rows, **cells):
    (row,) = having(rows, **cells)
    return row
