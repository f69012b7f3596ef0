"""The SOR sweep and its gauge, written once for every arithmetic. numba compiles this same text.

A is in compressed rows: row i has the entries starts[i] to starts[i + 1] of `columns` and `values`.
With D the Hessian's diagonal (I for an LP), `pulls` holds Aᵢⱼ/Dⱼ, and `lengths` ΣⱼAᵢⱼ²/Dⱼ.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from reflsn.schemes.arithmetic import Number

Vector = Any
"""A list, or a NumPy array where numba runs."""

Kernels = tuple[Callable[..., None], Callable[..., tuple[Number, Number, Number]]]


def sweep(
    starts: Vector,
    columns: Vector,
    values: Vector,
    pulls: Vector,
    gains: Vector,
    rhs: Vector,
    u: Vector,
    v: Vector,
    w: Vector,
    omega: Number,
    zero: Number,
    count: int,
) -> None:
    """`count` sweeps of projected SOR on (3.12), in place, keeping w = Aᵀu + v − c.

    `gains` is ω/`lengths`, and `rhs` is εb.
    """
    for _ in range(count):
        for i in range(len(u)):
            first, last = starts[i], starts[i + 1]
            activity = zero
            for k in range(first, last):
                activity += pulls[k] * w[columns[k]]
            new = u[i] - gains[i] * (activity - rhs[i])
            if new < zero:
                new = zero
            change = new - u[i]
            if change:
                u[i] = new
                for k in range(first, last):
                    w[columns[k]] += change * values[k]
        for j in range(len(v)):
            new = v[j] - omega * w[j]
            if new < zero:
                new = zero
            w[j] += new - v[j]
            v[j] = new


def gauge(
    starts: Vector,
    columns: Vector,
    pulls: Vector,
    lengths: Vector,
    inverses: Vector,
    rhs: Vector,
    u: Vector,
    v: Vector,
    w: Vector,
    zero: Number,
) -> tuple[Number, Number, Number]:
    """Estimates of εr² of (3.14), of the squared move that is still due, and of the squared size.

    The move is the one that Jacobi's method would make. It and the iterate's size are measured by
    their effect on w, so that they can be compared. `inverses` holds 1/Dⱼ.
    """
    gap = row_violation = sign_violation = move2 = size2 = zero
    for i in range(len(u)):
        activity = zero
        for k in range(starts[i], starts[i + 1]):
            activity += pulls[k] * w[columns[k]]
        slack = activity - rhs[i]
        gap += u[i] * slack
        row_violation = max(row_violation, -slack)
        if lengths[i]:
            move = min(u[i], slack / lengths[i])
            move2 += move * move * lengths[i]
            size2 += u[i] * u[i] * lengths[i]
    for j in range(len(v)):
        gap += v[j] * w[j] * inverses[j]
        sign_violation = max(sign_violation, -w[j] * inverses[j])
        move = min(v[j], w[j])
        move2 += move * move * inverses[j]
        size2 += (v[j] * v[j] + w[j] * w[j]) * inverses[j]
    return abs(gap) + row_violation + sign_violation, move2, size2


@cache
def compiled() -> Kernels | None:
    """`sweep` and `gauge` for float64 arrays, or None without numba.

    Without fastmath numba neither reorders nor fuses operations, so the bits are Python's.
    """
    try:
        from numba import njit
    except ImportError:
        return None
    index, reals, real = "uint64[::1], uint32[::1]", "float64[::1], " * 7, "float64"
    return (
        _compile(njit, sweep, f"({index}, {reals}{real}, {real}, int64)"),
        _compile(njit, gauge, f"({index}, {reals}{real})"),
    )


def _compile(njit: Any, function: Callable[..., Any], signature: str) -> Any:
    """From numba's cache if that works. It may have no folder, or hold a damaged file."""
    try:
        return njit(signature, cache=True, nogil=True)(function)
    except Exception:  # Unpickling a damaged file can raise almost anything.
        with suppress(Exception):
            njit(cache=True)(function).recompile()  # This empties the cache, for the next run.
        return njit(signature, nogil=True)(function)
