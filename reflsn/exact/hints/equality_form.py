"""A QP as the interior-point methods take it: equations and bounds, with no fixed variable."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csc_matrix, hstack, identity

from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, NearOptimum, NoHintError

Vector = NDArray[np.float64]


class EqualityForm:
    """Minimise costs·z + z·hessian·z/2 with matrix·z = rhs and lo ≤ z ≤ hi.

    z holds the lines that are not fixed. A row that has none of them is left out.
    """

    def __init__(self, program: FloatProgram) -> None:
        assert program.hessian is not None
        m = program.matrix.height
        matrix = hstack([_scipy(program.matrix), -identity(m, format="csc")], format="csc")
        hessian = block_diag([_scipy(program.hessian), csc_matrix((m, m))], format="csc")
        costs, lo, hi = np.array(program.costs), np.array(program.lo), np.array(program.hi)
        self._free = free = lo != hi
        self._held = held = np.where(free, 0, lo)
        numbers = np.concatenate([held, costs, matrix.data, hessian.data])
        if not (free.any() and np.isfinite(numbers).all()):
            raise NoHintError("doubles cannot hold this program")
        self._rows = abs(matrix) @ free > 0
        self.hessian = csc_matrix(hessian[:, free][free])
        self.matrix = csc_matrix(matrix[:, free][self._rows])
        self.rhs = -(matrix @ held)[self._rows]
        self.costs = (costs + hessian @ held)[free]
        self.lo, self.hi = lo[free], hi[free]

    def over_all_lines(self, z: Vector, y: Vector, sides: Vector) -> NearOptimum:
        values, dual = self._held.copy(), np.zeros(len(self._rows))
        all_sides = np.zeros(len(values), dtype=int)
        values[self._free], dual[self._rows], all_sides[self._free] = z, y, sides
        return NearOptimum(values.tolist(), dual.tolist(), all_sides.tolist())


def _scipy(matrix: FloatMatrix) -> csc_matrix:
    parts = (matrix.values, matrix.indices, matrix.starts)
    return csc_matrix(parts, shape=(matrix.height, matrix.width), dtype=float)
