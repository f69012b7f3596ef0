"""Fractions, and arrays of them, that NumPy's functions accept.

NumPy does arithmetic on an array of objects, but isnan, round, sqrt and their like raise
TypeError. Through NumPy's protocols for overriding functions, the two types here keep exact
whatever has a rational result, and hand the rest to NumPy as the nearest doubles.
"""

import fractions
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from reflsn.model import long_fraction
from reflsn.model.errors import InputError
from reflsn.model.numbers import Floats, Q, extended, quoted, to_float, to_fraction

# Below this, reducing a fraction once more is quicker than `to_fraction`'s way of avoiding it.
_SHORT_BITS = 64
_ARITHMETIC = (np.add, np.subtract, np.multiply, np.true_divide)


class Fraction(long_fraction.Fraction):
    """A `fractions.Fraction` that NumPy's functions accept, also after arithmetic.

    It keeps its parent's name, by which it prints and by which gmpy2 recognises it.
    """

    __slots__ = ()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> "FractionArray":
        boxed = np.empty((), object)
        boxed[()] = self
        return boxed.view(FractionArray).astype(dtype or object)  # type: ignore[no-any-return]

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return _apply_function(function, types, arguments, keywords)

    def item(self) -> "Fraction":
        """As NumPy's scalars have it. Some versions of `pytest.approx` ask each entry for it."""
        return self

    def __rpow__(self, base: Any) -> Any:
        return _from_numpy(base ** fractions.Fraction(self))

    def __format__(self, spec: str, /) -> str:
        try:
            return super().__format__(spec)
        except TypeError:  # Before Python 3.12, a Fraction takes no format such as ".3f".
            return format(_double(self), spec)


def _closed(operator: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: _from_numpy(operator(*operands))


for _name in ("add", "sub", "mul", "truediv", "mod"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Fraction, _method, _closed(getattr(fractions.Fraction, _method)))
for _method in ("__pow__", "__neg__", "__pos__", "__abs__"):
    setattr(Fraction, _method, _closed(getattr(fractions.Fraction, _method)))


class FractionArray(np.ndarray[Any, Any]):
    """An array of Fractions that NumPy's functions accept.

    As in Python, arithmetic with a float gives floats. But if `reads_floats` is set, +, −, * and /
    first read the float as a rational in that way, so that nothing is rounded.
    """

    reads_floats: Floats | None = None
    __array_priority__ = 1.0  # Above a plain array's, so that A.dot(x) is of this type.

    def __array_finalize__(self, parent: Any) -> None:
        if reading := getattr(parent, "reads_floats", None):
            self.reads_floats = reading

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return _apply_function(function, types, arguments, keywords)

    def astype(self, dtype: Any, *arguments: Any, **keywords: Any) -> Any:
        converted = super().astype(dtype, *arguments, **keywords)
        return converted if converted.dtype == object else converted.view(np.ndarray)

    def dot(self, other: Any, out: Any = None) -> Any:
        return np.dot(self, other, out)

    def round(self, decimals: Any = 0, out: Any = None) -> Any:
        return np.round(self, decimals, out)

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))


def wants_floats(dtype: Any) -> bool:
    """Read a public `dtype` argument."""
    if dtype is fractions.Fraction or dtype is object:
        return False
    if any(dtype is each for each in (float, np.float64)) or str(dtype) in ("float", "float64"):
        return True
    raise InputError(f"dtype is {quoted(dtype)}. Give float or fractions.Fraction.")


def public_number(value: Q, as_float: bool = False) -> Any:
    if as_float:
        return to_float(value)
    if value.denominator.bit_length() < _SHORT_BITS:
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(to_fraction(value))


def public_vector(values: Iterable[Q | float], as_floats: bool = False) -> Any:
    """Floats among the values, which stand for infinities, are kept."""
    entries = [v if isinstance(v, float) else public_number(v, as_floats) for v in values]
    if as_floats:
        return np.array(entries, float)
    return np.fromiter(entries, object, len(entries)).view(FractionArray)


def _apply_ufunc(ufunc: np.ufunc, method: str, inputs: Any, keywords: dict[str, Any]) -> Any:
    targets = keywords.get("out", ())
    reading = next(filter(None, (getattr(each, "reads_floats", None) for each in inputs)), None)
    inputs = [_for_numpy(each) for each in inputs]
    keywords = {key: _for_numpy(value) for key, value in keywords.items()}
    if reading and ufunc in _ARITHMETIC and method == "__call__":
        inputs = [_floats_read(each, reading) for each in inputs]
    run = getattr(ufunc, method)
    if ufunc in (np.isfinite, np.isinf, np.signbit):  # Only the sign of a rational matters here.
        signs = _each(lambda v: v if isinstance(v, float) else (v > 0) - (v < 0), inputs[0], float)
        result = run(signs, **keywords)
    elif ufunc is np.rint:
        result = run(_rounded(inputs[0]), **keywords)
    else:
        result = _exactly_or_in_floats(run, inputs, keywords)
    if len(targets) == 1:
        return targets[0]
    result = _from_numpy(result)
    if reading and isinstance(result, FractionArray):
        result.reads_floats = reading
    return result


def _apply_function(function: Any, types: Any, arguments: Any, keywords: dict[str, Any]) -> Any:
    if not all(issubclass(each, (np.ndarray, Fraction)) for each in types):
        return NotImplemented
    if function in (np.round, np.around):
        return _rounded(*arguments, **keywords)
    if function in (np.isclose, np.allclose):  # The other side may be plain Fractions.
        arguments = [_from_numpy(np.asanyarray(each)) for each in arguments]

    def numpy_s_own(*arguments: Any, **keywords: Any) -> Any:
        return np.empty(0).__array_function__(function, (np.ndarray,), arguments, keywords)

    return _from_numpy(_exactly_or_in_floats(numpy_s_own, arguments, keywords))


def _exactly_or_in_floats(run: Callable[..., Any], arguments: Any, keywords: dict[str, Any]) -> Any:
    try:
        return run(*arguments, **keywords)
    except (TypeError, AttributeError):  # NumPy cannot do this with objects.
        pass
    given = {key: value if key == "out" else _nearest(value) for key, value in keywords.items()}
    return run(*map(_nearest, arguments), **given)


def _rounded(a: Any, decimals: int = 0, out: Any = None) -> Any:
    """Each exact value is rounded once to so many decimals, and given as a double."""
    rounded = _each(lambda v: _double(round(v, decimals)), a, float)
    return np.positive(rounded, out=out)


def _nearest(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        return (list if isinstance(value, list) else tuple)(map(_nearest, value))
    if isinstance(value, np.ndarray) and value.dtype == object:
        return _each(_double, value, float)
    return _double(value) if isinstance(value, fractions.Fraction) else value


def _double(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _floats_read(value: Any, floats: Floats) -> Any:
    def read(entry: Any) -> Any:
        if not isinstance(entry, (float, np.floating)):
            return entry
        number = extended(entry, "a factor", floats)
        return number if isinstance(number, float) else to_fraction(number)

    is_ours_to_read = isinstance(value, (float, np.floating, np.ndarray, list, tuple))
    return _each(read, value, object) if is_ours_to_read and _may_hold_floats(value) else value


def _may_hold_floats(value: Any) -> bool:
    return np.asarray(value).dtype.kind in "fO"


def _each(function: Callable[[Any], Any], values: Any, dtype: type) -> Any:
    array = np.asarray(values)
    return np.fromiter(map(function, array.flat), dtype, array.size).reshape(array.shape)


def _for_numpy(value: Any) -> Any:
    """The same value in types that do not call this module back."""
    if isinstance(value, tuple):
        return tuple(map(_for_numpy, value))
    if isinstance(value, Fraction):
        return fractions.Fraction(value)
    return value.view(np.ndarray) if isinstance(value, FractionArray) else value


def _from_numpy(value: Any) -> Any:
    """Fractions in the types of this module, and an array of objects that are all floats as one."""
    if type(value) is fractions.Fraction:
        return Fraction(value)
    if type(value) is tuple:
        return tuple(map(_from_numpy, value))
    if type(value) not in (np.ndarray, FractionArray) or value.dtype != object:
        return value
    if value.size and all(isinstance(entry, float) for entry in value.flat):
        return value.astype(float)
    if any(type(entry) is fractions.Fraction for entry in value.flat):
        value = _each(_from_numpy, value, object)
    return value if isinstance(value, FractionArray) else value.view(FractionArray)
