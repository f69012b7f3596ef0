"""Whether an answer is a fault, and of which kind."""

from dataclasses import dataclass
from typing import Literal

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.grading import Claim, Grade, measures
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.grade import status_is_correct
from reflsn.grading.inputs import Submission, claimed_status
from reflsn.grading.text import reason
from reflsn.model.numbers import Q, exact
from reflsn.model.problem import Problem
from reflsn.testing.answer import Answer

FaultKind = Literal["wrong status", "wrong point", "inaccurate", "crash", "hang"]
FAULT_KINDS: tuple[FaultKind, ...] = ("wrong status", "wrong point", "inaccurate", "crash", "hang")

# A point is inaccurate, rather than wrong, if it passes at the first of these tolerances or each of
# its entries is within the second.
_LOOSE_CLAIM, _LOOSE_ENTRIES = mpq(1, 1000), mpq(1, 100)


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

    def tol_for(self, answer: Answer) -> Q:
        """A file's own rounding is not the solver's fault."""
        return max(self.tol, mpq(1, 10) ** (answer.digits - 1)) if answer.digits else self.tol

    def fault(self, problem: Problem, proof: Proof, answer: Answer) -> AnswerFault | None:
        if answer.status == "crash":
            return AnswerFault("crash", answer.detail.partition(":")[0], answer.detail)
        if answer.status == "hang":
            return AnswerFault("hang", "", answer.detail)
        if answer.status == "unsupported":
            return None
        if answer.status == "gave up":
            return _wrong_status(answer, proof) if proof.status == "optimal" else None
        if proof.status != "optimal" or answer.status != "optimal":
            return self._status_fault(problem, proof, answer)
        if answer.x is None:
            return AnswerFault(
                "wrong point", "unusable", f"no usable point: {answer.detail or 'None'}"
            )
        return self._point_fault(problem, proof, list(map(exact, answer.x)), self.tol_for(answer))

    def _status_fault(self, problem: Problem, proof: Proof, answer: Answer) -> AnswerFault | None:
        claimed = claimed_status(answer.status)
        if status_is_correct(claimed, proof.status):
            return None
        if proof.status == "infeasible":
            x = None if answer.x is None else list(map(exact, answer.x))
            grade = grade_exactly(
                problem, proof, Submission(x, None, claimed, self.tol_for(answer))
            )
            if grade.relaxed is not None and grade.status_correct is None:
                return None
        return _wrong_status(answer, proof)

    def _point_fault(
        self, problem: Problem, proof: Proof, x: list[Q], tol: Q
    ) -> AnswerFault | None:
        if self.claim in ("feasible", "optimal") and self._is_good_enough(problem, proof, x, tol):
            return None
        grade = grade_exactly(problem, proof, Submission(x, None, "optimal", tol))
        # Large coefficients can magnify the last digits of an x that is right in every entry.
        by_residuals = self.claim in ("feasible", "optimal")
        if grade.claims[self.claim] or (by_residuals and _entries_within(x, grade, tol)):
            return None
        loosely = Submission(x, None, None, max(_LOOSE_CLAIM, 10 * tol))
        near = grade_exactly(problem, proof, loosely).claims[self.claim]
        message = f"x is not {self.claim}: {reason(grade, self.claim)}"
        if near or (by_residuals and _entries_within(x, grade, _LOOSE_ENTRIES)):
            return AnswerFault("inaccurate", "", message)
        missed = "feasible" if grade.failed_violation else self.claim
        return AnswerFault("wrong point", f"not {missed}", message)

    def _is_good_enough(self, problem: Problem, proof: Proof, x: list[Q], tol: Q) -> bool:
        """A point that is feasible to `tol` may beat the optimum: that is the tolerance's doing."""
        if measures.beyond(measures.violations(problem, x), tol):
            return False
        assert proof.objective is not None
        gap = measures.objective_gap(problem, x, proof.objective)
        return self.claim == "feasible" or gap < 0 or measures.is_close(gap, proof.objective, tol)


def _entries_within(x: list[Q], grade: Grade, tol: Q) -> bool:
    assert grade.nearest_optimum is not None
    nearest = map(exact, grade.nearest_optimum)
    return all(measures.is_close(entry - z, z, tol) for entry, z in zip(x, nearest))


def _wrong_status(answer: Answer, proof: Proof) -> AnswerFault:
    said = "gives up" if answer.status == "gave up" else f"says {answer.status}"
    truth = "has an optimum" if proof.status == "optimal" else f"is {proof.status}"
    symptom = f"{said}, but the problem {truth}"
    return AnswerFault("wrong status", symptom, f"the solver {symptom}")
