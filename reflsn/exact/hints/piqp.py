"""A task for the helper process: a nearly optimal point of a QP from PIQP."""

from reflsn.exact.hints.floats import FloatProgram, NearOptimum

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
# A point with a larger relative residual says little about the active set.
_USABLE_RESIDUAL = 1e-6


def by_piqp(program: FloatProgram) -> NearOptimum | None:
    import numpy as np
    from piqp import SparseSolver

    from reflsn.exact.hints.equality_form import EqualityForm

    qp, solver = EqualityForm(program), SparseSolver()
    for setting, value in _SETTINGS.items():
        setattr(solver.settings, setting, value)
    solver.setup(qp.hessian, qp.costs, qp.matrix, qp.rhs, None, None, None, qp.lo, qp.hi)
    solver.solve()
    found = solver.result
    if not max(found.info.primal_res_rel, found.info.dual_res_rel) < _USABLE_RESIDUAL:
        return None
    price = found.z_bl - found.z_bu
    sides = np.where(price > found.s_bl, 1.0, np.where(-price > found.s_bu, -1.0, 0.0))
    return qp.over_all_lines(found.x, -found.y, sides)
