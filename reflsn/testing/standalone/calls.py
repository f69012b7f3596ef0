"""One thin call for each outside solver. None ever stands in for another."""

from typing import Any

from reflsn.testing.standalone.forms import (
    Model,
    Reply,
    as_minimisation,
    dense,
    sparse,
    split_rows,
    vector,
)
from reflsn.testing.standalone.results import read_result, status_in


def call_scipy(model: Model, method: str, options: dict[str, Any]) -> Reply:
    from scipy.optimize import linprog

    c, _ = as_minimisation(model)
    A_ub, b_ub, A_eq, b_eq = split_rows(model)
    matrix = sparse if method.startswith("highs") else dense
    result = linprog(
        c,
        A_ub=matrix(A_ub, len(c)) if A_ub else None,
        b_ub=b_ub or None,
        A_eq=matrix(A_eq, len(c)) if A_eq else None,
        b_eq=b_eq or None,
        bounds=list(zip(model["lo"], model["hi"])),
        method=method,
        options=options,
    )
    return read_result(result)


def call_highs(model: Model, options: dict[str, Any]) -> Reply:
    import highspy

    n, both = len(model["c"]), highspy.HighsModel()
    lp, A = both.lp_, sparse(model["A"], n)
    lp.num_row_, lp.num_col_ = A.shape
    lp.sense_ = highspy.ObjSense.kMaximize if model["maximize"] else highspy.ObjSense.kMinimize
    lp.col_cost_ = vector(model["c"])
    lp.col_lower_, lp.col_upper_ = vector(model["lo"], "-inf"), vector(model["hi"], "inf")
    lp.row_lower_, lp.row_upper_ = vector(model["row_lo"], "-inf"), vector(model["row_hi"], "inf")
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    if model["P"]:
        lower = [{j: p for j, p in row.items() if j <= i} for i, row in enumerate(model["P"])]
        P, hessian = sparse(lower, n), both.hessian_
        hessian.dim_, hessian.start_, hessian.index_, hessian.value_ = (
            n,
            P.indptr,
            P.indices,
            P.data,
        )
    highs = highspy.Highs()
    for key, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(key, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses the option {key}={value}")
    if highs.passModel(both) == highspy.HighsStatus.kError:
        return "gave up", None, "HiGHS refuses the model"
    highs.run()
    native, solution = highs.modelStatusToString(highs.getModelStatus()), highs.getSolution()
    return status_in(native), solution.col_value if solution.value_valid else None, native


def call_sympy(model: Model, options: dict[str, Any]) -> Reply:
    from sympy.solvers.simplex import InfeasibleLPError, UnboundedLPError, linprog

    c, _ = as_minimisation(model)
    A_ub, b_ub, A_eq, b_eq = split_rows(model)
    A_ub, A_eq = ([[row.get(j, 0) for j in range(len(c))] for row in A] for A in (A_ub, A_eq))
    pairs = list(zip(model["lo"], model["hi"]))
    bounds = None if set(pairs) == {(0, None)} else pairs
    try:
        _, x = linprog(c, A_ub or None, b_ub or None, A_eq or None, b_eq or None, bounds, **options)
    except InfeasibleLPError:
        return "infeasible", None, "InfeasibleLPError"
    except UnboundedLPError:
        return "unbounded", None, "UnboundedLPError"
    return "optimal", x, ""


def call_qpsolvers(model: Model, solver: str, options: dict[str, Any]) -> Reply:
    import qpsolvers

    q, P = as_minimisation(model)
    G, h, A, b = split_rows(model)
    lb, ub = (
        vector(model[side], absent) if set(model[side]) != {None} else None
        for side, absent in (("lo", "-inf"), ("hi", "inf"))
    )
    if not (G or A) and lb is None and ub is None:
        G, h = [{}], [1]  # Given no constraint, qpsolvers may run SciPy's LSQR instead.
    matrix, n = sparse if solver in qpsolvers.sparse_solvers else dense, len(q)
    below = (matrix(G, n), vector(h)) if G else (None, None)
    equal = (matrix(A, n), vector(b)) if A else (None, None)
    problem = qpsolvers.Problem(matrix(P, n), vector(q), *below, *equal, lb, ub)
    return read_result(qpsolvers.solve_problem(problem, solver, **options))
