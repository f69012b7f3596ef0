"""Exact results as a pandas table, and as a short HTML table for a notebook."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from html import escape
from typing import Any, NamedTuple

from reflsn.model.display import number_text, printable
from reflsn.model.errors import import_extra
from reflsn.model.numbers import to_float
from reflsn.model.options import one_of

SHOWN = 10
_DIGITS = 8

Figure = Fraction | float
"""An exact number. A float is an infinity."""


class Table(NamedTuple):
    """The results for a model's columns, or for its rows.

    `fields` holds a figure for each name, or None where it is missing.
    """

    names: Sequence[str]
    fields: Mapping[str, Sequence[Figure | None]]


def to_frame(columns: Table, rows: Table, part: str | None) -> Any:
    """One part or both. Each field is given as floats, and under FIELD_exact as it is."""
    one_of(part, "part", (None, "columns", "rows"))
    pandas = import_extra("pandas", "pandas")
    tables = {"column": columns, "row": rows}
    if part is not None:
        tables = {kind: table for kind, table in tables.items() if f"{kind}s" == part}
    index = pandas.Index([name for table in tables.values() for name in table.names], name="name")
    data = {}
    if part is None:
        data["kind"] = [kind for kind, table in tables.items() for _ in table.names]
    for field in dict.fromkeys(field for table in tables.values() for field in table.fields):
        figures = [
            figure
            for table in tables.values()
            for figure in table.fields.get(field, [None] * len(table.names))
        ]
        data[field] = pandas.array(list(map(_nearest_float, figures)), "float64")
        data[f"{field}_exact"] = pandas.array(figures, object)
    return pandas.DataFrame(data, index)


def to_html(summary: str, *parts: Table) -> str:
    """The summary, and the first `SHOWN` columns and rows. The others need no figures."""
    tables = (_html_table(kind, part) for kind, part in zip(("column", "row"), parts) if part.names)
    return f"<div><p>{_text(summary)}</p>{''.join(tables)}</div>"


def figure_for_people(figure: Figure | None, digits: int) -> str:
    """A decimal with any short exact fraction, or "inf", or "?" for a figure that is missing."""
    if figure is None:
        return "?"
    return str(figure) if isinstance(figure, float) else number_text(figure, digits)


def _html_table(kind: str, table: Table) -> str:
    lines = [_html_line("th", [kind, *(field.replace("_", " ") for field in table.fields)])]
    for k, name in enumerate(table.names[:SHOWN]):
        figures = (figure_for_people(figures[k], _DIGITS) for figures in table.fields.values())
        lines.append(_html_line("td", [name, *figures]))
    if (more := len(table.names) - SHOWN) > 0:
        remark = f"… and {more:,} more, which to_frame() has"
        lines.append(f'<tr><td colspan="{1 + len(table.fields)}">{remark}</td></tr>')
    return f"<table>{''.join(lines)}</table>"


def _html_line(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(text: str) -> str:
    """Alone in its element, a dollar sign cannot start a formula in a notebook."""
    return escape(printable(text)).replace("$", "<span>$</span>")


def _nearest_float(figure: Figure | None) -> float:
    if figure is None:
        return math.nan
    return to_float(figure)
