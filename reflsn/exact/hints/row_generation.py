"""A task for the helper process: PIQP on a QP with many inequalities, of which few are active.

An interior-point step factors, in effect, AAᵀ over all rows. Where that fills in, one step can take
a minute. So this starts from the equations alone, and adds the rows that each solution violates. A
solution that violates none is the program's own. The least norm on a large face is such a QP.
"""

from itertools import pairwise

from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, NearOptimum, NoHintError
from reflsn.exact.hints.piqp import by_piqp

# With so many rows, and so many entries in the columns' blocks of AAᵀ, its factors are costly.
_MANY_ROWS, _MUCH_FILL = 1500, 10**6
_MOST_ROUNDS = 8


def suits_row_generation(program: FloatProgram) -> bool:
    """Whether most rows are inequalities that fill in, and the QP has an optimum without them.

    A column with k nonzeros puts a dense k × k block into AAᵀ. A diagonal P > 0 ensures an optimum.
    """
    matrix, hessian, n = program.matrix, program.hessian, program.matrix.width
    return (
        matrix.height >= _MANY_ROWS
        and hessian is not None
        and hessian.indices == list(range(n))
        and sum((end - start) ** 2 for start, end in pairwise(matrix.starts)) >= _MUCH_FILL
        and 2 * sum(lo != hi for lo, hi in zip(program.lo[n:], program.hi[n:])) > matrix.height
    )


def by_row_generation(program: FloatProgram) -> NearOptimum:
    import numpy as np
    from scipy.sparse import csc_matrix, diags

    (m, starts, indices, entries), n = program.matrix, program.matrix.width
    matrix = csc_matrix((entries, indices, starts), shape=(m, n), dtype=float)
    # Each row gets the largest entry 1, so that its slack is of the size of x.
    sizes = abs(matrix).max(axis=1).toarray().ravel()
    sizes[sizes == 0] = 1
    if not np.isfinite(sizes).all():
        raise NoHintError("doubles cannot hold this program")
    rows = (diags(1 / sizes) @ matrix).tocsr()
    lo, hi = np.array(program.lo[n:]) / sizes, np.array(program.hi[n:]) / sizes
    kept = lo == hi
    for _ in range(_MOST_ROUNDS):
        part = rows[kept].tocsc()
        lists = (each.tolist() for each in (part.indptr, part.indices, part.data))
        found = by_piqp(
            FloatProgram(
                FloatMatrix(part.shape[0], *lists),
                program.costs[: n + part.shape[0]],
                program.lo[:n] + lo[kept].tolist(),
                program.hi[:n] + hi[kept].tolist(),
                program.hessian,
            )
        )
        values = rows @ np.array(found.values[:n])
        if not (violated := ~kept & ((values < lo) | (values > hi))).any():
            dual, sides = np.zeros(m), np.zeros(m, dtype=int)
            dual[kept], sides[kept], values[kept] = found.dual, found.sides[n:], found.values[n:]
            return NearOptimum(
                found.values[:n] + (values * sizes).tolist(),
                (dual / sizes).tolist(),
                found.sides[:n] + sides.tolist(),
            )
        kept |= violated
    raise NoHintError(f"some rows are still violated after {_MOST_ROUNDS} rounds")
