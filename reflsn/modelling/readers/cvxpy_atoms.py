"""What each CVXPY atom means, as a function of arrays of exact values.

The tables are keyed by the atom's own class name, in lower case, so a subclass that changes the
meaning is refused. Most of CVXPY's functions are compositions of these, and need no entry.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.modelling import expressions as algebra
from reflsn.modelling.expressions import Value, function, term, total
from reflsn.modelling.readers.cvxpy_arrays import Array, data_of, fibres, inverse_times, shaped
from reflsn.modelling.scans import running_maxima, running_sums
from reflsn.modelling.statement import number

WRAPS = {
    f"{word}_wrap"
    for word in ("nonneg", "nonpos", "psd", "nsd", "symmetric", "hermitian", "skew_symmetric")
}

# An exponent that CVXPY changes by no more than this was a fraction, rounded to a double.
_SAME_EXPONENT = 1e-15

# Atoms that move, copy or negate entries. Each takes the atom and a list of its arguments' arrays.
MOVES: dict[str, Callable[[Any, list[Array]], Any]] = {
    "index": lambda atom, a: atom.numeric(a),
    "special_index": lambda atom, a: atom.numeric(a),
    "reshape": lambda atom, a: a[0].reshape(atom.shape, order=atom.order),
    "transpose": lambda atom, a: a[0].transpose(atom.axes),
    "promote": lambda atom, a: np.broadcast_to(a[0].reshape(()), atom.shape),
    "broadcast_to": lambda atom, a: np.broadcast_to(a[0], atom.shape),
    "hstack": lambda atom, a: np.hstack(a),
    "vstack": lambda atom, a: np.vstack(a),
    "concatenate": lambda atom, a: np.concatenate(a, axis=atom.axis),
    "diag_mat": lambda atom, a: np.diagonal(a[0], atom.k),
    "diag_vec": lambda atom, a: _diagonal_matrix(a[0].ravel(), atom.k),
    "upper_tri": lambda atom, a: a[0][(..., *np.triu_indices(a[0].shape[-1], 1))],
    "negexpression": lambda atom, a: -a[0],
}
MOVES.update({kind: lambda atom, a: a[0] for kind in ("real", "conj", *WRAPS)})

# Other atoms that act on whole arrays.
ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "trace": lambda atom, a: _each(total, fibres(np.diagonal(a, 0, -2, -1), -1), atom.shape),
    "cumsum": lambda atom, a: _running(a, atom.axis, partial(running_sums, curvature=_kinks(atom))),
    "cummax": lambda atom, a: _running(a, atom.axis, running_maxima),
    "kron": lambda atom, a, b: np.kron(a, b),
    "conv": lambda atom, a, b: _convolution(a.ravel(), b.ravel()),
    "convolve": lambda atom, a, b: _convolution(a.ravel(), b.ravel()),
    "dotsort": lambda atom, a, b: _sorted_product(a.ravel().tolist(), b.ravel().tolist()),
    "matrixfrac": lambda atom, a, b: total((a * inverse_times(b, a)).flat),
    "quad_over_lin": lambda atom, a, b: _each(
        lambda fibre: _quad_over_lin(fibre, b.item()),
        fibres(a, atom.axis),
        atom.shape,
    ),
}

# Each takes the atom, and gives the function of one entry from each argument.
ELEMENTWISE: dict[str, Callable[[Any], Callable[..., Value]]] = {
    "addexpression": lambda atom: lambda *values: total(values),
    "multiply": lambda atom: operator.mul,
    "divexpression": lambda atom: algebra.quotient,
    "abs": lambda atom: algebra.absolute,
    "maximum": lambda atom: lambda *values: algebra.largest(values),
    "minimum": lambda atom: lambda *values: algebra.smallest(values),
    "huber": lambda atom: algebra.huber,
    "power": lambda atom: partial(_power, p=exponent(atom), is_cut=_is_cut(atom)),
    "exp": lambda atom: lambda a: function("exp", a),
    "log": lambda atom: lambda a: function("log", a),
    "log1p": lambda atom: lambda a: function("log", a + 1),
    "logistic": lambda atom: lambda a: function("log", function("exp", a) + 1),
    "xexp": lambda atom: lambda a: _cut(a) * function("exp", _cut(a)),
    "entr": lambda atom: lambda a: -_relative_entropy(a, ONE),
    "rel_entr": lambda atom: _relative_entropy,
    "kl_div": lambda atom: lambda a, b: _relative_entropy(a, b) - a + b,
}

# Each takes the atom, and the entries that make one entry of its result.
REDUCTIONS: dict[str, Callable[[Any, list[Value]], Value]] = {
    "sum": lambda atom, values: total(values),
    "max": lambda atom, values: algebra.largest(values),
    "min": lambda atom, values: algebra.smallest(values),
    "norm1": lambda atom, values: total(map(algebra.absolute, values)),
    "norm_inf": lambda atom, values: _largest_size(values),
    "sum_largest": lambda atom, values: algebra.sum_largest(values, number(atom.k)),
    "pnorm": lambda atom, values: _p_norm(values, exponent(atom)),
    "geomean": lambda atom, values: _geometric_mean(_weighted(atom, values), atom),
    "log_sum_exp": lambda atom, values: function("log", total(function("exp", v) for v in values)),
}


def kind_of(expression: Any) -> str:
    """The key of the expression's class in the tables."""
    kind = type(expression)
    name = kind.__name__.lower().removesuffix("approx")
    return name if kind.__module__.startswith("cvxpy.") else f"{kind.__module__}.{name}"


def is_applied(kind: str) -> bool:
    return kind in ELEMENTWISE or kind in REDUCTIONS or kind in ON_ARRAYS


def nonnegative_parts(kind: str, atom: Any, args: Sequence[Array]) -> dict[int, list[Value]]:
    """By argument, the values that the domain keeps nonnegative. CVXPY makes that a constraint."""
    if kind in ("log", "entr", "xexp", "rel_entr", "kl_div"):
        return {k: list(arg.flat) for k, arg in enumerate(args)}
    if kind == "log1p":
        return {0: [value + 1 for value in args[0].ravel().tolist()]}
    if kind == "quad_over_lin":
        return {1: [args[1].item()]}
    if kind == "geomean":
        return {0: [v for fibre in fibres(args[0], atom.axis) for v in _weighted(atom, fibre)]}
    if (kind == "pnorm" and exponent(atom) < 1) or (kind == "power" and _is_cut(atom)):
        return {0: list(args[0].flat)}
    return {}


def approximation(kind: str, atom: Any) -> str | None:
    """A warning, where CVXPY has replaced an exponent by a fraction that is only near it."""
    if kind not in ("power", "pnorm", "geomean") or atom.approx_error <= _SAME_EXPONENT:
        return None
    if kind == "power":
        return (
            f"CVXPY evaluates a power with the exponent {float(atom.p.value)}, as reflsn does, but "
            f"gives its solvers {atom.p_used}. With approx=False they get the same."
        )
    given = (
        f"the p of a pnorm by {atom.p}"
        if kind == "pnorm"
        else (f"the weights of a geo_mean by {', '.join(map(str, atom.w))}")
    )
    return f"CVXPY replaces {given}, and so does reflsn. With approx=False neither does."


def is_rising_power(power: Any) -> bool:
    """Does CVXPY call it convex only by taking it to rise with a convex base that has no sign?"""
    [base] = power.args
    if exponent(power) <= 1 or not _is_cut(power):
        return False
    return bool(base.is_convex() and not base.is_nonneg() and power.is_incr(0))


def _is_cut(power: Any) -> bool:
    """Is this power defined for nonnegative arguments alone?"""
    p = exponent(power)
    if p < 0 or p % 2 != 0:
        return bool(p != 1)
    # CVXPY writes x**6 with cones that need x ≥ 0, unless it is told not to approximate.
    return int(p).bit_count() > 1 and type(power).__name__ != "Power"


def _cut(value: Value) -> Value:
    """The value, marked as nonnegative. The domain's own row shows as much of an affine one."""
    return value if algebra.is_affine(value) else term("nonneg", value)


def _power(base: Value, p: Q, is_cut: bool) -> Value:
    return algebra.power(_cut(base) if is_cut and p.denominator == 1 else base, p)


def exponent(atom: Any) -> Q:
    """The p of a power or a norm, as CVXPY evaluates it. For a norm that may be approximated."""
    if kind_of(atom) == "pnorm":
        return number(atom.p)
    given, used = float(data_of(atom.p)), atom.p_used
    # The float 1/3 stands for the fraction, which CVXPY has found.
    return number(used if isinstance(used, Fraction) and float(used) == given else given)


def _each(operation: Callable[[Any], Value], items: Any, shape: tuple[int, ...]) -> Array:
    return shaped(map(operation, items), shape)


def _diagonal_matrix(vector: Array, offset: int) -> Array:
    places = np.arange(len(vector))
    matrix = np.full((len(vector) + abs(offset),) * 2, ZERO, dtype=object)
    matrix[places + max(-offset, 0), places + max(offset, 0)] = vector
    return matrix


def _running(array: Array, axis: int | None, scan: Callable[[list[Value]], Any]) -> Array:
    """A scan along one axis, or with no axis along all the entries, row by row."""
    if axis is None or not array.ndim:
        array, axis = array.ravel(), 0
    shape = np.moveaxis(array, axis, -1).shape
    values = (value for fibre in fibres(array, axis) for value in scan(fibre))
    return np.moveaxis(shaped(values, shape), -1, axis)


def _largest_size(values: list[Value]) -> Value:
    """An affine value enters with both signs, which spares it a helper of its own."""
    sizes = [(v, -v) if algebra.is_affine(v) else (algebra.absolute(v),) for v in values]
    return algebra.largest([ZERO, *(size for pair in sizes for size in pair)])


def _kinks(atom: Any) -> Callable[[], int]:
    """Asks CVXPY whether the argument is piecewise linear and convex (1) or concave (−1)."""
    [arg] = atom.args
    return lambda: arg.is_pwl() * (arg.is_convex() - arg.is_concave())


def _convolution(first: Array, second: Array) -> Array:
    sums: list[list[Value]] = [[] for _ in range(len(first) + len(second) - 1)]
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            sums[i + j].append(a * b)
    return _each(total, sums, (len(sums),))


def _sorted_product(values: list[Value], weights: list[Q]) -> Value:
    """Each drop in the sorted weights, times the sum of the values that rank above it."""
    ranked = sorted([*weights, *[ZERO] * (len(values) - len(weights))], reverse=True)
    drops = [high - low for high, low in zip(ranked, [*ranked[1:], ZERO])]
    return total(drop * algebra.sum_largest(values, k * ONE) for k, drop in enumerate(drops, 1))


def _quad_over_lin(values: list[Value], divisor: Value) -> Value:
    if algebra.are_numbers([divisor]):
        return algebra.quotient(algebra.sum_squares(values), divisor)
    return term("quad_over_lin", *values, divisor)


def _relative_entropy(a: Value, b: Value) -> Value:
    if algebra.are_numbers([a]) and (not a or a == b):
        return ZERO
    return term("rel_entr", a, b)


def _p_norm(values: list[Value], p: Q) -> Value:
    if p < 0 and ZERO in algebra.numbers_in(values):
        return ZERO
    return algebra.norm(values) if p == 2 else term("pnorm", *values, number=p)


def _weighted(atom: Any, values: list[Value]) -> list[Value]:
    """The entries of a geometric mean whose weight is not zero. No public attribute has them."""
    return [value for value, kept in zip(values, atom._keep, strict=True) if kept]


def _geometric_mean(values: list[Value], atom: Any) -> Value:
    # Unless CVXPY has found fractions for them, `w` holds the weights divided in floats.
    given = atom.w if isinstance(atom.w[0], Fraction) else np.asarray(atom.p).tolist()
    weights = [number(weight) for weight in given]
    if len(weights) != len(values):
        raise InputError("its geo_mean does not have one weight for each entry")
    shares = tuple(weight / sum(weights) for weight in weights)
    return values[0] if len(values) == 1 else term("geo_mean", *values, shares=shares)
