"""The result of `check`."""

from typing import Any

from reflsn.grading.document import grade_document
from reflsn.grading.figures import CLAIMS, Figures
from reflsn.grading.text import report_lines


class Grade(Figures):
    """Exact figures for one answer. A figure that does not exist is None, and so is such a claim.

    `print` gives the report. A grade is true when it passes what `check` was told to require.
    """

    def to_json(self) -> dict[str, Any]:
        """What `reflsn check --json` writes, less the verdict."""
        return grade_document(self)

    def __bool__(self) -> bool:
        return bool(self.passes())

    def __str__(self) -> str:
        return "\n".join(report_lines(self))

    def __repr__(self) -> str:
        if self.max_violation is None:
            return f"<Grade: claimed {self.claimed_status}, is {self.status}>"
        return f"<Grade: {', '.join(f'{claim}={self.claims[claim]}' for claim in CLAIMS)}>"
