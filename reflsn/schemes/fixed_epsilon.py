"""Projected SOR on its own: for (3.3) at one ε, or for a QP with a diagonal Hessian."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from reflsn.bounds.form import FormLike, PaperForm, paper_form
from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.deadline import TimeLimit
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE
from reflsn.model.options import between, one_of
from reflsn.model.problem import Problem
from reflsn.schemes.arithmetic import PrecisionLost, choose_arithmetic
from reflsn.schemes.dual import Dual, require_diagonal
from reflsn.schemes.inner.sweeper import Sweeper
from reflsn.schemes.inner.target import Inner
from reflsn.schemes.limits import Budget, MissedTargetError
from reflsn.schemes.no_optimum import SolvabilityWatch
from reflsn.schemes.results import Step
from reflsn.schemes.scheme import OMEGA, states_at


@dataclass(frozen=True, repr=False)
class Sweep:
    """(u, v) in the paper's form after `count` sweeps: floats, mpmath's mpf, or Fractions."""

    count: int
    u: tuple[Any, ...]
    v: tuple[Any, ...]

    def __repr__(self) -> str:
        positive = [f"{sum(map(bool, part))} of {len(part)}" for part in (self.u, self.v)]
        return (
            f"<Sweep {self.count}: {positive[0]} entries of u and {positive[1]} of v are positive>"
        )


def sor(
    problem: FormLike,
    epsilon: Any = None,
    *,
    residual: Any = "1e-6",
    arithmetic: str = "auto",
    digits: int | None = None,
    bits: int | None = None,
    rounded: bool = True,
    omega: Any = OMEGA,
    skip_drift: bool = True,
    start: Any = None,
    max_sweeps: int | None = None,
    time_limit: TimeLimit = None,
) -> Step:
    """Sweep until r of (3.14), evaluated exactly, is at most `residual`.

    An LP needs `epsilon`, and the x of the result then nears x̄(ε), which is x̄ only for ε ≤ ε̄. A QP
    takes none, and its result has `epsilon` 1. With its Hessian D, x = D⁻¹w, and a row's step is
    ω(Aᵢx − bᵢ) / Σⱼ Aᵢⱼ²/Dⱼ. The other options are those of `iterate`. Raises
    MissedTargetError or TimeLimitError at a limit, and UnsolvableError if the model is infeasible.

    >>> step = sor(Problem([0, 0], [[1, 1]], row_lo=[3], P=[[1, 0], [0, 2]]))
    >>> [round(float(value), 6) for value in step.x]
    [2.0, 1.0]
    """
    dual, point = _prepared(problem, epsilon, start)
    numbers = choose_arithmetic(arithmetic, digits, bits, rounded)
    inner = Inner(dual, "sor", numbers, omega, skip_drift, Budget(time_limit, max_sweeps))
    watch = SolvabilityWatch(dual.form.source, inner.budget.deadline, rays=False)
    target2 = between(residual, "residual", 0) ** 2
    return deque(watch.over(states_at(0, inner, point, target2)), maxlen=1).pop().step()


def sor_sweeps(
    problem: FormLike,
    epsilon: Any = None,
    *,
    arithmetic: str = "float",
    digits: int | None = None,
    bits: int | None = None,
    rounded: bool = True,
    omega: Any = OMEGA,
    start: Any = None,
) -> Iterator[Sweep]:
    """(u, v) after each sweep, for ever, to compare with another implementation.

    A sweep takes the rows in order and then the columns, with w = Aᵀu + v − c kept up to date:

        uᵢ ← max(0, uᵢ − ω(Aᵢw − εbᵢ)/‖Aᵢ‖²)        vⱼ ← max(0, vⱼ − ωwⱼ)

    A zero row is passed over. The precision stays as it starts: 50 digits for mp and rational,
    unless another is stated. `arithmetic="rational", rounded=False` gives the exact sequence.

    >>> example = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
    >>> first = next(sor_sweeps(example, 1))
    >>> first.u, first.v
    ((0.0, 3.0), (0.0, 0.0))
    """
    one_of(arithmetic, "arithmetic", ("rational", "mp", "float"))
    dual, point = _prepared(problem, epsilon, start)
    numbers = choose_arithmetic(arithmetic, digits, bits, rounded)
    return _each_sweep(Sweeper(dual, numbers, between(omega, "omega", 0, 2)), point)


def _each_sweep(sweeper: Sweeper, start: DualPoint) -> Iterator[Sweep]:
    public = sweeper.arithmetic.public
    try:
        sweeper.load(start)
        for done in count(1):
            sweeper.sweep(1)
            yield Sweep(done, tuple(map(public, sweeper.u)), tuple(map(public, sweeper.v)))
    except PrecisionLost:
        raise MissedTargetError("precision", "the numbers are beyond the range of floats") from None


def _prepared(problem: FormLike, epsilon: Any, start: Any) -> tuple[Dual, DualPoint]:
    source = problem.source if isinstance(problem, PaperForm) else problem
    if isinstance(source, Problem):
        require_diagonal(source)
    dual = Dual(paper_form(problem))
    if dual.is_lp == (epsilon is None):
        raise InputError(
            "an LP needs epsilon, the weight of xx/2 in (3.3)."
            if dual.is_lp
            else "a QP is solved with its own Hessian. Give no epsilon."
        )
    return dual, dual.start(between(epsilon, "epsilon", 0) if dual.is_lp else ONE, start)
