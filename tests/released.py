"""The public surface of the reflsn that is imported: names, arguments, flags and JSON fields.

`python tests/released.py NAME` adds a release to fixtures/released.json. `test_released.py` then
fails if any part of the record goes. To record an earlier release, run this file with a Python in
which that one is installed.
"""

import argparse
import dataclasses
import inspect
import io
import json
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path

from reflsn.cli.main import VERBS, main

RECORD = Path(__file__).resolve().parents[1] / "fixtures" / "released.json"
MODULES = [
    "reflsn",
    *(
        f"reflsn.{name}"
        for name in (
            *("bounds", "formats", "formats.solutions", "grading", "modelling", "nonlinear"),
            *("schemes", "strategies", "studies", "testing"),
        )
    ),
]
VECTORS = ("x", "dual", "perturbed_dual", "second_optimum", "farkas")
# Each runs in fixtures/, with --json.
COMMANDS = [
    "solve tie.mps --unique",
    "solve short.mps",
    "solve rounded.lp --repair 1e-9",
    "verify rounded.lp certificates/rounded.v2.json",
    "check checking/tilted.lp checking/tilted.sol",
    "check nonlinear/disc.toml checking/disc.sol",
    "bounds bounds/example.lp bounds/example.sol",
    "iterate schemes/edge.lp",
]


def arguments(function):
    """Each argument as `name`, or `name=` if it has a default. Those after `*` are keyword-only."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    found = []
    for each in parameters:
        if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL) and "*" not in found:
            found.append("*")
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found.append(each.name + ("" if each.default is each.empty else "="))
    return found


def members(cls):
    names = {name for name in dir(cls) if not name.startswith("_")}
    if issubclass(cls, BaseException):
        names -= set(dir(OSError)) | set(dir(ImportError))
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls) if field.name[0] != "_"}
    return sorted(names)


def flags(verb):
    parser = argparse.ArgumentParser()
    import_module(f"reflsn.cli.{verb}").add_arguments(parser)
    return {
        flag: [str(choice) for choice in action.choices or ()]
        for action in parser._actions
        for flag in action.option_strings
    }


def fields(document):
    """The keys of a JSON value to two levels, as `outer.inner`. A vector's keys are no fields."""
    inner = {k: v for k, v in document.items() if isinstance(v, dict) and k not in VECTORS}
    return sorted([*document, *(f"{key}.{name}" for key in inner for name in inner[key])])


def printed_json(command):
    with chdir(RECORD.parent), redirect_stdout(io.StringIO()) as printed:
        main([*command.split(), "--json"])
    return json.loads(printed.getvalue())


def surface():
    """Lists of words, each under the dotted name of what has them."""
    found = {}
    for module in map(import_module, MODULES):
        found[f"names of {module.__name__}"] = sorted(module.__all__)
        for name in module.__all__:
            value, where = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value) or inspect.isclass(value):
                found[f"arguments of {where}"] = arguments(value)
            if inspect.isclass(value):
                found[f"members of {where}"] = members(value)
                for member in members(value):
                    if inspect.isfunction(method := getattr(value, member, None)):
                        found[f"arguments of {where}.{member}"] = arguments(method)
    for verb in VERBS:
        found[f"flags of {verb}"] = sorted(flags(verb))
        found |= {f"choices of {verb} {flag}": words for flag, words in flags(verb).items()}
    found |= {f"fields of {command}": fields(printed_json(command)) for command in COMMANDS}
    return {key: words for key, words in found.items() if words}


def with_release(record, name, found):
    """The record with one more release, which lists just what differs from the earlier ones."""
    known = {key: words for release in record.values() for key, words in release.items()}
    return record | {name: {key: words for key, words in found.items() if known.get(key) != words}}


def record_text(record):
    def entries(release):
        return ",\n".join(f"  {json.dumps(k)}: {json.dumps(words)}" for k, words in release.items())

    releases = (f" {json.dumps(name)}: {{\n{entries(each)}\n }}" for name, each in record.items())
    return "{\n" + ",\n".join(releases) + "\n}\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the release's version or commit")
    name, record = parser.parse_args().name, json.loads(RECORD.read_text("utf-8"))
    if name in record:
        parser.error(f"{name} is recorded already, and a record is never rewritten")
    RECORD.write_text(record_text(with_release(record, name, surface())), "utf-8")
