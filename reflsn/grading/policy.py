"""Whether a solver's answer passes, and if not, which kind of fault it has.

An answer passes when its grade does, in `check`, in a study and in a hunt alike. A hunt reports
fewer failures than the other two: it leaves out those that rounding explains, by residuals.py.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, cast, get_args

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.grading.answer import Answer, last_digit, plain_model
from reflsn.grading.exact_grade import grade_exactly
from reflsn.grading.figures import (
    CLAIMS,
    PARTS,
    Claim,
    ClaimedStatus,
    PartGrade,
    requirements,
    status_is_correct,
)
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission, claimed_status
from reflsn.grading.part_residuals import fault_in
from reflsn.grading.parts import grade_part, parts_that_apply
from reflsn.grading.residuals import point_fault
from reflsn.grading.text import reason
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import Q, exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply

if TYPE_CHECKING:
    from reflsn.certificates.enclosure import EnclosureProof

FaultKind = Literal[
    "wrong status",
    "wrong point",
    "inaccurate",
    "wrong objective",
    "wrong duals",
    "wrong ray",
    "wrong basis",
    "crash",
    "hang",
]
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)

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
    claim: str = "status"
    """The claim or the part that was being tested."""


@dataclass(frozen=True)
class Standard:
    """What an answer is held to. `require` lists claims and parts, with commas.

    Its status must be right in any case.
    """

    require: str
    tol: Q
    deadline: Deadline = NEVER
    enclosure: "EnclosureProof | None" = None
    """If given, `judge` grades against it, and its `proof` need only be near the optimum."""

    @property
    def parts(self) -> list[str]:
        """Those that count, if the answer gives them."""
        names = requirements(self.require)
        return [part for part in PARTS if part in names or "whole" in names]

    def fault(self, problem: Problem, proof: Proof, answer: Answer) -> AnswerFault | None:
        """The answer's first fault that rounding does not explain."""
        names = requirements(self.require)
        claims: list[str] = [
            name for name in CLAIMS if name in names or (name == "optimal" and "whole" in names)
        ]
        parts = [part for part in self.parts if part in names or answer.gives(part)]
        trial = _Trial(self, problem, proof, answer)
        return next(filter(None, map(trial.fault, [*(claims or ["status"]), *parts])), None)

    def part_fault(
        self, part: str, problem: Problem, proof: Proof, answer: Answer
    ) -> AnswerFault | None:
        """The same for one part, required or not, of an answer that has no other fault."""
        return _Trial(self, problem, proof, answer).fault(part)

    def judge(
        self, claim: str, problem: Problem, proof: Proof, answer: Answer
    ) -> tuple[AnswerFault | None, Grade | None]:
        """Why `check` would fail the answer on a claim, and its grade if it claims anything."""
        trial = _Trial(self, problem, proof, answer)
        return trial.judge(claim), trial.grade

    def right_answer(
        self, claim: str, problem: Problem, proof: Proof, answer: Answer
    ) -> dict[str, Any]:
        """What a saved script needs in order to test `claim`."""
        trial = _Trial(self, problem, proof, answer)
        try:
            return trial.nearest_right(claim)
        except TimeLimitError:  # The finding is saved all the same.
            return trial.right(claim)


@dataclass
class _Trial:
    """One answer to one problem, with what its tests share."""

    standard: Standard
    problem: Problem
    proof: Proof
    answer: Answer
    _parts: dict[str, PartGrade] = field(default_factory=dict)

    def __post_init__(self) -> None:
        answer = self.answer
        self.model = plain_model(self.problem, exact=True)
        self.x = None if answer.x is None else list(map(exact, answer.x))
        self.makes_a_claim = answer.status in get_args(ClaimedStatus)
        self.entry_tol = self.standard.tol + (last_digit(answer.digits) if answer.digits else 0)

    @cached_property
    def grade(self) -> Grade | None:
        status = claimed_status(self.answer.status) if self.makes_a_claim else None
        if self.x is None and status in (None, "optimal"):
            return None
        submission = Submission(self.x, None, status, self.standard.tol)
        if self.standard.enclosure is not None:
            from reflsn.grading.bounded_grade import grade_by_enclosure

            return grade_by_enclosure(self.problem, self.standard.enclosure, submission)
        return grade_exactly(self.problem, self.proof, submission, self.standard.deadline)

    def fault(self, claim: str) -> AnswerFault | None:
        if claim in PARTS and not self._applies(claim):
            return None
        # Most answers pass this first test, which solves nothing. That of a basis is slow.
        if claim != "basis" and self._is_explained(self.right(claim)):
            return None
        fault = self._judge_part(claim) if claim in PARTS else self.judge(claim)
        if fault is None or self._is_explained(self.nearest_right(claim)):
            return None
        return replace(fault, claim=claim)

    def _may_give_up(self) -> bool:
        """To find no optimum where there is none is no fault, unless the status is required."""
        return self.proof.status != "optimal" and "status" not in requirements(
            self.standard.require
        )

    def _applies(self, part: str) -> bool:
        status = self.answer.status
        is_right = self.makes_a_claim and status_is_correct(status, self.proof.status)
        return bool(is_right) and part in parts_that_apply(self.problem, status)

    def _is_explained(self, right: dict[str, Any]) -> bool:
        answer = self.answer
        if right["claim"] in dict(answer.unusable):
            return False
        parts = answer.by_name() | {"claims_nothing": answer.claims_nothing}
        return fault_in(self.model, right, answer.status, answer.x, parts) is None

    def right(self, claim: str) -> dict[str, Any]:
        """The proved answer and the tolerances, as the tests of residuals take them."""
        problem, proof = self.problem, self.proof
        right = {"status": proof.status, "claim": claim, "tol": to_fraction(self.standard.tol)}
        right |= {"entry_tol": to_fraction(self.entry_tol), "may_give_up": self._may_give_up()}
        if proof.status != "optimal":
            return right
        gradient = problem.minimizing().gradient(proof.x)
        reduced = [g - part for g, part in zip(gradient, multiply(problem.columns, proof.dual))]
        right["x"] = list(to_fractions(proof.x))
        right["multipliers"] = list(to_fractions([*proof.dual, *reduced]))
        if claim == "duals":
            sense = -1 if problem.maximize else 1
            right["dual"] = list(to_fractions(sense * y for y in proof.dual))
            right["reduced_costs"] = list(to_fractions(sense * d for d in reduced))
            right["needs_row_duals"] = "duals" in requirements(self.standard.require)
        return right

    def nearest_right(self, claim: str) -> dict[str, Any]:
        """The same with the optimum, or the optimal duals, nearest to the solver's."""
        right = self.right(claim)
        if self.proof.status != "optimal" or self.x is None:
            return right
        if claim == "duals" and self._applies(claim) and (nearest := self._part(claim).nearest):
            right["reduced_costs" if self.answer.dual is None else "dual"] = list(nearest.values())
        elif claim in CLAIMS and claim != "least-norm" and self.grade is not None:
            right["x"] = list(self.grade.nearest_optimum or ())
        return right

    def _part(self, name: str) -> PartGrade:
        if name not in self._parts:
            x = self.proof.x if self.x is None else self.x
            self._parts[name] = grade_part(
                name,
                self.problem,
                self.proof,
                x,
                self.answer,
                self.entry_tol,
                self.standard.deadline,
            )
        return self._parts[name]

    def _judge_part(self, name: str) -> AnswerFault | None:
        part, kind = self._part(name), cast(FaultKind, f"wrong {name}")
        if part.holds is False:
            return AnswerFault(kind, part.reason.partition(":")[0], part.reason)
        if not part.given and name in requirements(self.standard.require):
            return AnswerFault(kind, "missing", f"the answer gives no {name}")
        return None

    def judge(self, claim: str) -> AnswerFault | None:
        answer, proof, grade = self.answer, self.proof, self.grade
        if answer.status == "crash":
            return AnswerFault("crash", answer.detail.partition(":")[0], answer.detail)
        if answer.status == "hang":
            return AnswerFault("hang", "", answer.detail)
        if answer.status == "unsupported":
            return None
        if answer.status == "gave up" or (answer.claims_nothing and proof.status != "optimal"):
            return None if self._may_give_up() else _wrong_status(answer, proof)
        if grade is not None and grade.passes(["status", claim]):
            return None
        if answer.status != "optimal" or proof.status != "optimal":
            return _wrong_status(answer, proof)
        if grade is None:
            message = f"no usable point: {answer.detail or 'None'}"
            return AnswerFault("wrong point", "unusable", message)
        message = f"x is not {claim}: {reason(grade, cast(Claim, claim))}"
        tol = max(_NEAR_CLAIM, 10 * grade.tol)
        entry_tol = _NEAR_ENTRIES if claim in ("feasible", "optimal") else tol
        looser = self.nearest_right(claim) | {"tol": tol, "entry_tol": entry_tol}
        if point_fault(self.model, looser, answer.x) is None:
            return AnswerFault("inaccurate", "", message)
        missed = "feasible" if grade.failed_violation else claim
        return AnswerFault("wrong point", f"not {missed}", message)


def _wrong_status(answer: Answer, proof: Proof) -> AnswerFault:
    said = (
        "gives up"
        if answer.status == "gave up" or answer.claims_nothing
        else f"says {answer.status}"
    )
    truth = "has an optimum" if proof.status == "optimal" else f"is {proof.status}"
    symptom = f"{said}, but the problem {truth}"
    return AnswerFault("wrong status", symptom, f"the solver {symptom}")
