"""Whether an answer is a fault, and of which kind."""

from dataclasses import dataclass, replace
from typing import Literal

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.grading import Claim, Grade, measures
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.inputs import Submission
from reflsn.grading.text import reason
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q, exact
from reflsn.model.problem import Problem
from reflsn.testing.answer import Answer
from reflsn.testing.hunting import waivers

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
    deadline: Deadline = NEVER

    def entry_tol(self, answer: Answer) -> Q:
        """For each entry of x. A solution file's rounding of its last digit is no fault."""
        return self.tol + (mpq(1, 10) ** (answer.digits - 1) / 2 if answer.digits else 0)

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
            is_right = self._status_passes(problem, proof, answer)
            return None if is_right else _wrong_status(answer, proof)
        if answer.x is None:
            message = f"no usable point: {answer.detail or 'None'}"
            return AnswerFault("wrong point", "unusable", message)
        x = list(map(exact, answer.x))
        if self._passes(problem, proof, x, self.entry_tol(answer)):
            return None
        return self._point_fault(problem, proof, x)

    def _status_passes(self, problem: Problem, proof: Proof, answer: Answer) -> bool:
        """An infeasible problem may be feasible to `tol`. A right answer to that one passes."""
        if proof.status in answer.status.split(" or "):
            return True
        if proof.status != "infeasible":
            return False
        if answer.status == "unbounded":
            return waivers.is_nearly_unbounded(problem, self.tol, self.deadline)
        if answer.x is None:
            return False
        x, entry_tol = list(map(exact, answer.x)), self.entry_tol(answer)
        nearby = waivers.stretched_to(problem, x, entry_tol, self.deadline)
        if nearby is None or nearby[1].status != "optimal":
            return False
        return self._passes(*nearby, x, entry_tol)

    def _passes(self, problem: Problem, proof: Proof, x: list[Q], entry_tol: Q) -> bool:
        if self.claim in ("accurate", "least-norm"):
            return bool(self._grade(problem, proof, x, entry_tol).claims[self.claim])
        if not measures.beyond(measures.violations(problem, x), self.tol):
            if self.claim == "feasible" or self._has_optimal_value(problem, proof, x):
                return True
            # By its violations, x may beat the optimum.
            nearby = waivers.stretched_to(problem, x, self.tol, self.deadline)
            if nearby is not None and self._has_optimal_value(*nearby, x):
                return True
        # Large coefficients can magnify the last digits of an x that is right in every entry.
        if self.claim == "feasible":
            problem = problem.replace_exact(c=[ZERO] * problem.n, hessian=(), offset=ZERO)
            proof = replace(proof, objective=ZERO)
        return waivers.is_near_an_optimum(problem, proof, x, entry_tol, self.deadline)

    def _has_optimal_value(self, problem: Problem, proof: Proof, x: list[Q]) -> bool:
        assert proof.objective is not None
        gap = measures.objective_gap(problem, x, proof.objective)
        return measures.is_close(gap, proof.objective, self.tol)

    def _point_fault(self, problem: Problem, proof: Proof, x: list[Q]) -> AnswerFault:
        grade = self._grade(problem, proof, x, self.tol)
        message = f"x is not {self.claim}: {reason(grade, self.claim)}"
        near = self._grade(problem, proof, x, max(_LOOSE_CLAIM, 10 * self.tol)).claims[self.claim]
        if not near and self.claim in ("feasible", "optimal"):
            near = waivers.is_near_an_optimum(problem, proof, x, _LOOSE_ENTRIES, self.deadline)
        if near:
            return AnswerFault("inaccurate", "", message)
        missed = "feasible" if grade.failed_violation else self.claim
        return AnswerFault("wrong point", f"not {missed}", message)

    def _grade(self, problem: Problem, proof: Proof, x: list[Q], tol: Q) -> Grade:
        return grade_exactly(problem, proof, Submission(x, None, "optimal", tol), self.deadline)


def _wrong_status(answer: Answer, proof: Proof) -> AnswerFault:
    said = "gives up" if answer.status == "gave up" else f"says {answer.status}"
    truth = "has an optimum" if proof.status == "optimal" else f"is {proof.status}"
    symptom = f"{said}, but the problem {truth}"
    return AnswerFault("wrong status", symptom, f"the solver {symptom}")
