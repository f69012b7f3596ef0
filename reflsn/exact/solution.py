"""What `reflsn.solve` returns for an LP or a QP."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from reflsn.certificates.document import header, to_document
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import to_fraction, to_fractions
from reflsn.model.problem import Problem


@dataclass(frozen=True, repr=False)
class Solution:
    """A checked answer, or with the status "limit" no claim at all.

    Vectors are tuples of Fractions in the order of the problem's columns or rows, and None where
    the status has none. `proof` is internal; `certificate` is its public form.
    """

    problem: Problem
    proof: Proof | None

    @property
    def status(self) -> str:
        """One of "optimal", "infeasible", "unbounded" and "limit"."""
        return self.proof.status if self.proof else "limit"

    @cached_property
    def x(self) -> tuple[Fraction, ...] | None:
        """The optimum of least 2-norm."""
        return to_fractions(self._optimum.x) if self._optimum else None

    @property
    def objective(self) -> Fraction | None:
        return to_fraction(self._optimum.objective) if self._optimum else None

    @cached_property
    def dual(self) -> tuple[Fraction, ...] | None:
        """One optimal dual, signed as solvers do: the objective's change per unit of bound."""
        sign = -1 if self.problem.maximize else 1
        return to_fractions(sign * y for y in self._optimum.dual) if self._optimum else None

    @property
    def floats(self) -> str:
        """How the problem's floats were read: "decimal" or "binary"."""
        return self.problem.floats

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The proof as a JSON value, for `reflsn.verify` or `json.dump`."""
        if self.proof is None:
            return header(self.problem.name, "limit")
        return to_document(self.problem, self.proof)

    @property
    def _optimum(self) -> Proof | None:
        return self.proof if self.status == "optimal" else None

    def __repr__(self) -> str:
        value = f", objective {decimal_text(self._optimum.objective)}" if self._optimum else ""
        return f"<Solution: {self.status}{value}>"


def solve_problem(problem: Problem, time_limit: TimeLimit, hints: bool) -> Solution:
    try:
        return Solution(problem, prove(problem, Deadline.of(time_limit), hints=hints))
    except TimeLimitError:
        return Solution(problem, None)
