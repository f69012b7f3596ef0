"""Projected SOR as an inner solver: when to ask for the exact residual, and when to give up."""

from collections.abc import Generator, Iterator

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.errors import LimitError
from reflsn.model.numbers import Q
from reflsn.schemes.arithmetic import InnerArithmetic, PrecisionLost
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner.drift import end_of_drift
from reflsn.schemes.inner.sweeper import Sweeper
from reflsn.schemes.limits import Budget

# An exact residual costs as much as hundreds of compiled sweeps, which matters on a large model.
_FIRST_CHECKPOINT, _FIRST_CHECKPOINT_IF_LARGE, _LARGE_SIZE = 1024, 8192, 100_000
_LEAST_PATIENCE = 40
_NOISE_SPACINGS = 8
# How many nonzeros to visit between two looks at the clock.
_STRIDE, _COMPILED_STRIDE = 50_000, 20_000_000


class SorSolver:
    def __init__(
        self, dual: Dual, arithmetic: InnerArithmetic, budget: Budget, omega: Q, skip_drift: bool
    ) -> None:
        self._sweeper = Sweeper(dual, arithmetic, omega)
        self._budget, self._skip_drift = budget, skip_drift
        self._count2 = sum(dual.lengths) + sum(dual.inverses)
        # A small ω loses more of each move to rounding, and one near 2 damps less of the noise.
        self._noise_factor2 = (_NOISE_SPACINGS / min(omega, 2 - omega)) ** 2

    def improve(
        self, point: DualPoint, target2: Q, previous: DualPoint | None
    ) -> Iterator[DualPoint]:
        """Exact iterates, whenever the estimate meets the target and as the sweeps double."""
        while True:
            point = yield from self._stretch(point, target2)

    def _stretch(self, point: DualPoint, target2: Q) -> Generator[DualPoint, None, DualPoint]:
        """Sweep from `point` until a drift is found, and return where that drift would end."""
        sweeper, epsilon = self._sweeper, point.epsilon
        sweeper.load(point)
        done = improved_at = 0
        is_large = sweeper.dual.size > _LARGE_SIZE
        checkpoint = _FIRST_CHECKPOINT_IF_LARGE if is_large else _FIRST_CHECKPOINT
        best = point.residual2 * epsilon
        while True:
            is_checkpoint = done >= checkpoint
            before = sweeper.point() if is_checkpoint and self._skip_drift else None
            try:
                done += self._sweep(1 + done // 16)
            except LimitError:
                yield sweeper.point()
                raise
            estimate, move2, size2 = sweeper.gauge()
            if 10 * estimate < 9 * best or done == 1:
                best, improved_at = estimate, done
            stuck = done - improved_at >= max(_LEAST_PATIENCE, done // 8)
            if stuck and self._is_noise(move2, size2):
                yield sweeper.point()
                raise PrecisionLost
            if is_checkpoint or estimate <= target2 * epsilon:
                checkpoint = max(checkpoint, 2 * done)
                point = sweeper.point()
                yield point
                if before is not None and (later := end_of_drift(before, point)):
                    return later
                sweeper.load(point)

    def _sweep(self, count: int) -> int:
        left = count
        while left:
            stride = _COMPILED_STRIDE if self._sweeper.is_compiled else _STRIDE
            if self._sweeper.arithmetic.bits is None:  # Each sweep is slower than the last.
                stride = 0
            granted = self._budget.take(min(left, 1 + stride // self._sweeper.dual.size))
            self._sweeper.sweep(granted, self._budget.deadline.remaining())
            left -= granted
        return count

    def _is_noise(self, move2: Q, size2: Q) -> bool:
        """Whether rounding explains the move that is still due. If not, SOR is merely slow."""
        noise2 = self._sweeper.arithmetic.noise2(size2, self._count2)
        return bool(move2 <= self._noise_factor2 * noise2)
