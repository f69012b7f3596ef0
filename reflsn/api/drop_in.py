"""Exact counterparts of scipy.optimize.linprog and qpsolvers.solve_qp."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reflsn.exact.solution import Solution, solve_problem
from reflsn.exact.solver import prove
from reflsn.model.conventions import from_linprog, from_qpsolvers
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.numbers import ZERO, Floats, to_fraction
from reflsn.model.sparse import reduced_costs

_SCIPY_STATUS = {
    "optimal": (0, "The optimum of least 2-norm was found and verified."),
    "limit": (1, "The time limit was reached. Nothing is claimed."),
    "infeasible": (2, "The problem is proved infeasible."),
    "unbounded": (3, "The problem is proved unbounded."),
}


@dataclass(frozen=True)
class Constraints:
    """For one kind of constraint: the room left, and the objective's change per unit of bound."""

    residual: NDArray[np.object_] | None
    marginals: NDArray[np.object_] | None


@dataclass(frozen=True, repr=False)
class LinprogResult:
    """SciPy's fields, with arrays of Fractions, and the whole `solution` beside them."""

    solution: Solution

    @property
    def status(self) -> int:
        """0 optimal, 1 time limit, 2 infeasible, 3 unbounded."""
        return _SCIPY_STATUS[self.solution.status][0]

    @property
    def message(self) -> str:
        return _SCIPY_STATUS[self.solution.status][1]

    @property
    def success(self) -> bool:
        return self.status == 0

    @property
    def x(self) -> NDArray[np.object_] | None:
        return _array(self.solution.x)

    @property
    def fun(self) -> Fraction | None:
        return self.solution.objective

    @property
    def slack(self) -> NDArray[np.object_] | None:
        return self.ineqlin.residual

    @property
    def con(self) -> NDArray[np.object_] | None:
        return self.eqlin.residual

    @property
    def ineqlin(self) -> Constraints:
        return self._constraints("ineqlin")

    @property
    def eqlin(self) -> Constraints:
        return self._constraints("eqlin")

    @property
    def lower(self) -> Constraints:
        return self._constraints("lower")

    @property
    def upper(self) -> Constraints:
        return self._constraints("upper")

    def _constraints(self, kind: str) -> Constraints:
        problem, proof = self.solution.problem, self.solution.proof
        if proof is None or not self.success:
            return Constraints(None, None)
        values = problem.line_values(proof.x)
        prices, scale = reduced_costs(problem.columns, problem.c, proof.dual)
        residuals, marginals = [], []
        for k, (lo, hi) in enumerate(problem.line_limits):
            kinds = ("lower", "upper") if k < problem.n else ("ineqlin" if lo is None else "eqlin",)
            if kind in kinds:
                bound, sign = (lo, -1) if kind == "lower" else (hi, 1)
                residuals.append(
                    np.inf if bound is None else to_fraction(sign * (bound - values[k]))
                )
                owns_price = kind == "eqlin" or sign * prices[k] < 0
                marginals.append(to_fraction(prices[k] / scale if owns_price else ZERO))
        return Constraints(_array(residuals), _array(marginals))

    def __getitem__(self, field: str) -> Any:
        try:
            return getattr(self, field)
        except AttributeError:
            raise KeyError(field) from None

    @property
    def certificate(self) -> dict[str, Any]:
        return self.solution.certificate

    @property
    def floats(self) -> str:
        return self.solution.floats

    def __repr__(self) -> str:
        return repr(self.solution).replace("Solution", "LinprogResult")


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: object = None,
    *,
    options: object = None,
    x0: object = None,
    floats: Floats = "decimal",
    time_limit: TimeLimit = None,
    hints: bool = True,
) -> LinprogResult:
    """Minimise cx with A_ub x ≤ b_ub, A_eq x = b_eq and `bounds`, and take the least-norm optimum.

    `method`, `options` and `x0` are ignored, so that a call to SciPy can stay as it is.

    >>> linprog([1, 1], A_eq=[[1, 1]], b_eq=[3]).x
    array([Fraction(3, 2), Fraction(3, 2)], dtype=object)
    """
    problem = from_linprog(c, A_ub, b_ub, A_eq, b_eq, bounds, floats=floats)
    return LinprogResult(solve_problem(problem, time_limit, hints))


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    solver: object = None,
    *,
    initvals: object = None,
    verbose: object = None,
    floats: Floats = "decimal",
    time_limit: TimeLimit = None,
    hints: bool = True,
) -> NDArray[np.object_] | None:
    """Minimise xPx/2 + qx with Gx ≤ h, Ax = b and lb ≤ x ≤ ub, and take the least-norm optimum.

    None means that there is proved to be no optimum, so a time limit raises TimeLimitError.
    `solver`, `initvals` and `verbose` are ignored, so that a call to qpsolvers can stay as it is.

    >>> solve_qp([[3]], [-1])
    array([Fraction(1, 3)], dtype=object)
    """
    problem = from_qpsolvers(P, q, G, h, A, b, lb, ub, floats=floats)
    return _array(Solution(problem, prove(problem, Deadline.of(time_limit), hints=hints)).x)


def _array(values: Sequence[object] | None) -> NDArray[np.object_] | None:
    return None if values is None else np.array(values, dtype=object)
