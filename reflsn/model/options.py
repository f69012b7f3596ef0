"""Checks of the public options. Each message names the condition that fails."""

import numbers
from collections.abc import Hashable, Sequence

from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact, quoted


def between(value: object, name: str, low: int, high: int | None = None) -> Q:
    """An exact number in the open interval (low, high).

    >>> between(2, "omega", 0, 2)
    Traceback (most recent call last):
    reflsn.model.errors.InputError: omega is 2, but 0 < omega < 2 must hold.
    """
    number = exact(value, name)
    if number <= low or (high is not None and number >= high):
        condition = f"{name} > {low}" if high is None else f"{low} < {name} < {high}"
        raise InputError(f"{name} is {decimal_text(number)}, but {condition} must hold.")
    return number


def tolerance(value: object, name: str = "tol") -> Q:
    """An exact number that is 0 or more."""
    if isinstance(value, bool):
        raise InputError(f"{name} is {value}. Give a tolerance, such as '1e-9'.")
    tol = exact(value, name)
    if tol < 0:
        raise InputError(f"{name} is {decimal_text(tol)}. Give a number that is 0 or more.")
    return tol


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    """An integer of any type, such as NumPy's, as an int."""
    is_integer = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    number = int(value) if is_integer else value  # type: ignore[call-overload]
    return plain_int(number, name, least, most)


def plain_int(value: object, name: str, least: int, most: int | None = None) -> int:
    """The same for an option that is kept as it was given, and so must be Python's own int."""
    if type(value) is int and value >= least and (most is None or value <= most):
        return value
    span = f"{least} or more" if most is None else f"from {least} to {most:,}"
    raise InputError(f"{name} is {quoted(value)}. Give a whole number, {span}.")


def one_of(value: object, name: str, choices: Sequence[object]) -> None:
    if not isinstance(value, Hashable) or value not in choices:
        raise InputError(f"{name} is {quoted(value)}. Give one of {', '.join(map(repr, choices))}.")
