"""Programs for tests. The random ones are degenerate: many limits pass through one point."""

from hypothesis import strategies as st

from reflsn import Problem
from reflsn.exact.hints.policy import HintPolicy
from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import answer
from reflsn.exact.workspace import Workspace

_SMALL = st.sampled_from([0, 0, 1, -1, 1, 2, -2, 3])
_SIDES = [(0, None), (None, 0), (0, 0), (-1, 1), (0, 2), (None, None), (-1, None), (-2, 0), (2, 3)]


@st.composite
def programs(draw, size, ranks=(0, 0, 1, 2, 4)):
    n, m = draw(st.integers(1, size)), draw(st.integers(0, size))

    def matrix(height):
        return [[draw(_SMALL) for _ in range(n)] for _ in range(height)]

    def limits(levels):
        sides = [draw(st.sampled_from(_SIDES)) for _ in levels]
        return [
            [None if pair[k] is None else level + pair[k] for level, pair in zip(levels, sides)]
            for k in (0, 1)
        ]

    corner, c = matrix(2)
    rows, factor = matrix(m), matrix(draw(st.sampled_from(ranks)))
    if rows and draw(st.booleans()):
        c = rows[0]  # An objective parallel to a row makes ties.
    sign = draw(st.sampled_from([1, -1]))
    return Problem(
        c,
        rows,
        *limits([sum(a * v for a, v in zip(row, corner)) for row in rows]),
        *limits(corner),
        P=[[sign * sum(f[i] * f[j] for f in factor) for j in range(n)] for i in range(n)],
        maximize=sign < 0,
    )


def ring(n, diagonal=2):
    """Minimise Σ(x_k − x_{k+1})²/2 round a cycle, with Σx = n. Each x_k is 1 if `diagonal` is 2."""
    hessian = [{(k - 1) % n: -1, k: diagonal, (k + 1) % n: -1} for k in range(n)]
    return Problem([0] * n, [[1] * n], row_lo=n, row_hi=n, P=hessian)


def solve_with(problem, **policy):
    """`reflsn.solve`, with some fields of the policy for hints changed."""
    return answer(problem, SolveOptions(), Workspace(policy=HintPolicy(**policy)))
