"""What holds of every public name."""

import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import reflsn
from tests.released import MODULES

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, {*MODULES, "reflsn.modelling"})
    for name in module.__all__
}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


def descendants(base):
    return {each for child in base.__subclasses__() for each in {child, *descendants(child)}}


def test_every_error_is_exported():
    for found in pkgutil.walk_packages(reflsn.__path__, "reflsn."):
        source = Path(found.module_finder.find_spec(found.name).origin).read_bytes()
        if re.search(rb"^class .*Error\):", source, re.M):
            import_module(found.name)
    ours = {e for e in descendants(reflsn.ReflsnError) if e.__module__.startswith("reflsn.")}
    assert ours - set(CLASSES.values()) == set()


def test_every_class_prints_more_than_its_address():
    assert [name for name, value in CLASSES.items() if value.__repr__ is object.__repr__] == []


def test_every_function_and_class_has_a_docstring_for_the_reference():
    def is_written(value):
        return value.__doc__ and not value.__doc__.startswith(f"{value.__name__}(")

    documented = {n: v for n, v in PUBLIC.items() if inspect.isfunction(v) or inspect.isclass(v)}
    assert [name for name, value in documented.items() if not is_written(value)] == []
