"""The change that `repair=` makes to a nonlinear program: shifts of the diagonals of quadratics."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from reflsn.certificates.repair import Repair, largest
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text, exact_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ONE, Q, exact, quoted, to_fraction
from reflsn.model.sparse import Matrix
from reflsn.nonlinear.expressions.tree import Node, power, summands, variable, weighted_sum
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, precision
from reflsn.nonlinear.proof.claim import by_name


@dataclass(frozen=True, repr=False)
class ProgramRepair(Repair):
    """`diagonals` has a δ > 0 for some of "objective" and "row NAME". With the function's quadratic
    terms written as xPx/2, δ is added to P's diagonal in the variables that occur in them. The
    objective is taken as a minimisation, and a row as g(x) ≤ 0."""

    diagonals: Mapping[str, Fraction] = field(default_factory=dict)

    @classmethod
    def read(cls, given: Any) -> "ProgramRepair":
        if not isinstance(given, Mapping) or set(given) != {"diagonals"}:
            raise CertificateError("repair is not an object with the one field diagonals")
        shifts = by_name(given["diagonals"], "repair: diagonals")
        if not shifts or min(shifts.values()) <= 0:
            raise CertificateError("repair: diagonals has no entry, or one that is not positive")
        return cls(diagonals={name: to_fraction(shift) for name, shift in shifts.items()})

    @property
    def document(self) -> dict[str, Any]:
        return {"diagonals": {name: exact_text(shift) for name, shift in self.diagonals.items()}}

    def applied_to(self, program: Program, deadline: Deadline) -> Program:
        functions = named_functions(program)
        for name, delta, columns, _ in self._quadratics(program, deadline):
            squares = ((delta / 2, power(variable(j), 2 * ONE)) for j in columns)
            functions[name] = weighted_sum([(1, functions[name]), *squares])
        rows = (replace(c, g=functions.get(f"row {c.name}", c.g)) for c in program.constraints)
        return program._with_functions(functions["objective"], rows)

    def change_past(self, program: Program, tol: Q, deadline: Deadline) -> str | None:
        """Words for a δ that is more than `tol` times its P's largest entry, if there is one."""
        for name, delta, _, hessian in self._quadratics(program, deadline):
            if delta > (most := tol * max(abs(value) for row in hessian for _, value in row)):
                moved, allowed = decimal_text(delta, 3, "up"), decimal_text(most, 3, "down")
                what = f"the diagonal of {quoted(name)}"
                return f"it shifts {what} by {moved}, where {allowed} is allowed"
        return None

    def _quadratics(
        self, program: Program, deadline: Deadline
    ) -> Iterator[tuple[str, Q, list[int], Matrix]]:
        functions = named_functions(program)
        for name, delta in self.diagonals.items():
            with precision(program.base_precision, deadline):
                columns, hessian = (
                    quadratic_terms(functions[name], deadline) if name in functions else ([], ())
                )
            if not columns:
                raise CertificateError(
                    f"repair: {quoted(name)} is no function with quadratic terms"
                )
            yield name, exact(delta), columns, hessian

    def __str__(self) -> str:
        count, most = len(self.diagonals), decimal_text(largest(self.diagonals), 3, "up")
        return f"the diagonal of {count:,} quadratic{'s' * (count > 1)} shifted by at most {most}"


def named_functions(program: Program) -> dict[str, Node]:
    """The objective and the inequalities."""
    rows = {f"row {c.name}": c.g for c in program.constraints if not c.equality}
    return {"objective": program.f} | rows


def quadratic_terms(function: Node, deadline: Deadline) -> tuple[list[int], Matrix]:
    """The variables of the function's rational quadratic terms, and the Hessian of their sum."""
    parts = ((w, polynomials.expand(term, 2, deadline)) for w, term in summands(function))
    form = polynomials.combine(
        (BALLS.number(w), polynomials.quadratic_part(part))
        for w, part in parts
        if part and polynomials.is_rational(part)
    )
    return sorted({j for monomial in form for j in monomial}), polynomials.hessian_floor(form)
