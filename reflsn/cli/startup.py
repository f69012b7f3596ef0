"""Tuning that suits a process of our own, and that a library call must never do."""

import gc
import os
import sys

from reflsn.processes.blas import guard_blas

# A model file with fewer bytes is solved by exact pivots alone, as a rule.
_HINTED_BYTES = 4000


def tune_process(words: list[str]) -> None:
    # A model is millions of small objects in no cycle, which the collector would scan in vain.
    gc.set_threshold(10_000_000)
    # The threads that talk to helpers should not wait long for their turn.
    sys.setswitchinterval(0.0005)
    # Starting BLAS's threads takes longer than our few dense products do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    guard_blas()
    if words[:1] in (["solve"], ["check"]) and "--no-hints" not in words:
        files = [word for word in words[1:] if os.path.isfile(word) and not word.endswith(".toml")]
        if files and needs_hints(files[0]):
            from reflsn.processes.jobs import start_early

            start_early("highspy", "reflsn.exact.hints.highs")


def needs_hints(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) >= _HINTED_BYTES
