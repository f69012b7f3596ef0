"""A large square matrix in block triangular form, with a solver for each diagonal block."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csgraph, csr_matrix

from reflsn.linalg.lifting import IllConditionedError, LiftedFactors
from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Matrix, Row, multiply, restricted, transpose

_Solve = Callable[[Sequence[Q]], list[Q]]


@dataclass(frozen=True)
class _Block:
    equations: list[int]
    unknowns: list[int]
    solve: _Solve
    solve_transposed: _Solve


class BlockFactors:
    """`coupling` holds the entries outside the blocks. A block needs earlier blocks alone."""

    def __init__(self, blocks: list[_Block], coupling: Matrix, deadline: Deadline) -> None:
        self._blocks, self._coupling, self._deadline = blocks, coupling, deadline

    @cached_property
    def _coupling_transposed(self) -> Matrix:
        return transpose(self._coupling, len(self._coupling))

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        steps = [(b.equations, b.unknowns, b.solve) for b in self._blocks]
        return self._substitute(steps, self._coupling, rhs)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        steps = [(b.unknowns, b.equations, b.solve_transposed) for b in reversed(self._blocks)]
        return self._substitute(steps, self._coupling_transposed, rhs)

    def _substitute(
        self, steps: list[tuple[list[int], list[int], _Solve]], coupling: Matrix, rhs: Sequence[Q]
    ) -> list[Q]:
        x = [ZERO] * len(rhs)
        for equations, unknowns, solve in steps:
            self._deadline.check()
            known = sorted({j for i in equations for j, _ in coupling[i] if x[j]})
            side = [rhs[i] for i in equations]
            if known:
                # With the right-hand side as further columns, one denominator serves for both.
                rows = restricted([coupling[i] for i in equations], known)
                rows = [(*row, (len(known) + k, -1)) for k, row in enumerate(rows)]
                side = [-value for value in multiply(rows, [x[j] for j in known] + side)]
            if any(side):
                for j, value in zip(unknowns, solve(side)):
                    x[j] = value
        return x


def block_factors(rows: Sequence[Row], deadline: Deadline) -> BlockFactors | None:
    """None where the matrix is singular, or by rare chance seems so modulo a prime."""
    size = len(rows)
    pattern = csr_matrix(
        (
            np.ones(sum(map(len, rows)), dtype=np.int32),
            [j for row in rows for j, _ in row],
            np.cumsum([0, *map(len, rows)]),
        ),
        shape=(size, size),
    )
    matched_row = _matching(pattern)
    if matched_row is None:
        return None
    labels = csgraph.connected_components(pattern[matched_row], connection="strong")[1].tolist()
    members = defaultdict(list)
    needs: dict[int, set[int]] = defaultdict(set)
    coupling: list[Row] = [()] * size
    for j, i in enumerate(matched_row.tolist()):
        members[labels[j]].append((i, j))
        coupling[i] = tuple(entry for entry in rows[i] if labels[entry[0]] != labels[j])
        needs[labels[j]].update(labels[k] for k, _ in coupling[i])
    blocks = []
    for label in TopologicalSorter(needs).static_order():
        equations, unknowns = map(list, zip(*members[label]))
        solvers = _solvers(restricted([rows[i] for i in equations], unknowns), deadline)
        if solvers is None:
            return None
        blocks.append(_Block(equations, unknowns, *solvers))
    return BlockFactors(blocks, tuple(coupling), deadline)


def _matching(pattern: csr_matrix) -> NDArray[np.int32] | None:
    """A row for each column, as a maximum flow. SciPy's own matching can take minutes."""
    size = pattern.shape[0]
    ones = np.ones((1, size), dtype=np.int32)
    # Nodes are the source, the rows, the columns and the sink, in that order.
    edges = block_diag([ones, pattern, ones.T], format="coo")
    network = csr_matrix((edges.data, (edges.row, edges.col + 1)), shape=(2 * size + 2,) * 2)
    result = csgraph.maximum_flow(network, 0, 2 * size + 1, method="dinic")
    if result.flow_value < size:
        return None
    rows, columns = (result.flow[1 : size + 1, size + 1 : -1] > 0).nonzero()
    matched: NDArray[np.int32] = rows[np.argsort(columns)]
    return matched


def _solvers(rows: list[Row], deadline: Deadline) -> tuple[_Solve, _Solve] | None:
    size = len(rows)
    if size == 1:

        def divide(rhs: Sequence[Q]) -> list[Q]:
            return [rhs[0] / rows[0][0][1]]

        return divide, divide
    try:
        lu = SparseLU(rows, size, deadline, budget=3000 + 10 * size)
    except OverBudgetError:
        try:
            lifted = LiftedFactors(rows, deadline)
        except IllConditionedError:
            if len(nonsingular_part(rows, size, deadline)[0]) < size:
                return None
            lu = SparseLU(rows, size, deadline)
        else:
            return lifted.solve, lifted.solve_transposed
    return (lu.solve, lu.solve_transposed) if lu.rank == size else None
