"""The solver's arithmetic: mpmath numbers in a private context. Nothing here proves anything."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from flint import arb
from gmpy2 import mpq
from mpmath import MPContext

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, exact
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.expressions.calculus import Gradient, Jet
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof.balls import BALLS, precision
from reflsn.nonlinear.search.estimate import simplified
from reflsn.nonlinear.search.newton_system import solve_newton

Real: TypeAlias = Any

_PRECISION_STEP = 64
_MAX_BITS = 4_000_000
_QUICK_ARGUMENT_BITS, _LEAST_ARGUMENT_BITS = 16, 200
# Past this precision one of mpmath's functions can take seconds, and FLINT's take a tenth of that.
_FLINT_BITS = 20_000


class Floating:
    """The `NumberSystem` of mpmath, at a precision that the solver moves."""

    def __init__(self, bits: int, deadline: Deadline) -> None:
        self._deadline = deadline
        self.mp = MPContext()
        self._numbers: dict[Q, Real] = {}
        self._weights: dict[Node, list[Real]] = {}
        self.set_precision(bits)

    def set_precision(self, bits: int) -> None:
        if bits > _MAX_BITS:
            raise UndecidedError("the values are of too many orders of magnitude for the solver")
        bits += -bits % _PRECISION_STEP
        if bits != self.mp.prec:
            self.mp.prec = bits
            self._numbers.clear()
            self._weights.clear()

    def number(self, value: Q) -> Real:
        if (known := self._numbers.get(value)) is None:
            known = self.mp.mpf(int(value.numerator)) / int(value.denominator)
            self._numbers[value] = known
        return known

    def weights(self, node: Node) -> list[Real]:
        if (known := self._weights.get(node)) is None:
            known = self._weights[node] = list(map(self.number, node.weights))
        return known

    def dot(self, a: Sequence[Real], b: Sequence[Real]) -> Real:
        return self.mp.fdot(a, b)

    def power(self, base: Real, exponent: Q) -> Real:
        if exponent.denominator == 1 and (base or exponent >= 0):
            return base ** int(exponent)
        if not base > 0:
            raise NoValueError("a power is undefined at the solver's point")
        if self.mp.prec > _FLINT_BITS:
            with precision(self.mp.prec, self._deadline):
                return self._real(BALLS.power(_arb(base), exponent))
        return base ** self.number(exponent)

    def call(self, function: str, argument: Real, *others: Real) -> Real:
        if function == "entropy":
            if not (argument > 0 and others[0] > 0):
                raise NoValueError("an entropy is undefined at the solver's point")
            return argument * self.call("log", argument / others[0])
        if function in ("max", "nonneg"):
            return max([argument, *others])
        if function == "log" and not argument > 0:
            raise NoValueError("a logarithm is undefined at the solver's point")
        # mpmath would spend unbounded time on reducing so large an argument.
        most = max(_LEAST_ARGUMENT_BITS, self.mp.prec)
        if function not in ("log", "atan") and self.bits(argument) > most:
            if function == "tanh" or (function == "exp" and argument < 0):
                argument = self.mp.sign(argument) * 2**most
            else:
                raise NoValueError(f"{function} overflows at the solver's point")
        if self.mp.prec > _FLINT_BITS:
            with precision(self.mp.prec, self._deadline):
                return self._real(BALLS.call(function, _arb(argument)))
        if function == "exp" and self.bits(argument) > _QUICK_ARGUMENT_BITS:
            # mpmath would take so large a whole argument as a power of e, by slow squarings.
            doublings = int(argument / self.mp.ln2)
            return self.mp.ldexp(self.mp.exp(argument - doublings * self.mp.ln2), doublings)
        return getattr(self.mp, function)(argument)

    def bits(self, value: Real) -> int:
        """About log₂|value|, and 0 for 0."""
        return int(self.mp.mag(value)) if value else 0

    def rounded(self, value: Real, places: int) -> Q:
        """A rational within 10^−places: a simple fraction if one is, and otherwise a decimal."""
        if self.bits(value) > _MAX_BITS // 4:
            raise UndecidedError("the solver's point is too large to write down")
        scale = 10**places
        with self.mp.extraprec(4 * places + 8):
            decimal = mpq(exact(self.mp.nint(value * scale)), scale)
        return simplified(decimal, places)

    def newton_step(
        self, n: int, model: Jet, rows: Sequence[Jet], damping: Sequence[Real] = ()
    ) -> tuple[list[Real], list[Real]]:
        """Solve [[H, Jᵀ], [J, −D]](d, w) = −(∇, r), for the model's gradient ∇ and Hessian H, the
        rows' values r and Jacobian J, and the diagonal D = `damping`."""
        with precision(self.mp.prec, self._deadline):
            outers = [(_arb(w), *_converted_pair(a, b)) for w, a, b in model.hessian]
            sides = [*(model.gradient.get(j, 0) for j in range(n)), *(row.value for row in rows)]
            weights = [*map(_arb, damping), *[arb(0)] * (len(rows) - len(damping))]
            borders = [(_converted(row.gradient), -w) for row, w in zip(rows, weights)]
            try:
                step = solve_newton(n, outers, borders, [-_arb(v) for v in sides], self._deadline)
            except ZeroDivisionError:
                raise NoValueError("a Newton system is singular") from None
        values = list(map(self._real, step))
        return values[:n], values[n:]

    def _real(self, value: Any) -> Real:
        return self.mp.mpf(tuple(map(int, arb(value).mid().man_exp())))


def _converted_pair(a: Gradient, b: Gradient) -> tuple[Gradient, Gradient]:
    left = _converted(a)
    return left, left if a is b else _converted(b)


def _converted(gradient: Gradient) -> Gradient:
    return {j: _arb(slope) for j, slope in gradient.items()}


def _arb(value: Real) -> Any:
    if isinstance(value, int):
        return arb(value)
    negative, mantissa, exponent, _ = value._mpf_
    return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))
