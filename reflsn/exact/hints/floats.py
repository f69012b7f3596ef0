"""What crosses between the exact solver and the floating-point solvers in the helper process.

These are plain lists, so that the exact side need not load NumPy. As elsewhere,
the *lines* of a program are its n columns x and then its m slacks s = Ax.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class NoHintError(Exception):
    """A hint has given up. The message says why, and completes "gave up: ..."."""


def call_native(function: Callable[..., T], *arguments: object) -> T:
    """Call into HiGHS or PIQP, and give up if that throws. These are C++'s standard exceptions."""
    try:
        return function(*arguments)
    except (RuntimeError, ValueError, IndexError, OverflowError) as error:
        raise NoHintError(f"the solver raised {error!r}") from None


class FloatMatrix(NamedTuple):
    """Compressed columns."""

    height: int
    starts: list[int]
    indices: list[int]
    values: list[float]

    @property
    def width(self) -> int:
        return len(self.starts) - 1


class FloatProgram(NamedTuple):
    """Minimise costs·z + xPx/2 with lo ≤ z ≤ hi, over the lines z = (x, Ax)."""

    matrix: FloatMatrix
    costs: list[float]
    lo: list[float]
    hi: list[float]
    hessian: FloatMatrix | None = None

    def fingerprint(self) -> bytes:
        """A hash of all the numbers."""
        from array import array
        from hashlib import sha256

        parts: list[list[Any]] = [self.costs, self.lo, self.hi]
        for matrix in filter(None, (self.matrix, self.hessian)):
            parts += [matrix.starts, matrix.indices, matrix.values]
        return b"".join(sha256(array("d", part)).digest() for part in parts)


class Vertex(NamedTuple):
    """Basic lines, and the nonbasic lines that are at their upper bound."""

    basic: list[int]
    upper: frozenset[int]


class NearOptimum(NamedTuple):
    """The value of each line at a nearly optimal point, and the row duals there.

    `sides` is 1 at an active lower bound, −1 at an active upper bound, and 0 elsewhere.
    """

    values: list[float]
    dual: list[float]
    sides: list[int]


def run_ahead(
    task: Callable[..., Any], make: Callable[[], FloatProgram], *arguments: Any
) -> Iterator[Any]:
    """What a head start runs in its helper process."""
    program = make()
    yield program.fingerprint()
    yield task(program, *arguments)
