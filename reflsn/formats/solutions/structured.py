"""Solutions in JSON, in CPLEX's XML and in NumPy's .npy."""

import io
from typing import Any

from reflsn.formats.json_text import JsonNumber, check_version, parse_json, whole_text
from reflsn.formats.solutions.listing import Entry, Listing, Positional, fault, status_of
from reflsn.formats.source import Source
from reflsn.model.errors import InputError
from reflsn.model.numbers import Floats, exact, quoted
from reflsn.model.versions import CERTIFICATE_FORMAT, NEWEST_CERTIFICATE_VERSION

FORMAT, VERSION = "reflsn-solution", 1

_PRIMAL_KEYS = ("x", "primal", "solution", "variables", "values", "col_value", "reported_x")
_DUAL_KEYS = ("dual", "duals", "row_dual")
_OBJECTIVE_KEYS = ("objective", "objective_value", "fun", "obj")
_GUROBI_STATUSES = {
    **{"2": "optimal", "3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"},
    **dict.fromkeys(("7", "8", "9", "10", "11", "16", "17"), "limit"),
}
_SCIPY_STATUSES = {"0": "optimal", "1": "limit", "2": "infeasible", "3": "unbounded"}


def read_json(source: Source) -> Listing:
    document = parse_json(source)
    if not isinstance(document, dict):
        return _lone_vector(source, document)
    if isinstance(document.get("SolutionInfo"), dict):
        return _gurobi(source, document)
    if type(document.get("stop")) is str and not _is_value(document["stop"]):
        return _iteration(source, document)
    if document.get("format") == CERTIFICATE_FORMAT:
        return _certificate(source, document)
    if document and all(map(_is_value, document.values())):
        return _lone_vector(source, document)
    if document.get("format") == FORMAT:
        _check_version(source, document, VERSION)
    return _record(source, document, "JSON")


def _lone_vector(source: Source, document: object) -> Listing:
    return Listing("JSON", _vector(source, document, "x"), omits_zeros=True, is_one_vector=True)


def _is_value(value: object) -> bool:
    return type(value) is JsonNumber or (
        isinstance(value, str) and value.strip()[:1] in tuple("+-.0123456789")
    )


def _check_version(source: Source, document: dict[str, Any], newest: int) -> None:
    try:
        check_version(document, newest)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def _record(source: Source, document: dict[str, Any], layout: str) -> Listing:
    def first(keys: tuple[str, ...]) -> str:
        return next((key for key in keys if document.get(key) is not None), "")

    listing = Listing(layout, omits_zeros=True)
    if key := first(_PRIMAL_KEYS):
        listing.primal = _vector(source, document[key], key)
    if key := first(_DUAL_KEYS):
        listing.dual = _vector(source, document[key], key)
    if key := first(_OBJECTIVE_KEYS):
        listing.objective = _token(source, document[key], key)
    for name in ("reduced_costs", "ray", "farkas"):
        if isinstance(document.get(name), (list, dict)):
            listing.vectors[name] = _vector(source, document[name], name)
    if isinstance(basis := document.get("basis"), dict):
        for name in ("columns", "rows"):
            listing.vectors[f"basis of {name}"] = _vector(
                source, basis.get(name, []), f"basis.{name}"
            )
    status = document.get("status")
    if type(status) is JsonNumber:
        from_scipy = "success" in document or "fun" in document
        listing.status = (
            _SCIPY_STATUSES.get(whole_text(status), "unknown") if from_scipy else "unknown"
        )
    elif isinstance(status, str):
        listing.status = status_of(status)
    elif document.get("success") is False:
        listing.status = "unknown"
    return listing


def _certificate(source: Source, document: dict[str, Any]) -> Listing:
    _check_version(source, document, NEWEST_CERTIFICATE_VERSION)
    listing = _record(source, document, "reflsn certificate")
    listing.dual_is_of_minimum = True
    return listing


def _iteration(source: Source, document: dict[str, Any]) -> Listing:
    certificate = document.get("certificate")
    if isinstance(certificate, dict):
        listing = _certificate(source, certificate)
    else:
        listing = _record(source, {"x": document.get("x")}, "")
        listing.status = None if document["stop"] == "steps" else status_of(document["stop"])
    listing.layout = "reflsn iterate"
    return listing


def _gurobi(source: Source, document: dict[str, Any]) -> Listing:
    info = document["SolutionInfo"]
    listing = Listing("Gurobi JSON", digits=17)
    listing.status = _GUROBI_STATUSES.get(whole_text(info.get("Status")), "unknown")
    if "ObjVal" in info:
        listing.objective = _token(source, info["ObjVal"], "ObjVal")
    listing.primal = _fields(source, document.get("Vars"), "VarName", "X")
    listing.dual = _fields(source, document.get("Constrs"), "ConstrName", "Pi")
    # Without JSONSolDetail=1, Gurobi lists the nonzero variables and nothing else.
    listing.omits_zeros = listing.dual is None
    return listing


def _fields(source: Source, records: object, name: str, value: str) -> list[Entry] | None:
    if records is None:
        return None
    if not isinstance(records, list) or not all(
        isinstance(record, dict) and isinstance(record.get(name), str) for record in records
    ):
        raise fault(source, 0, f"a list of objects, each with a {name}, is needed")
    if records and not any(value in record for record in records):
        return None
    return [
        Entry(
            str(r[name]),
            _token(source, r.get(value), r[name]),
            reduced=_token(source, r["RC"], r[name]) if "RC" in r else None,
            state=_gurobi_state(r),
        )
        for r in records
    ]


def _gurobi_state(record: dict[str, Any]) -> str | None:
    """A row's code is that of its slack, so it does not say at which limit the row is."""
    if "CBasis" in record:
        return "basic" if whole_text(record["CBasis"]) == "0" else "nonbasic"
    words = {"0": "basic", "-1": "lower", "-2": "upper"}
    return words.get(whole_text(record["VBasis"]), "nonbasic") if "VBasis" in record else None


def _vector(source: Source, value: object, where: str) -> list[Entry]:
    if isinstance(value, dict):
        return [Entry(name, _token(source, token, name)) for name, token in value.items()]
    if not isinstance(value, list):
        raise fault(source, 0, f"{where} is {quoted(value)}. Give a list, or an object by name")
    if value and isinstance(value[0], dict) and (named := _fields(source, value, "name", "value")):
        return named
    cells = [cell[0] if isinstance(cell, list) and len(cell) == 1 else cell for cell in value]
    entries = [Entry(None, _token(source, cell, f"{where}[{k}]")) for k, cell in enumerate(cells)]
    return Positional(entries)


def _token(source: Source, value: object, where: str) -> str:
    if not isinstance(value, str):
        found = "null" if value is None else f"a {type(value).__name__}"
        raise fault(source, 0, f"{quoted(where)} is {found}, and a number is needed")
    return value.strip()


def read_cplex(source: Source) -> Listing:
    from xml.parsers import expat

    listing = Listing("CPLEX", digits=17)
    values: dict[str, list[Entry]] = {"variable": [], "constraint": []}
    parser = expat.ParserCreate()
    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))

    def refuse_doctype(*_: object) -> None:
        raise fault(source, 0, "a CPLEX solution has no DOCTYPE")

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if tag == "header":
            if listing.status is not None:
                raise fault(source, line, "a second solution starts here. Give one to a file")
            listing.status = status_of(attributes.get("solutionStatusString", ""))
            listing.objective = attributes.get("objectiveValue")
        elif tag in values and (key := "value" if tag == "variable" else "dual") in attributes:
            entry = Entry(attributes.get("name", ""), attributes[key].strip(), line)
            state = attributes.get("status")
            if tag == "constraint" and state not in (None, "BS"):  # It is the status of a slack.
                state = "nonbasic"
            values[tag].append(entry._replace(reduced=attributes.get("reducedCost"), state=state))

    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse_doctype, start
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise fault(source, error.lineno + skipped, cause) from None
    listing.primal, listing.dual = values["variable"] or None, values["constraint"] or None
    return listing


def read_npy(name: str, data: bytes, size: int, floats: Floats) -> Listing:
    """The header is checked before any array is made, and pickled objects are never loaded."""
    import numpy
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except Exception:  # NumPy lets the errors of Python's own parser through.
        raise InputError(f"{name}: its .npy header is damaged or cut short.") from None
    if dtype.kind not in "fiu":
        raise InputError(f"{name}: it holds {dtype.name} values. Save real numbers.")
    if shape not in ((size,), (size, 1), (1, size)) and (shape, size) != ((), 1):
        raise InputError(
            f"{name}: its shape is {quoted(shape)}, and the model needs {size} values."
        )
    if len(data) - stream.tell() != size * dtype.itemsize:
        raise InputError(f"{name}: its data does not match its header, so it may be cut short.")
    values = numpy.frombuffer(stream.read(), dtype)
    entries = [Entry(None, str(exact(v, f"{name}[{k}]", floats))) for k, v in enumerate(values)]
    digits = numpy.finfo(dtype).precision + 1 if dtype.kind == "f" else None
    return Listing("NumPy", Positional(entries), digits=digits, is_one_vector=True)
