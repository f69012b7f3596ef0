"""The package's imports have no cycle, and the manual lists what each checker really loads."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.trusted import CHECKERS, PAGE, ROOT, loaded, with_list


def import_graph(package):
    """What each file imports: at its top, inside a function, or just for a type."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    files = {name.removesuffix(".__init__"): path for name, path in files.items()}
    graph = {name: set() for name in files}
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                graph[name].update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                whole = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[name].update(each if each in files else node.module for each in whole)
    return graph


def test_no_files_import_each_other_in_a_ring():
    TopologicalSorter(import_graph(ROOT / "reflsn")).prepare()


def test_a_ring_is_found_whatever_the_kind_of_import(tmp_path):
    (package := tmp_path / "p").mkdir()
    (package / "__init__.py").write_text("if False:\n    from p.a import f")
    (package / "a.py").write_text("def f():\n    from p import b")
    (package / "b.py").write_text("import p")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(package)).prepare()


@pytest.mark.parametrize("kind", CHECKERS)
def test_the_manual_lists_the_files_that_a_checker_loads(kind):
    page, paths = PAGE.read_text("utf-8"), loaded(kind)
    assert page == with_list(page, kind, paths), "to bring it up to date: python -m tests.trusted"
    if kind == "exact":
        assert {path.parts[0] for path in paths} == {"__init__.py", "certificates", "model"}
