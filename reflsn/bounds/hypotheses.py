"""The hypotheses of the paper's results, and the error that names one that fails."""

from reflsn.model.display import number_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact


class UnmetHypothesisError(InputError):
    """A result of the paper does not apply. `hypothesis` names what it needs; `cause` says why."""

    def __init__(self, hypothesis: str, cause: str) -> None:
        super().__init__(hypothesis, cause)
        self.hypothesis = hypothesis
        self.cause = cause

    def __str__(self) -> str:
        return f"needs {self.hypothesis}, but {self.cause}"


def positive(value: object, name: str) -> Q:
    """An argument that must be a number above 0."""
    number = exact(value, name)
    if number <= 0:
        raise InputError(f"{name} is {number_text(number)}. Give a number above 0.")
    return number
