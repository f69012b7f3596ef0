"""Save a finding: the model, its certificate, and a script that shows the fault."""

import hashlib
import json
import os
import re
import sys
from dataclasses import replace
from pathlib import Path

from reflsn import formats
from reflsn.formats.output import write_whole
from reflsn.grading.policy import Standard
from reflsn.model.errors import InputError
from reflsn.testing.answer import Call
from reflsn.testing.hunting.findings import Finding
from reflsn.testing.hunting.script import script_text
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.subjects import SolverUnderTest
from reflsn.testing.standalone.programs import call_program


def check_folder(folder: Path) -> Path:
    """Fail before the hunt, but make nothing until there is something to save."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{folder}: findings cannot be saved here: {nearest} is no writable folder."
        )
    return folder


def save(
    finding: Finding, subject: SolverUnderTest, standard: Standard, timeout: float, folder: Path
) -> tuple[Path, ...]:
    """The name comes from the content, so a second hunt overwrites no other finding."""
    folder.mkdir(parents=True, exist_ok=True)
    stem = folder / _stem(finding, subject, standard)
    model, certificate, script = (Path(f"{stem}{end}") for end in (".mps", ".cert.json", ".py"))
    formats.write(finding.problem, model)
    write_whole(certificate, json.dumps(finding.certificate, indent=1) + "\n")
    files = [model, certificate]
    call: Call | None
    if isinstance(subject.how, Command):
        given = Path(f"{stem}.{subject.how.model_format}")
        if given != model:
            formats.write(finding.problem, given)
            files.append(given)
        call = _program_call(subject.how, given.read_text(), timeout)
    elif (call := _importable(subject.how)) is None:
        return tuple(files)
    solver = f"{subject.name} {subject.version or ''}".rstrip()
    right = standard.right_answer(finding.claim, finding.problem, finding.proof, finding.answer)
    write_whole(script, script_text(finding, solver, call, right, timeout))
    return (*files, script)


def _stem(finding: Finding, subject: SolverUnderTest, standard: Standard) -> str:
    content = [
        subject.name,
        standard.require,
        repr(finding.problem),
        *finding.model_lines(),
    ]
    digest = hashlib.sha256(ascii([*content, finding.certificate]).encode()).hexdigest()[:6]
    given = subject.how.words[0] if isinstance(subject.how, Command) else subject.name
    name = Path(given).name.replace(".py:", ":")
    return re.sub(r"[^A-Za-z0-9_]+", "-", f"{name[-40:]} {finding.kind} {digest}").strip("-")


def _program_call(command: Command, text: str, timeout: float) -> Call:
    keywords = {
        "words": list(command.words),
        "folder": os.getcwd(),
        "file_name": f"model.{command.model_format}",
        "text": text,
        "timeout": timeout,
    }
    return Call(call_program, keywords)


def _importable(call: Call) -> Call | None:
    """A script can name a function only if it stands at the top of a file."""
    target = call.keywords.get("target")
    if not callable(target):
        return call
    module, name = sys.modules.get(target.__module__), getattr(target, "__name__", "")
    path = getattr(module, "__file__", None)
    if module is None or path is None or getattr(module, name, None) is not target:
        return None
    file = Path(path).absolute()
    # A path from the current folder still holds in another copy of the project.
    file = file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
    home = module.__name__ if module.__package__ else file
    return replace(call, keywords={**call.keywords, "target": f"{home}:{name}"})
