"""The cells of a study's table for one answer of a solver."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args

from reflsn import __version__
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.grading.answer import Answer, Parts
from reflsn.grading.figures import ClaimedStatus
from reflsn.grading.parts import grade_part
from reflsn.grading.policy import Standard, default_tol
from reflsn.model.display import exact_text
from reflsn.model.errors import TimeLimitError
from reflsn.model.problem import Problem
from reflsn.studies import results
from reflsn.studies.results import Row, root_cells
from reflsn.studies.runs.reference import Bench

GRADED = "graded"
"""The key under which a run saves its `Grader.cells`."""


class Grader:
    """Grades each distinct answer once, since a projection costs as much as an exact solve.

    `cells` has the results by a hash of the answer. Those of an earlier run are used too.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._earlier: dict[str, Row] = bench.known.get(GRADED, {})
        self._dual_digits: dict[Any, str] = {}
        self.cells: dict[str, Row] = {}

    def row(self, problem: Problem, answer: Answer, solver_tol: Any) -> Row:
        """`problem` is the model, or its restatement in the form that the solver takes."""
        row = {"answer": answer.status, "note": answer.detail}
        if answer.status not in get_args(ClaimedStatus) and answer.x is None:
            return row
        standard = Standard("optimal", default_tol(solver_tol), self._bench.deadline)
        key = self._key(problem, answer, standard)
        if key not in self.cells:
            self.cells[key] = self._earlier.get(key) or self._graded(problem, answer, standard)
        return row | self.cells[key]

    def _key(self, problem: Problem, answer: Answer, standard: Standard) -> str:
        is_exact = self._bench.known["certificate"]["status"] != "enclosed"
        setting = __version__, problem.m, problem.n, problem is self._bench.problem, is_exact
        vectors = [[exact_text(value) for value in each or ()] for each in (answer.x, answer.dual)]
        # An unusable point has its cause in the detail.
        said = answer.status, answer.claims_nothing, answer.x is None and answer.detail
        content = ascii((setting, exact_text(standard.tol), said, vectors))
        return hashlib.sha256(content.encode()).hexdigest()

    def _graded(self, problem: Problem, answer: Answer, standard: Standard) -> Row:
        """The error is the distance to the nearest optimum, since a solver may return any."""
        bench, row = self._bench, {}
        if problem is bench.problem:
            near = bench.enclosure
        else:
            near = bench.enclosure and bench.enclose(problem)
        if near:
            proof = Proof("optimal", near.x, near.objective, near.dual)
        else:
            proof = bench.proof if problem is bench.problem else prove(problem, bench.deadline)
        fault, grade = replace(standard, enclosure=near).judge("optimal", problem, proof, answer)
        if answer.status in get_args(ClaimedStatus):
            row["verdict"] = results.RIGHT if fault is None else fault.kind
        if grade is None or grade.distance2_to_optimal_set is None:
            return row
        if fault is not None and answer.status == "optimal":
            row["note"] = fault.message
        row["correct_digits"] = str(grade.correct_digits)
        if answer.dual and not near:
            with suppress(TimeLimitError):  # The figures of x are kept.
                row["dual_digits"] = self._digits_of(
                    problem, proof, Parts(dual=answer.dual), standard
                )
        return row | root_cells("error", grade.distance2_to_optimal_set)

    def _digits_of(self, problem: Problem, proof: Proof, duals: Parts, standard: Standard) -> str:
        if duals not in self._dual_digits:
            grade = grade_part(
                "duals", problem, proof, proof.x, duals, standard.tol, standard.deadline
            )
            self._dual_digits[duals] = str(grade.correct_digits)
        return self._dual_digits[duals]
