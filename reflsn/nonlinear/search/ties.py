"""The directions along which some functions are constant, as their linear forms show."""

from collections.abc import Iterable

from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import restricted, sparse_row, transpose
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof.balls import upper
from reflsn.nonlinear.proof.claim import Ties
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.proof.polynomials import linear_forms


def find_ties(form: Epigraphs, functions: Iterable[Node], deadline: Deadline) -> Ties | None:
    """A basis of those directions, in the variables on which the functions depend.

    None means that there is no such direction, and that they depend on all of x.
    """
    lines = (line for function in functions for line in linear_forms(function))
    rows = list(
        dict.fromkeys(
            sparse_row({j: upper(v) for (j,), v in line.items()}) for line in lines if line
        )
    )
    used = {j for row in rows for j, _ in row}
    kept, basis = map(sorted, nonsingular_part(rows, form.n, deadline))
    if not (tied := sorted(used.difference(basis))):
        return None if used.issuperset(range(form.program.n)) else {}
    independent, names = [rows[i] for i in kept], form.variable_names
    factors = factor(restricted(independent, basis), deadline, nonsingular=True)
    assert factors is not None
    columns, ties = transpose(independent, form.n), dict[str, dict[str, Q]]()
    for j in tied:
        deadline.check()
        entries = dict(columns[j])
        weights = factors.solve([-entries.get(i, ZERO) for i in range(len(kept))])
        ties[names[j]] = {names[k]: weight for k, weight in zip(basis, weights) if weight}
    return ties
