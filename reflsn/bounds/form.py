"""Any `Problem` in the paper's form: minimise subject to Ax ≥ b and x ≥ 0, with the same x̄."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from reflsn.bounds.eigenvalue import least_eigenvalue_floor
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.linalg.products import IntegerMatrix
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, Row, dot, multiply, sparse_row


class Origin(NamedTuple):
    """Where a row of the paper's form comes from: a side of a user's row, or a column's bound."""

    is_bound: bool
    position: int
    sign: int  # 1 for a lower limit, and −1 for an upper one, whose row is negated.


@dataclass(frozen=True, eq=False, repr=False)
class PaperForm:
    """The user's `source` as `problem`, which minimises subject to Ax ≥ b and x ≥ 0.

    The first columns of `problem` are those of `source`. Each column in `split` may be negative: it
    stands for x⁺, and its x⁻ follows the others, in order. `origins` has one entry for each row.
    As on a `Problem`, the attributes and methods work in gmpy2 rationals.

    A form remembers x̄, k and the constants once they are found, so pass one form to many calls.
    """

    source: Problem
    problem: Problem
    split: tuple[int, ...]
    origins: tuple[Origin, ...]
    known: dict[str, Any] = field(default_factory=dict)

    @property
    def b(self) -> tuple[Q, ...]:
        return self.problem.row_lo

    @property
    def distance_factor(self) -> int:
        """What turns a bound on a squared distance here into one in the user's variables.

        (p − q)² ≤ 2(p² + q²), with equality at q = −p, so a split costs a factor of 2.
        """
        return 2 if self.split else 1

    @cached_property
    def matrix(self) -> IntegerMatrix:
        """A, ready for many exact products."""
        return IntegerMatrix(self.problem.rows)

    @cached_property
    def transposed(self) -> IntegerMatrix:
        """Aᵀ, ready for many exact products."""
        return IntegerMatrix(self.problem.columns)

    def to_paper(self, x: Sequence[Q]) -> list[Q]:
        """The user's point here, with x⁺x⁻ = 0. The norm and the objective are kept."""
        point = list(x)
        for j in self.split:
            point[j] = max(x[j], ZERO)
        return point + [max(-x[j], ZERO) for j in self.split]

    def to_user(self, point: Sequence[Q]) -> list[Q]:
        """A point of this form in the user's variables: x = x⁺ − x⁻."""
        x = list(point[: self.source.n])
        for j, negative in zip(self.split, point[self.source.n :], strict=True):
            x[j] = x[j] - negative
        return x

    def user_distance2(self, point: Sequence[Q], other: Sequence[Q]) -> Q:
        """The squared distance between two points of this form, in the user's variables."""
        step = self.to_user([a - b for a, b in zip(point, other, strict=True)])
        return dot(step, step)

    def dual_to_paper(self, dual: Sequence[Q], x: Sequence[Q]) -> list[Q]:
        """The u for a user's row duals at the user's x, with the signs of a solution file.

        A dual whose sign belongs to a side that its row lacks gives a negative entry of u. The
        rows that hold bounds take the reduced costs, and the dual of a row with no limit is unused.
        """
        source = self.source.minimizing()
        multipliers = [ZERO] * source.m
        for origin in self.origins:
            if not origin.is_bound:
                given = dual[origin.position]
                multipliers[origin.position] = -given if self.source.maximize else given
        reduced = [
            g - ay for g, ay in zip(source.gradient(x), multiply(source.columns, multipliers))
        ]
        u = []
        for is_bound, index, sign in self.origins:
            share = sign * (reduced if is_bound else multipliers)[index]
            has_outlet = is_bound or None not in (source.row_lo[index], source.row_hi[index])
            u.append(max(share, ZERO) if has_outlet else share)
        return u

    def __repr__(self) -> str:
        return (
            f"<PaperForm of {self.source.name!r}: {self.problem.m} rows and "
            f"{self.problem.n} columns, after {len(self.split)} splits>"
        )


FormLike = Problem | PaperForm


def paper_form(problem: FormLike, *, time_limit: TimeLimit = None) -> PaperForm:
    """Convert to (3.1), or for a QP to (1.1) with g(x) = b − Ax, keeping x̄ and the modulus.

    Bounds become rows, a row with two limits becomes two, and a column that may be negative becomes
    x⁺ − x⁻. Nothing is shifted and no slack is added, since either would change the norm. A model
    that is in this form already is used as it is.

    >>> paper_form(Problem([1, 1], [[1, 2]], 3, 3, lo=[0, None])).problem.row_names
    ('r1:lo', 'r1:hi')
    """
    if isinstance(problem, PaperForm):
        return problem
    source = source_of(problem).minimizing()
    split = tuple(j for j, lo in enumerate(source.lo) if lo is None or lo < 0)
    origins = tuple(_origins(source))
    if not split and origins == tuple((False, i, 1) for i in range(source.m)):
        return PaperForm(problem, source, split, origins)
    twins = {j: source.n + place for place, j in enumerate(split)}
    n, known = source.n + len(split), dict[str, Any]()
    converted = source.replace_exact(
        c=[*source.c, *(-source.c[j] for j in split)],
        rows=[_widened(_row(source, origin), twins) for origin in origins],
        row_lo=[_limit(source, origin) for origin in origins],
        row_hi=[None] * len(origins),
        lo=[ZERO] * n,
        hi=[None] * n,
        hessian=_split_hessian(problem, twins, known, Deadline.of(time_limit)),
        column_names=_column_names(source, twins),
        row_names=_row_names(source, origins),
    )
    return PaperForm(problem, converted, split, origins, known)


def source_of(problem: FormLike) -> Problem:
    """The user's own model."""
    if isinstance(problem, PaperForm):
        return problem.source
    if not isinstance(problem, Problem):
        raise InputError(f"the model is {quoted(problem)}. Give a Problem or a PaperForm.")
    return problem


def linear_form(problem: FormLike) -> PaperForm:
    """The paper's form of a model that Section 3 needs to be an LP."""
    if not source_of(problem).is_lp:
        raise UnmetHypothesisError("an LP", "the objective is quadratic")
    return paper_form(problem)


def perturbed_program(problem: FormLike, epsilon: object) -> PaperForm:
    """The strongly convex program (3.3): the LP with εxx/2 added. Its modulus is ε."""
    form, size = linear_form(problem), positive(epsilon, "epsilon")

    def bent(program: Problem) -> Problem:
        entry = -size if program.maximize else size
        return program.replace_exact(hessian=[((j, entry),) for j in range(program.n)])

    known = {"modulus": size}
    if size <= form.known.get("epsilon_bar", 0):
        known["optimum"] = form.known["optimum"]
    return replace(form, source=bent(form.source), problem=bent(form.problem), known=known)


def _origins(source: Problem) -> Iterator[Origin]:
    for i, (lo, hi) in enumerate(zip(source.row_lo, source.row_hi)):
        if lo is not None:
            yield Origin(False, i, 1)
        if hi is not None:
            yield Origin(False, i, -1)
    for j, (lo, hi) in enumerate(zip(source.lo, source.hi)):
        if lo:
            yield Origin(True, j, 1)
        if hi is not None:
            yield Origin(True, j, -1)


def _row(source: Problem, origin: Origin) -> Row:
    row = ((origin.position, ONE),) if origin.is_bound else source.rows[origin.position]
    return row if origin.sign > 0 else tuple([(j, -value) for j, value in row])


def _limit(source: Problem, origin: Origin) -> Q:
    lo, hi = (source.lo, source.hi) if origin.is_bound else (source.row_lo, source.row_hi)
    limit: Q = (lo if origin.sign > 0 else hi)[origin.position]
    return origin.sign * limit


def _widened(row: Row, twins: dict[int, int]) -> Row:
    """The row with the entries of its x⁻ columns appended."""
    if not twins:
        return row
    return row + tuple([(twins[j], -value) for j, value in row if j in twins])


def _split_hessian(
    problem: Problem, twins: dict[int, int], known: dict[str, Any], deadline: Deadline
) -> Matrix:
    """The Hessian of f(x⁺ − x⁻) + kx⁺x⁻, which has the modulus k of f and vanishes with it.

    A column that no other couples to takes its own Pⱼⱼ for k, so a diagonal P stays diagonal.
    """
    hessian = problem.minimizing().hessian
    if not hessian or not twins:
        return hessian
    rows = [dict(_widened(row, twins)) for row in hessian]
    rows += [{i: -value for i, value in rows[j].items()} for j in twins]
    for j, twin in twins.items():
        if all(i == j for i, _ in hessian[j]):
            coupling = rows[j].get(j, ZERO)
        else:
            if "modulus" not in known:
                known["modulus"] = least_eigenvalue_floor(problem, deadline)
            coupling = known["modulus"]
        rows[j][twin] = rows[twin][j] = rows[j].get(twin, ZERO) + coupling
    return tuple(map(sparse_row, rows))


def _column_names(source: Problem, twins: dict[int, int]) -> list[str]:
    names = source.column_names
    parts = [(name, "+" if j in twins else "") for j, name in enumerate(names)]
    return _distinct(names, parts + [(names[j], "-") for j in twins])


def _row_names(source: Problem, origins: Sequence[Origin]) -> list[str]:
    sides = Counter(origin.position for origin in origins if not origin.is_bound)
    parts = []
    for is_bound, index, sign in origins:
        name = (source.column_names if is_bound else source.row_names)[index]
        alone = not is_bound and sides[index] == 1
        parts.append((name, "" if alone else ":lo" if sign > 0 else ":hi"))
    return _distinct(source.row_names, parts)


def _distinct(users_names: Iterable[str], parts: Iterable[tuple[str, str]]) -> list[str]:
    """Join each name to its suffix. A made name gains primes until no other equals it."""
    taken, names = set(users_names), []
    for stem, suffix in parts:
        name = stem + suffix
        while suffix and name in taken:
            name += "'"
        taken.add(name)
        names.append(name)
    return names
