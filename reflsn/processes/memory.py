"""Recognise that memory has run out, in each of the ways in which libraries show it."""

import ctypes
import errno
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

RAN_OUT = "memory ran out"

# What the dynamic loader, `threading` and C++ say, in errors that are no MemoryError.
_SYMPTOMS = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "Cannot allocate memory",
    "can't start new thread",
    "can't allocate lock",
    "std::bad_alloc",
)
# Address space that is set aside and never touched, so that there is room to say what happened.
_RESERVE_BYTES = 4 * 2**20
_reserve: list[bytes] = []


def ran_out(error: BaseException | None) -> bool:
    """Whether this error, or one that caused it, comes from a lack of memory."""
    _reserve.clear()
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | RuntimeError) and any(
            symptom in str(error) for symptom in _SYMPTOMS
        ):
            return True
        error = error.__cause__ if error.__suppress_context__ else error.__context__
    return False


@contextmanager
def exit_when_allocation_aborts(status: int, last_words: str = "") -> Iterator[None]:
    """GMP and FLINT have no way to return from a failed allocation, and call abort().

    A handler that `signal.signal` sets would only run after abort() had returned, which it never
    does. So this one is set through the C library, and runs within the call. It cannot unwind the
    stack, and has to exit on the spot; the lifelines then end the child processes. So this is
    only for a process of our own.
    """

    @ctypes.CFUNCTYPE(None, ctypes.c_int, use_errno=True)  # type: ignore[untyped-decorator]
    def on_abort(_: int) -> None:
        _reserve.clear()
        if ctypes.get_errno() != errno.ENOMEM:
            return  # It is some other fault, and the abort goes ahead.
        with suppress(OSError, MemoryError):
            os.write(2, last_words.encode())
            if scratch := sys.modules.get("reflsn.processes.scratch"):
                scratch.remove_scratch_folders()
        os._exit(status)

    set_handler = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).signal
    set_handler.argtypes, set_handler.restype = (ctypes.c_int, ctypes.c_void_p), ctypes.c_void_p
    _reserve.append(bytes(_RESERVE_BYTES))
    previous = set_handler(signal.SIGABRT, on_abort)
    try:
        yield
    finally:
        set_handler(signal.SIGABRT, previous)
