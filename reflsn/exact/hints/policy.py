"""The sizes at which each way to a first basis is the quickest. None bears on the answer x."""

from typing import NamedTuple

from reflsn.exact.hints.log import Hint


class HintPolicy(NamedTuple):
    """The defaults were measured on Netlib's LPs and on Maros and Mészáros's QPs.

    Tests give a `Workspace` other values, to send a small program down the route of a large one.
    """

    small_lines: int = 120
    small_nonzeros: int = 700
    """Up to these two sizes, pivoting is quicker than loading a floating-point solver."""

    tiny_nonzeros: int = 25
    """Up to this size, an LP's few exact pivots cost less than factoring a suggested basis."""

    little_work: int = 1500
    """From a feasible start, this many pivots × entries take as long as one call of a helper."""

    costly_convexity: int = 20_000
    """With this many nonzeros off its diagonal, a sparse P may take seconds to prove convex."""

    without: frozenset[Hint] = frozenset()
    """Floating-point solvers that are not to be asked."""
