"""Try the mutants of the trusted code, and fail if one survives that survivors.toml lacks."""

import argparse
import json
import os
import shutil
import sys
import tomllib
from collections import Counter
from fnmatch import fnmatch
from glob import glob
from pathlib import Path

import pytest

from mutation.mutants import Mutant, digest, mutants_of
from mutation.trials import Trials

_STORE = Path("build/mutation")
_PYTEST = [
    *("-p", "no:terminal", "-p", "no:cacheprovider", "-p", "no:faulthandler", "-p", "no:logging"),
    *("-o", "addopts=", "--import-mode=importlib", "--assert=plain", "--capture=sys"),
]


def main():
    parser = argparse.ArgumentParser(prog="python -m mutation", description=__doc__)
    parser.add_argument("only", nargs="*", help="groups of scope.toml, files or folders")
    parser.add_argument("--afresh", action="store_true", help="forget the results of earlier runs")
    options = parser.parse_args()
    os.chdir(Path(__file__).parent.parent)
    os.environ |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "OPENBLAS_NUM_THREADS": "1"}
    groups = _read("scope.toml")
    for group in groups.values():
        for key in ("files", "tests"):
            group[key] = [path for pattern in group[key] for path in _matches(pattern)]
    for word in options.only:
        if not any(_chosen(name, group, [word]) for name, group in groups.items()):
            parser.error(f"{word} is no group, file or folder of mutation/scope.toml")
    if options.afresh:
        shutil.rmtree(_STORE, ignore_errors=True)
    _STORE.mkdir(parents=True, exist_ok=True)
    faults = 0
    for name, group in groups.items():
        if paths := _chosen(name, group, options.only):
            faults += _run(name, group, paths)
    return 1 if faults else 0


def _read(name):
    return tomllib.loads(Path("mutation", name).read_text("utf-8"))


def _matches(pattern):
    return sorted(glob(pattern, recursive=True)) or sys.exit(f"scope.toml: no file is {pattern}")


def _chosen(name, group, only):
    if not only or name in only:
        return group["files"]
    return [path for path in group["files"] if any(map(Path(path).is_relative_to, only))]


def _run(name, group, paths):
    stored = _STORE / f"{name}.json"
    results = json.loads(stored.read_text()) if stored.exists() else {}

    def save():
        draft = stored.with_suffix(".new")
        draft.write_text(json.dumps(results))
        draft.replace(stored)

    mutants = {path: _in_scope(path, group, results.setdefault("mutants", {})) for path in paths}
    save()
    trials = Trials(mutants, results, save)
    if status := pytest.main([*_PYTEST, *group["tests"]], plugins=[trials]):
        sys.exit(f"{name}: pytest stopped with status {status}. Run it on the group's tests.")
    return _report(name, mutants, results)


def _in_scope(path, group, made):
    sources = (path, "mutation/mutants.py", "pyproject.toml")
    version = digest("".join(Path(source).read_text("utf-8") for source in sources))
    if made.get(path, [None])[0] != version:
        made[path] = [version, mutants_of(path)]
    left_out = [*group.get("left_out", {}).get(path, ()), "*.__repr__", "*.__str__"]
    mutants = map(Mutant._make, made[path][1])
    return [m for m in mutants if not any(fnmatch(m.function, name) for name in left_out)]


def _report(name, mutants, results):
    """Print the counts, and return the number of faults: unexplained survivors, and stale lines."""
    explained, total = _read("survivors.toml"), Counter()
    for path, listed in mutants.items():
        alive = {m.name for m in listed if "killer" not in results[path][m.name]}
        excused = {
            mutant for entry in explained.get(path, ()) if entry["why"] for mutant in entry["of"]
        }
        counts = {
            "mutants": len(listed),
            "killed": len(listed) - len(alive),
            "explained": len(alive & excused),
            "unexplained": len(alive - excused),
            "stale": len(excused - alive),
        }
        total.update(counts)
        if listed or excused:
            _print_counts(path, counts)
        for mutant in listed:
            if mutant.name in alive - excused:
                print(f"    survives: {mutant.name}")
        for mutant in sorted(excused - alive):
            print(f"    is listed, but is no survivor: {mutant}")
    _print_counts(name, total)
    return total["unexplained"] + total["stale"]


def _print_counts(title, counts):
    print(f"{title}: " + ", ".join(f"{count} {kind}" for kind, count in counts.items()), flush=True)


if __name__ == "__main__":
    sys.exit(main())
