"""Write problems and their proved answers as files, for tests in any language."""

import json
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from reflsn.certificates.document import to_document
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.formats.models import model_text
from reflsn.formats.output import write_whole
from reflsn.formats.spelling import finite_decimal
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, to_float
from reflsn.model.options import plain_int
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row
from reflsn.strategies.families.builder import KINDS
from reflsn.strategies.families.catalogue import FAMILIES
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.hunting.problems import Case, ProblemSource, chosen_families, chosen_kinds
from reflsn.testing.solvers.catalogue import kind_of
from reflsn.testing.suite_readme import BODY, TITLE

FORMAT, VERSION = "reflsn-suite", 1
INDEX, README = "index.json", "README.md"

# With few random programs in between, every family is among the first thirty problems.
_PATTERNS_PER_RANDOM = 5
_PROBLEM_FILE = re.compile(rf"[0-9]{{4,}}-({'|'.join(FAMILIES)})\.(mps|json|cert\.json)")
_HALF_WRITTEN = re.compile(r"\.reflsn-[0-9a-f]+\.part")


def write_suite(
    folder: Path, examples: int, seed: int, kinds: Iterable[str] | None, deadline: Deadline = NEVER
) -> dict[str, Any]:
    """Return the index. It is written last, so a folder that has one is complete."""
    plain_int(examples, "examples", 1)
    plain_int(seed, "seed", 0)
    chosen = chosen_kinds(kinds, KINDS)
    chosen = tuple(kind for kind in KINDS if kind in chosen)
    source = ProblemSource(
        chosen,
        chosen_families(None, chosen),
        form=ProblemForm(linprog_rows=True),
        file_format="mps",
        random_opening=0,
        patterns_per_random=_PATTERNS_PER_RANDOM,
        deadline=deadline,
    )
    _prepare(folder)
    problems = []
    for number, case in enumerate(islice(source.cases(seed), examples), 1):
        deadline.report(f"problem {number:,} of {examples:,}")
        problems.append(_write_problem(folder, f"{number:04}-{case.family}", case, deadline))
    used = {entry["family"] for entry in problems}
    index = {
        "format": FORMAT,
        "version": VERSION,
        "seed": seed,
        "kinds": list(chosen),
        "families": {name: stresses for name, stresses in FAMILIES.items() if name in used},
        "problems": problems,
    }
    write_whole(folder / INDEX, json.dumps(index, indent=1) + "\n")
    return index


def _prepare(folder: Path) -> None:
    """Make the folder, or clear it of an earlier suite. Nothing else is ever removed."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder that is new or empty.")
    folder.mkdir(parents=True, exist_ok=True)
    held = sorted(folder.iterdir(), key=lambda path: (path.name != INDEX, path.name))
    readme = folder / README
    is_suite = readme.is_file() and readme.read_bytes().startswith(TITLE.encode())
    for path in held:
        is_known = path.name in (INDEX, README) or _PROBLEM_FILE.fullmatch(path.name)
        is_ours = (is_suite and is_known) or _HALF_WRITTEN.fullmatch(path.name)
        if not is_ours or path.is_symlink() or not path.is_file():
            raise InputError(
                f"{folder} holds {path.name}, which is no part of a suite. Name a folder that is "
                "new or empty, or that holds only an earlier suite."
            )
    for path in held:  # The index goes first. The README stays, to mark what is left as ours.
        if path.name != README:
            path.unlink()
    write_whole(readme, TITLE + BODY)


def _write_problem(folder: Path, name: str, case: Case, deadline: Deadline) -> dict[str, Any]:
    problem = case.problem.replace_exact(name=name)
    # With no hint from a floating-point solver, the proof is the same on every machine.
    proof = prove(problem, Workspace(deadline, hints=False), unique=True)
    files = {"model": f"{name}.mps", "arrays": f"{name}.json", "certificate": f"{name}.cert.json"}
    write_whole(folder / files["model"], model_text(problem, "mps")[0])
    write_whole(folder / files["arrays"], _arrays_text(problem))
    certificate = json.dumps(to_document(problem, proof), indent=1)
    write_whole(folder / files["certificate"], certificate + "\n")
    return {
        "name": name,
        "family": case.family,
        "kind": kind_of(problem),
        "rows": problem.m,
        "columns": problem.n,
        **files,
        "status": proof.status,
        "objective": None if proof.objective is None else to_float(proof.objective),
        "x": list(map(to_float, proof.x)) if proof.status == "optimal" else None,
        "unique": proof.uniqueness and proof.uniqueness.second_optimum is None,
        "demanding": case.demand is not None,
    }


def _arrays_text(problem: Problem) -> str:
    """Each number has all its decimals, so it is the same as a decimal and as a double."""

    def vector(values: Iterable[Q | None]) -> str:
        return f"[{', '.join('null' if v is None else str(finite_decimal(v)) for v in values)}]"

    def matrix(rows: Sequence[Row]) -> str:
        lines = (vector(row.get(j, ZERO) for j in range(problem.n)) for row in map(dict, rows))
        return "[" + ",".join(f"\n  {line}" for line in lines) + "\n ]"

    split = problem.row_lo.count(None)
    fields = {"c": vector(problem.c)}
    for suffix, part in (("ub", slice(split)), ("eq", slice(split, None))):
        rows = problem.rows[part]
        fields[f"A_{suffix}"] = matrix(rows) if rows else "null"
        fields[f"b_{suffix}"] = vector(problem.row_hi[part]) if rows else "null"
    fields["bounds"] = f"[{', '.join(map(vector, zip(problem.lo, problem.hi)))}]"
    if problem.hessian:
        fields["P"] = matrix(problem.hessian)
    return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in fields.items()) + "\n}\n"
