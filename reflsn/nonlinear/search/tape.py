"""Smooth functions as layers of linear maps and elementwise operations, for NumPy to evaluate.

The vector z holds x, and then the value of each nonlinear operation. The arguments of a layer's
operations are Az + b, in the earlier entries of z, and so are the functions themselves. A gradient
is then one product with each Aᵀ, and a Hessian is a sum of terms BᵀDB. It proves nothing.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from reflsn.model.deadline import Deadline
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q, to_float
from reflsn.nonlinear.expressions.calculus import derivatives, evaluate
from reflsn.nonlinear.expressions.tree import Node, product, summands
from reflsn.nonlinear.proof.balls import BALLS, precision, upper

Vector = NDArray[Any]
"""Doubles, or objects that are gmpy2's `mpfr` at the precision of the current context."""


class Curvature(NamedTuple):
    """The Hessian Σ weights[i]·aᵢaᵢᵀ + C + Cᵀ, where the aᵢ are `rows`, and C is `cross`."""

    rows: Any
    weights: Vector
    cross: Any


class _Arrays:
    """The `NumberSystem` of vectors. Outside a domain the value is NaN."""

    def __init__(self, is_precise: bool) -> None:
        self._is_precise = is_precise

    def number(self, value: Q) -> Any:
        return gmpy2.mpfr(value) if self._is_precise else to_float(value)

    def power(self, base: Vector, exponent: Q) -> Vector:
        return base ** (int(exponent) if exponent.denominator == 1 else self.number(exponent))

    def call(self, function: str, argument: Vector, *others: Vector) -> Any:
        if self._is_precise:
            return np.frompyfunc(getattr(gmpy2, function), 1, 1)(argument)
        return getattr(np, "arctan" if function == "atan" else function)(argument)


class _AffineMap:
    """Az + b, which is held exactly and in doubles."""

    def __init__(self, rows: Sequence[list[tuple[int, Q]]], constants: list[Q], width: int) -> None:
        self._starts = np.cumsum([0, *map(len, rows)])
        self._columns = np.array([j for row in rows for j, _ in row], dtype=int)
        self._entries = np.array([value for row in rows for _, value in row], dtype=object)
        self._constants = np.array(constants, dtype=object)
        entries = np.fromiter(map(to_float, self._entries), float)
        self.matrix = sparse.csr_array((entries, self._columns, self._starts), (len(rows), width))
        self._offset = np.fromiter(map(to_float, constants), float)
        self._rounded: dict[int, Vector] = {}

    def __call__(self, z: Vector) -> Any:
        if z.dtype != object:
            return self.matrix @ z[: self.matrix.shape[1]] + self._offset
        total = self._constants + gmpy2.mpfr(0)
        np.add.at(total, self._rows, self._precise() * z[self._columns])
        return total

    def add_transposed(self, total: Vector, weights: Vector) -> None:
        """total += Aᵀ·weights."""
        if total.dtype != object:
            total[: self.matrix.shape[1]] += weights @ self.matrix
        else:
            np.add.at(total, self._columns, self._precise() * weights[self._rows])

    @cached_property
    def _rows(self) -> Vector:
        return np.repeat(np.arange(len(self._constants)), np.diff(self._starts))

    def _precise(self) -> Vector:
        if (bits := gmpy2.get_context().precision) not in self._rounded:
            self._rounded = {bits: self._entries * gmpy2.mpfr(1)}
        return self._rounded[bits]


class _Group(NamedTuple):
    """Operations of one kind in one layer. They fill `span` of z, from one or two arguments."""

    kind: str
    exponent: Q
    span: slice
    arguments: list[_AffineMap]


class Tape:
    """The functions of n variables. They have no kinks, as in a smooth form."""

    def __init__(self, functions: Sequence[Node], n: int, deadline: Deadline) -> None:
        self.n, self._deadline = n, deadline
        self._layer_of: dict[Node, int] = {}
        for function in functions:
            self._visit(function)
        groups: defaultdict[tuple[int, str, Q], list[Node]] = defaultdict(list)
        for node, layer in self._layer_of.items():
            if layer:
                groups[layer, node.kind, node.number].append(node)
        self.constants = [node for node, layer in self._layer_of.items() if not layer]
        self._place = {node: j for j, node in enumerate(self.constants, n)}
        self.groups: list[_Group] = []
        for (_, kind, exponent), nodes in sorted(groups.items(), key=lambda item: item[0]):
            arguments = [self._map(column) for column in zip(*map(_arguments, nodes))]
            start = n + len(self._place)
            self._place |= {node: j for j, node in enumerate(nodes, start)}
            self.groups.append(_Group(kind, exponent, slice(start, start + len(nodes)), arguments))
        self.outputs = self._map(functions)
        self._constant_values: dict[int, list[Q]] = {}

    def at(self, x: Vector) -> "Evaluation":
        is_precise = x.dtype == object
        bits = gmpy2.get_context().precision if is_precise else 128
        if bits not in self._constant_values:
            with precision(2 * bits, self._deadline):
                self._constant_values[bits] = [
                    upper(evaluate(c, (), BALLS)) for c in self.constants
                ]
        arithmetic = _Arrays(is_precise)
        z = np.zeros(self.n + len(self._place), dtype=x.dtype)
        known = [*map(arithmetic.number, self._constant_values[bits])]
        z[: self.n], z[self.n : self.n + len(known)] = x, known
        self._deadline.check()
        return Evaluation(self, z, arithmetic)

    def _visit(self, node: Node) -> int:
        """The last layer on which the node depends. Irrational constants are layer 0."""
        if node.kind == "sum":
            return max((self._visit(c) for _, c in node.terms if c.kind != "variable"), default=0)
        if node.kind != "variable" and node not in self._layer_of:
            self._deadline.check()
            layer = 0 if node.is_constant else 1 + max(map(self._visit, _arguments(node)))
            self._layer_of[node] = layer
        return self._layer_of.get(node, 0)

    def _map(self, nodes: Sequence[Node]) -> _AffineMap:
        rows = [
            [
                (h.index if h.kind == "variable" else self._place[h], w)
                for w, h in summands(node)
                if w
            ]
            for node in self._deadline.watching(nodes)
        ]
        constants = [node.number if node.kind == "sum" else ZERO for node in nodes]
        return _AffineMap(rows, constants, self.n + len(self._place))


def _arguments(node: Node) -> Sequence[Node]:
    """A product of many factors is one of two halves."""
    if node.kind != "product" or len(node.children) == 2:
        return node.children
    middle = len(node.children) // 2
    return [product(node.children[:middle]), product(node.children[middle:])]


class Evaluation:
    """The `values` of a tape's functions at one point, and their derivatives there.

    `jacobian` and `curvature` are for doubles alone.
    """

    def __init__(self, tape: Tape, z: Vector, arithmetic: _Arrays) -> None:
        self._tape, self._z = tape, z
        self._slopes: list[list[Vector]] = []
        self._second: list[Any] = []
        for kind, exponent, span, maps in tape.groups:
            a, *others = (argument(z) for argument in maps)
            if kind == "product":
                z[span], slopes, second = a * others[0], [others[0], a], None
            elif kind == "entropy":
                ratio = a / others[0]
                log = arithmetic.call("log", ratio)
                z[span], slopes, second = a * log, [log + 1, -ratio], (1 / a, ratio)
            else:
                z[span], slope, second = derivatives(kind, exponent, a, arithmetic)
                slopes = [slope]
            self._slopes.append(slopes)
            self._second.append(second)
        self.values: Vector = tape.outputs(z)

    def gradient(self, weights: Vector) -> Vector:
        """That of the functions' weighted sum."""
        return self._adjoints(weights)[: self._tape.n]

    @property
    def jacobian(self) -> Any:
        return self._chain[1]

    def curvature(self, weights: Vector) -> Curvature:
        """The Hessian of the functions' weighted sum."""
        n, adjoints = self._tape.n, self._adjoints(weights)
        rows, scales, cross = [sparse.csr_array((0, n))], [np.zeros(0)], sparse.csr_array((n, n))
        for group, inner, second in zip(self._tape.groups, self._chain[0], self._second):
            adjoint = adjoints[group.span]
            if group.kind == "product":
                cross = cross + inner[0].T @ scaled_rows(adjoint, inner[1])
            elif group.kind == "entropy":
                rows.append(inner[0] - scaled_rows(second[1], inner[1]))
                scales.append(adjoint * second[0])
            else:
                rows.append(inner[0])
                scales.append(adjoint * second)
        return Curvature(sparse.vstack(rows, format="csr"), np.concatenate(scales), cross)

    def _adjoints(self, weights: Vector) -> Vector:
        """The slope of the weighted sum in each entry of z."""
        adjoints = np.zeros(len(self._z), dtype=self._z.dtype)
        self._tape.outputs.add_transposed(adjoints, weights)
        for group, slopes in zip(reversed(self._tape.groups), reversed(self._slopes)):
            for argument, slope in zip(group.arguments, slopes):
                argument.add_transposed(adjoints, adjoints[group.span] * slope)
        return adjoints

    @cached_property
    def _chain(self) -> tuple[list[list[Any]], Any]:
        """The Jacobians in x of each group's arguments, and of the functions."""
        tape = self._tape
        of_z = sparse.csr_array(sparse.eye(tape.n + len(tape.constants), tape.n))
        inner = []
        for group, slopes in zip(tape.groups, self._slopes):
            inner.append([argument.matrix @ of_z for argument in group.arguments])
            first, *others = map(scaled_rows, slopes, inner[-1])
            of_z = sparse.vstack([of_z, sum(others, first)], format="csr")
        return inner, tape.outputs.matrix @ of_z


def scaled_rows(scales: Vector, matrix: Any) -> Any:
    entries = matrix.data * np.repeat(scales, np.diff(matrix.indptr))
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)
