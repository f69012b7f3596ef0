"""docs/theorems.md names only functions and checks that exist."""

import re
from operator import attrgetter
from pathlib import Path

import reflsn

HERE = Path(__file__).parent


def names_in_column(column):
    page = (HERE.parent / "docs" / "theorems.md").read_text(encoding="utf-8")
    tables = page[page.index("## Sections 1 and 2") : page.index("## Proved by machine")]
    cells = [line.split("|")[column] for line in tables.splitlines() if line.startswith("|")]
    names = re.findall(r"`(.+?)`", " ".join(cells))
    assert names
    return names


def test_every_function_in_the_tables_exists():
    for name in names_in_column(3):
        home = reflsn if name.startswith(("schemes.", "nonlinear.")) else reflsn.bounds
        assert callable(attrgetter(name)(home))


def test_every_check_in_the_tables_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in HERE.rglob("test_*.py"))
    assert [name for name in names_in_column(4) if f"def {name}" not in source] == []
