"""Names that load, and values that are computed, on first use.

So a small call does not pay for a whole package. Python holds a lock during either kind of first
use, which a fork made by another thread would inherit, held for ever. That is prevented here.
"""

import functools
import os
import sys
import time
from _thread import get_ident
from collections.abc import Callable, Mapping
from importlib import import_module
from types import FrameType
from typing import TYPE_CHECKING

# The import may itself be waiting for the thread that forks, so the fork's wait has an end.
_MOST_WAITS, _WAIT_SECONDS = 2000, 0.005

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """As from Python 3.12, with no lock. That of 3.11 is shared by all instances."""

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            if self.attrname not in vars(instance):
                vars(instance)[self.attrname] = self.func(instance)
            return vars(instance)[self.attrname]


def lazy_names(package: str, homes: Mapping[str, str]) -> Callable[[str], object]:
    """The `__getattr__` of a package (PEP 562), given each name's module within the package.

    A name that is its own home is a subpackage.
    """

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(f"{package}.{homes[name]}")
        value = module if homes[name] == name else getattr(module, name)
        setattr(sys.modules[package], name, value)
        return value

    return load


def _wait_for_imports() -> None:
    """Put off a fork while another thread imports a module for reflsn."""
    for _ in range(_MOST_WAITS):
        others = (frame for thread, frame in sys._current_frames().items() if thread != get_ident())
        if not any(map(_imports_for_us, others)):
            return
        time.sleep(_WAIT_SECONDS)


def _imports_for_us(frame: FrameType | None) -> bool:
    """Whether the stack holds both reflsn's code and the import system's."""
    packages = set()
    while frame:
        packages.add(str(frame.f_globals.get("__name__")).partition(".")[0])
        frame = frame.f_back
    return {"reflsn", "importlib"} <= packages


if sys.platform != "win32":
    os.register_at_fork(before=_wait_for_imports)
