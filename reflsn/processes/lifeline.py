"""Have the operating system kill a child, and all that it started, when this process ends.

A child cannot be trusted to notice that end itself: it may be inside native code, or be someone
else's program. A lifeline is a descriptor or a handle that only this process holds. However it is
closed, by `cut` or by the death of this process, the child's process group or job is killed.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress


class Lifeline:
    """Holds the process group that `pid` leads, or on Windows the process and its descendants."""

    def __init__(self) -> None:
        self._descriptors: list[int] = []
        self._watcher: subprocess.Popen[bytes] | None = None
        self._job: int | None = None

    def tie(self, pid: int) -> None:
        if sys.platform == "win32":
            self._job = _job_holding(pid)
            return
        self._descriptors = reading, writing = list(os.pipe())
        if sys.platform == "linux":
            with suppress(OSError):  # Some emulations of Linux lack this.
                # Either end may be closed first, and the signal comes from the one that is left.
                _kill_on_hangup(reading, pid)
                _kill_on_hangup(writing, pid)
                return
        self._watch(f"-{pid}")

    def new_group(self) -> int:
        """Hold a new process group, for a child that is yet to start. Not for Windows."""
        self._descriptors = list(os.pipe())
        return self._watch("0")

    def _watch(self, group: str) -> int:
        """Start a shell that kills the group when the pipe closes. "0" is the shell's own group."""
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", f"trap '' HUP INT TERM; read line; kill -s KILL -- {group}"],
            stdin=self._descriptors[0],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        return self._watcher.pid

    def cut(self) -> None:
        while self._descriptors:
            os.close(self._descriptors.pop())
        if self._watcher:
            self._watcher.wait()
        if sys.platform == "win32" and self._job:
            import ctypes

            job, self._job = self._job, None
            ctypes.WinDLL("kernel32").CloseHandle(ctypes.c_void_p(job))

    def disown(self) -> None:
        """In a fork of this process, close the copies. The original's still hold the child."""
        if self._watcher:
            self._watcher.returncode = 0
        self.cut()


if sys.platform == "linux":

    def _kill_on_hangup(descriptor: int, group: int) -> None:
        """Signal-driven I/O (see fcntl(2)), with SIGKILL to the group in place of SIGIO."""
        import fcntl

        fcntl.fcntl(descriptor, fcntl.F_SETOWN, -group)
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(descriptor, fcntl.F_SETFL, os.O_ASYNC)


if sys.platform == "win32":

    def _job_holding(pid: int) -> int | None:
        """A job object that kills its processes when its handle is closed."""
        import ctypes
        import struct

        extended_limit_information, kill_on_job_close, set_quota_and_terminate = 9, 0x2000, 0x101
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, all zero but for LimitFlags at byte 16.
        limits = ctypes.create_string_buffer(144 if sys.maxsize > 2**32 else 112)
        struct.pack_into("I", limits, 16, kill_on_job_close)
        kernel, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = handle
        job = handle(kernel.CreateJobObjectW(None, None))
        kernel.SetInformationJobObject(job, extended_limit_information, limits, len(limits))
        process = handle(kernel.OpenProcess(set_quota_and_terminate, False, pid))
        kernel.AssignProcessToJobObject(job, process)
        kernel.CloseHandle(process)
        return job.value
