"""Nonlinear programs as TOML files. docs/nonlinear.md defines the format."""

import difflib
import re
import tomllib
from typing import Any

from reflsn.formats.source import Source, split_name
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, parse_number, quoted
from reflsn.model.versions import known_version
from reflsn.nonlinear.expressions.parser import MAX_CHARACTERS, is_name
from reflsn.nonlinear.expressions.tree import MAX_NUMBER_DIGITS
from reflsn.nonlinear.program import Program

FORMAT = "reflsn-program"
VERSION = 1

_KEYS = (
    *("format", "version", "name", "variables", "free", "minimize", "maximize"),
    *("subject_to", "modulus", "assume_convex"),
)
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}
_MAX_STRUCTURE = 20
# Strings and comments, so that what lies outside them can be measured before tomllib sees it.
_INERT = re.compile(
    r'"""(?:[^"\\]++|\\.|"{1,2}+(?!"))*+"{0,5}'
    r"|'''(?:[^']++|'{1,2}+(?!'))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)


def parse_program(source: Source) -> Program:
    try:
        return _program(_table(source.text), split_name(source.name)[0])
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def _table(text: str) -> dict[str, Any]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"it is longer than the limit of {MAX_CHARACTERS:,} characters.")
    _limit_structure(_INERT.sub("s", text))
    if "\xa0" in text:  # Pasted text has no-break spaces, which TOML allows in strings alone.
        text = re.sub(f"({_INERT.pattern})|\xa0", lambda m: m[1] or " ", text, flags=re.DOTALL)
    try:
        table = tomllib.loads(text, parse_float=_decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {str(error)[:200]}.") from None
    except InputError:
        raise
    except ValueError:  # The interpreter's limit on the digits of an integer.
        raise InputError("an integer is too long for TOML. Put it in quotes.") from None
    entries: dict[str, Any] = {}
    for written, value in table.items():
        key = _key(written)
        if key in entries:
            raise InputError(f"{key} is given twice, the second time as {quoted(written)}.")
        entries[key] = value
    return entries


def _limit_structure(skeleton: str) -> None:
    """tomllib recurses on nested arrays, and takes quadratic time on a long dotted key."""
    depth = 0
    for bracket in re.finditer(r"[][{}]", skeleton):
        depth = depth + 1 if bracket[0] in "[{" else max(0, depth - 1)
        if depth > _MAX_STRUCTURE:
            raise InputError(f"arrays or tables are nested past the limit of {_MAX_STRUCTURE}.")
    if re.search(rf"(?:\.[\w \t-]*+){{{_MAX_STRUCTURE}}}", skeleton):
        raise InputError(f"a dotted key is nested past the limit of {_MAX_STRUCTURE}.")


def _decimal(token: str) -> Q:
    return parse_number(token.replace("_", ""), max_digits=MAX_NUMBER_DIGITS)


def _key(written: str) -> str:
    key = re.sub(r"[ -]", "_", written.lower())
    key = _SPELLINGS.get(key, key)
    if key not in _KEYS:
        near = difflib.get_close_matches(key[:40], _KEYS, n=1)
        advice = f"Is {near[0]} meant?" if near else f"The keys are {', '.join(_KEYS)}."
        raise InputError(f"{quoted(written)} is not a key of a program. {advice}")
    return key


def _program(entries: dict[str, Any], stem: str) -> Program:
    _check_version(entries.pop("format", FORMAT), entries.pop("version", VERSION))
    if "variables" not in entries:
        raise InputError('variables is missing. List the names, as in variables = ["x", "y"].')
    for key in ("variables", "free"):
        _check_names(key, entries.get(key, []))
    for key in ("name", "minimize", "maximize"):
        if not isinstance(entries.get(key, ""), str):
            raise InputError(f"{key} is not text. Put it in quotes.")
    _check_constraints(entries.get("subject_to", []))
    entries.setdefault("name", stem)
    return Program(**entries)


def _check_version(name: object, version: object) -> None:
    if name != FORMAT:
        raise InputError(f"format is {quoted(name)}, not {FORMAT!r}.")
    known_version(version, VERSION)


def _check_names(key: str, names: object) -> None:
    if not isinstance(names, list):
        raise InputError(f'{key} is not a list. Write it as {key} = ["x", "y"].')
    for name in names:
        if not (isinstance(name, str) and is_name(name)):
            raise InputError(
                f"{key} has {quoted(name)}, which is not a name. A name starts with a letter or _, "
                "goes on with those or digits, and may end in an index such as [1]."
            )


def _check_constraints(rows: object) -> None:
    if isinstance(rows, dict):
        # A key that is written under the header [subject_to] falls into that table.
        if stray := next((name for name in rows if name.lower() in _KEYS), None):
            raise InputError(f"{stray} is inside the table subject_to. Move it above the table.")
        rows = list(rows.values())
    for position, row in enumerate(rows if isinstance(rows, list) else [rows], 1):
        if not isinstance(row, str):
            raise InputError(f'entry {position} of subject_to is not text, such as "x + y <= 1".')
