"""A point as `name value` text, CSV or JSON."""

import csv
import io
import json
from collections.abc import Sequence
from fractions import Fraction

from reflsn.formats.output import write_whole
from reflsn.formats.solutions.structured import FORMAT, VERSION
from reflsn.formats.source import FilePath, path_text, split_name
from reflsn.model.display import decimal_text, exact_text, printable, spreadsheet_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q


def write_solution(
    path: FilePath, names: Sequence[str], x: Sequence[Q | Fraction], digits: int | None = None
) -> None:
    """Write every value, rounded to `digits` significant digits, or exactly as p/q for None.

    A path that ends in .csv or .json gets that layout, and any other `name value` lines.
    """
    suffix = split_name(path_text(path))[1]
    if suffix == ".npy":
        raise InputError(f"{path_text(path)}: a solution is written as text, .csv or .json.")
    tokens = [exact_text(value) if digits is None else decimal_text(value, digits) for value in x]
    pairs = list(zip(names, tokens, strict=True))
    if suffix == ".json":
        text = json.dumps({"format": FORMAT, "version": VERSION, "x": dict(pairs)}, indent=1) + "\n"
    elif suffix == ".csv":
        buffer = io.StringIO()
        rows = [("name", "value"), *((spreadsheet_text(name), token) for name, token in pairs)]
        csv.writer(buffer, lineterminator="\n").writerows(rows)
        text = buffer.getvalue()
    else:
        text = "".join(f"{printable(name)} {token}\n" for name, token in pairs)
    write_whole(path, text)
