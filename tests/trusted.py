"""The files that each checker loads. `python -m tests.trusted` writes them into docs/trusted.md.

A fresh interpreter imports every module of the checker's folder, and then checks the stored
certificates. It gets the models ready made, so that no reader of files is counted.
"""

import json
import pickle
import re
import subprocess
import sys
import textwrap
from itertools import groupby
from pathlib import Path

import reflsn

ROOT = Path(__file__).parents[1]
FIXTURES, PAGE = ROOT / "fixtures", ROOT / "docs" / "trusted.md"
CHECKERS = {
    "exact": ("reflsn.certificates", "reflsn.certificates.verdict:check_document"),
    "nonlinear": ("reflsn.nonlinear.proof", "reflsn.nonlinear:verify"),
}
_PROBE = """
import importlib, pickle, pkgutil, sys
folder, entry = sys.argv[1:]
for found in pkgutil.walk_packages(importlib.import_module(folder).__path__, folder + "."):
    importlib.import_module(found.name)
for model, certificate in pickle.load(sys.stdin.buffer):
    pkgutil.resolve_name(entry)(model, certificate)
for name, module in list(sys.modules.items()):
    if name.partition(".")[0] == "reflsn":
        print(module.__file__)
"""


def samples(kind):
    """Pairs of a model and its stored certificate, whose file names begin alike."""
    pattern = "certificates/*.json" if kind == "exact" else "nonlinear/*.certificate.json"
    for path in sorted(FIXTURES.glob(pattern)):
        stem = path.name.partition(".")[0]
        models = [*path.parent.glob(f"{stem}.toml"), *FIXTURES.glob(f"{stem}.*")]
        yield reflsn.read(models[0]), json.loads(path.read_text("utf-8"))


def loaded(kind):
    """Paths within the package, in order."""
    command = [sys.executable, "-c", _PROBE, *CHECKERS[kind]]
    given = pickle.dumps(list(samples(kind)))
    printed = subprocess.run(command, input=given, stdout=subprocess.PIPE, cwd=ROOT, check=True)
    paths = (
        Path(line).relative_to(ROOT / "reflsn") for line in printed.stdout.decode().splitlines()
    )
    return sorted(paths, key=lambda path: (path.parent, path.name))


def with_list(page, kind, paths):
    """The page, with the paths as the list that follows the mark for this kind."""
    items = (
        f"- `{Path('reflsn', folder).as_posix()}/`: " + ", ".join(path.stem for path in files)
        for folder, files in groupby(paths, lambda path: path.parent)
    )
    text = "".join(textwrap.fill(item, 110, subsequent_indent="  ") + "\n" for item in items)
    mark = f"<!-- {kind} -->\n"
    assert mark in page
    return re.sub(f"{mark}(.+\n)*", mark + text.replace("__init__", "`__init__`"), page)


if __name__ == "__main__":
    for kind in CHECKERS:
        paths = loaded(kind)
        PAGE.write_text(with_list(PAGE.read_text("utf-8"), kind, paths), "utf-8")
        lines = sum((ROOT / "reflsn" / path).read_bytes().count(b"\n") for path in paths)
        print(f"{kind}: {len(paths)} files, {lines:,} lines")
