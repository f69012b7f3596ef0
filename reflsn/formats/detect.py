"""Which format a model file is in: by its first words, or failing that by its name."""

import re

from reflsn.formats.source import Source, split_name

SUFFIXES = {".mps": "mps", ".qps": "mps", ".lp": "lp", ".json": "json", ".toml": "toml"}

_COMMENTS = re.compile(r"(?:\s++|[*#\\].*+)*+")
_OPENINGS = {
    "toml": r"""[\w."'-]++[ \t]*=|\[\[?[ \t]*[a-z_][\w. -]*+\]""",
    "mps": r"(?:name|rows|objsense?|objname)(?!\S)",
    "json": r"\{",
    "lp": r"(?:min|max)(?:imi[sz]e|imum)?(?!\w)",
}


def is_toml(source: Source) -> bool:
    return detect_format(source) == "toml"


def detect_format(source: Source) -> str | None:
    """One of "mps", "lp", "json" and "toml", or None.

    >>> detect_format(Source("model.txt", "\\\\ a comment\\nMaximize x"))
    'lp'
    """
    by_name = SUFFIXES.get(split_name(source.name)[1])
    comments = _COMMENTS.match(source.text)
    start = comments.end() if comments else 0
    head = source.text[start : start + 200]
    for kind, opening in _OPENINGS.items():
        if re.match(opening, head, re.IGNORECASE):
            # A stray `x = 1` atop an LP file is better explained by the LP reader.
            return (by_name or kind) if kind == "toml" else kind
    # The LP reader explains that a file with C comments is lp_solve's.
    return by_name or ("lp" if head.startswith(("/*", "//")) else None)
