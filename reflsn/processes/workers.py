"""Where runs can go: processes on this machine, or a Dask cluster."""

import errno
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from reflsn.model.deadline import NEVER
from reflsn.model.errors import InputError, ReflsnError, ReflsnWarning, import_extra
from reflsn.model.numbers import quoted
from reflsn.processes.child import describe_exit
from reflsn.processes.interpreter import ChildDied, ChildInterpreter
from reflsn.processes.memory import exit_when_allocation_aborts
from reflsn.processes.scratch import scratch_folder

_CONNECT_SECONDS = 10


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
    """Child processes, each driven by a thread. One that dies costs its own run alone."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._children: dict[int, ChildInterpreter] = {}
        self._lock, self._is_open = threading.Lock(), True
        self._resources = ExitStack()
        self._environment = {"TMPDIR": self._resources.enter_context(scratch_folder())}

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._relay, partial(function, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stops at once: whoever still wanted a result would have waited for it."""
        with self._lock:
            self._is_open = False
        for child in self._children.values():
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            child.close()
        self._resources.close()

    def _relay(self, call: Callable[[], Any]) -> Any:
        try:
            return self._child_of(threading.get_ident()).call(_work, call, deadline=NEVER)
        except ChildDied as death:
            if str(death) == describe_exit(errno.ENOMEM):
                raise MemoryError from None
            message = f"its worker process died ({death}), perhaps for lack of memory"
            raise ReflsnError(message) from None

    def _child_of(self, thread: int) -> ChildInterpreter:
        with self._lock:
            if not self._is_open:
                raise CancelledError
            if thread in self._children and not self._children[thread].is_running:
                self._children.pop(thread).close()
            if thread not in self._children:
                self._children[thread] = ChildInterpreter(
                    output=None, environment=self._environment
                )
            return self._children[thread]


def _work(call: Callable[[], Any]) -> Any:
    with exit_when_allocation_aborts(errno.ENOMEM):
        return call()
