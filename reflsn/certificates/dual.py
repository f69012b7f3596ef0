"""The trusted test that an optimal dual has the least norm of all optimal duals."""

from collections.abc import Sequence

from reflsn.certificates.proof import LeastNormDual, Proof, line_name
from reflsn.model.deadline import Deadline
from reflsn.model.display import number_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ZERO, Q, coincide
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot, reduced_costs


def check_least_norm_dual(
    problem: Problem, proof: Proof, evidence: LeastNormDual, deadline: Deadline
) -> None:
    """The problem is a minimisation, for whose optimum x the proof's dual y has been checked.

    With the evidence d, let t be −d on the columns and y − Ad on the rows. It must be ≥ 0 wherever
    x is at a lower bound, and ≤ 0 wherever x is at an upper one. Take any optimal dual y′, with the
    reduced costs z′ = g − Aᵀy′. Each of its multipliers then has the sign of t, and so

        0 ≤ Σ t × multiplier = y·y′ − g·d.

    If g·d = y·y, this says that y·(y′ − y) ≥ 0, and so ‖y′‖ > ‖y‖ unless y′ = y.
    """
    d = evidence.direction
    if len(d) != problem.n:
        raise CertificateError(f"least_norm_dual: direction needs {problem.n} entries")
    counted = set(range(problem.m) if evidence.rows is None else evidence.rows)
    y = [value if i in counted else ZERO for i, value in enumerate(proof.dual)]
    _check_signs(problem, proof.x, y, d, deadline)
    if error := dot(problem.gradient(proof.x), d, deadline) - dot(y, y, deadline):
        raise CertificateError(
            "the dual's least norm is not shown: the objective's slope along direction differs "
            f"from the dual's squared norm by {number_text(error)}"
        )


def _check_signs(
    problem: Problem, x: Sequence[Q], y: Sequence[Q], d: Sequence[Q], deadline: Deadline
) -> None:
    # With A and Aᵀ exchanged, the reduced costs are a positive multiple of y − Ad, and then of d.
    scaled, scale = reduced_costs(problem.rows, y, d, deadline=deadline)
    remainders = [*(-value for value in scaled[problem.m :]), *scaled[: problem.m]]
    lines = zip(remainders, problem.line_values(x), problem.line_limits)
    for k, (t, value, (lo, hi)) in enumerate(lines):
        if (t < ZERO and coincide(value, lo)) or (t > ZERO and coincide(value, hi)):
            raise CertificateError(
                f"the dual's least norm is not shown: direction leaves {line_name(problem, k)} the "
                f"remainder {number_text(t / scale)}, but x is at its "
                f"{'lower' if t < ZERO else 'upper'} bound"
            )
