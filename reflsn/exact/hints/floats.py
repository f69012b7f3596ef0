"""A program's matrices in doubles, over its lines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from reflsn.model.numbers import Q, to_float
from reflsn.model.sparse import Row

if TYPE_CHECKING:
    from scipy.sparse import csc_matrix

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class FloatMatrix:
    """Compressed columns."""

    height: int
    starts: NDArray[np.int32]
    indices: NDArray[np.int32]
    values: Vector

    @classmethod
    def of(cls, columns: Sequence[Row], height: int) -> "FloatMatrix":
        return cls(
            height,
            np.cumsum([0, *map(len, columns)], dtype=np.int32),
            np.array([i for column in columns for i, _ in column], dtype=np.int32),
            doubles(value for column in columns for _, value in column),
        )

    @property
    def width(self) -> int:
        return len(self.starts) - 1


@dataclass(frozen=True)
class FloatData:
    """Costs and bounds of all lines, which are tied by [A, −I]z = 0."""

    costs: Vector
    lo: Vector
    hi: Vector


def doubles(values: Iterable[Q | None], missing: float = np.nan) -> Vector:
    return np.array([missing if v is None else to_float(v) for v in values], dtype=np.float64)


@dataclass(frozen=True)
class FloatQP:
    """Minimise costs·z + zPz/2 with matrix·z = rhs and lo ≤ z ≤ hi."""

    hessian: "csc_matrix"
    matrix: "csc_matrix"
    rhs: Vector
    costs: Vector
    lo: Vector
    hi: Vector


@dataclass(frozen=True)
class Estimate:
    """A nearly optimal point and its row prices.

    `sides` is 1 at an active lower bound, −1 at an active upper bound, and 0 elsewhere.
    """

    values: Vector
    dual: Vector
    sides: Vector
