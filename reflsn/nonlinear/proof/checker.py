"""The checker of nonlinear certificates. It runs no solver, and trusts no field of a claim.

Each kind of proof is imported where it is checked, so a verdict loads only what it rests on.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text, number_text, sqrt_text
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import Q
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import number_bits
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import BALLS, Ball, lower, precision, upper
from reflsn.nonlinear.proof.claim import Claim, Conflict, Evidence, LocalEvidence, ValueClaim
from reflsn.nonlinear.proof.convexity import derive_curvature, require_well_formed
from reflsn.nonlinear.proof.domains.polyhedron import Multipliers, Polyhedron
from reflsn.nonlinear.proof.rules import Rules

if TYPE_CHECKING:
    from reflsn.nonlinear.proof.epigraphs import Epigraphs

Range = tuple[Q, Q]

_PRECISION_FACTORS = (1, 2, 4, 8)
_TIGHT = 2**64


def check_claim(program: Program, claim: Claim, deadline: Deadline) -> Range | None:
    """Raise CertificateError unless ‖x − x̄‖₂ ≤ radius follows from the model and the points.

    The local bound also gives a range for the least value of f, which is returned.
    """
    _require_signs(claim)
    values = None
    with _rejecting():
        if isinstance(evidence := claim.evidence, LocalEvidence):
            radius, values = _local_bound(program, claim, evidence, deadline)
            square = radius**2
        else:
            _check_convexity(program, claim, deadline)
            square = proved_radius2(program, claim.modulus, evidence, claim.radius**2, deadline)
    if square > claim.radius**2:
        raise CertificateError(
            f"the bound comes to {sqrt_text(square, 6, 'up')}, which is more than the radius "
            f"{decimal_text(claim.radius, 6, 'down')}"
        )
    return values


def check_value(program: Program, claim: ValueClaim, deadline: Deadline) -> None:
    """Raise CertificateError unless the optimal value is proved to be within the radius."""
    _require_signs(claim)
    with _rejecting():
        distance, _ = _local_bound(program, claim, claim.evidence, deadline)
    if distance > claim.radius:
        raise CertificateError(
            f"the optimal value is proved only to within {decimal_text(distance, 6, 'up')}, which "
            f"is more than objective_radius {decimal_text(claim.radius, 6, 'down')}"
        )


def check_conflict(program: Program, conflict: Conflict, deadline: Deadline) -> None:
    """Raise CertificateError unless no point of the domain meets every constraint."""
    from reflsn.nonlinear.proof import tangents

    numbers = chain(conflict.farkas.values(), *([*t.x, t.multiplier] for t in conflict.tangents))
    with _rejecting():
        program = equivalent(program, conflict.restated, deadline)
        with precision(2 * working_precision(program, numbers), deadline):
            if tangents.lines_conflict(Polyhedron(program, deadline), conflict.farkas):
                return
            rules = proved_rules(program, conflict.signs, deadline)
            if not conflict.tangents and tangents.is_plainly_infeasible(program, rules):
                return
            cutter = tangents.Cutter(program, rules)
            if tangents.cuts_conflict(cutter, rules.polyhedron, conflict, deadline):
                return
    raise CertificateError("the combination of rows and tangents is not proved positive")


def _require_signs(claim: Claim | ValueClaim) -> None:
    if claim.radius < 0:
        raise CertificateError("radius is negative")
    if claim.modulus <= 0:
        raise CertificateError("modulus is not positive")


@contextmanager
def _rejecting() -> Iterator[None]:
    try:
        yield
    except UnmetHypothesisError as error:
        raise CertificateError(f"the bound {error}") from None
    except (InputError, NoValueError) as error:
        raise CertificateError(str(error)) from None


def equivalent(program: Program, names: Sequence[str], deadline: Deadline) -> Program:
    """The program, if it is well formed, with these constraints restated."""
    require_well_formed(program, deadline)
    if not names:
        return program
    from reflsn.nonlinear.proof.restatement import restated

    return restated(program, names, deadline)


def proved_rules(program: Program, signs: Iterable[Multipliers], deadline: Deadline) -> Rules:
    """Rules that have proved the program convex on its domain, from this evidence of signs."""
    with precision(program.base_precision, deadline):
        rules = Rules(Polyhedron(program, deadline, signs), deadline)
        if gap := rules.gap(program):
            raise CertificateError(f"convexity is 'proved', but the rules do not prove {gap}")
    return rules


def smooth_form(program: Program, signs: Iterable[Multipliers], deadline: Deadline) -> "Epigraphs":
    from reflsn.nonlinear.proof.epigraphs import Epigraphs

    rules = proved_rules(program, signs, deadline)
    with precision(program.base_precision, deadline):
        return Epigraphs(program, rules)


def _local_bound(
    program: Program, claim: Claim | ValueClaim, evidence: LocalEvidence, deadline: Deadline
) -> tuple[Q, Range]:
    """An upper bound on what the claim's radius has to cover, and a range for the least f."""
    from reflsn.nonlinear.proof.local_bound import Minorant

    form = smooth_form(equivalent(program, evidence.restated, deadline), evidence.signs, deadline)
    k, ranges = claim.modulus, []

    def distance() -> Ball:
        phi = Minorant(form, evidence, not claim.radius, deadline)
        ranges.append(phi.values(k))
        phi.require_modulus(k)
        if isinstance(claim, Claim):
            return phi.radius(k)
        middle = -claim.objective if program.maximize else claim.objective
        return BALLS.number(max(abs(end - middle) for end in ranges[-1]))

    bits = working_precision(program, [claim.radius**2, k, *evidence.numbers])
    return _tight_upper(distance, claim.radius, bits, deadline), ranges[-1]


def proved_radius2(program: Program, k: Q, evidence: Evidence, target2: Q, deadline: Deadline) -> Q:
    """An upper bound on ‖x − x̄‖², given convexity and the modulus k.

    `target2` only sets the precision, which short points alone would leave too low to reach it.
    """
    from reflsn.nonlinear.proof import distance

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
    from reflsn.nonlinear.proof.refutation import refute

    refute(program, deadline)
    refute(program, deadline, [claim.evidence.x])
