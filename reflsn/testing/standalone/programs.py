"""Running a solver that is a program."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from reflsn.testing.standalone.forms import Model, Reply
from reflsn.testing.standalone.results import status_in


def fill_template(words: Sequence[str], model: str, solution: str) -> tuple[list[str], bool]:
    """Return the arguments, and whether the solution goes to standard output."""
    filled = [word.replace("{model}", model).replace("{solution}", solution) for word in words]
    return filled, not any("{solution}" in word for word in words)


def call_program(
    model: Model, words: Sequence[str], folder: str, file_name: str, text: str, timeout: float
) -> Reply:
    """Write `text`, which is the model as a file, and show what the program makes of it."""
    with tempfile.TemporaryDirectory() as scratch:
        path, solution = Path(scratch, file_name), Path(scratch, "solution.sol")
        path.write_text(text)
        arguments, captured = fill_template(words, str(path), str(solution))
        home, output = folder if Path(folder).is_dir() else None, subprocess.PIPE
        done = subprocess.run(arguments, cwd=home, stdout=output, timeout=timeout, check=False)
        if captured:
            solution.write_bytes(done.stdout)
        reply: Reply = ("gave up", None, "no solution was written")
        if solution.is_file():
            print(solution.read_text(errors="replace"))
            reply = read_program_output(model, solution)
    if done.returncode < 0 or (done.returncode and reply[0] in ("optimal", "gave up")):
        sys.exit(f"FAULT: the program ends with the status {done.returncode}")
    return reply


def read_program_output(model: Model, solution: Path) -> Reply:
    try:
        from reflsn.formats.solutions import read_solution
    except ImportError:
        sys.exit("Compare the solution above with the right one. With reflsn installed, this does.")
    columns = [f"x{j + 1}" for j in range(len(model["c"]))]
    try:
        found = read_solution(solution, columns, [f"r{i + 1}" for i in range(len(model["A"]))])
    except ValueError as error:
        return "optimal", None, str(error)
    return status_in(found.status or "optimal"), found.x, found.status or ""
