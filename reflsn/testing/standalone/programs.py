"""Running a solver that is a program."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reflsn.grading.result_parts import parts_in_file
from reflsn.testing.standalone.forms import Model, Reply
from reflsn.testing.standalone.results import status_in


def fill_template(words: Sequence[str], model: Path) -> tuple[list[str], bool]:
    """Return the arguments, and whether the solution goes to standard output.

    The files that the program writes lie beside the model.
    """
    paths = {f"{{{name}}}": str(model.with_name(f"{name}.sol")) for name in ("solution", "dual")}
    paths["{model}"] = str(model)
    filled = [re.sub("{model}|{solution}|{dual}", lambda m: paths[m[0]], word) for word in words]
    return filled, not any("{solution}" in word for word in words)


def call_program(
    model: Model, words: Sequence[str], folder: str, file_name: str, text: str, timeout: float
) -> Reply:
    """Write `text`, which is the model as a file, and show what the program makes of it."""
    with tempfile.TemporaryDirectory() as scratch:
        path, solution = Path(scratch, file_name), Path(scratch, "solution.sol")
        path.write_text(text)
        arguments, captured = fill_template(words, path)
        home = folder if Path(folder).is_dir() else None
        done = subprocess.run(
            arguments, cwd=home, capture_output=True, timeout=timeout, check=False
        )
        if captured:
            solution.write_bytes(done.stdout)
        printed = ((b"" if captured else done.stdout) + done.stderr).decode(errors="replace")
        print(printed[-2000:], solution.read_text(errors="replace") if solution.is_file() else "")
        try:
            reply = read_program_output(solution, len(model["c"]), len(model["A"]), printed)
        except ImportError:
            sys.exit(
                "Compare the solution above with the right one. With reflsn installed, this does."
            )
        except ValueError as error:
            reply = "optimal", None, str(error), {}
    if done.returncode < 0 or (done.returncode and reply[0] in ("optimal", "gave up")):
        sys.exit(f"FAULT: the program ends with the status {done.returncode}")
    return reply


def read_program_output(solution: Path, columns: Any, rows: Any, printed: str) -> Reply:
    """`columns` and `rows` are the names, or the counts if those are x1, x2, … and r1, r2, …."""
    said = printed_status(printed)
    if not (solution.is_file() and solution.read_bytes().strip()):
        has_none = said not in (None, "optimal")
        return str(said) if has_none else "gave up", None, "no solution was written", {}
    from reflsn.formats.solutions import read_solution

    if isinstance(columns, int):
        columns, rows = [f"x{j + 1}" for j in range(columns)], [f"r{i + 1}" for i in range(rows)]
    second = solution.with_name("dual.sol")
    has_second = second.is_file() and second.read_bytes().strip()
    found = read_solution(solution, columns, rows, duals=second if has_second else None)
    parts, status = parts_in_file(found) | {"digits": found.digits}, found.status
    if said and (status is None or (status == "unknown" and said != "optimal")):
        status = said
    # SoPlex writes its last point whatever its status. Any other bare point is a claim.
    parts["claims_nothing"] = status is None and found.layout == "SoPlex"
    claimed = status_in(status or "optimal")
    return claimed, found.x if claimed == "optimal" else None, status or "", parts


def printed_status(printed: str) -> str | None:
    """From the last line that is a status, or that gives one after `status:` or `status =`."""
    bare = r"(the )?(problem|model|lp)?( is)? ?(primal |dual )?(optimal|infeasible|unbounded| or )+"
    for line in reversed(printed.lower().splitlines()):
        if stated := re.search(r"\bstatus\s*[:=]\s*([a-z].*)", line):
            # "problem is solved [unbounded]" has its status in the brackets.
            words = stated[1].rpartition("[")[2]
            if status_in(words) != "gave up" or re.search("limit|abort|interrupt", words):
                return status_in(words)
        elif re.fullmatch(bare, line.strip(" \t.!")):
            return status_in(line)
    return None
