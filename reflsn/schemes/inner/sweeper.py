"""The state of projected SOR in one arithmetic."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.schemes.arithmetic import Float, InnerArithmetic, PrecisionLost, Rational, exact_values
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner import kernel

# Loading numba takes about as long as Python takes over this many nonzeros.
_WORTH_COMPILING = 4_000_000
# Compiling with no cache takes about this long, and cannot look at a time limit.
_COMPILE_SECONDS = 1.5
_SAFE_SQUARES = (1e-290, 1e290)


class Sweeper:
    """Holds A and (u, v, w). In floats it moves to compiled code, with the same bits, in time."""

    def __init__(self, dual: Dual, arithmetic: InnerArithmetic, omega: Q) -> None:
        self.dual, self.arithmetic = dual, arithmetic
        self._kernels: kernel.Kernels = kernel.sweep, kernel.gauge
        self._pack: Any = list
        self._work = 0
        self._may_compile = isinstance(arithmetic, Float)
        self._omega, self._zero = arithmetic.numbers([omega, ZERO])
        self._starts: kernel.Vector = [0, *accumulate(map(len, dual.rows))]
        self._columns: kernel.Vector = [j for row in dual.rows for j, _ in row]
        self._values: kernel.Vector = arithmetic.numbers(a for row in dual.rows for _, a in row)
        self._pulls: kernel.Vector = self._values
        if not dual.is_lp:
            pulls = (a * dual.inverses[j] for row in dual.rows for j, a in row)
            self._pulls = arithmetic.numbers(pulls)
        self._inverses = arithmetic.numbers(dual.inverses)
        self._lengths = arithmetic.numbers(dual.lengths)
        self._gains = arithmetic.numbers(omega / size if size else ZERO for size in dual.lengths)
        self._epsilon = ONE
        self._rhs: kernel.Vector = []
        self.u: kernel.Vector = []
        self.v: kernel.Vector = []
        self._w: kernel.Vector = []

    @property
    def is_compiled(self) -> bool:
        return self._pack is not list

    def load(self, point: DualPoint) -> None:
        """Start from `point`. w is rounded from its exact value, which undoes any drift."""
        low, high = _SAFE_SQUARES
        if isinstance(self.arithmetic, Float) and not all(
            low < length < high for row, length in zip(self.dual.rows, self._lengths) if row
        ):
            raise PrecisionLost
        u, v = self.arithmetic.rounded(point.u), self.arithmetic.rounded(point.v)
        if u != list(point.u) or v != list(point.v):
            point = self.dual.point(point.epsilon, u, v)
        self._epsilon = point.epsilon
        rhs = [point.epsilon * b for b in self.dual.form.b]
        self.u, self.v, self._w, self._rhs = (
            self._pack(self.arithmetic.numbers(vector)) for vector in (u, v, point.w, rhs)
        )

    def sweep(self, count: int, seconds_left: float = math.inf) -> None:
        self._work += count * self.dual.size
        if self._may_compile and self._work > _WORTH_COMPILING and seconds_left > _COMPILE_SECONDS:
            self.compile()
        if not isinstance(self.arithmetic, Rational) or self.arithmetic.bits is None:
            self._sweep(count)
            return
        for _ in range(count):
            self._sweep(1)
            self.u, self.v = self.arithmetic.kept(self.u), self.arithmetic.kept(self.v)
            self._w = self.dual.point(self._epsilon, self.u, self.v).w

    def gauge(self) -> Sequence[Q]:
        """The three estimates of `kernel.gauge`."""
        matrix = self._starts, self._columns, self._pulls, self._lengths, self._inverses
        with self.arithmetic.context():
            estimates = self._kernels[1](*matrix, self._rhs, self.u, self.v, self._w, self._zero)
        return exact_values(estimates)

    def point(self) -> DualPoint:
        """The present iterate, with its exact residual."""
        return self.dual.point(self._epsilon, exact_values(self.u), exact_values(self.v))

    def compile(self) -> None:
        """Move to the compiled kernels, if numba is installed."""
        self._may_compile = False
        kernels = kernel.compiled()
        if kernels is None:
            return
        import numpy

        self._kernels, self._pack = kernels, numpy.array
        # Unsigned indices spare the test for a negative one in the innermost loops.
        self._starts = numpy.array(self._starts, dtype=numpy.uint64)
        self._columns = numpy.array(self._columns, dtype=numpy.uint32)
        self._values = numpy.array(self._values, dtype=float)
        self._pulls = self._values if self.dual.is_lp else numpy.array(self._pulls, dtype=float)
        for name in ("_inverses", "_lengths", "_gains", "_rhs", "u", "v", "_w"):
            setattr(self, name, numpy.array(getattr(self, name), dtype=float))

    def _sweep(self, count: int) -> None:
        matrix = self._starts, self._columns, self._values, self._pulls, self._gains
        with self.arithmetic.context():
            self._kernels[0](
                *matrix, self._rhs, self.u, self.v, self._w, self._omega, self._zero, count
            )
