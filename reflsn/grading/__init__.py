"""How good someone else's answer is. docs/checking.md is the guide."""

from reflsn.grading.checking import check
from reflsn.grading.figures import CLAIMS, Claim, DualFit, PartGrade, Violation
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import UnusableAnswerError

__all__ = [
    "CLAIMS",
    "Claim",
    "DualFit",
    "Grade",
    "PartGrade",
    "UnusableAnswerError",
    "Violation",
    "check",
]
