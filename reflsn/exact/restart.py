"""What one solve leaves for the solve of a changed model. None of it is trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from reflsn.certificates.checker import check_some_optimum
from reflsn.certificates.proof import Proof
from reflsn.exact.hints.floats import Vertex
from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem


@dataclass(frozen=True, repr=False)
class Restart:
    """A model, the proof of its optimum of least norm, and the optimal basis that led to it."""

    problem: Problem
    proof: Proof
    basis: Vertex

    def carried_to(self, problem: Problem) -> "Restart":
        """The same in another model's columns and rows, which are matched by name.

        A new column or row gets 0 in every vector, and a new row is basic. `problem` stays the
        earlier model.
        """
        old, proof = self.problem, self.proof
        if (old.column_names, old.row_names) == (problem.column_names, problem.row_names):
            return self
        columns = _earlier_places(problem.column_names, old.column_names)
        rows = _earlier_places(problem.row_names, old.row_names)

        def carried(vector: Sequence[Q], places: Sequence[int | None]) -> list[Q]:
            return [ZERO if k is None or not vector else vector[k] for k in places]

        lines = [*columns, *(None if i is None else old.n + i for i in rows)]
        earlier, upper = set(self.basis.basic), self.basis.upper
        basic = [k for k, line in enumerate(lines) if line in earlier]
        basic += [problem.n + i for i, place in enumerate(rows) if place is None]
        return Restart(
            old,
            replace(
                proof,
                x=carried(proof.x, columns),
                dual=carried(proof.dual, rows),
                perturbed_dual=carried(proof.perturbed_dual, rows),
                curvature=carried(proof.curvature, columns),
            ),
            Vertex(basic, frozenset(k for k, line in enumerate(lines) if line in upper)),
        )

    def proof_for(
        self, problem: Problem, norm_over: tuple[int, ...] | None, check: Callable[[Proof], object]
    ) -> Proof | None:
        """The earlier proof, if the checker accepts it for the changed model too."""
        if problem.hessian != self.problem.hessian:
            return None  # Which evidence a proof needs depends on P.
        x = self.proof.x
        bounds = zip(x, problem.lo, problem.hi)
        if any((lo is not None and v < lo) or (hi is not None and v > hi) for v, lo, hi in bounds):
            return None  # The commonest reason, and the cheapest to see.
        proof = replace(
            self.proof, objective=problem.objective(x), norm_over=norm_over, uniqueness=None
        )
        try:
            check(proof)
        except CertificateError:
            return None
        return proof

    def least_norm_on(
        self, face: Problem, norm_over: tuple[int, ...] | None, deadline: Deadline
    ) -> tuple[list[Q], list[Q]] | None:
        """The earlier x with its multipliers for the norm, if they serve on an LP's new face."""
        proof = replace(self.proof, norm_over=norm_over)
        if proof.epsilon is None or not face.allows(proof.x):
            return None
        of_norm = [
            (moved - y) / proof.epsilon for moved, y in zip(proof.perturbed_dual, proof.dual)
        ]
        tangent = face.replace_exact(c=proof.counted(proof.x))
        claim = Proof("optimal", x=proof.x, objective=tangent.objective(proof.x), dual=of_norm)
        try:
            check_some_optimum(tangent, claim, deadline)
        except CertificateError:
            return None
        return list(proof.x), of_norm


def _earlier_places(names: Sequence[str], earlier: Sequence[str]) -> list[int | None]:
    place = {name: k for k, name in enumerate(earlier)}
    return [place.get(name) for name in names]
