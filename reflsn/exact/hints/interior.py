"""A nearly optimal point of a QP from PIQP."""

import numpy as np
import piqp

from reflsn.exact.hints.apart import run_apart
from reflsn.exact.hints.floats import Estimate, FloatQP
from reflsn.model.deadline import Deadline

_SETTINGS = {
    "eps_abs": 1e-11,
    "eps_rel": 1e-13,
    "eps_duality_gap_abs": 1e-11,
    "eps_duality_gap_rel": 1e-15,
    "max_iter": 120,
    # Its tests for infeasibility misfire on faces without interior, and we have our own.
    "eps_primal_inf": 1e-300,
    "eps_dual_inf": 1e-300,
    "infeasibility_threshold": 1e100,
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
    status = solver.solve()
    found = r = solver.result
    import os

    if os.environ.get("DBG"):
        print(
            f"{status.name} it={r.info.iter} p={r.info.primal_res:.1e} d={r.info.dual_res:.1e} g={r.info.duality_gap:.1e} rel {r.info.primal_res_rel:.1e} {r.info.dual_res_rel:.1e} {r.info.duality_gap_rel:.1e}",
            flush=True,
        )
    if not max(found.info.primal_res_rel, found.info.dual_res_rel) < 1e-6:
        return None
    price = found.z_bl - found.z_bu
    sides = np.where(price > found.s_bl, 1.0, np.where(-price > found.s_bu, -1.0, 0.0))
    return Estimate(np.array(found.x), -found.y, sides)
