"""A problem as JSON: the arrays of `linprog`, extended with names, ranges and a constant."""

import json
from typing import Any

from reflsn.formats.json_text import JsonNumber, check_version, parse_json
from reflsn.formats.source import Source, split_name, warn
from reflsn.formats.tokens import NumberTable
from reflsn.interop.conventions import from_linprog
from reflsn.model import arrays
from reflsn.model.errors import InputError
from reflsn.model.numbers import MAX_DIGITS, Q, exact, quoted
from reflsn.model.problem import Problem, checked_names, numbered
from reflsn.model.sparse import Matrix

FORMAT, VERSION = "reflsn-problem", 1

_LINPROG = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")
_NUMERIC = (*_LINPROG, "P", "A", "row_lo", "row_hi", "offset", "integrality")
_KEYS = (*_NUMERIC, "format", "version", "name", "sense", "column_names", "row_names")
_REMARKS = ("source", "symptom", "reported_x", "expected", "comment", "description", "note")
_LINPROG_SETTINGS = ("method", "options", "x0")
# Other conventions' words for parts of a model. To skip one would be to solve another model.
_FOREIGN = ("g", "h", "b", "q", "lb", "ub", "lo", "hi", "max", "maximize", "maximise", "constant")
_SENSES = {"min": False, "max": True}


def parse_json_problem(source: Source, *, relax: bool) -> Problem:
    document = parse_json(source)
    try:
        if not isinstance(document, dict):
            raise InputError('a problem is a JSON object with at least the costs "c".')
        _check_header(document)
        _check_keys(document, source.name)
        return _problem(document, split_name(source.name)[0], relax=relax)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def json_problem_text(problem: Problem) -> str:
    """The problem in the extended form, one matrix row to a line."""
    names = problem.column_names

    def matrix(rows: Matrix) -> str:
        lines = (json.dumps({names[j]: _text(value) for j, value in row}) for row in rows)
        return "[" + ",".join(f"\n  {line}" for line in lines) + "\n ]"

    def texts(values: Any) -> list[str | None]:
        return [None if value is None else _text(value) for value in values]

    plain = {
        "format": FORMAT,
        "version": VERSION,
        "name": problem.name,
        "sense": "max" if problem.maximize else "min",
        "column_names": names,
        "row_names": problem.row_names,
        "offset": _text(problem.offset),
        "c": texts(problem.c),
        "bounds": [texts(pair) for pair in zip(problem.lo, problem.hi)],
        "row_lo": texts(problem.row_lo),
        "row_hi": texts(problem.row_hi),
    }
    fields = {key: json.dumps(value) for key, value in plain.items()} | {"A": matrix(problem.rows)}
    if problem.hessian:
        fields["P"] = matrix(problem.hessian)
    return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in fields.items()) + "\n}\n"


def _text(value: Q) -> str:
    text = str(value)
    if len(text) > MAX_DIGITS:
        raise InputError(
            f"the problem cannot be written: {quoted(text)} is longer than the limit of "
            f"{MAX_DIGITS:,} digits."
        )
    return text


def _check_header(document: dict[str, Any]) -> None:
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {quoted(document['format'])}, and a model is {FORMAT!r}.")
    check_version(document, VERSION)
    if document.get("c") is None:
        raise InputError('there are no costs "c". A problem has the arrays of linprog.')


def _check_keys(document: dict[str, Any], name: str) -> None:
    unknown = [key for key in document if key not in (*_KEYS, *_REMARKS, *_LINPROG_SETTINGS)]
    if not unknown:
        return
    from difflib import get_close_matches

    folded = [key.lower() for key in _KEYS]
    for key in unknown:
        is_data = isinstance(document[key], (list, bool)) or key.lower() in _FOREIGN
        if key[:1] != "_" and (is_data or get_close_matches(key[:40].lower(), folded, cutoff=0.75)):
            raise InputError(
                f"the key {quoted(key)} is unknown, and may be part of the model. The keys are "
                f"{', '.join(_KEYS)}; start a remark's key with _."
            )
    if remarks := [quoted(key) for key in unknown if key[:1] != "_"]:
        warn(f"{name}: unknown keys are ignored: {', '.join(remarks[:5])}.")


def _problem(document: dict[str, Any], stem: str, *, relax: bool) -> Problem:
    size = len(document["c"]) if isinstance(document["c"], list) else 1
    columns = _names(document, "column_names", size) or numbered("x", size)
    converter = _Converter(columns)
    given = {key: converter.convert(document.get(key), key) for key in _NUMERIC}
    base = from_linprog(*(given[key] for key in _LINPROG), P=given["P"])
    if base.n != size:
        raise InputError("c is nested. Give a flat list of costs.")
    _check_continuous(given["integrality"], relax=relax)
    ranged = arrays.matrix(given["A"], "A", "decimal", size)
    if ranged and given["row_lo"] is None and given["row_hi"] is None:
        raise InputError("A has no limits. Give row_lo, row_hi or both.")
    row_lo = arrays.limits(given["row_lo"], "row_lo", "decimal", len(ranged), upper=False)
    row_hi = arrays.limits(given["row_hi"], "row_hi", "decimal", len(ranged), upper=True)
    default_rows = base.row_names + numbered("r", len(ranged))
    name = document.get("name")
    return base.replace_exact(
        rows=base.rows + ranged,
        row_lo=base.row_lo + row_lo,
        row_hi=base.row_hi + row_hi,
        offset=exact(0 if given["offset"] is None else given["offset"], "offset"),
        maximize=_maximizes(document.get("sense", "min")),
        column_names=columns,
        row_names=_names(document, "row_names", len(default_rows)) or default_rows,
        name=str(name) if isinstance(name, str) else stem,
    )


def _names(document: dict[str, Any], key: str, size: int) -> tuple[str, ...] | None:
    if isinstance(document.get(key), dict):
        raise InputError(f"{key} is an object. Give a list of strings.")
    return checked_names(document.get(key), key, size)


def _maximizes(sense: object) -> bool:
    word = sense.strip().lower() if isinstance(sense, str) else ""
    if word[:3] not in _SENSES or word[3:] not in ("", "imize", "imise"):
        raise InputError(f'sense is {quoted(sense)}. Give "min" or "max".')
    return _SENSES[word[:3]]


def _check_continuous(integrality: Any, *, relax: bool) -> None:
    kinds = set(arrays.vector([] if integrality is None else integrality, "integrality", "decimal"))
    if kinds - {0, 1}:
        raise InputError("integrality marks semi-continuous columns, which JSON input cannot have.")
    if 1 in kinds and not relax:
        raise InputError(
            "integrality marks integer columns, and reflsn solves continuous models. "
            "Give `relax=True` for the continuous relaxation."
        )


class _Converter:
    """Makes the tokens of a JSON array exact, and keys its sparse rows by column number."""

    def __init__(self, columns: tuple[str, ...]) -> None:
        self._columns = {name: j for j, name in enumerate(columns)}
        self._numbers = NumberTable()

    def convert(self, value: object, *place: object) -> Any:
        if type(value) in (str, JsonNumber):
            return self._number(str(value), place)
        if isinstance(value, list):
            return [self.convert(entry, *place, k) for k, entry in enumerate(value)]
        if isinstance(value, dict) and len(place) == 2 and place[0] in ("A", "A_ub", "A_eq", "P"):
            return {
                self._column(key, place): self.convert(value[key], *place, key) for key in value
            }
        if value is not None:
            kind = "an object" if isinstance(value, dict) else json.dumps(value)
            raise InputError(f"{_place_text(place)} is {kind}. Give a number or a list.")
        return None

    def _number(self, token: str, place: tuple[object, ...]) -> Q | float:
        try:
            return self._numbers.extended(token.strip())
        except InputError as error:
            raise InputError(f"{_place_text(place)}: {error}.") from None

    def _column(self, name: str, place: tuple[object, ...]) -> int:
        if name not in self._columns:
            raise InputError(
                f"{_place_text(place)} has the key {quoted(name)}, which is no column."
            )
        return self._columns[name]


def _place_text(place: tuple[object, ...]) -> str:
    return str(place[0]) + "".join(f"[{quoted(step)}]" for step in place[1:])
