"""One thin call for each outside solver. None ever stands in for another."""

import warnings
from typing import Any

from reflsn.grading.result_parts import basis_in, in_model_rows
from reflsn.model.plain import (
    Model,
    as_minimisation,
    dense,
    linprog_arguments,
    qpsolvers_arguments,
    sparse,
    split_rows,
    vector,
)
from reflsn.testing.standalone.forms import Reply
from reflsn.testing.standalone.results import read_result, status_in


def call_scipy(model: Model, method: str, options: dict[str, Any]) -> Reply:
    from scipy.optimize import linprog

    arguments = linprog_arguments(model, sparse if method.startswith("highs") else dense, vector)
    status, x, native, parts = read_result(linprog(**arguments, method=method, options=options))
    return status, x, native, in_model_rows(parts, model)


def call_highs(model: Model, options: dict[str, Any]) -> Reply:
    highs = highs_with(model, options)
    return ("gave up", None, "HiGHS refuses the model", {}) if highs is None else run_highs(highs)


def highs_with(model: Model, options: dict[str, Any]) -> Any:
    import highspy

    n, both = len(model["c"]), highspy.HighsModel()
    lp, A = both.lp_, sparse(model["A"], n)
    lp.num_row_, lp.num_col_ = A.shape
    lp.sense_ = highspy.ObjSense.kMaximize if model["maximize"] else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = vector(model["c"]), model.get("offset", 0)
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
    return None if highs.passModel(both) == highspy.HighsStatus.kError else highs


def run_highs(highs: Any) -> Reply:
    """A ray is asked for only if HiGHS has one, since it would otherwise solve again."""
    highs.run()
    native, solution = highs.modelStatusToString(highs.getModelStatus()), highs.getSolution()
    parts = {"objective": highs.getObjectiveValue(), "basis": basis_in(highs.getBasis())}
    if solution.dual_valid:
        parts |= {"dual": solution.row_dual, "reduced_costs": solution.col_dual}
    if highs.getPrimalRayExist()[1]:
        parts["ray"] = highs.getPrimalRay()[2]
    if highs.getDualRayExist()[1]:
        parts["farkas"] = highs.getDualRay()[2]
    parts = {name: part for name, part in parts.items() if part is not None}
    return status_in(native), solution.col_value if solution.value_valid else None, native, parts


def call_sympy(model: Model, options: dict[str, Any]) -> Reply:
    from sympy.solvers.simplex import InfeasibleLPError, UnboundedLPError, linprog

    c, _ = as_minimisation(model)
    A_ub, b_ub, A_eq, b_eq = split_rows(model)
    A_ub, A_eq = ([[row.get(j, 0) for j in range(len(c))] for row in A] for A in (A_ub, A_eq))
    pairs = list(zip(model["lo"], model["hi"]))
    bounds = None if set(pairs) == {(0, None)} else pairs
    try:
        value, x = linprog(
            c, A_ub or None, b_ub or None, A_eq or None, b_eq or None, bounds, **options
        )
    except InfeasibleLPError:
        return "infeasible", None, "InfeasibleLPError", {}
    except UnboundedLPError:
        return "unbounded", None, "UnboundedLPError", {}
    return "optimal", x, "", in_model_rows({"objective": value}, model)


def call_qpsolvers(model: Model, solver: str, options: dict[str, Any]) -> Reply:
    import qpsolvers

    given = model
    take_bounds = ("daqp", "highs", "osqp", "piqp", "proxqp", "qpalm", "scs")
    never_replaced = {*take_bounds, "cvxopt", "ecos", "quadprog"} - {"scs"}
    if solver not in take_bounds:
        # For the others qpsolvers makes a row of each bound, even of an infinite one.
        model = with_bounds_as_rows(model)
    limits = model["row_lo"] + model["row_hi"] + model["lo"] + model["hi"]
    if set(limits) == {None} and solver not in never_replaced:
        # Given no constraint, qpsolvers may run SciPy's LSQR instead. So add the row 0 <= 1.
        model = model | {"A": [{}], "row_lo": [None], "row_hi": [1.0]}
    matrix = sparse if solver in qpsolvers.sparse_solvers else dense
    problem = qpsolvers.Problem(**qpsolvers_arguments(model, matrix, vector))
    try:
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            solution = qpsolvers.solve_problem(problem, solver, **options)
    except qpsolvers.ProblemError as error:
        if "not positive definite" in str(error) or "Rank(A)" in str(error):
            return "gave up", None, str(error), {}  # The solver's own test, in floating point.
        raise
    if solution.found or solver not in ("daqp", "highs", "quadprog"):
        status, x, native, parts = read_result(solution)
        return status, x, native, without_added_rows(in_model_rows(parts, model), given)
    # qpsolvers does not pass on why these three found nothing.
    if solver == "quadprog":  # It warns of every error but this one.
        native = str(heard[-1].message) if heard else "constraints are inconsistent, no solution"
        return "gave up" if heard else "infeasible", None, native, {}
    own = {key: value for key, value in options.items() if key not in ("initvals", "verbose")}
    status, x, native, _ = (daqp_again if solver == "daqp" else highs_again)(model, own)
    return "gave up" if status == "optimal" else status, x, native, {}


def with_bounds_as_rows(model: Model) -> Model:
    """The same model with free columns, and one more row for each finite bound."""
    n = len(model["c"])
    floors = [(j, low, None) for j, low in enumerate(model["lo"]) if low is not None]
    ceilings = [(j, None, high) for j, high in enumerate(model["hi"]) if high is not None]
    return model | {
        "A": model["A"] + [{j: 1.0} for j, _, _ in floors + ceilings],
        "row_lo": model["row_lo"] + [low for _, low, _ in floors + ceilings],
        "row_hi": model["row_hi"] + [high for _, _, high in floors + ceilings],
        "lo": [None] * n,
        "hi": [None] * n,
    }


def without_added_rows(parts: dict[str, Any], model: Model) -> dict[str, Any]:
    """The duals of rows that stood for bounds are reduced costs."""
    m, dual = len(model["A"]), parts.get("dual", [])
    if len(dual) <= m:
        return parts
    bounded = [j for side in ("lo", "hi") for j, end in enumerate(model[side]) if end is not None]
    reduced = [0.0] * len(model["c"])
    for j, multiplier in zip(bounded, dual[m:]):
        reduced[j] += multiplier
    return parts | {"dual": dual[:m], "reduced_costs": reduced}


def highs_again(model: Model, options: dict[str, Any]) -> Reply:
    """HiGHS on the very rows and costs that qpsolvers gave it."""
    q, P = as_minimisation(model)
    G, h, A, b = split_rows(model)
    rows = {"A": G + A, "row_lo": [None] * len(G) + b, "row_hi": h + b}
    return call_highs(model | rows | {"c": q, "P": model["P"] and P, "maximize": False}, options)


def daqp_again(model: Model, options: dict[str, Any]) -> Reply:
    """DAQP on the rows and bounds that qpsolvers gave it, in the same order."""
    import daqp
    import numpy

    q, P = as_minimisation(model)
    G, h, A, b = split_rows(model)
    lo, hi = (model["lo"], model["hi"]) if set(model["lo"] + model["hi"]) != {None} else ([], [])
    lower, upper = vector(lo + [None] * len(G) + b, "-1e30"), vector(hi + h + b, "1e30")
    sense = numpy.array([0] * (len(lo) + len(G)) + [5] * len(A), numpy.intc)  # 5 is an equality.
    P, rows = dense(P, len(q)), dense(G + A, len(q))
    flag = daqp.solve(P, vector(q), rows, upper, lower, sense, **options)[2]
    words = {
        -1: "infeasible",
        -2: "cycling",
        -3: "unbounded",
        -4: "iteration limit",
        -5: "nonconvex",
        -6: "overdetermined initial active set",
        -7: "time limit",
    }.get(flag, "no claim")
    return status_in(words), None, f"exit flag {flag}: {words}", {}
