"""Linear rows, a basis of them, and the enclosure of a point that meets the equalities exactly."""

from collections.abc import Mapping, Sequence

from flint import arb_mat, fmpq_mat

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import Node, summands
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, Ball
from reflsn.nonlinear.proof.polynomials import Polynomial


def spanning(rows: Mapping[int, Node]) -> list[int]:
    """The keys of rows of which the others, constants included, are rational combinations.

    Rational rows come first, since a point can meet those exactly. Call this at a `precision`.
    """
    vectors = {key: _coordinates(row) for key, row in rows.items()}
    keys = sorted(rows, key=lambda key: any(isinstance(axis, Node) for axis in vectors[key]))
    axes = dict.fromkeys(axis for vector in vectors.values() for axis in vector)
    entries = [vectors[key].get(axis, 0) for axis in axes for key in keys]
    echelon, rank = fmpq_mat(len(axes), len(keys), entries).rref()
    return [next(key for k, key in enumerate(keys) if echelon[i, k]) for i in range(rank)]


def on_equalities(program: Program, x: Sequence[Ball]) -> list[Ball]:
    return projection([c.g for c in program.constraints if c.equality], x)


def projection(rows: Sequence[Node], x: Sequence[Ball]) -> list[Ball]:
    """Balls that hold a point at which every row is exactly 0. That is x itself where it serves.

    With an irrational coefficient, no rational point may do so. The point is then the projection
    x − Eᵀ(EEᵀ)⁻¹(Ex − e), which exists if the interval solve succeeds.
    """
    lines = [line for row in rows if (line := polynomials.affine(row)) is not None]
    if len(lines) < len(rows):
        raise UnmetHypothesisError("linear equalities", "one is not")
    if all(line_value(line, x) == 0 for line in lines):
        return list(x)
    basis = [lines[key] for key in spanning(dict(enumerate(rows)))]
    slopes = arb_mat([[line.get((j,), 0) for j in range(len(x))] for line in basis])
    residuals = arb_mat([[line_value(line, x)] for line in basis])
    try:
        move = slopes.transpose() * (slopes * slopes.transpose()).solve(residuals)
    except ZeroDivisionError:
        raise NoValueError(
            "x misses the equalities, which are inconsistent, or irrational and not independent"
        ) from None
    return [value - move[j, 0] for j, value in enumerate(x)]


def _coordinates(row: Node) -> dict[Node | tuple[int, ...], Ball]:
    """The row as a rational combination of monomials and of its irrational terms, such as πx."""
    monomials: Polynomial = {(): BALLS.number(row.number)} if row.kind == "sum" else {}
    irrational: dict[Node | tuple[int, ...], Ball] = {}
    for weight, term in summands(row):
        part = polynomials.expand(term, 2)
        if part is not None and polynomials.is_rational(part):
            polynomials.accumulate(monomials, BALLS.number(weight), part)
        elif weight:
            irrational[term] = BALLS.number(weight)
    return irrational | monomials


def line_value(line: Polynomial, x: Sequence[Ball]) -> Ball:
    return BALLS.dot(list(line.values()), [x[monomial[0]] if monomial else 1 for monomial in line])
