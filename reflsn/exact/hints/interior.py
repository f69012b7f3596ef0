"""A nearly optimal point of a QP from PIQP."""

import numpy as np
import piqp

from reflsn.exact.hints.apart import run_apart
from reflsn.exact.hints.floats import Estimate, FloatQP
from reflsn.model.deadline import Deadline

_SETTINGS = {
    "eps_abs": 1e-12,
    "eps_rel": 1e-14,
    "eps_duality_gap_abs": 1e-15,
    "eps_duality_gap_rel": 1e-17,
    "max_iter": 60,
    "num_threads": 1,
}


def propose_estimate(qp: FloatQP, deadline: Deadline) -> Estimate | None:
    return run_apart(lambda: _solve(qp), qp.hessian.nnz + qp.matrix.nnz, deadline)


def _solve(qp: FloatQP) -> Estimate | None:
    solver = piqp.SparseSolver()
    for setting, value in _SETTINGS.items():
        if hasattr(solver.settings, setting):
            setattr(solver.settings, setting, value)
    solver.setup(qp.hessian, qp.costs, qp.matrix, qp.rhs, None, None, None, qp.lo, qp.hi)
    if "INFEASIBLE" in solver.solve().name:
        return None
    found = solver.result
    price = found.z_bl - found.z_bu
    sides = np.where(price > found.s_bl, 1.0, np.where(-price > found.s_bu, -1.0, 0.0))
    return Estimate(np.array(found.x), sides)
