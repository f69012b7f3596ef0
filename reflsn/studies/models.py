"""The models of a study: files, problems, planted problems, or a seeded family."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from reflsn.api.models import read
from reflsn.formats.source import split_name
from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import quoted
from reflsn.model.options import whole_number
from reflsn.model.problem import Problem
from reflsn.strategies import Planted, plant
from reflsn.strategies.planting.options import Options, Rank
from reflsn.studies.settings import MOST_SEED

MOST_GENERATED = 100_000
_SUFFIXES = (".mps", ".qps", ".lp")


@dataclass(frozen=True)
class StudyModel:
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
) -> list[StudyModel]:
    """Models for `study`: those of `reflsn.strategies.plant` at `count` seeds from `seed` on.

    >>> generated(2, seed=7, max_rows=3)[1]
    StudyModel(name='planted-8', origin='plant(8, rank=0, max_rows=3)')
    """
    first = whole_number(seed, "seed", 0, MOST_SEED)
    keywords = "".join(f", {key}={value!r}" for key, value in {"rank": rank, **options}.items())
    return [
        StudyModel(f"planted-{k}", plant(k, rank=rank, **options).problem, f"plant({k}{keywords})")
        for k in range(first, first + whole_number(count, "count", 1, MOST_GENERATED))
    ]


def read_model(path: str | os.PathLike[str], **options: Any) -> StudyModel:
    """A file's model, named as the file is. The options are those of `reflsn.read`."""
    model, name = read(path, **options), os.path.basename(os.fsdecode(path))
    if not isinstance(model, Problem):
        raise InputError(f"{name} is a nonlinear program. A study takes LPs and QPs.")
    if name == "-":
        return StudyModel(model.name or "model", model, "standard input")
    return StudyModel(split_name(name)[0], model, name)


def model_paths(path: str | os.PathLike[str]) -> list[str]:
    """The path itself or, of a folder, its MPS, QPS and LP files, compressed or not."""
    if not os.path.isdir(path):
        return [os.fsdecode(path)]
    names = (name for name in sorted(os.listdir(path)) if not name.startswith("."))
    paths = [os.path.join(path, name) for name in names if split_name(name)[1] in _SUFFIXES]
    if not paths:
        raise InputError(f"the folder {os.fsdecode(path)} holds no MPS, QPS or LP file.")
    return paths


def checked_models(models: Any) -> list[StudyModel]:
    """The models, under names that are distinct and hold no control character."""
    if isinstance(models, Mapping):
        found = [replace(_model(model), name=str(name)) for name, model in models.items()]
    else:
        is_list = isinstance(models, Iterable) and not isinstance(models, str | bytes)
        found = [
            _model(model)
            for given in (models if is_list else [models])
            for model in (model_paths(given) if isinstance(given, str | os.PathLike) else [given])
        ]
    if not found:
        raise InputError("there is no model to study. Give at least one.")
    names = distinct_names((each.name for each in found), "model")
    return [replace(m, name=name, origin=printable(m.origin)) for m, name in zip(found, names)]


def distinct_names(names: Iterable[str], blank: str) -> list[str]:
    """Printable names, in which a repeat gets a number.

    >>> distinct_names(["a", " ", "a"], "model")
    ['a', 'model', 'a (2)']
    """
    taken: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for given in names:
        name = stem = printable(given).strip() or blank
        while name in taken:
            copies[stem] += 1
            name = f"{stem} ({copies[stem] + 1})"
        taken[name] = None
    return list(taken)


def _model(model: Any) -> StudyModel:
    if isinstance(model, StudyModel):
        return model
    if isinstance(model, Planted):
        return StudyModel(model.problem.name or "planted", model.problem, "planted")
    if isinstance(model, Problem):
        return StudyModel(model.name, model, "Python")
    if isinstance(model, str | os.PathLike):
        return read_model(model)
    raise InputError(
        f"a model is {quoted(model)}. A study takes LPs and QPs: give paths, Problems, or what "
        "plant(...) or generated(...) returns."
    )
