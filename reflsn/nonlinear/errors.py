"""The outcomes that are peculiar to nonlinear programs."""

from reflsn.model.errors import LimitError


class UndecidedError(LimitError):
    """No strictly feasible point was found, or the digits were not reached. Nothing is claimed."""


class NoValueError(UndecidedError):
    """An expression is undefined at a point, or has no finite enclosure at this precision."""
