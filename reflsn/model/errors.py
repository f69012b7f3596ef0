"""Every error and warning that reflsn raises on purpose.

A message advises an option as Python spells it, in backticks: `relax=True`, or `infinity=` with no
value. The command line shows these as its flags, --relax and --infinity.
"""

from collections.abc import Mapping
from fractions import Fraction
from importlib import import_module
from types import ModuleType
from typing import Any


class ReflsnError(Exception):
    """The base of reflsn's own errors."""


class InputError(ReflsnError, ValueError):
    """A file or an argument cannot be used. The message names the place and the cause."""


class NotConvexError(InputError):
    """The program is not convex. `witness` is the vector that shows it, keyed by name."""

    def __init__(self, message: str, witness: Mapping[str, Fraction] | None = None) -> None:
        super().__init__(message)
        self.witness = dict(witness or {})


class CertificateError(ReflsnError):
    """A certificate does not prove its claim. The message names the condition that fails."""


class LimitError(ReflsnError):
    """Work stopped short of an answer, and nothing is claimed."""


class TimeLimitError(LimitError):
    """Time ran out, and nothing is claimed but what `proved` holds."""

    proved: Any = None
    """What was proved by then, if anything. From `check` of an LP or a QP it is a `Grade`."""


class MissingExtraError(ReflsnError, ImportError):
    """An optional package is absent. The message gives the install command."""


class ReflsnWarning(UserWarning):
    """Input was accepted under an assumption, which the message names."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional module, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which could not be imported ({error}). "
            f'It comes with the extra {extra}. In a clone of reflsn, run: pip install ".[{extra}]"'
        ) from error
