"""The helper process's task: from one estimate to a proof that is not yet checked."""

import numpy as np
from gmpy2 import mpq

from reflsn.certificates.enclosure import EnclosureProof
from reflsn.exact.enclosing import evidence
from reflsn.exact.enclosing.polish import Polisher
from reflsn.exact.hints.floats import NearOptimum, NoHintError
from reflsn.model.numbers import digits_in, log2
from reflsn.model.problem import Problem

# The proof loses digits to the conditioning, and this many spare ones are seldom too few.
_SPARE_DIGITS = 60
_ROUNDS = 3


def proof_near(model: Problem, estimate: NearOptimum, digits: int) -> EnclosureProof:
    """A proof for the radius 10^−digits. Raises NoHintError if the estimate leads to none."""
    problem, radius = model.minimizing(), mpq(1, 10**digits)
    if not np.isfinite(estimate.values + estimate.dual).all():
        raise NoHintError("the estimate is not finite")
    with np.errstate(all="ignore"):
        polisher, working = Polisher(problem), digits + _SPARE_DIGITS
        for _ in range(_ROUNDS):
            point = polisher.polish(estimate, working)
            grows = evidence.growth(problem, point, radius)
            near = evidence.feasibility(problem, point)
            decimals = evidence.digits_needed(problem, point, near.sigma, grows.modulus, radius)
            if decimals <= digits_in(-log2(point.noise)):
                return evidence.proof_of(model, point, near, grows, radius, decimals)
            estimate, working = estimate._replace(sides=point.sides), decimals + _SPARE_DIGITS
    raise NoHintError(f"{working:,} digits are too few to tell which bounds are active")
