"""The public surface of the reflsn that is imported: names, arguments, attributes and flags.

`python -m tests.released > fixtures/released.json` records it for a release. `test_released.py`
then fails if any part of the record goes.
"""

import argparse
import dataclasses
import inspect
import json
from importlib import import_module

from reflsn.cli.main import VERBS

MODULES = [
    "reflsn",
    *(
        f"reflsn.{name}"
        for name in (
            *("bounds", "formats", "formats.solutions", "grading", "nonlinear"),
            *("schemes", "strategies", "studies", "testing"),
        )
    ),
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
    return {key: words for key, words in found.items() if words}


if __name__ == "__main__":
    lines = (f" {json.dumps(key)}: {json.dumps(words)}" for key, words in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
