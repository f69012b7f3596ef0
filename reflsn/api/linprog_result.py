"""What `reflsn.linprog` returns: SciPy's fields, as attributes and as a mapping."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from reflsn.exact.solution import Solution
from reflsn.model.display import number_text
from reflsn.model.fraction_arrays import public_number, public_vector
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, coincide
from reflsn.model.sparse import reduced_costs

_SCIPY_STATUS = {
    "optimal": (0, "The optimum of least 2-norm was found and verified."),
    "enclosed": (0, "Every optimum is proved to be within `solution.radius` of x."),
    "limit": (1, "The time limit was reached. No optimum is claimed."),
    "infeasible": (2, "The problem is proved infeasible."),
    "unbounded": (3, "The problem is proved unbounded."),
}
# A longer vector prints as this many entries, half from each end.
_SHOWN_ENTRIES = 12


class _Fields(Mapping[str, Any]):
    """Attributes that can also be read as a mapping, as those of SciPy's results can."""

    _KEYS: ClassVar[tuple[str, ...]]

    def __getitem__(self, key: str) -> Any:
        if key in self._KEYS or key in ("solution", "certificate", "floats"):
            return getattr(self, key)
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        return key in self._KEYS

    def __iter__(self) -> Iterator[str]:
        return iter(self._KEYS)

    def __len__(self) -> int:
        return len(self._KEYS)

    def _listing(self, *keys: str) -> str:
        width = max(map(len, keys))
        return "\n".join(f"{key:>{width}}: {_text(self[key])}" for key in keys)


@dataclass(frozen=True, repr=False)
class Constraints(_Fields):
    """For one kind of constraint: the room left, and the objective's change per unit of bound."""

    residual: Any
    marginals: Any

    _KEYS = ("residual", "marginals")

    def __repr__(self) -> str:
        return self._listing(*self._KEYS)


@dataclass(frozen=True, repr=False)
class LinprogResult(_Fields):
    """The fields of SciPy's result, and beside them the whole `solution` and its `certificate`.

    Numbers are Fractions, or with `dtype=float` the nearest doubles. They are None unless there is
    an optimum. The counts of iterations and nodes are always 0. After a repair, which is in
    `solution.repair`, every field is about the repaired model.
    """

    solution: Solution
    _as_floats: bool = False

    nit = crossover_nit = mip_node_count = 0
    mip_dual_bound = mip_gap = 0.0

    _KEYS = (
        *("message", "success", "status", "fun", "x", "slack", "con"),
        *("ineqlin", "eqlin", "lower", "upper"),
        *("nit", "crossover_nit", "mip_node_count", "mip_dual_bound", "mip_gap"),
    )

    @property
    def status(self) -> int:
        """0 optimal, 1 time limit, 2 infeasible, 3 unbounded."""
        return _SCIPY_STATUS[self.solution.status][0]

    @property
    def message(self) -> str:
        """The status in words, with the size of any repair, or of the rounding that needs one."""
        solution = self.solution
        remark = solution.diagnosis
        if solution.repair is not None:
            remark = f"It is that of the repaired model: {solution.repair}."
        return " ".join(filter(None, (_SCIPY_STATUS[solution.status][1], remark)))

    @property
    def success(self) -> bool:
        return self.status == 0

    @cached_property
    def x(self) -> Any:
        """The optimum of least 2-norm."""
        proof = self.solution.kkt_point
        return public_vector(proof.x, self._as_floats) if proof else None

    @property
    def fun(self) -> Any:
        """The least value of cx."""
        proof = self.solution.kkt_point
        return public_number(proof.objective, self._as_floats) if proof else None

    @property
    def slack(self) -> Any:
        """b_ub − A_ub x."""
        return self.ineqlin.residual

    @property
    def con(self) -> Any:
        """b_eq − A_eq x."""
        return self.eqlin.residual

    @property
    def ineqlin(self) -> Constraints:
        return self._constraints["ineqlin"]

    @property
    def eqlin(self) -> Constraints:
        return self._constraints["eqlin"]

    @property
    def lower(self) -> Constraints:
        return self._constraints["lower"]

    @property
    def upper(self) -> Constraints:
        return self._constraints["upper"]

    @property
    def certificate(self) -> dict[str, Any]:
        """The proof as a JSON value, for `reflsn.verify` or `json.dump`."""
        return self.solution.certificate

    @property
    def floats(self) -> str:
        """How the floats that were given were read: "decimal" or "binary"."""
        return self.solution.floats

    @cached_property
    def _constraints(self) -> dict[str, Constraints]:
        problem, proof = self.solution.solved, self.solution.kkt_point
        kinds = ("ineqlin", "eqlin", "lower", "upper")
        if proof is None:
            return dict.fromkeys(kinds, Constraints(None, None))
        values = problem.line_values(proof.x)
        multipliers, scale = reduced_costs(problem.columns, problem.c, proof.dual)
        found: dict[str, tuple[list[Any], list[Any]]] = {kind: ([], []) for kind in kinds}
        for k, (lo, hi) in enumerate(problem.line_limits):
            row_kind = "ineqlin" if lo is None else "eqlin"
            for kind in ("lower", "upper") if k < problem.n else (row_kind,):
                bound, sign = (lo, -1) if kind == "lower" else (hi, 1)
                # In an enclosure, a column away from its bounds has a tiny reduced cost.
                is_bound = k >= problem.n or coincide(bound, values[k])
                is_own = kind == "eqlin" or (is_bound and sign * multipliers[k] < 0)
                residuals, marginals = found[kind]
                residuals.append(np.inf if bound is None else sign * (bound - values[k]))
                marginals.append(multipliers[k] / scale if is_own else ZERO)
        return {
            kind: Constraints(*(public_vector(each, self._as_floats) for each in vectors))
            for kind, vectors in found.items()
        }

    def __repr__(self) -> str:
        return self._listing("message", "success", "status", "fun", "x")


def _text(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return number_text(value) if isinstance(value, Fraction) else str(value)
    half = _SHOWN_ENTRIES // 2
    shown = [*value[:half], "...", *value[-half:]] if len(value) > _SHOWN_ENTRIES else value
    return f"[{', '.join(map(_text, shown))}]"
