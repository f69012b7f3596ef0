"""The checker of enclosures. It runs no solver, and trusts no field of a claim."""

from collections.abc import Callable, Iterable
from itertools import chain

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text, number_text, sqrt_text
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import Q
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import number_bits
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import distance
from reflsn.nonlinear.proof.balls import BALLS, Ball, lower, precision, upper
from reflsn.nonlinear.proof.claim import Claim, Evidence
from reflsn.nonlinear.proof.convexity import derive_curvature, require_well_formed
from reflsn.nonlinear.proof.refutation import refute

_PRECISION_FACTORS = (1, 2, 4, 8)
_TIGHT = 2**64


def check_claim(program: Program, claim: Claim, deadline: Deadline) -> None:
    """Raise CertificateError unless ‖x − x̄‖₂ ≤ radius follows from the model and the points."""
    if claim.radius < 0:
        raise CertificateError("radius is negative")
    if claim.modulus <= 0:
        raise CertificateError("modulus is not positive")
    try:
        _check_convexity(program, claim, deadline)
        square = proved_radius2(program, claim.modulus, claim.evidence, claim.radius**2, deadline)
    except UnmetHypothesisError as error:
        raise CertificateError(f"the bound {error}") from None
    except (InputError, NoValueError) as error:
        raise CertificateError(str(error)) from None
    if square > claim.radius**2:
        raise CertificateError(
            f"the bound comes to {sqrt_text(square, 6, 'up')}, which is more than the radius "
            f"{decimal_text(claim.radius, 6, 'down')}"
        )


def proved_radius2(program: Program, k: Q, evidence: Evidence, target2: Q, deadline: Deadline) -> Q:
    """An upper bound on ‖x − x̄‖², given convexity and the modulus k.

    `target2` only sets the precision, which short points alone would leave too low to reach it.
    """
    x, u, anchor = evidence.x, evidence.u, evidence.anchor

    def bound2() -> Ball:
        if anchor is None:
            return sum(distance.lagrangian_terms(program, k, x, u).values()) / BALLS.number(k)
        constants = distance.explicit_constants(program, k, anchor)
        return distance.explicit_bound2(program, constants, x, u)

    numbers = chain([target2], x, u, *(vars(anchor).values() if anchor else ()))
    square = _tight_upper(bound2, target2, working_precision(program, numbers), deadline)
    if square < 0:
        raise UnmetHypothesisError("convexity", "its square is negative, which refutes that")
    return square


def working_precision(program: Program, numbers: Iterable[Q]) -> int:
    return program.base_precision + max(map(number_bits, numbers), default=0)


def _tight_upper(enclose: Callable[[], Ball], enough: Q, bits: int, deadline: Deadline) -> Q:
    """The upper end of an interval, at a precision that is raised while it is wide or undecided."""
    for factor in _PRECISION_FACTORS:
        deadline.check()
        with precision(bits * factor, deadline):
            try:
                ball = enclose()
            except (UnmetHypothesisError, NoValueError):
                if factor == _PRECISION_FACTORS[-1]:
                    raise
                continue
            low, high = lower(ball), upper(ball)
        if high <= enough or (high - low) * _TIGHT <= abs(high):
            break
    return high


def _check_convexity(program: Program, claim: Claim, deadline: Deadline) -> None:
    require_well_formed(program, deadline)
    k = number_text(claim.modulus)
    if claim.convexity == "proved":
        curvature = derive_curvature(program, deadline)
        if curvature.gap:
            raise CertificateError(
                f"convexity is 'proved', but the rules do not prove {curvature.gap}"
            )
        if not curvature.proves_modulus(claim.modulus, deadline):
            raise CertificateError(f"the rules do not prove the modulus {k}")
        return
    if not program.assume_convex or program.modulus is None:
        raise CertificateError("convexity is 'assumed', but the model does not say assume_convex")
    if claim.modulus > program.modulus:
        raise CertificateError(f"the modulus {k} is more than the model vouches for")
    refute(program, deadline)
    refute(program, deadline, [claim.evidence.x])
