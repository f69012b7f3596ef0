"""The bases B of [[Aᵀ, I], [b, 0]], and K, the largest ‖B⁻¹‖₁, for (3.22) and (3.25)."""

import math
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.bounds.auxiliary import remembered
from reflsn.bounds.form import FormLike, PaperForm, linear_form
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.linalg.products import integer_row
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError, LimitError
from reflsn.model.numbers import ONE, ZERO, Q, quoted, to_fraction, to_fractions
from reflsn.model.sparse import Row, sparse_row

if TYPE_CHECKING:
    from reflsn.bounds.section3.enumeration import Tally, Tile

DEFAULT_BUDGET = 3_000_000
_LARGEST_BUDGET = 10**15  # Subsets are numbered in 64 bits.
_COLUMNS_A_CHARGE = 32
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Basis:
    """The columns of B: those of uᵢ for i in `rows`, and then of vⱼ for j in `slacks`."""

    rows: tuple[int, ...]
    slacks: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class BasisNorm:
    """K if `exact`, and otherwise a proved upper bound on it, by Cramer and Hadamard.

    There are `candidates` square submatrices. An enumeration also gives how many are `nonsingular`,
    and the `worst`, which attains K.
    """

    value: Fraction
    exact: bool
    candidates: int
    nonsingular: int | None = None
    worst: Basis | None = None

    def __repr__(self) -> str:
        return f"<BasisNorm: K {'=' if self.exact else '≤'} {decimal_text(self.value, 12, 'up')}>"


def basis_norm(
    problem: FormLike,
    *,
    budget: int = DEFAULT_BUDGET,
    executor: Executor | None = None,
    time_limit: TimeLimit = None,
) -> BasisNorm:
    """K of (3.22), by exact enumeration in bounded memory. Needs b ≠ 0.

    Past `budget` candidates, it gives `cramer_hadamard_bound` at once. An inverse grows with n, so
    a candidate counts once for each 32 columns. The result does not depend on `executor`.

    >>> from reflsn.model.problem import Problem
    >>> basis_norm(Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1]))
    <BasisNorm: K = 5>
    """
    form = linear_form(problem)
    require_nonzero_b(form)
    if not within_budget(form, budget):
        bound = remembered(form, "cramer_hadamard", lambda: cramer_hadamard_bound(form))
        return BasisNorm(bound, False, candidate_count(form))
    deadline = Deadline.of(time_limit)
    return remembered(form, "basis_norm", lambda: _enumerate(form, executor, deadline))


def cramer_hadamard_bound(problem: FormLike) -> Fraction:
    """An upper bound on K in polynomial time. Needs b ≠ 0.

    Write row i of [A b] as aᵢ/sᵢ, with aᵢ whole, and let hᵢ = ‖aᵢ‖₂. A column of B⁻¹ is a unit
    vector, or has uᵢ = sᵢ·cofactor/determinant of the basis's rows aᵢ, and v = −Aᵀu on the slacks.
    The determinant is a nonzero integer and the cofactor is at most ∏h/hᵢ, so the column's norm is
    at most ∏h · Σ(sᵢ + sᵢ‖Aᵢ‖₁)/hᵢ. A basis has at most n + 1 rows, no two of them parallel.
    """
    form = linear_form(problem)
    require_nonzero_b(form)
    n = form.problem.n
    scales: dict[tuple[tuple[int, mpz], ...], Q] = {}
    for row in filter(None, _bordered_rows(form)):
        values, scale = integer_row(row)
        divisor = gmpy2.gcd(0, *values) * gmpy2.sign(values[0])
        direction = tuple((j, value // divisor) for (j, _), value in zip(row, values))
        scales[direction] = max(scales.get(direction, ZERO), mpq(scale, abs(divisor)))
    squares, shares = [], []
    for direction, scale in scales.items():
        squares.append(sum(value * value for _, value in direction))
        weight = scale + sum(abs(value) for j, value in direction if j < n)
        shares.append(math.ceil(weight / gmpy2.isqrt(squares[-1])))
    root, remainder = gmpy2.isqrt_rem(_product(sorted(squares)[-(n + 1) :]))
    return to_fraction(mpq((root + bool(remainder)) * sum(sorted(shares)[-(n + 1) :])))


def basis_matrix(problem: FormLike, basis: Basis) -> tuple[tuple[Fraction, ...], ...]:
    """The matrix B itself, by rows."""
    form = linear_form(problem)
    m, n = form.problem.m, form.problem.n
    indices = [*basis.rows, *(m + j for j in basis.slacks)]
    fits = set(basis.rows) <= set(range(m)) and set(basis.slacks) <= set(range(n))
    if not fits or len(indices) != n + 1:
        raise InputError(f"a basis takes {n + 1} of this model's {m} rows and {n} slacks.")
    return tuple(map(to_fractions, _submatrix(form, indices)))


def candidate_count(form: PaperForm) -> int:
    return int(gmpy2.comb(form.problem.m + form.problem.n, form.problem.n + 1))


def within_budget(form: PaperForm, budget: int) -> bool:
    if not isinstance(budget, int) or not 0 <= budget <= _LARGEST_BUDGET:
        raise InputError(f"budget is {quoted(budget)}. Give a whole number from 0 to 10^15.")
    return candidate_count(form) * max(1, math.ceil(form.problem.n / _COLUMNS_A_CHARGE)) <= budget


def require_nonzero_b(form: PaperForm) -> None:
    if not any(form.b):
        raise UnmetHypothesisError("b ≠ 0", "b = 0, so [[Aᵀ, I], [b, 0]] has no basis")


def extend_to_basis(form: PaperForm, support: Sequence[int], deadline: Deadline) -> Basis:
    """A basis with the independent columns `support`, which number u and then v."""
    from flint import fmpq, fmpq_mat

    m, n = form.problem.m, form.problem.n
    order = [*support, *sorted(set(range(m + n)) - set(support), reverse=True)]
    deadline.report("completing a basis")
    entries = [value for row in _submatrix(form, order) for value in row]
    matrix = fmpq_mat(n + 1, m + n, [fmpq(int(q.numerator), int(q.denominator)) for q in entries])
    echelon, _ = matrix.rref()
    chosen = sorted(order[next(j for j, q in enumerate(row) if q)] for row in echelon.tolist())
    assert set(support) <= set(chosen), "the multipliers are not a vertex"
    return Basis(tuple(i for i in chosen if i < m), tuple(j - m for j in chosen if j >= m))


def _bordered_rows(form: PaperForm) -> list[Row]:
    """The rows of [A b]."""
    return [row + sparse_row({form.problem.n: b}) for row, b in zip(form.problem.rows, form.b)]


def _submatrix(form: PaperForm, indices: Iterable[int]) -> list[list[Q]]:
    m, rows = form.problem.m, _bordered_rows(form)
    columns = [dict(rows[i]) if i < m else {i - m: ONE} for i in indices]
    return [[column.get(j, ZERO) for column in columns] for j in range(form.problem.n + 1)]


def _product(factors: Sequence[mpz]) -> mpz:
    """By halves, since one long running product would take quadratic time."""
    if len(factors) <= 8:
        return math.prod(factors, start=mpz(1))
    return _product(factors[::2]) * _product(factors[1::2])


def _enumerate(form: PaperForm, executor: Executor | None, deadline: Deadline) -> BasisNorm:
    from reflsn.bounds.section3.enumeration import make_tiles, scan

    n, total = form.problem.n, candidate_count(form)
    # A slack's column of B⁻¹ is a unit vector. The tiles look at the other columns alone.
    largest = ONE if n else ZERO
    worst = Basis((next(i for i, b in enumerate(form.b) if b),), tuple(range(n)))
    seen = nonsingular = 0
    tiles = make_tiles(_bordered_rows(form), n + 1)
    deadline.check()
    for tally in map(scan, tiles) if executor is None else _spread(tiles, executor, deadline):
        seen, nonsingular = seen + tally.candidates, nonsingular + tally.nonsingular
        if tally.norm > largest:
            largest = tally.norm
            worst = Basis(tally.rows, tuple(sorted(set(range(n)) - set(tally.columns))))
        deadline.report(f"enumerating bases: {seen:,} of {total:,}")
    return BasisNorm(to_fraction(largest), True, total, nonsingular, worst)


def _spread(tiles: Iterator["Tile"], executor: Executor, deadline: Deadline) -> Iterator["Tally"]:
    """The tallies in the order of the tiles, with a bounded number in flight."""
    from reflsn.bounds.section3.enumeration import scan

    window = max(64, 4 * (os.cpu_count() or 1))
    pending: deque[Future[Tally]] = deque()
    try:
        while True:
            while len(pending) < window and (tile := next(tiles, None)):
                pending.append(executor.submit(scan, tile))
            if not pending:
                return
            while not wait([pending[0]], _POLL_SECONDS).done:
                deadline.check()
            yield pending.popleft().result()
    except (LimitError, MemoryError):
        raise
    except Exception as error:  # Each kind of executor has its own errors for a lost worker.
        cause = str(error) or type(error).__name__
        raise LimitError(f"the workers gave no result: {cause}") from error
    finally:
        for future in pending:
            future.cancel()
