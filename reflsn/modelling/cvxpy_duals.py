"""The `dual_value` of each constraint of a CVXPY problem, in floats.

A cone's dual has an array for each of its arguments. It is the dual of s == argument, in the same
problem with the cone stated on new variables s. That holds at a cone's apex too, where the
multiplier of the cone's own row does not determine it.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import special

from reflsn.model.errors import InputError, LimitError
from reflsn.modelling.conversion import entrywise
from reflsn.modelling.readers.cvxpy_arrays import dense
from reflsn.modelling.readers.cvxpy_statement import CvxpyStatement
from reflsn.modelling.solving import FloatAnswer
from reflsn.modelling.statement import Statement
from reflsn.modelling.timed import read_and_solve
from reflsn.modelling.warning import warn_user

CONES = (cp.SOC, cp.ExpCone, cp.PowCone3D, cp.PowConeND)
# A dual may miss its cone by this share of the largest of its entries, or of 1.
_TOLERANCE = 1e-9


def save_duals(
    problem: Any, statement: Statement, answer: FloatAnswer, options: Mapping[str, Any]
) -> dict[int, Any]:
    """Give each cone its dual, and return those of the other constraints by id, for CVXPY."""
    for constraint in problem.constraints:
        for dual_variable in constraint.dual_variables:
            dual_variable.save_value(None)
    cones = list({id(c): c for c in problem.constraints if isinstance(c, CONES)}.values())
    if cones and answer.status == "optimal":
        if (duals := _with_cones(problem, cones, options)) is not None:
            return duals
        warn_user("no duals were found for the cones, so their dual_value holds None.")
    if answer.duals is None:
        return {}
    rows = (c for c in problem.constraints if not isinstance(c, CONES))
    return {row.id: _dual(row, statement, answer.duals) for row in rows}


def _with_cones(
    problem: Any, cones: Sequence[Any], options: Mapping[str, Any]
) -> dict[int, Any] | None:
    """All the duals come from this one solve, so that they agree where they are not unique."""
    rows = [c for c in problem.constraints if not isinstance(c, CONES)]
    links = [[cp.Variable(arg.shape) == arg for arg in cone.args] for cone in cones]
    added = [link for own in links for link in own]
    added += [cone.copy([link.args[0] for link in own]) for cone, own in zip(cones, links)]
    read = partial(CvxpyStatement, cp.Problem(problem.objective, rows + added))
    try:
        statement, answer = read_and_solve(read, options, "to problem.solve")
    except (InputError, LimitError):
        return None
    if statement is None or answer.status != "optimal" or answer.duals is None:
        return None
    parts = [[np.asarray(_dual(link, statement, answer.duals)) for link in own] for own in links]
    if not all(map(_is_in_dual_cone, cones, parts)):
        return None
    for cone, own in zip(cones, parts):
        for dual_variable, part in zip(cone.dual_variables, _in_cvxpy_shapes(cone, own)):
            dual_variable.save_value(part)
    return {row.id: _dual(row, statement, answer.duals) for row in rows}


def _dual(constraint: Any, statement: Statement, duals: Sequence[float]) -> Any:
    found = statement.find(constraint)
    assert found is not None
    dual = entrywise(duals.__getitem__, found.entries)
    return np.asarray(dual, dtype=float) if constraint.shape else dual


def _is_in_dual_cone(cone: Any, parts: Sequence[Any]) -> bool:
    """Where the linear rows hold a cone to one of its faces, the proof is about that face alone.

    Its multipliers then need not be duals of the whole cone, which may have none.
    """
    slack = _TOLERANCE * max(1, *(np.max(abs(part)) for part in parts))
    with np.errstate(all="ignore"):  # A part with the wrong sign gives NaN or infinity.
        if isinstance(cone, cp.SOC):
            top, vectors = parts
            axis = cone.axis if vectors.ndim > 1 else None
            excess = np.ravel(np.linalg.norm(np.atleast_1d(vectors), axis=axis)) - top.ravel()
        elif isinstance(cone, cp.ExpCone):
            u, v, w = parts
            excess = special.rel_entr(slack / 2 - u, w + slack) + u - v
        else:
            alpha = dense(cone.alpha.value)
            if isinstance(cone, cp.PowCone3D):
                first = np.broadcast_to(alpha.ravel(), parts[0].size)
                alpha, axis = np.array([first, 1 - first]), 0
                bases = np.array([parts[0].ravel(), parts[1].ravel()])
            else:
                bases, axis = parts[0], cone.axis if alpha.ndim > 1 else None
            mean = np.prod(((bases + slack) / alpha) ** alpha, axis=axis)
            excess = abs(parts[-1]).ravel() - np.ravel(mean)
    return bool(np.all(excess <= slack))


def _in_cvxpy_shapes(cone: Any, parts: list[Any]) -> list[Any]:
    """With CVXPY's own solvers, the vector of a single second-order cone is a matrix."""
    if isinstance(cone, cp.SOC):
        top, vectors = parts
        is_single = vectors.ndim == 1
        return [top.ravel(), np.expand_dims(vectors, 1 - cone.axis) if is_single else vectors]
    return [parts[0], parts[1].ravel()] if isinstance(cone, cp.PowConeND) else parts
