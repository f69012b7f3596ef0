"""JSON with its numbers kept as written, and with repeated keys and deep nesting refused."""

import json
import re
from collections.abc import Mapping
from itertools import accumulate

from reflsn.formats.source import Source
from reflsn.model.errors import InputError, ReflsnError
from reflsn.model.numbers import quoted
from reflsn.model.versions import known_version

MAX_DEPTH = 64

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STEP = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}


class JsonNumber(str):
    """A number token, exactly as the file spells it. NaN and Infinity come as these too."""

    __slots__ = ()


def parse_json(source: Source, refusal: type[ReflsnError] = InputError) -> object:
    """The value of a JSON text.

    `refusal` is raised for valid JSON that is not safe to read: nesting past the limit, or a key
    that an object has twice, on whose value readers would differ.

    >>> parse_json(Source("a.json", '{"x": [0.10, null]}'))
    {'x': ['0.10', None]}
    """
    outside_strings = _STRING.sub("", source.text).encode(errors="replace")
    brackets = outside_strings.translate(None, _NOT_BRACKETS)
    if any(map(MAX_DEPTH.__lt__, accumulate(map(_STEP.__getitem__, brackets)))):
        raise refusal(f"{source.name}: its nesting is past the limit of {MAX_DEPTH} levels.")
    try:
        return json.loads(
            source.text,
            parse_int=JsonNumber,
            parse_float=JsonNumber,
            parse_constant=JsonNumber,
            object_pairs_hook=_object,
        )
    except KeyError as error:
        key = quoted(error.args[0])
        raise refusal(f"{source.name}: duplicate key {key} in one object.") from None
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(source.text.rstrip()) or error.msg.startswith("Unterminated")
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg.removesuffix(' at').removesuffix(' starting')})."
            + (" The file may be cut short." if at_end else "")
        ) from None


def whole_text(value: object) -> str:
    """A small whole number, such as a version, spelled alike from 1, 1.0 and "1"."""
    if type(value) is int:  # From a document that was never a file.
        return quoted(value)
    return value.removesuffix(".0") if isinstance(value, str) else ""


def check_version(document: Mapping[str, object], newest: int) -> None:
    """A document that states no version is taken to be of a known one."""
    version = document.get("version", newest)
    text = whole_text(version)
    known_version(int(text) if re.fullmatch("[0-9]{1,9}", text) else version, newest)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise KeyError(key)
            seen.add(key)
    return mapping
