"""Infeasibility, where CVXPY gives an atom a value on a boundary that a `Program` leaves out.

CVXPY's pnorm with p < 0 is 0 where an entry is 0, and its quad_over_lin(0, 0) is 0. In a program
both are undefined there. That does not matter to an enclosure: these are closed convex or concave
functions, so if the program has a feasible point, then the points that it leaves out are limits of
its own, with no better value. But a model may be feasible on that boundary alone.
"""

from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO
from reflsn.modelling import expressions as algebra
from reflsn.modelling.expressions import Term, Value, column, keys_under, substitution
from reflsn.modelling.statement import Row, Statement


def leaves_out_boundary(statement: Statement) -> bool:
    keys = keys_under([statement.objective, *(row.body for row in statement.rows)])
    return any(isinstance(key, Term) and _is_open(key) for key in keys)


def require_infeasible_on_boundary(statement: Statement, deadline: Deadline) -> None:
    """Raise UndecidedError unless the model is infeasible with those boundaries included too."""
    if not leaves_out_boundary(statement):
        return
    from reflsn import nonlinear
    from reflsn.modelling.to_program import to_program

    try:
        program, _ = to_program(_closed(statement))
        if nonlinear.solve(program, time_limit=deadline, digits=6).status == "infeasible":
            return
    except (InputError, nonlinear.UndecidedError):
        pass
    raise nonlinear.UndecidedError(
        "no point is feasible with the entries of each harmonic_mean or pnorm with p < 0, and the "
        "divisor of each quad_over_lin, above 0. CVXPY allows 0 there too, so the model may be "
        "feasible. If your constraints force such a value to 0, put 0 in place of the atom."
    )


def _is_open(term: Term) -> bool:
    return term.kind == "quad_over_lin" or (term.kind == "pnorm" and term.number < 0)


def _closed(statement: Statement) -> Statement:
    """Each such term is replaced by a new column t, which cones keep on the right side of it."""
    closed = statement.restated(statement.lo, statement.hi, [], ZERO)

    def new_column() -> Value:
        return column(closed.add_column("boundary", ZERO, None))

    def as_cones(term: Term) -> "Value | None":
        if not _is_open(term):
            return None
        t, p = new_column(), term.number
        if term.kind == "quad_over_lin":
            # ‖a‖² ≤ t·b with t, b ≥ 0 exactly when ‖(2a, b − t)‖ ≤ b + t.
            *top, b = term.args
            length = algebra.norm([*(a * algebra.TWO for a in top), b - t])
            closed.rows.append(Row("cone", length - b - t, None, ZERO))
            return t
        # t ≤ ‖a‖ₚ exactly when some r ≥ 0 has Σr = t and t ≤ aᵢ^(−p/(1−p)) · rᵢ^(1/(1−p)).
        shares, portions = (-p / (1 - p), 1 / (1 - p)), [new_column() for _ in term.args]
        closed.rows.append(Row("portions", algebra.total(portions) - t, ZERO, ZERO))
        for a, r in zip(term.args, portions):
            mean = algebra.term("geo_mean", a, r, shares=shares)
            closed.rows.append(Row("cone", t - mean, None, ZERO))
        return t

    substituted = substitution(as_cones)
    closed.objective = substituted(statement.objective)
    for row in statement.rows:
        closed.rows.append(row._replace(body=substituted(row.body)))
    return closed
