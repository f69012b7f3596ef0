"""The modulus that a solve uses, and whether it and convexity are proved or assumed."""

import warnings
from typing import NamedTuple

from reflsn.bounds.eigenvalue import least_eigenvalue_floor
from reflsn.model.deadline import Deadline
from reflsn.model.display import number_text
from reflsn.model.errors import ReflsnWarning
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.claim import Convexity
from reflsn.nonlinear.proof.convexity import derive_curvature, require_well_formed
from reflsn.nonlinear.proof.refutation import refute


class Modulus(NamedTuple):
    k: Q
    convexity: Convexity


def establish_modulus(program: Program, deadline: Deadline) -> Modulus | None:
    """The k of (1.2), or None if there is neither a proof of one nor the user's word.

    Raises InputError where a point refutes what the model states.
    """
    require_well_formed(program, deadline)
    curvature = derive_curvature(program, deadline)
    stated = program.modulus
    if stated is not None:
        if curvature.proves_modulus(stated, deadline):
            return Modulus(stated, "proved")
        refute(program, deadline)
        if program.assume_convex:
            return Modulus(stated, "assumed")
    best = max((_least_eigenvalue(floor, deadline) for floor in curvature.floors), default=ZERO)
    if not best:
        if stated is not None:
            message = f"the rules do not prove the modulus {number_text(stated)}; it is not used."
            warnings.warn(message, ReflsnWarning, stacklevel=2)
        return None
    if stated is not None:
        warnings.warn(
            f"the rules prove the modulus {number_text(best)}, not the stated "
            f"{number_text(stated)}; the proved one is used.",
            ReflsnWarning,
            stacklevel=2,
        )
    return Modulus(best, "proved")


def _least_eigenvalue(floor: Matrix, deadline: Deadline) -> Q:
    n = len(floor)
    quadratic = Problem.from_exact([ZERO] * n, (), (), (), [None] * n, [None] * n, hessian=floor)
    return least_eigenvalue_floor(quadratic, deadline)
