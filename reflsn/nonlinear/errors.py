"""The outcomes that are peculiar to nonlinear programs."""

from reflsn.model.errors import LimitError


class UndecidedError(LimitError):
    """Neither an enclosure nor infeasibility was proved. The message says what seems to hold."""


class NoValueError(UndecidedError):
    """An expression is undefined at a point, or has no finite enclosure at this precision."""
