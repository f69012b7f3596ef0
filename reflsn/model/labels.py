"""pandas objects, where arrays are expected. pandas is never imported here.

Along one axis of a problem, its variables say, several arguments may have labels. Those that have
the same labels are matched by them. Labels that share nothing say nothing about each other, so then
positions count. Anything between is refused.
"""

import math
import re
import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

# The usual names of a lower and an upper bound.
_SIDES = (
    *(("lb", "ub"), ("lo", "hi"), ("low", "high"), ("low", "up"), ("lower", "upper")),
    *(("min", "max"), ("minimum", "maximum")),
)


class _Labelling(NamedTuple):
    """The labels along one axis of one argument, or of one row of a list of Series."""

    argument: str
    axis: int
    labels: list[Hashable]
    row: int | None = None


def is_pandas(value: Any, kind: str | None = None) -> bool:
    """Is this a Series or a DataFrame, or with `kind`, the one of that name?"""
    pandas = sys.modules.get("pandas")
    kinds = (kind,) if kind else ("Series", "DataFrame")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, k) for k in kinds))


def listed(value: Any) -> list[Any]:
    """A Series as a list, or a DataFrame as a list of rows. A missing value becomes NaN.

    Each column keeps its own type, where `to_numpy` would round a long integer beside a float.
    """
    if value.ndim == 2:
        columns = [listed(column) for _, column in value.items()]
        return [[column[i] for column in columns] for i in range(len(value))]
    # As Python's floats, single-precision ones would have other shortest decimals.
    is_narrow = value.dtype.kind == "f" and value.to_numpy().itemsize != 8
    entries = list(value.to_numpy()) if is_narrow else value.tolist()
    missing = sys.modules["pandas"].NA
    return [math.nan if entry is missing else entry for entry in entries]


def as_series(value: Any) -> Any:
    """A DataFrame of one column or one row as a Series, and anything else as it is."""
    if not is_pandas(value, "DataFrame") or 1 not in value.shape:
        return value
    if value.shape[1] == 1:
        return value.iloc[:, 0]
    return sys.modules["pandas"].Series(listed(value)[0], index=value.columns, dtype=object)


def lower_first(bounds: Any, others: Sequence[Any]) -> Any:
    """A table or a pair of bounds, with the sides last and in order if their labels name them.

    The last axis of each of the `others` runs along the variables. A table that has their labels
    across it, and not down it, has a column for each variable.
    """
    if not is_pandas(bounds):
        return bounds
    for table in (bounds, bounds.T):
        words = [re.sub(r"[ _]?bounds?$", "", str(label).lower()) for label in table.axes[-1]]
        for sides in _SIDES:
            if sorted(words) == sorted(sides):
                return table.take([words.index(side) for side in sides], axis=table.ndim - 1)
    variables = [set(other.axes[-1]) for other in others if is_pandas(other)]
    across = set(bounds.axes[-1])
    is_named = across != set(range(len(across))) and across in variables
    return bounds.T if is_named and set(bounds.index) not in variables else bounds


def aligned(
    given: Mapping[str, Any],
    *,
    vectors: Sequence[str] = (),
    by_row: Sequence[str] = (),
    by_column: Sequence[str] = (),
    names: Any = None,
) -> dict[str, Any]:
    """The arguments, with those that share labels along one axis of the problem put in one order.

    That axis runs along `vectors`, down the matrices `by_row` and across those `by_column`. The
    order is that of `names` where the labels are those names, and otherwise of the first argument
    in `given` that has the labels.
    """
    found = dict(given)
    if "pandas" not in sys.modules:
        return found
    found |= {key: as_series(found[key]) for key in vectors if key in found}
    axes = [(key, 0) for key in (*vectors, *by_row)] + [(key, 1) for key in by_column]
    axes = [
        (key, axis) for key in found for k, axis in axes if k == key and _has_length(found[key])
    ]
    labellings = [each for key, axis in axes for each in _labellings(key, found[key], axis)]
    leaders = [_Labelling("the names", 0, list(names))] if labellings and names is not None else []
    named = leaders[0] if leaders else None
    for each in labellings:
        leader = _leader_of(each, leaders)
        if leader is None:
            leaders.append(each)
        elif leader.labels != each.labels:
            followers = {
                (k.argument, k.axis) for k in labellings if set(k.labels) == set(each.labels)
            }
            if leader is not named and (
                others := [key for key, a in axes if (key, a) not in followers]
            ):
                raise InputError(
                    f"{leader.argument} and {each.argument} have the same labels in different "
                    f"orders, and {others[0]} does not have them, so its order is ambiguous. "
                    "Give all three in one order, as with reindex."
                )
            found[each.argument] = _reordered(found[each.argument], each, leader)
    return found


def _has_length(value: Any) -> bool:
    """Does the argument have entries whose order matters? A number or one pair for all has not."""
    if isinstance(value, (str, bytes)) or getattr(value, "shape", None) == ():
        return False
    return hasattr(value, "shape") or (hasattr(value, "__len__") and len(value) > 0)


def _labellings(key: str, value: Any, axis: int) -> Iterator[_Labelling]:
    if is_pandas(value) and axis < value.ndim:
        yield _Labelling(key, axis, list(value.axes[axis]))
    elif axis == 1 and isinstance(value, (list, tuple)):
        for i, row in enumerate(value):
            if is_pandas(row, "Series"):
                yield _Labelling(key, axis, list(row.index), i)


def _leader_of(each: _Labelling, leaders: Sequence[_Labelling]) -> _Labelling | None:
    """The earlier labelling with the same labels, if there is one."""
    own = set(each.labels)
    for leader in leaders:
        if own == set(leader.labels) and len(each.labels) == len(leader.labels):
            return leader
    for leader in leaders:
        # 0, 1, 2, ... is what pandas gives to an object that was given no labels.
        is_default = any(k.labels == list(range(len(k.labels))) for k in (each, leader))
        if not is_default and not own.isdisjoint(leader.labels) and own != set(leader.labels):
            odd = next(
                k for k in (*each.labels, *leader.labels) if (k in own) != (k in leader.labels)
            )
            raise InputError(
                f"{each.argument} and {leader.argument} share some labels but not {quoted(odd)}. "
                "Give them the same labels, or use to_numpy() to go by position."
            )
    return None


def _reordered(value: Any, own: _Labelling, leader: _Labelling) -> Any:
    position = {label: k for k, label in enumerate(own.labels)}
    if len(position) != len(own.labels):
        raise InputError(
            f"{own.argument} has a label twice, and not in the order of {leader.argument}. "
            "Give them in one order, or use to_numpy() to go by position."
        )
    order = [position[label] for label in leader.labels]
    if own.row is None:
        return value.take(order, axis=own.axis)
    return [row.take(order) if i == own.row else row for i, row in enumerate(value)]
