"""Run saved findings again, as a regression test."""

import os
import sys
import tempfile
from pathlib import Path

from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.processes.child import ChildProcess, describe_exit
from reflsn.processes.scratch import scratch_folder
from reflsn.testing.hunting.script import MARK
from reflsn.testing.solvers.child import tail

_NO_SCRIPT = "it has no script, since its solver was no function at the top of a file"


def replay(*paths: str | os.PathLike[str], time_limit: TimeLimit = None) -> dict[Path, str | None]:
    """Run the scripts that `hunt` and `shrink` saved. A path is such a script, or a folder of them.

    The result has, for each, why it still fails, or None if its fault is gone.
    """
    deadline, outcomes = Deadline.of(time_limit), {}
    for script in [script for path in paths for script in _scripts(Path(path))]:
        deadline.report(f"replaying {script.name}")
        outcomes[script] = _run(script, deadline) if script.exists() else _NO_SCRIPT
    return outcomes


def assert_fixed(*paths: str | os.PathLike[str], time_limit: TimeLimit = None) -> None:
    """Assert that `replay` finds every fault gone."""
    __tracebackhide__ = True
    outcomes = replay(*paths, time_limit=time_limit)
    if failures := [printable(f"{script}: {why}") for script, why in outcomes.items() if why]:
        raise AssertionError("\n".join(failures))


def _scripts(path: Path) -> list[Path]:
    """A folder's other Python files are not run."""
    if not path.is_dir():
        if not _is_saved_script(path):
            raise InputError(f"{path} is no script that a hunt saved, and no folder of them.")
        return [path]
    scripts = set(filter(_is_saved_script, path.glob("*.py")))
    for certificate in path.glob("*-??????.cert.json"):
        script = certificate.with_suffix("").with_suffix(".py")
        if not script.exists():
            scripts.add(script)
    if not scripts:
        raise InputError(f"{path} holds no saved finding.")
    return sorted(scripts)


def _is_saved_script(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(MARK.encode())


def _run(script: Path, deadline: Deadline) -> str | None:
    """A script ends its own hang."""
    with tempfile.TemporaryFile() as log, scratch_folder() as scratch:
        command, environment = [sys.executable, str(script.absolute())], {"TMPDIR": scratch}
        with ChildProcess(command, stdout=log, stderr=log, environment=environment) as child:
            status = child.wait(deadline)
        lines = tail(log).strip().splitlines()
    if status == 0:
        return None
    for line in reversed(lines):
        if line.startswith("FAULT: "):
            return line.removeprefix("FAULT: ")
        if line.startswith("Timeout ("):
            return "it hangs"
    return lines[-1] if status > 0 and lines else describe_exit(status)
