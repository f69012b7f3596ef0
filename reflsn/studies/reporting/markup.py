"""The pieces of HTML that the page is made of. All text passes through `text` on its way in."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from reflsn.model.display import printable


def text(words: str) -> str:
    return escape(printable(words))


def tag(name: str, words: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{text(words)}</{name}>"


def heading(title: str, anchor: str) -> str:
    return f'<h2 id="{anchor}">{text(title)}</h2>'


def bullets(sentences: Iterable[str]) -> str:
    items = "".join(tag("li", sentence) for sentence in sentences)
    return items and f"<ul>{items}</ul>"


def image(svg: bytes, description: str) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<img alt="{text(description)}" src="{source}">'


def side_by_side(pieces: Iterable[str]) -> str:
    """On a phone they stand one below the other."""
    return f'<div class="row">{"".join(pieces)}</div>'


def folded(summary: str, markup: str) -> str:
    return f"<details>{tag('summary', summary)}{markup}</details>"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> str:
    lines = ["".join(tag("th", head) for head in heads)]
    lines += ["".join(tag("td", cell) for cell in row) for row in rows]
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="{f"table {style}".strip()}"><table>\n{body}\n</table></div>'
