"""A task for the helper process: a nearly optimal point of a QP from PIQP."""

from reflsn.exact.hints.floats import FloatProgram, NearOptimum, NoHintError, call_native

_SETTINGS = {
    "eps_abs": 1e-11,
    "eps_rel": 1e-13,
    "eps_duality_gap_abs": 1e-11,
    "eps_duality_gap_rel": 1e-15,
    "max_iter": 120,
    # Its tests for infeasibility go wrong where the feasible set has no interior, as on an optimal
    # face. So they are turned off, and `search.py` decides feasibility by an LP.
    "eps_primal_inf": 1e-300,
    "eps_dual_inf": 1e-300,
    "infeasibility_threshold": 1e100,
    "num_threads": 1,
}
# A point with a larger relative residual says little about the active set.
_USABLE_RESIDUAL = 1e-6


def by_piqp(program: FloatProgram) -> NearOptimum:
    import numpy as np
    from piqp import SparseSolver

    from reflsn.exact.hints.equality_form import EqualityForm

    qp, solver = EqualityForm(program), SparseSolver()
    for setting, value in _SETTINGS.items():
        setattr(solver.settings, setting, value)
    call_native(
        solver.setup, qp.hessian, qp.costs, qp.matrix, qp.rhs, None, None, None, qp.lo, qp.hi
    )
    call_native(solver.solve)
    found = solver.result
    if not (residual := max(found.info.primal_res_rel, found.info.dual_res_rel)) < _USABLE_RESIDUAL:
        raise NoHintError(f"PIQP ends with a relative residual of {residual:.1e}")
    # A bound counts as active where its multiplier is larger than its slack.
    multiplier = found.z_bl - found.z_bu
    sides = np.where(multiplier > found.s_bl, 1.0, np.where(-multiplier > found.s_bu, -1.0, 0.0))
    return qp.over_all_lines(found.x, -found.y, sides)
