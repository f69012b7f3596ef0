"""The models of a study: files, problems, or a seeded family."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Unpack

from reflsn.api.models import read
from reflsn.formats.source import split_name
from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted
from reflsn.model.options import whole_number
from reflsn.model.problem import Problem
from reflsn.strategies import plant
from reflsn.strategies.planting.options import Options, Rank
from reflsn.studies.settings import MOST_SEED

_MOST_GENERATED = 100_000


@dataclass(frozen=True)
class Subject:
    """A model under the name that the results give it. `origin` says where it came from."""

    name: str
    problem: Problem = field(repr=False)
    origin: str

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the model's numbers and names, whatever file they came in."""
        problem, digest = self.problem, hashlib.sha256()
        vectors = problem.c, problem.row_lo, problem.row_hi, problem.lo, problem.hi
        for vector in (*vectors, [problem.offset, problem.maximize]):
            digest.update(f"{' '.join(map(str, vector))}\n".encode())
        for row in (*problem.rows, *problem.hessian):
            digest.update(f"{' '.join(f'{j}:{value!s}' for j, value in row)}\n".encode())
        digest.update(ascii((problem.column_names, problem.row_names)).encode())
        return digest.hexdigest()


def generated(
    count: int, *, seed: int = 0, rank: Rank = 0, **options: Unpack[Options]
) -> list[Subject]:
    """Models for `study`: those of `reflsn.strategies.plant` at `count` seeds from `seed` on.

    >>> generated(2, seed=7, max_rows=3)[1]
    Subject(name='planted-8', origin='plant(8, rank=0, max_rows=3)')
    """
    first = whole_number(seed, "seed", 0, MOST_SEED)
    keywords = "".join(f", {key}={value!r}" for key, value in {"rank": rank, **options}.items())
    return [
        Subject(f"planted-{k}", plant(k, rank=rank, **options).problem, f"plant({k}{keywords})")
        for k in range(first, first + whole_number(count, "count", 1, _MOST_GENERATED))
    ]


def read_subject(path: str | os.PathLike[str], **options: Any) -> Subject:
    """A file's model, named as the file is. The options are those of `reflsn.read`."""
    model, name = read(path, **options), os.path.basename(os.fsdecode(path))
    if not isinstance(model, Problem):
        raise InputError(f"{name} is a nonlinear program. A study takes LPs and QPs.")
    if name == "-":
        return Subject(model.name or "model", model, "standard input")
    return Subject(split_name(name)[0], model, name)


def checked_subjects(models: Any) -> list[Subject]:
    """One subject for each model, with names that are distinct and hold no control character."""
    if isinstance(models, Mapping):
        found = [replace(_subject(model), name=str(name)) for name, model in models.items()]
    elif isinstance(models, Iterable) and not isinstance(models, str | bytes):
        found = list(map(_subject, models))
    else:
        found = [_subject(models)]
    if not found:
        raise InputError("there is no model to study. Give at least one.")
    named: dict[str, Subject] = {}
    for subject in found:
        name = stem = printable(subject.name).strip() or "model"
        copies = 1
        while name in named:
            copies += 1
            name = f"{stem} ({copies})"
        named[name] = replace(subject, name=name, origin=printable(subject.origin))
    return list(named.values())


def _subject(model: Any) -> Subject:
    if isinstance(model, Subject):
        return model
    if isinstance(model, Problem):
        return Subject(model.name, model, "Python")
    if isinstance(model, str | os.PathLike):
        return read_subject(model)
    raise InputError(f"a model is {quoted(model)}. Give paths, Problems, or generated(...).")
