"""Whether a solver's answer passes, and if not, which kind of fault it has.

An answer passes when its grade does, in `check`, in a study and in a hunt alike. A hunt reports
fewer failures than the other two: it leaves out those that rounding explains, by residuals.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.exact.queries import nearest_optimum
from reflsn.grading import residuals
from reflsn.grading.answer import Answer
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.figures import Claim
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission, claimed_status
from reflsn.grading.text import reason
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import Q, exact, to_float, to_fraction, to_fractions
from reflsn.model.plain import Model
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply

FaultKind = Literal["wrong status", "wrong point", "inaccurate", "crash", "hang"]
FAULT_KINDS: tuple[FaultKind, ...] = ("wrong status", "wrong point", "inaccurate", "crash", "hang")

DEFAULT_TOL = mpq(1, 10**6)
# A point is inaccurate, rather than wrong, if it passes at the first of these tolerances or each of
# its entries is within the second.
_NEAR_CLAIM, _NEAR_ENTRIES = Fraction(1, 1000), Fraction(1, 100)


def default_tol(solver_tol: Any) -> Q:
    """A solver's own tolerance holds for its scaled residuals, so it needs some room."""
    return max(DEFAULT_TOL, 100 * exact(solver_tol or 0))


@dataclass(frozen=True)
class AnswerFault:
    """Faults with the same `kind` and `symptom` count as one finding."""

    kind: FaultKind
    symptom: str
    message: str


@dataclass(frozen=True)
class Standard:
    """What an answer is held to."""

    claim: Claim
    tol: Q
    deadline: Deadline = NEVER

    def judge(
        self, problem: Problem, proof: Proof, answer: Answer
    ) -> tuple[AnswerFault | None, Grade | None]:
        """The answer's fault, and its grade if it gives a point or claims that there is none."""
        x = None if answer.x is None else list(map(exact, answer.x))
        claims_nothing = answer.status in ("gave up", "unsupported", "crash", "hang")
        status = None if claims_nothing else claimed_status(answer.status)
        grade = None
        if x is not None or status not in (None, "optimal"):
            submission = Submission(x, None, status, self.tol)
            grade = grade_exactly(problem, proof, submission, self.deadline)
        return self._fault_of(problem, proof, answer, grade), grade

    def fault(self, problem: Problem, proof: Proof, answer: Answer) -> AnswerFault | None:
        """The answer's fault, unless rounding explains it."""
        model = plain_model(problem, exact=True)

        def is_explained(right: dict[str, Any]) -> bool:
            return residuals.fault_in(model, right, answer.status, answer.x) is None

        # Most answers pass this first test, which solves nothing.
        if is_explained(self._right(problem, proof, answer, proof.x)):
            return None
        fault, _ = self.judge(problem, proof, answer)
        if fault is None or is_explained(self.right_answer(problem, proof, answer)):
            return None
        return fault

    def right_answer(self, problem: Problem, proof: Proof, answer: Answer) -> dict[str, Any]:
        """The right answer that is nearest to the solver's, as residuals.py takes it."""
        optimum = proof.x
        if proof.status == "optimal" and answer.x is not None and self.claim != "least-norm":
            optimum = nearest_optimum(problem, proof, list(map(exact, answer.x)), self.deadline)
        return self._right(problem, proof, answer, optimum)

    def _right(
        self, problem: Problem, proof: Proof, answer: Answer, optimum: Sequence[Q]
    ) -> dict[str, Any]:
        if proof.status != "optimal":
            return {"status": proof.status}
        gradient = problem.minimizing().gradient(proof.x)
        reduced = [g - part for g, part in zip(gradient, multiply(problem.columns, proof.dual))]
        last_digit = mpq(1, 10) ** (answer.digits - 1) / 2 if answer.digits else 0
        return {
            "status": "optimal",
            "x": list(to_fractions(optimum)),
            "claim": self.claim,
            "tol": to_fraction(self.tol),
            "entry_tol": to_fraction(self.tol + last_digit),
            "multipliers": list(to_fractions([*proof.dual, *reduced])),
        }

    def _fault_of(
        self, problem: Problem, proof: Proof, answer: Answer, grade: Grade | None
    ) -> AnswerFault | None:
        if answer.status == "crash":
            return AnswerFault("crash", answer.detail.partition(":")[0], answer.detail)
        if answer.status == "hang":
            return AnswerFault("hang", "", answer.detail)
        if answer.status == "unsupported":
            return None
        if answer.status == "gave up":
            return _wrong_status(answer, proof) if proof.status == "optimal" else None
        if grade is not None and grade.status_correct is not False and grade.passes(self.claim):
            return None
        if answer.status != "optimal" or proof.status != "optimal":
            return _wrong_status(answer, proof)
        if grade is None:
            message = f"no usable point: {answer.detail or 'None'}"
            return AnswerFault("wrong point", "unusable", message)
        message = f"x is not {self.claim}: {reason(grade, self.claim)}"
        if self._is_near(problem, proof, answer, grade):
            return AnswerFault("inaccurate", "", message)
        missed = "feasible" if grade.failed_violation else self.claim
        return AnswerFault("wrong point", f"not {missed}", message)

    def _is_near(self, problem: Problem, proof: Proof, answer: Answer, grade: Grade) -> bool:
        optimum = grade.least_norm_optimum if self.claim == "least-norm" else grade.nearest_optimum
        tol = max(_NEAR_CLAIM, 10 * grade.tol)
        entry_tol = _NEAR_ENTRIES if self.claim in ("feasible", "optimal") else tol
        right = self._right(problem, proof, answer, proof.x)
        right |= {"x": optimum, "tol": tol, "entry_tol": entry_tol}
        return residuals.point_fault(plain_model(problem, exact=True), right, answer.x) is None


def _wrong_status(answer: Answer, proof: Proof) -> AnswerFault:
    said = "gives up" if answer.status == "gave up" else f"says {answer.status}"
    truth = "has an optimum" if proof.status == "optimal" else f"is {proof.status}"
    symptom = f"{said}, but the problem {truth}"
    return AnswerFault("wrong status", symptom, f"the solver {symptom}")


def plain_model(problem: Problem, *, exact: bool) -> Model:
    """The problem in plain lists of doubles, or else of integers and Fractions."""

    def plain(value: Q | None) -> float | Fraction | None:
        if value is None:
            return None
        if not exact:
            return to_float(value)
        return int(value) if value.denominator == 1 else to_fraction(value)

    model: Model = {"maximize": problem.maximize, "c": list(map(plain, problem.c))}
    model["P"] = [{j: plain(p) for j, p in row} for row in problem.hessian] or None
    model["A"] = [{j: plain(a) for j, a in row} for row in problem.rows]
    for side in ("row_lo", "row_hi", "lo", "hi"):
        model[side] = list(map(plain, getattr(problem, side)))
    return model
