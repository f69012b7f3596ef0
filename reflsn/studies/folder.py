"""A study's folder: which study it holds, and each finished run as a file of its own."""

import hashlib
import json
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reflsn.formats.output import check_writable, write_whole
from reflsn.formats.source import FilePath, path_text
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.model.numbers import quoted
from reflsn.studies.models import StudyModel
from reflsn.studies.results import RunResult
from reflsn.studies.settings import Settings, settings_document

FORMAT, RUN_FORMAT, VERSION = "reflsn-study", "reflsn-study-run", 1
MANIFEST, RESULTS, RUN_TABLE, REPORT = "study.json", "results.csv", "runs.csv", "report.html"
SAVED, PLOTS, TIMES = "saved", "plots", "times.csv"


class Folder:
    """Claims a folder for one study. It refuses one where that would replace anything else."""

    def __init__(self, path: FilePath, models: Sequence[StudyModel], settings: Settings) -> None:
        self.path = Path(path_text(path)).absolute()
        self._shown = path_text(path)
        self.manifest: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "settings": settings_document(settings),
            "models": [
                {"name": each.name, "origin": each.origin, "sha256": each.digest} for each in models
            ],
        }
        self._identity = _identity(self.manifest)
        if os.path.lexists(self.path / MANIFEST):
            self._check_same_study()
        else:
            self._claim()
        self._make(SAVED)
        for name in (RESULTS, RUN_TABLE, REPORT):
            check_writable(self.path / name)

    def write(self, name: str, content: str | bytes) -> Path:
        self._make(os.path.dirname(name))
        write_whole(self.path / name, content)
        return self.path / name

    def save(self, run: str, outcome: RunResult) -> None:
        document = {"format": RUN_FORMAT, "version": VERSION, "run": run, "outcome": vars(outcome)}
        document["sha256"] = _digest([self._identity, run, vars(outcome)])
        self.write(f"{SAVED}/{run}.json", json.dumps(document, separators=(",", ":")) + "\n")

    def load(self, run: str) -> RunResult | None:
        """The saved run, unless there is none, or it is damaged or of another study."""
        path = self.path / SAVED / f"{run}.json"
        if (outcome := _saved_run(path, self._identity)) is None and path.exists():
            message = f"{path} is damaged or of another study, so that run is done again."
            warnings.warn(message, ReflsnWarning, stacklevel=2)
        return outcome

    def discard_plots(self, part: str) -> None:
        """They show runs that no longer hold, and this call may not draw new ones."""
        for path in (self.path / PLOTS).glob("*.svg"):
            if re.fullmatch(rf"(m\d+-)?{part}(-\w+)?", path.stem):
                path.unlink()

    def _make(self, name: str) -> None:
        try:
            (self.path / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            place = os.path.join(self._shown, name) if name else self._shown
            raise InputError(f"{place}: cannot be made a folder: {cause}.") from None

    def _claim(self) -> None:
        for name in (RESULTS, RUN_TABLE, REPORT, SAVED, PLOTS, TIMES):
            if os.path.lexists(self.path / name):
                raise self._refusal(f"holds {name}, which a study would write over")
        self.write(MANIFEST, json.dumps(self.manifest, indent=1) + "\n")

    def _check_same_study(self) -> None:
        stored = _read(self.path / MANIFEST)
        settings, models = stored.get("settings"), stored.get("models")
        if stored.get("format") == FORMAT and stored.get("version") != VERSION:
            version = quoted(stored.get("version"))
            raise self._refusal(f"holds a study of version {version}, and this reflsn reads 1")
        is_whole = isinstance(settings, dict) and isinstance(models, list)
        if stored.get("format") != FORMAT or not is_whole:
            raise self._refusal(f"holds a {MANIFEST} that is damaged, or is not a reflsn study's")
        if difference := _difference(stored, self.manifest):
            raise self._refusal(f"holds another study: {difference}")

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._shown} {cause}. Name another folder.")


class EarlierStudy:
    """A finished or unfinished study, which is only read. Its models are known by their SHA-256."""

    def __init__(self, path: FilePath) -> None:
        self.path, manifest = Path(path_text(path)), _read(Path(path_text(path), MANIFEST))
        try:
            is_ours = (manifest["format"], manifest["version"]) == (FORMAT, VERSION)
            self._identity = _identity(manifest)
            self.solvers = [str(name) for name in manifest["settings"]["solvers"] or ()]
            self.models = {each["sha256"]: k for k, each in enumerate(manifest["models"], 1)}
        except (KeyError, TypeError):
            is_ours = False
        if not is_ours:
            raise InputError(
                f"{self.path} holds no study that this reflsn reads, so is no baseline."
            )

    def run(self, model: StudyModel, solver: str | None = None) -> RunResult | None:
        """The model's exact solve, or a solver's run on it."""
        if (number := self.models.get(model.digest)) is None:
            return None
        run = "solve" if solver is None else f"solvers-{self.solvers.index(solver) + 1}"
        return _saved_run(self.path / SAVED / f"m{number}-{run}.json", self._identity)


def _identity(manifest: dict[str, Any]) -> str:
    digests = [(each["name"], each["sha256"]) for each in manifest["models"]]
    return _digest([manifest["settings"], digests])


def _saved_run(path: Path, identity: str) -> RunResult | None:
    document = _read(path)
    seal = _digest([identity, path.stem, document.get("outcome")])
    header = document.get("format"), document.get("version"), document.get("sha256")
    return RunResult(**document["outcome"]) if header == (RUN_FORMAT, VERSION, seal) else None


def stored_solvers(path: FilePath) -> list[Any] | None:
    """The solvers' names, if the folder holds a study that has any."""
    settings = _read(Path(path_text(path), MANIFEST)).get("settings")
    solvers = settings.get("solvers") if isinstance(settings, dict) else None
    return solvers if isinstance(solvers, list) else None


def _difference(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    if len(old["models"]) != len(new["models"]):
        return f"its number of models is {len(old['models'])}, not {len(new['models'])}"
    for before, now in zip(old["models"], new["models"]):
        name = before.get("name") if isinstance(before, dict) else None
        if name != now["name"]:
            return f"it has the model {quoted(name)} where this one has {quoted(now['name'])}"
        if before.get("sha256") != now["sha256"]:
            return f"its model {quoted(name)} has other data"
    for key, value in (dict.fromkeys(old["settings"]) | new["settings"]).items():
        if (before := old["settings"].get(key)) != value:
            return f"it has {key} = {setting_text(before)}, not {setting_text(value)}"
    return None


def setting_text(value: object) -> str:
    if value is None:
        return "automatic"
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _read(path: Path) -> dict[str, Any]:
    """The JSON object in a file, or an empty one if it holds anything else."""
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
