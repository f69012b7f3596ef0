"""Tuning that suits a process of our own, and that a library call must never do."""

import gc
import os
import sys
from importlib.util import find_spec
from types import ModuleType

# A model file with fewer bytes is solved by exact pivots alone, as a rule.
_HINTED_BYTES = 4000
# Reading this many takes as long as loading SciPy, which the least norm is then likely to need.
_LARGE_BYTES = 2_000_000


def tune_process(words: list[str]) -> None:
    # A model is millions of small objects in no cycle, which the collector would scan in vain.
    gc.set_threshold(10_000_000)
    # Starting BLAS's threads takes longer than our few dense products do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if words[:1] in (["solve"], ["check"]) and "--no-hints" not in words:
        files = [word for word in words[1:] if os.path.isfile(word) and not word.endswith(".toml")]
        if files and os.path.getsize(files[0]) >= _HINTED_BYTES:
            from reflsn.model.apart.jobs import start_early

            is_large = os.path.getsize(files[0]) >= _LARGE_BYTES
            start_early("highspy._core", *(["scipy.sparse", "piqp"] if is_large else []))
    _import_gmpy2_quickly()


def _import_gmpy2_quickly() -> None:
    """gmpy2 loads importlib.metadata, and `email` and `zipfile` with it, to learn its own version.

    That is a third of a small solve. The version is also in the name of the folder beside it, so
    for this one import a stand-in answers from there.
    """
    spec = find_spec("gmpy2")
    if "importlib.metadata" in sys.modules or spec is None or spec.origin is None:
        return
    try:
        names = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
        (folder,) = (n for n in names if n.startswith("gmpy2-") and n.endswith(".dist-info"))
    except (OSError, ValueError):
        return
    stand_in = ModuleType("importlib.metadata")
    vars(stand_in)["version"] = lambda _: folder.removeprefix("gmpy2-").removesuffix(".dist-info")
    sys.modules[stand_in.__name__] = stand_in
    try:
        import gmpy2  # noqa: F401
    except (ImportError, AttributeError):
        pass  # The ordinary import comes next, and says what is wrong.
    finally:
        del sys.modules[stand_in.__name__]
