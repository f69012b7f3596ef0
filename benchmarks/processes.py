"""Time a whole process, under a cap, and find the models to time it on."""

import gzip
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

REFLSN = [sys.executable, "-m", "reflsn"]


@dataclass(frozen=True)
class Run:
    """CPU time includes the helper processes. Memory is the peak of the largest process."""

    succeeded: bool
    seconds: float
    cpu_seconds: float
    megabytes: float


def timed(command: list[str], cap: float, output: Path | str = os.devnull) -> Run:
    with open(output, "wb") as stream:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=stream, stderr=subprocess.DEVNULL, start_new_session=True
        )

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    alarm = threading.Timer(cap, stop)
    alarm.start()
    try:
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    finally:
        alarm.cancel()
        stop()
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Run(process.returncode == 0, seconds, cpu_seconds, usage.ru_maxrss / 1024)


def models_in(folder: Path, names: list[str]) -> list[Path]:
    """The MPS and QPS files in a folder. `names` picks some, and may leave out a prefix."""
    return [
        path
        for path in sorted(folder.glob("*.[mq]ps*"))
        if not names or any(f"-{path.name.partition('.')[0]}".endswith(f"-{n}") for n in names)
    ]


def unpacked(model: Path, folder: str) -> Path:
    """A copy in the folder, not compressed."""
    copy, content = Path(folder, model.name.removesuffix(".gz")), model.read_bytes()
    copy.write_bytes(gzip.decompress(content) if model.suffix == ".gz" else content)
    return copy
