"""A program together with the answer that it was built from."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reflsn.certificates.proof import Proof, Status
from reflsn.model.numbers import ZERO, Q, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix

Point = tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Planted:
    """`problem` and what is known of it by construction. Every number in `problem` is a double.

    A fact that was not planted is None.
    """

    problem: Problem
    proof: Proof
    rank: int
    """Of P."""
    well_scaled: bool
    """Whether the data are small integers."""
    unique: bool | None = None
    """Whether x is the only optimum."""
    other_optimum: Point | None = None
    """A second optimum, where `unique` is False."""
    other_dual: Point | None = None
    """Optimal row multipliers that differ from `dual`."""
    interior: Point | None = None
    """A point that meets every limit strictly."""

    @property
    def status(self) -> Status:
        return self.proof.status

    @property
    def x(self) -> Point | None:
        """The optimum of least 2-norm."""
        return to_fractions(self.proof.x) if self.status == "optimal" else None

    @property
    def dual(self) -> Point | None:
        """Optimal duals of the program as a minimisation, as in a certificate: the paper's u."""
        return to_fractions(self.proof.dual) if self.status == "optimal" else None

    @property
    def solver_dual(self) -> Point | None:
        """The same with the signs of `Solution.dual`, which differ when maximising."""
        dual = self.dual
        return tuple(-y for y in dual) if dual and self.problem.maximize else dual

    @property
    def objective(self) -> Fraction | None:
        return None if self.proof.objective is None else to_fraction(self.proof.objective)

    @property
    def certificate(self) -> dict[str, Any]:
        """The planted proof, in the form that `reflsn.verify` takes."""
        from reflsn.certificates.document import to_document

        return to_document(self.problem, self.proof)

    def __repr__(self) -> str:
        answer = f", x={_listed(self.proof.x)}" if self.status == "optimal" else ""
        return f"<Planted {_call(self.problem)}: {self.status}{answer}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis would otherwise print every field of a failing example."""
        printer.text(repr(self))


def _call(problem: Problem) -> str:
    """Python that builds the problem again, without the arguments that are at their defaults."""
    parts = [_listed(problem.c)]
    if problem.rows:
        parts.append(_dense(problem.rows, problem.n))
    for name, default in (("row_lo", None), ("row_hi", None), ("lo", 0), ("hi", None)):
        if any(limit != default for limit in getattr(problem, name)):
            parts.append(f"{name}={_listed(getattr(problem, name))}")
    if problem.hessian:
        parts.append(f"P={_dense(problem.hessian, problem.n)}")
    if problem.offset:
        parts.append(f"offset={_literal(problem.offset)}")
    if problem.maximize:
        parts.append("maximize=True")
    return f"Problem({', '.join(parts)})"


def _literal(value: Q | None) -> str:
    return str(value) if value is None or value.denominator == 1 else f"'{value}'"


def _listed(values: Sequence[Q | None]) -> str:
    return f"[{', '.join(map(_literal, values))}]"


def _dense(rows: Matrix, width: int) -> str:
    listed = (_listed([row.get(j, ZERO) for j in range(width)]) for row in map(dict, rows))
    return f"[{', '.join(listed)}]"
