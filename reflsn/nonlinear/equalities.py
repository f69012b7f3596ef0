"""Linear rows, a basis of them, and the enclosure of a point that meets the equalities exactly."""

from collections.abc import Mapping, Sequence

from flint import arb_mat, fmpq_mat

from reflsn.nonlinear.balls import Ball
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.polynomials import Polynomial, is_rational


def spanning(lines: Mapping[int, Polynomial], n: int) -> list[int]:
    """The keys of rational lines of which the other rational ones, constants included, are
    combinations; then those of every irrational line."""
    rational = [key for key, line in lines.items() if is_rational(line)]
    monomials = [*((j,) for j in range(n)), ()]
    entries = [lines[key].get(monomial, 0) for monomial in monomials for key in rational]
    echelon, rank = fmpq_mat(n + 1, len(rational), entries).rref()
    basis = [next(key for k, key in enumerate(rational) if echelon[i, k]) for i in range(rank)]
    return basis + [key for key, line in lines.items() if not is_rational(line)]


def projection(lines: Sequence[Polynomial], x: Sequence[Ball]) -> list[Ball]:
    """Balls that hold a point at which every line is exactly 0. That is x itself where it serves.

    With an irrational coefficient, no rational point may do so. The point is then the projection
    x − Eᵀ(EEᵀ)⁻¹(Ex − e), which exists if the interval solve succeeds.
    """
    if all(_value(line, x) == 0 for line in lines):
        return list(x)
    basis = [lines[key] for key in spanning(dict(enumerate(lines)), len(x))]
    rows = arb_mat([[line.get((j,), 0) for j in range(len(x))] for line in basis])
    residuals = arb_mat([[_value(line, x)] for line in basis])
    try:
        move = rows.transpose() * (rows * rows.transpose()).solve(residuals)
    except ZeroDivisionError:
        raise NoValueError(
            "x misses the equalities, which are inconsistent, or irrational and not independent"
        ) from None
    return [value - move[j, 0] for j, value in enumerate(x)]


def _value(line: Polynomial, x: Sequence[Ball]) -> Ball:
    return sum(c * x[monomial[0]] if monomial else c for monomial, c in line.items())
