"""Where runs can go: processes on this machine, or a Dask cluster."""

import _thread
import concurrent.futures
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from reflsn.model.errors import InputError, ReflsnError, ReflsnWarning, import_extra
from reflsn.model.numbers import quoted

_CONNECT_SECONDS = 10
# How long a worker has to end the solver that it started, and how long its parent waits for that.
_TIDY_SECONDS, _KILL_SECONDS = 0.5, 1.0
_BUSY = threading.Lock()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`, whose workers must have reflsn installed."""
    distributed = import_extra("distributed", "dask")
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster itself.
        raise InputError(f"the scheduler is {quoted(address)}. Give one such as tcp://HOST:8786.")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, OverflowError, RuntimeError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    try:
        if not client.nthreads():
            message = "the scheduler has no workers yet, so the work waits for some."
            warnings.warn(message, ReflsnWarning, stacklevel=3)
        yield client.get_executor(pure=False)
    finally:
        client.close()


class Workers(Executor):
    """Processes that end with this one, however it ends. One that dies costs its own run alone.

    A process pool fails all of its work when one process dies, so each has a pool to itself.
    """

    def __init__(self, count: int) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._threads = ThreadPoolExecutor(count)
        self._pools: dict[int, ProcessPoolExecutor] = {}
        self._running: set[Future[Any]] = set()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future = self._threads.submit(self._relay, partial(function, *args, **kwargs))
        self._running.add(future)
        future.add_done_callback(self._running.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stops at once: whoever still wanted a result would have waited for it."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._held_end.close()
        # Native code that holds the interpreter's lock keeps a worker from ending itself.
        if concurrent.futures.wait(list(self._running), _KILL_SECONDS).not_done:
            for pool in list(self._pools.values()):
                for process in list((pool._processes or {}).values()):
                    process.kill()
        self._threads.shutdown()
        for pool in self._pools.values():
            pool.shutdown()
        self._lifeline.close()

    def _relay(self, call: Callable[[], Any]) -> Any:
        thread = threading.get_ident()
        if thread not in self._pools:
            self._pools[thread] = ProcessPoolExecutor(1, self._context, _tie, (self._lifeline,))
        try:
            return self._pools[thread].submit(_work, call).result()
        except (BrokenProcessPool, SystemExit):
            self._pools.pop(thread).shutdown()
            raise ReflsnError("its worker process died, perhaps for lack of memory") from None


def _work(call: Callable[[], Any]) -> Any:
    with _BUSY:
        return call()


def _tie(lifeline: Connection) -> None:
    """In a worker. At the end its run is unwound, which ends any solver that the run started."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        if _BUSY.locked():
            if hasattr(signal, "pthread_kill"):  # Unlike the other way, this ends a wait.
                signal.pthread_kill(main_thread, signal.SIGTERM)
            else:
                _thread.interrupt_main(signal.SIGTERM)
            _BUSY.acquire(timeout=_TIDY_SECONDS)
        os._exit(0)

    def unwind(*_: object) -> None:
        if not _BUSY.locked():
            os._exit(0)
        raise SystemExit

    main_thread = threading.get_ident()
    signal.signal(signal.SIGTERM, unwind)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    threading.Thread(target=end_with_parent, daemon=True).start()
