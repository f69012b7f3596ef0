"""Planted programs in the paper's form, with the points at which each result is checked.

The true x̄ is always the planted one, and `Case` evaluates f, g and ∇ₓL without `reflsn.bounds`.
Each `Family` draws from Hypothesis for the properties, and from a seed for benchmarks/.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from gmpy2 import mpq
from hypothesis import strategies as st

from reflsn import Problem, bounds
from reflsn.bounds.auxiliary import adopt_proof
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import optimise
from reflsn.strategies.drawing import drawn_choices
from reflsn.strategies.pairs import pair_from
from reflsn.strategies.planted import Planted
from reflsn.strategies.planting.assembly import plant_from
from reflsn.strategies.planting.choices import Choices
from reflsn.strategies.planting.options import CheckedOptions

EPSILONS = tuple(map(mpq, ("1", "1/2", "1/10", "4", "1/1000", "100", "1/3", "1/16")))
SHARES = tuple(map(mpq, ("1", "1/2", "1/10", "1/1000")))
SCALES = tuple(map(mpq, ("1", "1/8", "1/1000", "1000")))


def dot(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def minus(x, y):
    return [a - b for a, b in zip(x, y, strict=True)]


def norm_1(x):
    return sum(map(abs, x))


def norm_inf(x):
    return max(map(abs, x), default=0)


def nonnegative(*vectors):
    return all(value >= 0 for vector in vectors for value in vector)


def times(rows, x):
    return [sum(entry * x[j] for j, entry in row) for row in rows]


@dataclass(frozen=True)
class Case:
    """A program with its optimum (x̄, ū), and whichever of x, u, v and ε a result speaks of.

    Where `epsilon` is set, the planted optimum is that of (3.3): it is x̄(ε).
    """

    planted: Planted
    x: list | None = None
    u: list | None = None
    v: list | None = None
    epsilon: mpq | None = None
    slater: tuple | None = None
    lp: Problem | None = None
    """With `epsilon`, the LP of which the planted program is (3.3)."""

    @property
    def problem(self):
        return self.planted.problem

    @property
    def x_bar(self):
        return list(self.planted.proof.x)

    @property
    def u_bar(self):
        return list(self.planted.proof.dual)

    @property
    def v_bar(self):
        return self.lagrangian_gradient(self.x_bar, self.u_bar)

    @cached_property
    def form(self):
        """The program for `reflsn.bounds`. It checks the planted proof, and so need not solve."""
        form = bounds.paper_form(self.problem)
        adopt_proof(form, self.planted.proof)
        return form

    def gradient(self, x):
        problem = self.problem
        bends = times(problem.hessian, x) or [0] * problem.n
        return [cost + bend for cost, bend in zip(problem.c, bends)]

    def lagrangian_gradient(self, x, u):
        return minus(self.gradient(x), times(self.problem.columns, u))

    def surplus(self, x):
        """Ax − b, which is −g(x)."""
        return minus(times(self.problem.rows, x), self.problem.row_lo)

    def gap(self, x, u):
        """x∇ₓL(x, u) − ug(x)"""
        return dot(x, self.lagrangian_gradient(x, u)) + dot(u, self.surplus(x))

    def is_in_w(self, u, v):
        stationary = self.lagrangian_gradient(self.x_bar, u) == list(v)
        return stationary and nonnegative(u, v) and self.gap(self.x_bar, u) == 0

    @property
    def distance2(self):
        step = minus(self.x, self.x_bar)
        return dot(step, step)


@dataclass(frozen=True)
class Family:
    """Cases that `build` makes from the programs of `recipe`."""

    recipe: CheckedOptions
    build: Callable[[Choices, Planted], Case]

    def case(self, choices):
        return self.build(choices, plant_from(choices, self.recipe))

    def seeded(self, seed):
        return self.case(Choices(random.Random(seed).randbytes))

    @cached_property
    def cases(self):
        @st.composite
        def case(draw):
            return self.case(drawn_choices(draw))

        return case()


def _alone(choices, planted):
    return Case(planted)


def _relaxed_optimum(choices, problem):
    """The optimum after some limits give way. Only the terms in β and γ can see its error."""
    scale, *cuts = choices.pick(SCALES, *[(0, 1)] * (problem.n + problem.m))
    limits = [end - scale * cut for end, cut in zip(problem.lo + problem.row_lo, cuts)]
    proof = optimise(problem.replace_exact(lo=limits[: problem.n], row_lo=limits[problem.n :]))
    return list(proof.x), list(proof.dual)


def _any_point(choices, planted):
    (where,) = choices.pick(("any", "near", "far", "infeasible", "negative", "relaxed"))
    if where == "relaxed":
        return Case(planted, *_relaxed_optimum(choices, planted.problem))
    x, u = pair_from(choices, planted, where)
    return Case(planted, x=list(map(mpq, x)), u=list(map(mpq, u)))


def _pair_in_s_and_t(choices, planted, shares):
    """The optimum after the costs fall and the limits close in on the planted interior point."""
    problem = planted.problem
    share, scale, *cuts = choices.pick(shares, SCALES, *[(0, 1, 0, 3)] * problem.n)
    moved = problem.replace_exact(c=[cost - scale * cut for cost, cut in zip(problem.c, cuts)])
    if share:
        inside = list(map(mpq, planted.interior))
        margins = zip(problem.row_lo, Case(planted).surplus(inside))
        moved = moved.replace_exact(
            row_lo=[b + share * margin for b, margin in margins], lo=[share * x for x in inside]
        )
    proof = optimise(moved)
    return list(proof.x), list(proof.dual)


def _feasible_pair(choices, planted):
    shares = (0, *SHARES) if planted.interior else (0,)
    return Case(planted, *_pair_in_s_and_t(choices, planted, shares))


def _slater_pair(choices, planted):
    return Case(planted, slater=_pair_in_s_and_t(choices, planted, SHARES))


def _any_point_and_slater_pair(choices, planted):
    return replace(_any_point(choices, planted), slater=_slater_pair(choices, planted).slater)


def _optimum(choices, planted):
    """An x̂ between x̄ and the other planted optimum."""
    (share,) = choices.pick((*SHARES, *SHARES[:3], 0))
    ends = zip(planted.proof.x, map(mpq, planted.other_optimum or planted.x))
    return Case(planted, x=[a + share * (b - a) for a, b in ends])


def with_nonzero_b(planted):
    """Theorem 3.7 needs b ≠ 0. The row Σx ≥ −1 gives that, and changes no answer."""
    problem, proof = planted.problem, planted.proof
    if any(problem.row_lo):
        return planted
    problem = problem.replace_exact(
        rows=[*problem.rows, tuple((j, mpq(1)) for j in range(problem.n))],
        row_lo=[*problem.row_lo, mpq(-1)],
        row_hi=[*problem.row_hi, None],
        row_names=None,
    )
    prices = {"dual": (*proof.dual, mpq(0)), "perturbed_dual": (*proof.perturbed_dual, mpq(0))}
    return replace(planted, problem=problem, proof=replace(proof, **prices), other_dual=None)


def _lp_with_nonzero_b(choices, planted):
    return Case(with_nonzero_b(planted))


def _perturbed(choices, planted):
    """Plant x̄(ε) for any ε, even past ε̄: with costs c − εx̄, (3.3) has the gradient c at x̄."""
    planted = with_nonzero_b(planted)
    problem, x, dual = planted.problem, planted.proof.x, planted.proof.dual
    (epsilon,) = choices.pick(EPSILONS)
    lp = problem.replace_exact(c=[cost - epsilon * value for cost, value in zip(problem.c, x)])
    program = lp.replace_exact(hessian=[((j, epsilon),) for j in range(lp.n)])
    proof = Proof("optimal", x, program.objective(x), dual)
    planted = replace(planted, problem=program, proof=proof, rank=lp.n, other_optimum=None)
    return Case(planted, epsilon=epsilon, lp=lp)


def _approximate(choices, planted):
    """Definition 3.6: any (u, v) ≥ 0, with the x of (3.11)."""
    case = _perturbed(choices, planted)
    lp, pair = case.lp, case.u_bar + case.v_bar
    scale, *steps = choices.pick(SCALES, *[(0, 1, -1, 0, 2, -2, 0, 3)] * len(pair))
    moved = [max(mpq(0), value + scale * step) for value, step in zip(pair, steps)]
    u, v = moved[: lp.m], moved[lp.m :]
    x = [(au + vj - c) / case.epsilon for au, vj, c in zip(times(lp.columns, u), v, lp.c)]
    return replace(case, x=x, u=u, v=v)


_LP = CheckedOptions(form="paper", max_rows=4, max_columns=3)
_QP = replace(_LP, rank="full")
_QP_WITH_INTERIOR = replace(_QP, interior=True)

QPS = Family(_QP, _alone)
QP_POINTS = Family(_QP, _any_point)
FEASIBLE_PAIRS = Family(_QP, _feasible_pair)
INNER_FEASIBLE_PAIRS = Family(_QP_WITH_INTERIOR, _feasible_pair)
SLATER_PAIRS = Family(_QP_WITH_INTERIOR, _slater_pair)
SLATER_POINTS = Family(_QP_WITH_INTERIOR, _any_point_and_slater_pair)
LPS = Family(_LP, _lp_with_nonzero_b)
LP_OPTIMA = Family(replace(_LP, optimum="multiple"), _optimum)
UNIQUE_LP_OPTIMA = Family(replace(_LP, optimum="unique"), _optimum)
PERTURBED_LPS = Family(_LP, _perturbed)
APPROXIMATE_SOLUTIONS = Family(_LP, _approximate)
