"""Tuning that suits a process of our own, and that a library call must never do."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

# A model file with fewer bytes is solved by exact pivots alone, as a rule.
_HINTED_BYTES = 4000


def tune_process(words: list[str]) -> None:
    # A model is millions of small objects in no cycle, which the collector would scan in vain.
    gc.set_threshold(10_000_000)
    # The threads that talk to helpers should not wait long for their turn.
    sys.setswitchinterval(0.0005)
    # Starting BLAS's threads takes longer than our few dense products do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if words[:1] in (["solve"], ["check"]) and "--no-hints" not in words:
        files = [word for word in words[1:] if os.path.isfile(word) and not word.endswith(".toml")]
        if files and needs_hints(files[0]):
            from reflsn.processes.jobs import start_early

            start_early("highspy._core", "reflsn.exact.hints.highs")
    # These two imports would be half of a small solve, for the sake of what they import in turn.
    with _postponed("inspect"):
        import dataclasses  # noqa: F401
    _import_gmpy2_quickly()


def needs_hints(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) >= _HINTED_BYTES


def _import_gmpy2_quickly() -> None:
    """gmpy2 loads importlib.metadata, and `email` and `zipfile` with it, to learn its own version.

    The version is also in the name of the folder beside it.
    """
    spec = find_spec("gmpy2")
    if spec is None or spec.origin is None:
        return
    # After any failure the ordinary import comes next, and says what is wrong.
    with suppress(OSError, ValueError, ImportError):
        names = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
        (folder,) = (n for n in names if n.startswith("gmpy2-") and n.endswith(".dist-info"))
        version = folder.removeprefix("gmpy2-").removesuffix(".dist-info")
        with _postponed("importlib.metadata", version=lambda _: version):
            import gmpy2  # noqa: F401


@contextmanager
def _postponed(name: str, **known: object) -> Iterator[None]:
    """Imports in the block get a stand-in, which loads the module if it lacks what is asked for."""
    stand_in = ModuleType(name)

    def withdraw() -> None:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]

    def load(attribute: str) -> object:
        if attribute.startswith("__"):  # The import system is asking.
            raise AttributeError(attribute)
        withdraw()
        return getattr(import_module(name), attribute)

    vars(stand_in).update(known, __getattr__=load)
    sys.modules.setdefault(name, stand_in)
    try:
        yield
    finally:
        withdraw()
