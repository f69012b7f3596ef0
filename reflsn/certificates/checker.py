"""The trusted core: does a proof prove its claim? docs/certificate.md says why these suffice.

Everything is compared exactly. Columns and rows are treated alike, as one list of *lines*: the n
columns with the values x, then the m rows with the values Ax.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.certificates.definiteness import Suggest, inertia
from reflsn.certificates.dual import check_least_norm_dual
from reflsn.certificates.proof import Proof, Uniqueness, line_name
from reflsn.certificates.rank import undetermined
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.display import number_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import (
    add_multiple,
    clear_denominator,
    dot,
    multiply,
    reduced_costs,
    scaled_products,
    transpose,
)


def check_proof(
    problem: Problem, proof: Proof, deadline: Deadline = NEVER, suggest: Suggest | None = None
) -> None:
    """Raise CertificateError, naming the condition, the line and the amount, unless it holds.

    `suggest` may offer evidence that P is semidefinite, which spares an exact elimination.
    """
    if transpose(problem.hessian, len(problem.hessian)) != problem.hessian:
        raise CertificateError("the model's Hessian is not symmetric")
    if proof.status == "optimal":
        _check_optimal(problem, proof, deadline, suggest)
    elif proof.status == "infeasible":
        _check_infeasible(problem, proof)
    elif proof.status == "unbounded":
        _check_unbounded(problem.minimizing(), proof)
    else:
        raise CertificateError(f"the status {proof.status!r} claims nothing about this model")


def check_some_optimum(problem: Problem, proof: Proof, deadline: Deadline = NEVER) -> None:
    """The same for a program known to be convex, where an optimum need not be of least norm."""
    if proof.status == "optimal":
        _check_stationary(problem, proof, deadline)
    else:
        check_proof(problem, proof, deadline)


def _check_stationary(model: Problem, proof: Proof, deadline: Deadline) -> "_Point":
    problem = model.minimizing()
    x = _sized(proof.x, problem.n, "x")
    point = _Point(problem, x, deadline)
    point.check_feasible()
    if proof.objective is None:
        raise CertificateError("objective is missing")
    if error := proof.objective - model.objective(x, deadline):
        raise CertificateError(f"objective differs from the value at x by {number_text(error)}")
    deadline.check()
    point.check_fit(problem.c, x, proof.dual, "dual")
    if proof.least_norm_dual is not None:
        check_least_norm_dual(problem, proof, proof.least_norm_dual, deadline)
    return point


def _check_optimal(
    model: Problem, proof: Proof, deadline: Deadline, suggest: Suggest | None
) -> None:
    point = _check_stationary(model, proof, deadline)
    problem, definite = point.problem, False
    if not problem.is_lp:
        found = inertia(problem.hessian, deadline, suggest)
        if not found.semidefinite:
            shape = "concave" if model.maximize else "convex"
            raise CertificateError(f"the objective is not {shape}, so multipliers prove no optimum")
        definite = found.definite
    if not definite:
        _check_least_norm(point, proof, deadline)
    if proof.uniqueness is None:
        return
    if proof.uniqueness.second_optimum is not None:
        _check_second_optimum(model, proof, proof.uniqueness.second_optimum)
    elif not definite:
        _check_unique(point, proof, proof.uniqueness, deadline)


def _check_least_norm(point: "_Point", proof: Proof, deadline: Deadline) -> None:
    problem = point.problem
    if not problem.is_lp:
        _sized(proof.curvature, problem.n, "curvature")
    if proof.epsilon is None:
        raise CertificateError("epsilon is missing, so nothing shows that x is of least norm")
    if proof.epsilon <= 0:
        raise CertificateError(f"epsilon is {number_text(proof.epsilon)}, and must be positive")
    deadline.check()
    # The gradient g + ε(x + Pw) is (c + εx) + P(x + εw).
    costs = add_multiple(problem.c, proof.epsilon, proof.counted(proof.x), deadline)
    shifted = (
        () if problem.is_lp else add_multiple(proof.x, proof.epsilon, proof.curvature, deadline)
    )
    point.check_fit(costs, shifted, proof.perturbed_dual, "least norm is not shown: perturbed_dual")


def _check_second_optimum(model: Problem, proof: Proof, other: Sequence[Q]) -> None:
    _Point(model, _sized(other, model.n, "second_optimum")).check_feasible("second_optimum")
    if error := model.objective(other) - proof.objective:
        raise CertificateError(f"second_optimum misses the optimal value by {number_text(error)}")
    if proof.counted(other) == proof.counted(proof.x):
        raise CertificateError("second_optimum does not differ from x")


def _check_unique(point: "_Point", proof: Proof, evidence: Uniqueness, deadline: Deadline) -> None:
    """Every optimum has the same Px, and the same value on each line that a bound holds fast.

    That is a line with two equal bounds, or with a multiplier that is not 0.
    """
    problem, n = point.problem, point.problem.n
    if not problem.is_lp:
        _sized(evidence.curvature, n, "uniqueness: curvature")
    shifted = [value + w for value, w in zip(proof.x, evidence.curvature)]
    multipliers = point.check_fit(problem.c, shifted, evidence.dual, "uniqueness: dual")
    held = [
        multiplier or (lo is not None and lo == hi)
        for multiplier, (lo, hi) in zip(multipliers, point.limits)
    ]
    rows = [*(row for row, is_held in zip(problem.rows, held[n:]) if is_held), *problem.hessian]
    equations = [tuple((j, value) for j, value in row if not held[j]) for row in rows]
    movable = [j for j in range(n) if not held[j]]
    wanted = movable if proof.norm_over is None else [j for j in proof.norm_over if not held[j]]
    if (j := undetermined(equations, movable, wanted, deadline)) is not None:
        raise CertificateError(
            f"uniqueness is not shown: the bounds with a multiplier leave {line_name(problem, j)} "
            "free to move"
        )


def _check_infeasible(problem: Problem, proof: Proof) -> None:
    if problem.crossed_line() is not None:
        return
    farkas = _sized(proof.farkas, problem.m, "farkas")
    multipliers, scale = reduced_costs(problem.columns, [ZERO] * problem.n, farkas)
    total = ZERO
    for k, (multiplier, (lo, hi)) in enumerate(zip(multipliers, problem.line_limits)):
        if multiplier:
            bound = lo if multiplier > 0 else hi
            if bound is None:
                raise CertificateError(
                    f"farkas gives {line_name(problem, k)} the multiplier "
                    f"{number_text(multiplier / scale)}, but it has no {_side(multiplier)} bound"
                )
            total += multiplier * bound
    if total <= 0:
        raise CertificateError(
            f"farkas: the sum of multiplier × bound is {number_text(total / scale)}, "
            "and must be positive"
        )


def _check_unbounded(problem: Problem, proof: Proof) -> None:
    _Point(problem, _sized(proof.x, problem.n, "x")).check_feasible()
    ray = _sized(proof.ray, problem.n, "ray")
    moves = problem.line_values(ray)
    for k, (move, (lo, hi)) in enumerate(zip(moves, problem.line_limits)):
        if (move < 0 and lo is not None) or (move > 0 and hi is not None):
            raise CertificateError(
                f"ray moves {line_name(problem, k)} by {number_text(move)}, "
                f"towards its {_side(-move)} bound"
            )
    for k, entry in enumerate(multiply(problem.hessian, ray)):
        if entry:
            raise CertificateError(
                f"P·ray is not 0: its size at {line_name(problem, k)} is {number_text(abs(entry))}"
            )
    if (slope := dot(problem.c, ray)) >= 0:
        raise CertificateError(
            f"the objective does not improve along ray: it worsens by {number_text(slope)}"
        )


class _Point:
    """The values of all lines at x, times a positive scale that keeps long fractions cheap."""

    def __init__(self, problem: Problem, x: Sequence[Q], deadline: Deadline = NEVER) -> None:
        self.problem, self.deadline = problem, deadline
        self.limits = problem.line_limits
        scaled, scale = clear_denominator(x)
        self.values = [*scaled, *scaled_products(problem.rows, scaled, scale, deadline)]
        self.scale = mpq(scale)

    def check_feasible(self, field: str = "x") -> None:
        for k, (value, (lo, hi)) in enumerate(zip(self.values, self.limits)):
            if lo is not None and value < lo * self.scale:
                side, excess = "lower", lo - value / self.scale
            elif hi is not None and value > hi * self.scale:
                side, excess = "upper", value / self.scale - hi
            else:
                continue
            raise CertificateError(
                f"{field} is not feasible: {line_name(self.problem, k)} breaks its "
                f"{side} bound by {number_text(excess)}"
            )

    def check_fit(self, costs: Sequence[Q], z: Sequence[Q], y: Sequence[Q], field: str) -> list[Q]:
        """Check that y fits for the gradient costs + Pz, and return a multiple of all multipliers.

        A positive multiplier needs its line at the lower bound, and a negative one at the upper.
        """
        problem = self.problem
        _sized(y, problem.m, field)
        multipliers, scale = reduced_costs(
            problem.columns, costs, y, problem.hessian, z, self.deadline
        )
        for k, (multiplier, value, (lo, hi)) in enumerate(
            zip(multipliers, self.values, self.limits)
        ):
            bound = lo if multiplier > ZERO else hi
            if multiplier and (bound is None or bound * self.scale != value):
                away = None if bound is None else number_text(abs(bound - value / self.scale))
                raise CertificateError(
                    f"{field} does not fit x: {line_name(problem, k)} has the multiplier "
                    f"{number_text(multiplier / scale)}, but "
                    f"{f'is {away} from its' if away else 'has no'} {_side(multiplier)} bound"
                )
        return multipliers


def _side(multiplier: Q) -> str:
    return "lower" if multiplier > 0 else "upper"


def _sized(vector: Sequence[Q], size: int, field: str) -> Sequence[Q]:
    if len(vector) != size:
        found = f"has {len(vector)} entries, not {size}" if vector else "is missing"
        raise CertificateError(f"{field} {found}")
    return vector
