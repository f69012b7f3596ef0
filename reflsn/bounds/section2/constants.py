"""What Section 2 needs to know of a QP: k, x̄, L, α, a Slater point and the best u."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from reflsn.bounds.auxiliary import (
    exact_optimum,
    nonnegative_lp,
    remembered,
    require_feasible,
    solve_auxiliary,
)
from reflsn.bounds.eigenvalue import least_eigenvalue_floor
from reflsn.bounds.form import FormLike, PaperForm, paper_form
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.bounds.points import read_point, read_u
from reflsn.bounds.section2.formulas import Evaluation, alpha_bound
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.numbers import ONE, ZERO, Q, log2, quoted, to_fraction, to_fractions
from reflsn.model.sparse import Row, multiply, negated, row_dot, sparse_row, transpose

# x̂ keeps about 2⁻¹⁰ of the greatest possible margin. A smaller share gains next to nothing.
_MARGIN_BITS = 10


def modulus(problem: FormLike, *, time_limit: TimeLimit = None) -> Fraction:
    """A proved k for (1.2), within 1% of the least eigenvalue of P. Needs P to be definite.

    >>> from reflsn.model.problem import Problem
    >>> modulus(Problem([0, 0], P=[[2, 1], [1, 1]]))  # The eigenvalue is 0.38196...
    Fraction(381, 1000)
    """
    deadline = Deadline.of(time_limit)
    return to_fraction(exact_modulus(paper_form(problem, time_limit=deadline), deadline))


def optimum(problem: FormLike, *, time_limit: TimeLimit = None) -> tuple[Fraction, ...]:
    """x̄, the optimum of least 2-norm, in the paper's coordinates."""
    deadline = Deadline.of(time_limit)
    return to_fractions(exact_optimum(paper_form(problem, time_limit=deadline), deadline))


def evaluate(problem: FormLike, x: Any, u: Any) -> Evaluation:
    """∇ₓL(x, u) = c + Px − Aᵀu and g(x) = b − Ax, for the formulas of Section 2."""
    point = exact_evaluation(paper_form(problem), x, u)
    return Evaluation(*map(to_fractions, (point.x, point.u, point.gradient, point.g)))


def alpha(problem: FormLike, *, time_limit: TimeLimit = None) -> Fraction:
    """α of (2.8) at the k of `modulus`, exactly. By (2.11) it bounds ‖x̄‖∞."""
    deadline = Deadline.of(time_limit)
    return to_fraction(exact_alpha(paper_form(problem, time_limit=deadline), None, deadline))


def best_feasible_point(problem: FormLike, *, time_limit: TimeLimit = None) -> tuple[Fraction, ...]:
    """An x⁰ that attains (2.8), so that α(x⁰) of (2.16) is α."""
    deadline = Deadline.of(time_limit)
    return to_fractions(_best_feasible_point(paper_form(problem, time_limit=deadline), deadline))


def slater_point(
    problem: FormLike, *, time_limit: TimeLimit = None
) -> tuple[tuple[Fraction, ...], tuple[Fraction, ...]]:
    """An (x̂, û) in T with the Slater condition (2.6), for Theorem 2.5. Needs one to exist.

    It solves the QP with every constraint tightened by a small t. Then β(x̂, û) and γ(x̂, û) are at
    most the 1-norm of that program's multipliers, which nears the largest in W as t shrinks.
    """
    deadline = Deadline.of(time_limit)
    x, u = exact_slater_point(paper_form(problem, time_limit=deadline), deadline)
    return to_fractions(x), to_fractions(u)


def best_multipliers(
    problem: FormLike, x: Any, *, x0: Any = None, time_limit: TimeLimit = None
) -> tuple[Fraction, ...]:
    """The u of (2.20), which makes (2.19) least at x. With the default x⁰, it does so for (2.7)."""
    deadline = Deadline.of(time_limit)
    form = paper_form(problem, time_limit=deadline)
    weight = exact_alpha(form, x0, deadline)
    point = exact_evaluation(form, x, [ZERO] * form.problem.m)
    jacobian = negated(form.problem.rows)
    return to_fractions(
        solve_multiplier_program(point.x, point.gradient, point.g, jacobian, weight, deadline)
    )


def solve_multiplier_program(
    x: Sequence[Q],
    objective_gradient: Sequence[Q],
    g: Sequence[Q],
    jacobian: Iterable[Row],
    alpha: Q,
    deadline: Deadline,
) -> list[Q]:
    """The u of the LP (2.20), from ∇f, g and the rows of ∇g at x, however they were evaluated."""
    slopes = tuple(jacobian)
    m, n = len(slopes), len(x)
    costs = [row_dot(row, x) - value for row, value in zip(slopes, g, strict=True)]
    rows = [(*column, (m + j, ONE)) for j, column in enumerate(transpose(slopes, n))]
    program = nonnegative_lp([*costs, *[alpha] * n], rows, [-df for df in objective_gradient])
    proof = solve_auxiliary(program, "finding the best u of (2.20)", deadline)
    if proof.status != "optimal":
        raise UnmetHypothesisError("a feasible x⁰ with ‖x⁰‖∞ ≤ α", "(2.20) is unbounded")
    return list(proof.x[:m])


def exact_modulus(form: PaperForm, deadline: Deadline) -> Q:
    k = remembered(form, "modulus", lambda: least_eigenvalue_floor(form.source, deadline))
    if not k:
        cause = "the model is an LP" if form.source.is_lp else "P is singular, so k = 0"
        raise UnmetHypothesisError("strong convexity, k > 0", cause)
    return k


def exact_evaluation(form: PaperForm, x: Any, u: Any) -> Evaluation:
    point, multipliers = read_point(form, x), read_u(form, u)
    gradient = zip(form.problem.gradient(point), form.transposed.times(multipliers))
    g = [b - ax for b, ax in zip(form.b, form.matrix.times(point))]
    return Evaluation(point, multipliers, [df - au for df, au in gradient], g)


def exact_alpha(form: PaperForm, x0: Any, deadline: Deadline) -> Q:
    """α(x⁰) of (2.16). With None for x⁰ it is α."""
    k = exact_modulus(form, deadline)
    point = _best_feasible_point(form, deadline) if x0 is None else read_point(form, x0, "x0")
    require_feasible(form, point, "a feasible x⁰")
    return mpq(alpha_bound(point, form.problem.gradient(point), k=k))


def exact_slater_point(form: PaperForm, deadline: Deadline) -> tuple[Sequence[Q], Sequence[Q]]:
    def find() -> tuple[Sequence[Q], Sequence[Q]]:
        exact_modulus(form, deadline)
        t = mpq(2) ** (log2(_greatest_margin(form, deadline)) - _MARGIN_BITS)
        tight = form.problem.replace_exact(row_lo=[b + t for b in form.b], lo=[t] * form.problem.n)
        proof = solve_auxiliary(tight, "finding a dual feasible Slater point", deadline)
        return proof.x, proof.dual

    return remembered(form, "slater_point", find)


def least_peak_rows(form: PaperForm) -> tuple[list[Row], list[Q]]:
    """Rows and lower limits, on x and a column t after it, that say Ax ≥ b and t ≥ each xⱼ."""
    n = form.problem.n
    caps = [((j, -ONE), (n, ONE)) for j in range(n)]
    return [*form.problem.rows, *caps], [*form.b, *[ZERO] * n]


def _best_feasible_point(form: PaperForm, deadline: Deadline) -> Sequence[Q]:
    """(2.8) as an LP in (x, t, p, q), with t ≥ ‖x‖∞ and ∇f(x) = p − q."""

    def find() -> Sequence[Q]:
        k, problem, n = exact_modulus(form, deadline), form.problem, form.problem.n
        rows, limits = least_peak_rows(form)
        parts = [
            (*row, (n + 1 + j, -ONE), (2 * n + 1 + j, ONE)) for j, row in enumerate(problem.hessian)
        ]
        costs = [*[ZERO] * n, k, *[ONE] * (2 * n)]
        program = nonnegative_lp(costs, parts + rows, [-c for c in problem.c] + limits, n)
        proof = solve_auxiliary(program, "finding α of (2.8)", deadline)
        if proof.status != "optimal":
            raise UnmetHypothesisError("an optimum", "the model is infeasible")
        return proof.x[:n]

    return remembered(form, "best_feasible_point", find)


def _greatest_margin(form: PaperForm, deadline: Deadline) -> Q:
    """The greatest t ≤ 1 with Ax ≥ b + t and x ≥ t for some x, which is written y + t."""
    source, problem, n = form.source, form.problem, form.problem.n
    for name, lo, hi in (
        *zip(source.row_names, source.row_lo, source.row_hi),
        *zip(source.column_names, source.lo, source.hi),
    ):
        if lo is not None and lo == hi:
            raise UnmetHypothesisError("a Slater point", f"{quoted(name)} is held to one value")
    sums = multiply(problem.rows, [ONE] * n)
    rows = [row + sparse_row({n: total - 1}) for row, total in zip(problem.rows, sums)]
    program = nonnegative_lp([*[ZERO] * n, -ONE], [*rows, ((n, -ONE),)], [*form.b, -ONE])
    proof = solve_auxiliary(program, "looking for a Slater point", deadline)
    if proof.status != "optimal" or not proof.x[n]:
        raise UnmetHypothesisError("a Slater point", "no x > 0 has Ax > b")
    return proof.x[n]
