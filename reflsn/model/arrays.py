"""Users' vectors and matrices, checked and made exact."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from operator import itemgetter
from typing import Any

from gmpy2 import mpq

from reflsn.model import labels
from reflsn.model.deadline import check_deadline, enclosing_deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.model.numbers import ZERO, Floats, Q, exact, extended, quoted
from reflsn.model.sparse import Matrix, sparse_row
from reflsn.model.sparse_rows import SparseRows

# An asymmetry of up to this many units in the last place is taken for rounding.
_ROUNDING_UNITS = 1024


def is_scalar(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return False
    unsized = not hasattr(value, "__len__") and not hasattr(value, "__iter__")
    return unsized or isinstance(value, (str, bytes)) or getattr(value, "shape", None) == ()


def entries(value: Any, name: str) -> list[Any]:
    """The entries of a vector as given. A single row or column of a matrix counts as a vector."""
    if isinstance(value, (Mapping, Set)):
        raise InputError(f"{name} is a {type(value).__name__}. Give a sequence of numbers.")
    if is_scalar(value):
        return [value]
    is_sparse = hasattr(value, "toarray") and not labels.is_pandas(value)
    listed = _listed(value.toarray() if is_sparse else value)
    if listed and not is_scalar(listed[0]):
        rows = [[row] if is_scalar(row) else _listed(row) for row in listed]
        if len(rows) > 1 and any(len(row) != 1 for row in rows):
            raise InputError(f"{name} has {len(rows)} rows of {len(rows[0])}. Give a vector.")
        return [entry for row in rows for entry in row]
    return listed


def vector(value: Any, name: str, floats: Floats, size: int | None = None) -> tuple[Q, ...]:
    """A vector of finite numbers."""
    if is_scalar(value) and size not in (None, 1):
        exact(value, name, floats)  # A path or some other object is not a vector of one entry.
    listed = entries(value, name)
    _check_size(len(listed), size, name)
    return tuple(
        mpq(entry) if type(entry) is int else exact(entry, f"{name}[{j}]", floats)
        for j, entry in _numbered(listed)
    )


def named_vector(value: Any, what: str, names: Sequence[str], floats: Floats) -> tuple[Q, ...]:
    """A sequence in the order of `names`, or a mapping by name in which an absent name is 0."""
    known, value = set(names), labels.as_series(value)
    if hasattr(value, "to_numpy") and not known.isdisjoint(getattr(value, "index", ())):
        value = by_label(value, what)
    elif labels.is_pandas(value, "Series") and list(value.index) != list(range(len(value))):
        warnings.warn(
            f"the labels of {what} are not the model's names, so it is read by position. Give the "
            "model those names, or use to_numpy().",
            ReflsnWarning,
            stacklevel=4,
        )
    if not isinstance(value, Mapping):
        return vector(value, what, floats, len(names))
    for key in value:
        if key not in known:
            raise InputError(f"{what} has the key {quoted(key)}, which the model does not name.")
    return tuple(
        exact(value[name], f"{what}[{quoted(name)}]", floats) if name in value else ZERO
        for name in names
    )


def by_label(series: Any, what: str) -> dict[Any, Any]:
    """A pandas vector whose labels are the model's names may be in any order."""
    keys, values = list(series.index), entries(series, what)
    if len(set(keys)) != len(values):
        raise InputError(f"{what} needs one value for each label, and no label twice.")
    return dict(zip(keys, values))


def limit(value: Any, where: str, floats: Floats, *, upper: bool) -> Q | None:
    """One side of a range. None, or the infinity on that side, means no limit."""
    if value is None:
        return None
    number = extended(value, where, floats)
    if not isinstance(number, float):
        return number
    unlimited = math.inf if upper else -math.inf
    if number != unlimited:
        raise InputError(f"{where} is {number}. Give a finite number, or {unlimited} for no limit.")
    return None


def limits(
    value: Any, name: str, floats: Floats, size: int, *, upper: bool
) -> tuple[Q | None, ...]:
    """One side of `size` ranges. A scalar serves for all of them."""
    if is_scalar(value):
        return (limit(value, name, floats, upper=upper),) * size
    listed = entries(value, name)
    _check_size(len(listed), size, name)
    return tuple(limit(v, f"{name}[{i}]", floats, upper=upper) for i, v in _numbered(listed))


def matrix(value: Any, name: str, floats: Floats, width: int) -> Matrix:
    """Rows from nested sequences, a NumPy or SciPy matrix, or one {column: value} a row."""
    if isinstance(value, SparseRows) and len(value) == value.size[0]:
        _check_width(value.size[1], width, name)
        return value
    return _exact_rows(_given_rows(value, name, width), name, floats)


def symmetric_matrix(value: Any, name: str, floats: Floats, size: int) -> Matrix:
    """An exactly symmetric matrix. Floats that differ by rounding are averaged, with a warning."""
    given = _given_rows(value, name, size)
    if len(given) != size:
        raise InputError(f"{name} has {len(given)} rows but there are {size} variables.")
    rows = [dict(row) for row in _exact_rows(given, name, floats)]
    pairs = {(min(i, j), max(i, j)) for i, row in _numbered(rows) for j in row}
    watching = enclosing_deadline().watching
    unequal = sorted((i, j) for i, j in watching(pairs) if rows[i].get(j) != rows[j].get(i))
    for i, j in watching(unequal):
        above, below = rows[i].get(j, ZERO), rows[j].get(i, ZERO)
        unit = max(_roundoff(dict(given[i]).get(j)), _roundoff(dict(given[j]).get(i)))
        size2 = max(above**2, below**2, abs(rows[i].get(i, ZERO) * rows[j].get(j, ZERO)))
        if (above - below) ** 2 > (unit * _ROUNDING_UNITS) ** 2 * size2:
            raise InputError(
                f"{name} is not symmetric: {name}[{i}][{j}] is {decimal_text(above, 20)} but "
                f"{name}[{j}][{i}] is {decimal_text(below, 20)}. {_mend_of_asymmetry(given, name)}"
            )
        rows[i][j] = rows[j][i] = (above + below) / 2
    if unequal:
        i, j = unequal[0]
        warnings.warn(
            f"{name} is asymmetric by rounding, as at {name}[{i}][{j}]; "
            f"({name} + {name}ᵀ)/2 is used in its place.",
            ReflsnWarning,
            stacklevel=4,
        )
    return tuple(map(sparse_row, watching(rows)))


def _mend_of_asymmetry(given: list[Sequence[tuple[int, Any]]], name: str) -> str:
    """Some solvers read one triangle of P, and others the whole, so a triangle is ambiguous."""
    sides = {j > i for i, row in enumerate(given) for j, entry in row if j != i and entry != 0}
    if len(sides) != 1:
        return "Give both triangles, equal."
    side, triangle = (
        ("upper", f"triu({name}, 1)") if True in sides else ("lower", f"tril({name}, -1)")
    )
    return (
        f"It is {side} triangular, and solvers differ on what that means. If it is half of a "
        f"symmetric matrix, give {name} + {triangle}.T. If x{name}x is meant as it stands, give "
        f"({name} + {name}.T) / 2."
    )


def _roundoff(entry: Any) -> Q:
    """The relative spacing of the float type of `entry`, or 0 for an exact type."""
    if isinstance(entry, float):
        return mpq(1, 2**52)
    # Half precision gets less than its spacing, or entries twice apart would pass as equal.
    return {"float32": mpq(1, 2**26), "float16": mpq(1, 2**19), "longdouble": mpq(1, 2**52)}.get(
        type(entry).__name__, ZERO
    )


def _listed(value: Any) -> list[Any]:
    if labels.is_pandas(value):
        return labels.listed(value)
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    dtype = getattr(value, "dtype", None)
    if dtype is not None and dtype.kind == "f" and dtype.itemsize != 8:
        # tolist would widen these to doubles, whose shortest decimals differ.
        return list(getattr(value, "A", value))
    return list(value.tolist() if hasattr(value, "tolist") else value)


def _given_rows(value: Any, name: str, width: int) -> list[Sequence[tuple[int, Any]]]:
    if value is None:
        return []
    if isinstance(value, SparseRows):
        _check_width(value.size[1], width, name)
        return [*value, *[()] * (value.size[0] - len(value))]
    if hasattr(value, "tocoo") and not labels.is_pandas(value):
        return _scipy_rows(value, name, width)
    if is_scalar(value) or isinstance(value, (Mapping, Set)):
        raise InputError(f"{name} is {quoted(value)}. Give a matrix, as a sequence of rows.")
    rows: list[Sequence[tuple[int, Any]]] = []
    for i, row in enumerate(_listed(value)):
        check_deadline()
        if type(row) is list and len(row) == width:  # The usual row, spared the slower tests below.
            rows.append(list(enumerate(row)))
        elif isinstance(row, Mapping):
            for j in row:
                if not (hasattr(j, "__index__") and 0 <= j < width):
                    raise InputError(f"{name}[{i}] has the key {quoted(j)}, which is no column.")
            rows.append(sorted((int(j), entry) for j, entry in row.items()))
        elif is_scalar(row) or isinstance(row, Set):
            raise InputError(f"{name}[{i}] is {quoted(row)}, not a row. Give a matrix.")
        else:
            listed = _listed(row)
            _check_width(len(listed), width, f"{name}[{i}]")
            rows.append(list(enumerate(listed)))
    return rows


def _scipy_rows(value: Any, name: str, width: int) -> list[Sequence[tuple[int, Any]]]:
    if len(value.shape) != 2:
        raise InputError(f"{name} has the shape {value.shape}. Give a matrix.")
    _check_width(value.shape[1], width, name)
    triples = value.tocoo()
    rows: list[list[tuple[int, Any]]] = [[] for _ in range(value.shape[0])]
    listed = zip(triples.row.tolist(), triples.col.tolist(), _listed(triples.data))
    for i, j, entry in enclosing_deadline().watching(listed):
        rows[i].append((j, entry))
    return [sorted(row, key=itemgetter(0)) for row in rows]


def _exact_rows(given: list[Sequence[tuple[int, Any]]], name: str, floats: Floats) -> Matrix:
    doubles: dict[float, Q] = {}
    rows = []
    for i, row in enumerate(given):
        check_deadline()
        pairs: list[tuple[int, Q]] = []
        for j, entry in row:
            if type(entry) is int:
                number = mpq(entry)
            elif type(entry) is float and entry in doubles:
                number = doubles[entry]
            else:
                number = exact(entry, f"{name}[{i}][{j}]", floats)
                if type(entry) is float:
                    doubles[entry] = number
            if pairs and pairs[-1][0] == j:  # SciPy's repeated entries add up, here exactly.
                number += pairs.pop()[1]
            if number:
                pairs.append((j, number))
        rows.append(tuple(pairs))
    return tuple(rows)


def _numbered(items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
    return enumerate(enclosing_deadline().watching(items))


def _check_size(found: int, size: int | None, name: str) -> None:
    if size is not None and found != size:
        raise InputError(f"{name} has {found} entries but needs {size}.")


def _check_width(found: int, width: int, name: str) -> None:
    if found != width:
        raise InputError(
            f"{name} has {found} columns but there are {width} variables. "
            "Give it one column per entry of the objective."
        )
