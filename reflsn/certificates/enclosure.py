"""The trusted test that every optimum of an LP or a QP is within a radius of a point x.

docs/enclosures.md gives the argument in full. In short, with the program as a minimisation:

1. Some move of length at most δ puts the `active` rows exactly at their values. It reaches a point
   x′ that is feasible, and that the multipliers fit.
2. So x′ is an exact optimum once the costs are changed by the residual, whose length is at most ρ.
3. The objective grows away from x′ at least as fast as k‖v‖²/2. So no optimum of the given program
   is further from x′ than 2ρ/k.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isqrt

from gmpy2 import mpq

from reflsn.certificates.definiteness import Suggest, inertia
from reflsn.certificates.proof import line_name
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.display import decimal_text, number_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ONE, ZERO, Q, coincide, log2
from reflsn.model.problem import Problem
from reflsn.model.products import transposed_product
from reflsn.model.sparse import Matrix, Row, multiply, restricted, sparse_row, transpose

# A vector counts as dense if its outer product has this many times the nonzeros of all vectors.
_DENSE = 8
_PIECE = 16


@dataclass(frozen=True, repr=False)
class EnclosureProof:
    """The claim, and its evidence. docs/enclosures.md defines the fields.

    `dual` is that of the program as a minimisation. Rows and columns are given by number.
    """

    x: Sequence[Q]
    radius: Q
    objective: Q
    objective_radius: Q
    dual: Sequence[Q]
    active: Mapping[int, Q]
    combinations: Mapping[int, Mapping[int, Q]]
    exact: Collection[int]
    sigma: Q
    weight: Q
    modulus: Q


def check_enclosure(
    model: Problem,
    proof: EnclosureProof,
    deadline: Deadline = NEVER,
    suggest: Suggest | None = None,
) -> None:
    """Raise CertificateError, naming the condition that fails, unless the claim is proved."""
    problem, x = model.minimizing(), proof.x
    if transpose(problem.hessian, len(problem.hessian)) != problem.hessian:
        raise CertificateError("the model's Hessian is not symmetric")
    if min(proof.sigma, proof.modulus) <= 0 or proof.weight < 0:
        raise CertificateError("sigma and modulus must be positive, and weight at least 0")
    at_bound = [coincide(v, lo) or coincide(v, hi) for v, lo, hi in zip(x, problem.lo, problem.hi)]
    moving = [j for j in range(problem.n) if not (at_bound[j] or j in proof.exact)]
    rows = restricted(problem.rows, moving)
    values, reaches, delta = _after_the_move(problem, proof, moving, rows, deadline)
    gradient = problem.gradient(x)
    costs = [g - aty for g, aty in zip(gradient, multiply(problem.columns, proof.dual, deadline))]
    multipliers = _fitting(problem, values, reaches, [*costs, *proof.dual])

    largest = max((_length(value for _, value in row) for row in problem.hessian), default=ZERO)
    rho = _length(cost - kept for cost, kept in zip(costs, multipliers)) + largest * delta
    distance = delta + 2 * rho / proof.modulus
    if distance >= proof.radius:
        raise CertificateError(f"radius is not above {decimal_text(distance, 3, 'up')}, the bound")
    error = abs(model.objective(x, deadline) - proof.objective)
    error += _length(gradient) * distance + largest * distance**2 / 2
    if error > proof.objective_radius:
        raise CertificateError(f"objective_radius is below {decimal_text(error, 3, 'up')}")

    held = [rows[i] for i in proof.active]
    if not inertia(rows_gram(held, len(moving), proof.sigma, deadline), deadline, suggest).definite:
        raise CertificateError("sigma is not below the least singular value of the active rows")
    if proof.weight and not inertia(problem.hessian, deadline, suggest).semidefinite:
        raise CertificateError(f"the objective is not {'concave' if model.maximize else 'convex'}")
    normals = firm_normals(problem, multipliers, proof.weight, proof.radius)
    growth = growth_matrix(problem, normals, proof.weight, proof.modulus, deadline)
    if not inertia(growth, deadline, suggest).definite:
        raise CertificateError("modulus is not below the rate at which the objective grows")


def _after_the_move(
    problem: Problem, proof: EnclosureProof, moving: list[int], rows: list[Row], deadline: Deadline
) -> tuple[list[Q], list[Q], Q]:
    """Return (values, reaches, δ): at x′, each line is within its reach of its value.

    `rows` are those of A in the moving columns. The move u solves Eu = s, for the active rows E and
    their shortfalls s. So a row a changes by w·s + (a − Eᵀw)·u, whatever the weights w are.
    """
    values, n = problem.line_values(proof.x), problem.n
    shortfall = {i: value - values[n + i] for i, value in proof.active.items()}
    delta = _length(shortfall.values()) / proof.sigma
    reaches = [ZERO] * len(values)
    for j in moving:
        reaches[j] = delta
    for i, row in enumerate(deadline.watching(rows)):
        rest = dict(row)
        for other, w in ({i: ONE} if i in shortfall else proof.combinations.get(i, {})).items():
            if other not in shortfall:
                raise CertificateError(f"{line_name(problem, n + other)} is not listed as active")
            values[n + i] += w * shortfall[other]
            for j, entry in rows[other]:
                rest[j] = rest.get(j, ZERO) - w * entry
        reaches[n + i] = _length(rest.values()) * delta
    return values, reaches, delta


def _fitting(problem: Problem, values: list[Q], reaches: list[Q], given: list[Q]) -> list[Q]:
    """Check that x′ is feasible, and return the multipliers that fit it.

    Each row's must fit. A column's that does not is replaced by 0, and so counts as residual.
    """
    multipliers = []
    for k, (lo, hi) in enumerate(problem.line_limits):
        value, reach, multiplier = values[k], reaches[k], given[k]
        if (lo is not None and value - reach < lo) or (hi is not None and value + reach > hi):
            raise CertificateError(f"{line_name(problem, k)} is not shown to be within its bounds")
        # A line that is at a bound has no reach, or the test above would have failed.
        fits = coincide(value, lo if multiplier > 0 else hi)
        if multiplier and not fits and k >= problem.n:
            raise CertificateError(
                f"dual does not fit: {line_name(problem, k)} has the multiplier "
                f"{number_text(multiplier)}, but is not shown to be at that bound"
            )
        multipliers.append(multiplier if fits else ZERO)
    return multipliers


def firm_normals(problem: Problem, multipliers: Sequence[Q], weight: Q, radius: Q) -> list[Row]:
    """a/p for each line a that is costly to leave. p is the least power of two with p ≥ ‖a‖₁.

    Leaving its bound by a move v costs |multiplier|·|a·v|. For ‖v‖ ≤ radius, that is at least
    weight·(a·v/p)²/2 if 2p·|multiplier| ≥ weight·radius. A line with equal bounds cannot be left.
    """
    normals = []
    lines = [*(((j, ONE),) for j in range(problem.n)), *problem.rows] if weight else []
    for row, multiplier, (lo, hi) in zip(lines, multipliers, problem.line_limits):
        length = _length(value for _, value in row)
        power = mpq(2) ** log2(length)
        power *= 1 if power >= length else 2
        if coincide(lo, hi) or 2 * power * abs(multiplier) >= weight * radius:
            normals.append(tuple((j, value / power) for j, value in row))
    return normals


def rows_gram(rows: Sequence[Row], width: int, sigma: Q, deadline: Deadline) -> Matrix:
    """A matrix that is definite just if EEᵀ − σ²I is."""
    diagonal = [{i: -(sigma**2)} for i in range(len(rows))]
    return _plus_squares(diagonal, transpose(rows, width), ONE, deadline)


def growth_matrix(
    problem: Problem, normals: Sequence[Row], weight: Q, modulus: Q, deadline: Deadline
) -> Matrix:
    """A matrix that is definite just if P + weight·Σ aaᵀ − modulus·I is, over the normals a."""
    cells = [dict(row) for row in problem.hessian or [()] * problem.n]
    for j, row in enumerate(cells):
        row[j] = row.get(j, ZERO) - modulus
    return _plus_squares(cells, normals, weight, deadline)


def _plus_squares(
    cells: list[dict[int, Q]], vectors: Sequence[Row], weight: Q, deadline: Deadline
) -> Matrix:
    """The quadratic form of the cells plus weight·Σ (a·v)², with no dense block from a dense a.

    A dense a is cut into B pieces, linked by new variables t₁, …, t_{B−1}. The least value of
    B·Σ (piece·v + t_{b−1} − t_b)² over t is (a·v)², so the larger form is as definite as the sum.
    """
    longest = max(_PIECE, isqrt(_DENSE * sum(map(len, vectors))))
    pieces, weighted = [], []
    for vector in vectors:
        step = _PIECE if len(vector) > longest else longest
        cut = [vector[first : first + step] for first in range(0, len(vector), step)]
        for b in range(1, len(cut)):
            cut[b - 1] += ((len(cells), -ONE),)
            cut[b] += ((len(cells), ONE),)
            cells.append({})
        pieces += cut
        weighted += [tuple((j, weight * len(cut) * v) for j, v in piece) for piece in cut]
    size = len(cells)
    for row, squares in zip(cells, transposed_product(pieces, size, weighted, size, deadline)):
        for j, value in squares:
            row[j] = row.get(j, ZERO) + value
    return tuple(map(sparse_row, deadline.watching(cells)))


def _length(values: Iterable[Q]) -> Q:
    """The 1-norm, which is rational and at least the 2-norm."""
    return sum(map(abs, values), ZERO)
