"""The modulus that a solve uses, and whether it and convexity are proved or assumed."""

import warnings

from reflsn.bounds.eigenvalue import least_eigenvalue_floor
from reflsn.model.deadline import Deadline
from reflsn.model.display import number_text
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.claim import Convexity
from reflsn.nonlinear.proof.convexity import derive_curvature, require_well_formed
from reflsn.nonlinear.proof.refutation import refute

_VOUCH = "you may vouch for it with modulus and assume_convex; results then say 'assumed'"


def establish_modulus(program: Program, deadline: Deadline) -> tuple[Q, Convexity]:
    """The k of (1.2). Raises InputError where there is neither a proof nor the user's word."""
    require_well_formed(program, deadline)
    curvature = derive_curvature(program, deadline)
    stated = program.modulus
    if stated is not None and curvature.proves_modulus(stated, deadline):
        return stated, "proved"
    if stated is not None or curvature.gap:
        refute(program, deadline)
    if stated is not None and program.assume_convex:
        return stated, "assumed"
    if curvature.gap:
        raise InputError(f"the rules do not prove {curvature.gap}. If it is, {_VOUCH}.")
    best = max(_least_eigenvalue(floor, deadline) for floor in curvature.floors)
    if not best:
        shape = "concave" if program.maximize else "convex"
        raise InputError(
            f"the objective is {shape}, but the rules prove no modulus k > 0, and the error bounds "
            f"need it strongly {shape} in every variable. If it is, {_VOUCH}."
        )
    if stated is not None:
        warnings.warn(
            f"the rules prove the modulus {number_text(best)}, not the stated "
            f"{number_text(stated)}; the proved one is used.",
            ReflsnWarning,
            stacklevel=2,
        )
    return best, "proved"


def _least_eigenvalue(floor: Matrix, deadline: Deadline) -> Q:
    n = len(floor)
    quadratic = Problem.from_exact([ZERO] * n, (), (), (), [None] * n, [None] * n, hessian=floor)
    return least_eigenvalue_floor(quadratic, deadline)
