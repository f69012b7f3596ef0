"""W, the optimal multipliers of a program in the paper's form, and the least norms over it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from reflsn.bounds.auxiliary import exact_optimum, remembered, solve_auxiliary
from reflsn.bounds.form import FormLike, PaperForm, paper_form
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import sparse_row


@dataclass(frozen=True, repr=False)
class Multipliers:
    """A pair (u, v) of W, with `beta` = ‖u‖₁ and `gamma` = ‖v‖₁."""

    u: tuple[Fraction, ...]
    v: tuple[Fraction, ...]
    beta: Fraction
    gamma: Fraction

    def __repr__(self) -> str:
        beta, gamma = decimal_text(self.beta, 6), decimal_text(self.gamma, 6)
        return f"<Multipliers: ‖u‖₁ = {beta} and ‖v‖₁ = {gamma}>"


def multiplier_set(problem: FormLike, *, time_limit: TimeLimit = None) -> Problem:
    """W, as a program in (u, v) with no objective. For W(ε), give `perturbed_program(lp, ε)`.

    Its constraints are Aᵀu + v = ∇f(x̄) and (u, v) ≥ 0, with 0 wherever x̄ leaves slack.
    """
    deadline = Deadline.of(time_limit)
    form = paper_form(problem, time_limit=deadline)
    return remembered(form, "multiplier_set", lambda: _multiplier_set(form, deadline))


def beta(problem: FormLike, *, time_limit: TimeLimit = None) -> Fraction:
    """β of (2.9), the least ‖u‖₁ over W. On `perturbed_program(lp, ε)` it is β(ε) of (3.20a)."""
    return joint_multipliers(problem, 1, 0, time_limit=time_limit).beta


def gamma(problem: FormLike, *, time_limit: TimeLimit = None) -> Fraction:
    """γ of (2.10), the least ‖v‖₁ over W. On `perturbed_program(lp, ε)` it is γ(ε) of (3.20b)."""
    return joint_multipliers(problem, 0, 1, time_limit=time_limit).gamma


def joint_multipliers(
    problem: FormLike, u_weight: object, v_weight: object, *, time_limit: TimeLimit = None
) -> Multipliers:
    """A vertex of W with the least `u_weight`·‖u‖₁ + `v_weight`·‖v‖₁.

    With the weights ‖g(x)₊‖∞ and ‖(−x)₊‖∞, that sum is the corrected last two terms of (2.7).
    """
    deadline = Deadline.of(time_limit)
    form = paper_form(problem, time_limit=deadline)
    first, second = exact(u_weight, "u_weight"), exact(v_weight, "v_weight")
    if min(first, second) < 0:
        raise InputError("a weight is negative. Give u_weight and v_weight 0 or more.")
    share = first / (first + second) if first or second else ONE

    def find() -> Multipliers:
        costs = [share] * form.problem.m + [1 - share] * form.problem.n
        return _least(
            form, multiplier_set(form, time_limit=deadline).replace_exact(c=costs), deadline
        )

    return remembered(form, f"multipliers {share}", find) if share in (0, 1) else find()


def balanced_multipliers(problem: FormLike, *, time_limit: TimeLimit = None) -> Multipliers:
    """The pair of W with the least max{‖u‖₁, ‖v‖₁}, which gives the least λ in (2.14)."""
    deadline = Deadline.of(time_limit)
    form = paper_form(problem, time_limit=deadline)

    def find() -> Multipliers:
        pairs, m = multiplier_set(form, time_limit=deadline), form.problem.m
        program = with_cost_column(pairs, [ZERO] * pairs.m)
        caps = [
            (*((j, -ONE) for j in part), (pairs.n, ONE)) for part in (range(m), range(m, pairs.n))
        ]
        capped = program.replace_exact(
            rows=[*program.rows, *caps],
            row_lo=[*program.row_lo, ZERO, ZERO],
            row_hi=[*program.row_hi, None, None],
            row_names=None,
        )
        return _least(form, capped, deadline)

    return remembered(form, "balanced_multipliers", find)


def with_cost_column(pairs: Problem, column: Sequence[Q]) -> Problem:
    """The program `pairs` with one more nonnegative column, which it then minimises."""
    return pairs.replace_exact(
        c=[*pairs.c, ONE],
        rows=[row + sparse_row({pairs.n: entry}) for row, entry in zip(pairs.rows, column)],
        lo=[*pairs.lo, ZERO],
        hi=[*pairs.hi, None],
        column_names=None,
    )


def _multiplier_set(form: PaperForm, deadline: Deadline) -> Problem:
    problem, x = form.problem, exact_optimum(form, deadline)
    deadline.check()
    slack = [ax - b for ax, b in zip(form.matrix.times(x), form.b)] + x
    deadline.check()
    gradient = problem.gradient(x)
    return Problem.from_exact(
        [ZERO] * len(slack),
        [(*column, (problem.m + j, ONE)) for j, column in enumerate(problem.columns)],
        gradient,
        gradient,
        [ZERO] * len(slack),
        [ZERO if value else None for value in slack],
        column_names=[f"u:{name}" for name in problem.row_names]
        + [f"v:{name}" for name in problem.column_names],
        row_names=problem.column_names,
    )


def _least(form: PaperForm, program: Problem, deadline: Deadline) -> Multipliers:
    # Linear constraints always have multipliers, and no cost here is negative.
    pair = solve_auxiliary(program, "minimising over the multipliers W", deadline).x
    u, v = pair[: form.problem.m], pair[form.problem.m :][: form.problem.n]
    return Multipliers(
        to_fractions(u), to_fractions(v), to_fraction(sum(u, ZERO)), to_fraction(sum(v, ZERO))
    )
