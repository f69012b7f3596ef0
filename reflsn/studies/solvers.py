"""The solvers of a study, each with a fingerprint that shows when a user's own has changed."""

import hashlib
import inspect
import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from types import CodeType
from typing import Any

from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted
from reflsn.studies.models import distinct_names
from reflsn.studies.settings import is_built_in, solver_name
from reflsn.testing.solvers.child import Child
from reflsn.testing.solvers.command import Command
from reflsn.testing.solvers.signatures import signature_of
from reflsn.testing.solvers.subjects import subject_of
from reflsn.testing.standalone.functions import load_function

REQUIRED_TOL = Fraction(1, 10**8)
"""Stands in for the default tolerance of a solver that has none."""
_PLACEHOLDER, _TOL_ARGUMENTS = "{tol}", ("tol", "tolerance")


@dataclass(frozen=True)
class StudySolver:
    """`target` is the user's solver as `hunt` takes it, or None for a built-in one.

    `fingerprint` is a SHA-256 of the user's code. It is None where a change could go unseen, and
    a saved run is then never reused. `format` is that of the model which a command reads.
    `tol_argument` is the function's argument for its tolerance, or the command's placeholder. With
    `needs_tolerance`, that has no default.
    """

    name: str
    target: Callable[..., Any] | str | None = None
    fingerprint: str | None = ""
    format: str = "mps"
    tol_argument: str | None = None
    needs_tolerance: bool = False

    @property
    def sweeps_tolerance(self) -> bool:
        return self.tol_argument is not None

    def __str__(self) -> str:
        return self.name


def with_tolerance(solver: StudySolver, tolerance: Fraction | None) -> tuple[Any, dict[str, Any]]:
    """The user's solver and its options, with this tolerance set."""
    if tolerance is None or solver.tol_argument is None:
        return solver.target, {}
    if solver.tol_argument == _PLACEHOLDER:
        return str(solver.target).replace(_PLACEHOLDER, decimal_text(tolerance)), {}
    return solver.target, {solver.tol_argument: float(tolerance)}


def checked_solvers(given: Sequence[Any], format: str, deadline: Deadline) -> list[StudySolver]:
    """Load each of the user's solvers once, so that a slip is an error before any work is done."""
    found = []
    for solver in given:
        name = solver_name(solver)
        try:
            own = not is_built_in(solver)
            found.append(_own(name, solver, format, deadline) if own else StudySolver(name))
        except InputError as error:
            # Unlike a hunt, a study passes no options to a function.
            cause = re.sub("Give it as an option.*", "Give that argument a default.", str(error))
            raise InputError(f"{quoted(name)}: {cause}") from None
    names = distinct_names((each.name for each in found), "solver")
    return [replace(each, name=name) for each, name in zip(found, names)]


def _own(name: str, solver: Any, format: str, deadline: Deadline) -> StudySolver:
    if isinstance(solver, str) and ":" in solver and "{model}" not in solver:
        place, _, function = solver.rpartition(":")
        if place.endswith(".py"):  # A worker may have another current folder.
            if not os.path.isfile(place):
                raise InputError(f"there is no file {quoted(place)}.")
            solver = f"{os.path.abspath(place)}:{function}"
        with Child(partial(_imported_fingerprint, solver, os.getcwd())) as child:
            fingerprint, tolerance = child.start(deadline)
            return StudySolver(name, solver, fingerprint, "mps", *tolerance)
    if callable(solver):
        return StudySolver(
            name, solver, _function_fingerprint(solver), "mps", *_tolerance_of(solver, "")
        )
    with subject_of(solver, {}, None, format, deadline) as subject:
        assert isinstance(subject.how, Command)
        fingerprint = _fingerprint(_command_files(subject.how.words), format)
    has_placeholder = _PLACEHOLDER in solver
    return StudySolver(
        name,
        solver,
        fingerprint,
        format,
        _PLACEHOLDER if has_placeholder else None,
        has_placeholder,
    )


def _tolerance_of(target: Any, folder: str) -> tuple[str | None, bool]:
    """A function's argument for its tolerance, and whether it is required. The rest is checked."""
    parameters: Mapping[str, inspect.Parameter] = {}
    with suppress(TypeError, ValueError):  # `signature_of` says what is wrong.
        parameters = inspect.signature(load_function(target, folder)).parameters
    name = next((name for name in _TOL_ARGUMENTS if name in parameters), None)
    signature_of(target, folder, [name] if name else [])
    return name, name is not None and parameters[name].default is inspect.Parameter.empty


def _imported_fingerprint(target: str, folder: str) -> tuple[str, tuple[str | None, bool]]:
    """In a child process: of the function's package, and what it imports that is not installed."""
    before = set(sys.modules)
    tolerance = _tolerance_of(target, folder)
    place = target.rpartition(":")[0]
    package = Path(place).stem if place.endswith(".py") else place.partition(".")[0]
    files = []
    for name, module in sorted(sys.modules.items()):
        if isinstance(path := inspect.getattr_static(module, "__file__", None), str):
            top = name.partition(".")[0]
            if top == package or not (name in before or top == "reflsn" or _is_installed(path)):
                files.append(path)
    return _fingerprint(files), tolerance


def _is_installed(path: str) -> bool:
    in_library = Path(path).is_relative_to(sysconfig.get_path("stdlib"))
    return in_library or not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)


def _command_files(words: Sequence[str]) -> Iterator[str]:
    """The program, and each file that its arguments may name, such as a script or its settings."""
    yield shutil.which(words[0]) or words[0]
    for before, word in pairwise(words):
        yield from dict.fromkeys((word, word.partition("=")[2]))
        if before == "-m":
            module = word.replace(".", os.sep)
            yield from (f"{module}.py", *map(str, sorted(Path(module).glob("*.py"))))


def _function_fingerprint(function: Any) -> str | None:
    """A closure, an object or a notebook's function has state that no file shows."""
    if not inspect.isfunction(function) or function.__closure__:
        return None
    code = function.__code__
    if not os.path.isfile(code.co_filename):
        return None
    # The file may have been edited since it was imported, so the loaded code counts too.
    loaded = _instructions(code), function.__defaults__, function.__kwdefaults__
    return _fingerprint([code.co_filename], repr(loaded))


def _instructions(code: CodeType) -> list[Any]:
    constants = (_instructions(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return [code.co_code, code.co_names, *constants]


def _fingerprint(paths: Iterable[str], more: str = "") -> str:
    """Of the files' contents and not their places, so that a study can be moved."""
    digest = hashlib.sha256(ascii(more).encode())
    for path in paths:
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
