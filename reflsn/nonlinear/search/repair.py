"""The least shifts that make a program's rounded quadratics convex."""

from reflsn.exact.convexity import least_diagonal
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q, to_fraction
from reflsn.model.problem import Problem
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.repair import ProgramRepair, named_functions, quadratic_terms


def find_repair(program: Program, tol: Q, deadline: Deadline) -> ProgramRepair | None:
    """A shift for each quadratic that is not convex, and that `tol` allows to be made so."""
    diagonals = {}
    for name, function in named_functions(program).items():
        with precision(program.base_precision, deadline):
            columns, hessian = quadratic_terms(function, deadline)
        if polynomials.is_semidefinite(hessian, deadline):
            continue
        free = [None] * len(columns)
        quadratic = Problem.from_exact(
            [ZERO] * len(columns), (), (), (), free, free, hessian=hessian
        )
        if delta := least_diagonal(quadratic, tol, Workspace(deadline)):
            diagonals[name] = to_fraction(delta)
    return ProgramRepair(diagonals=diagonals) if diagonals else None
