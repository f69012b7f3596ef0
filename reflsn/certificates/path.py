"""The checker of an LP's path x̄(ε), the minimiser of cx + ε‖x‖²/2, and the path's JSON.

With t = 1/ε, a feasible x is x̄(ε) exactly when it minimises g·z over the feasible z, for the
gradient g = x + tc. docs/path.md says why the conditions below prove that for every t.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from reflsn.certificates.checker import check_some_optimum
from reflsn.certificates.document import read_number, read_vector, vector_document
from reflsn.certificates.proof import Proof
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.display import number_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import add_multiple, dot

_FIELDS = {"epsilon", "x", "dual"}


class PathPoint(NamedTuple):
    """x̄(ε) at t = 1/ε, with row duals for the gradient x + tc of the LP as a minimisation."""

    t: Q
    x: Sequence[Q]
    dual: Sequence[Q]


def check_path(
    problem: Problem, proof: Proof, points: Sequence[PathPoint], deadline: Deadline = NEVER
) -> None:
    """Raise CertificateError unless these are the breakpoints. `proof` has been checked already."""
    if proof.status != "optimal" or not problem.is_lp or proof.norm_over is not None:
        raise CertificateError("breakpoints need an LP's optimum, of least norm in all columns")
    if not points or points[0].t:
        raise CertificateError('the first of the breakpoints must have the epsilon "inf"')
    if list(points[-1].x) != list(proof.x):
        raise CertificateError("the last of the breakpoints is not at the optimum x")
    lp = problem.minimizing()
    gradients = [_checked_gradient(lp, point, k, deadline) for k, point in enumerate(points)]
    slopes = []
    for k, (start, end) in enumerate(pairwise(points), 1):
        if end.t <= start.t:
            raise CertificateError(f"breakpoints[{k}]: epsilon does not fall")
        move = add_multiple(end.x, -ONE, start.x, deadline)
        for side in (k - 1, k):
            if error := dot(gradients[side], move):
                raise CertificateError(
                    f"the path is not affine up to breakpoints[{k}]: that move has the product "
                    f"{number_text(error)} with the gradient at breakpoints[{side}]"
                )
        slopes.append([value / (end.t - start.t) for value in move])
    # After the last breakpoint, x stands still.
    for k, (before, after) in enumerate(pairwise([*slopes, [ZERO] * lp.n]), 1):
        if before == after:
            raise CertificateError(f"breakpoints[{k}]: the slope does not change there")


def _checked_gradient(lp: Problem, point: PathPoint, k: int, deadline: Deadline) -> Sequence[Q]:
    """g = x + tc, once the point's dual has shown that x minimises g·z."""
    gradient = add_multiple(point.x, point.t, lp.c, deadline)
    claim = Proof("optimal", point.x, dot(gradient, point.x), point.dual)
    try:
        check_some_optimum(lp.replace_exact(c=gradient, offset=ZERO), claim, deadline)
    except CertificateError as error:
        raise CertificateError(f"breakpoints[{k}]: {error}") from None
    return gradient


def path_document(problem: Problem, points: Sequence[PathPoint]) -> list[dict[str, Any]]:
    """The certificate's field `breakpoints`."""
    return [
        {
            "epsilon": str(1 / t) if t else "inf",
            "x": vector_document(problem.column_names, x),
            "dual": vector_document(problem.row_names, dual),
        }
        for t, x, dual in points
    ]


def read_path(problem: Problem, value: object, deadline: Deadline = NEVER) -> list[PathPoint]:
    if not isinstance(value, (list, tuple)):
        raise CertificateError("breakpoints is not a list")
    points = []
    for k, entry in enumerate(value):
        where = f"breakpoints[{k}]"
        if not isinstance(entry, Mapping) or set(entry) != _FIELDS:
            raise CertificateError(f"{where} is not an object with just epsilon, x and dual")
        t = ZERO
        if entry["epsilon"] != "inf":
            if (epsilon := read_number(entry["epsilon"], f"{where}: epsilon")) <= 0:
                raise CertificateError(f"{where}: epsilon is not positive")
            t = 1 / epsilon
        x = read_vector(entry["x"], f"{where}: x", problem.column_names, deadline)
        dual = read_vector(entry["dual"], f"{where}: dual", problem.row_names, deadline)
        points.append(PathPoint(t, x, dual))
    return points
