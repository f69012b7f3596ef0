"""What every bound starts from: x̄, and the solver for auxiliary programs.

The solver is imported on use, because `verify` needs this package's formulas and loads no solver.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from reflsn.bounds.form import FormLike, PaperForm, source_of
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.certificates.checker import check_proof
from reflsn.certificates.proof import Proof
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution

T = TypeVar("T")


def remembered(form: PaperForm, key: str, find: Callable[[], T]) -> T:
    if key not in form.known:
        form.known.setdefault(key, find())  # If two threads find it, both use the first's.
    value: T = form.known[key]
    return value


def given_proof(
    problem: FormLike, reference: "Solution | None", proof: Proof | None
) -> Proof | None:
    """The proof that a caller hands over, in either way. `adopt_proof` checks it."""
    if reference is None:
        if proof is not None and (not isinstance(proof, Proof) or proof.norm_over is not None):
            raise InputError(
                "proof cannot be used. In its place give `reference=`, a result of reflsn.solve "
                "without `norm_over=`."
            )
        return proof
    if proof is not None:
        raise InputError("reference holds a proof already. Give one of reference and proof.")
    from reflsn.exact.solution import reference_proof

    return reference_proof(reference, source_of(problem))


def adopt_proof(form: PaperForm, proof: Proof | None, deadline: Deadline = NEVER) -> None:
    """Take a caller's proof for the user's model, once checked, and so spare a solve."""
    if proof is not None and "proof" not in form.known:
        check_proof(form.source, proof, deadline, suggestions)
        form.known["proof"] = proof


def optimal_proof(form: PaperForm, deadline: Deadline) -> Proof:
    """The proof of x̄, found on the user's model, which is the smaller of the two."""
    from reflsn.exact.solver import prove

    proof: Proof = remembered(form, "proof", lambda: prove(form.source, deadline))
    if proof.status != "optimal":
        raise UnmetHypothesisError("an optimum", f"the model is {proof.status}")
    return proof


def exact_optimum(form: PaperForm, deadline: Deadline) -> list[Q]:
    """x̄ in the paper's coordinates."""
    return remembered(form, "optimum", lambda: form.to_paper(optimal_proof(form, deadline).x))


def solve_auxiliary(program: Problem, purpose: str, deadline: Deadline) -> Proof:
    """Some optimum of a program of our own, or its status."""
    from reflsn.exact.solver import optimise

    deadline.report(purpose)
    return optimise(program, deadline)


def nonnegative_lp(
    c: Sequence[Q], rows: Sequence[Row], row_lo: Sequence[Q], equalities: int = 0
) -> Problem:
    """Minimise cx over x ≥ 0 and rows ≥ row_lo. The first `equalities` rows hold with equality."""
    row_hi = [*row_lo[:equalities], *[None] * (len(rows) - equalities)]
    return Problem.from_exact(c, rows, row_lo, row_hi, [ZERO] * len(c), [None] * len(c))


def require_feasible(form: PaperForm, x: Sequence[Q], hypothesis: str) -> None:
    problem = form.problem
    shortfalls = [
        *((b - ax, name) for b, ax, name in zip(form.b, form.matrix.times(x), problem.row_names)),
        *((-value, name) for value, name in zip(x, problem.column_names)),
    ]
    amount, name = max(shortfalls, default=(ZERO, ""))
    if amount > 0:
        raise UnmetHypothesisError(
            hypothesis, f"the point violates {quoted(name)} by {decimal_text(amount, 6)}"
        )
