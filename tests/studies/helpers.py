import csv
from html.parser import HTMLParser
from pathlib import Path

from reflsn.studies import Settings

FIXTURES = Path(__file__).parents[2] / "fixtures"
FEED, RIDGE = FIXTURES / "studies" / "feed.lp", FIXTURES / "studies" / "ridge.lp"
EXAMPLE = FIXTURES / "schemes" / "example_3_3.lp"

SMALL = Settings(parts=["precision"], bits=[24, 53], inner="sor", max_sweeps=500)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts, self.order = set(), [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.order += [tag] if tag in ("h1", "h2", "p", "img", "table", "ul") else []
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, text):
        self.texts += [text] if text.strip() else []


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
