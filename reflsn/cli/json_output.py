"""`json.dumps(value, indent=1)`, but quick on the vectors of numbers that fill a certificate."""

import json
from collections.abc import Iterator
from itertools import chain
from json.encoder import encode_basestring_ascii as json_string


def json_text(value: object) -> str:
    return "".join([*_parts(value, "\n"), "\n"])


def _parts(value: object, line_start: str) -> Iterator[str]:
    inner = line_start + " "
    if not (isinstance(value, dict) and set(map(type, value)) == {str}):
        yield json.dumps(value, indent=1).replace("\n", line_start)
    elif set(map(type, value.values())) == {str} and _needs_no_escape("".join(value.values())):
        leads = [f'",{inner}{json_string(key)}: "' for key in value]
        leads[0] = "{" + leads[0].removeprefix('",')
        yield from chain.from_iterable(zip(leads, value.values()))
        yield f'"{line_start}}}'
    else:
        for k, (key, part) in enumerate(value.items()):
            yield f"{',' if k else '{'}{inner}{json_string(key)}: "
            yield from _parts(part, inner)
        yield line_start + "}"


def _needs_no_escape(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, b"0123456789/-")
