"""The set of all optima of a solved model."""

from reflsn.certificates.proof import Proof
from reflsn.exact.face import curved_rows, optimal_face
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ZERO
from reflsn.model.problem import Problem


def optimal_set(problem: Problem, proof: Proof, work: Workspace) -> Problem:
    """An LP with no objective and the model's names, whose feasible points are the optima.

    For a singular QP it has further rows, which hold Px where it is.
    """
    if proof.epsilon is None:  # The checker accepts that only where P is definite.
        no_costs = [ZERO] * problem.n
        return problem.replace_exact(
            c=no_costs, hessian=(), offset=ZERO, maximize=False, lo=proof.x, hi=proof.x
        )
    names, taken = list(problem.row_names), set(problem.row_names)
    for j in curved_rows(problem.minimizing(), work):
        name = f"Px.{problem.column_names[j]}"
        while name in taken:
            name += "_"
        names.append(name)
        taken.add(name)
    return optimal_face(problem, proof, work).replace_exact(row_names=names)
