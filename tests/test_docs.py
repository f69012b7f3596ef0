"""Every example in the README and the manual runs, and prints what the page shows."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    """Pairs (kind, text). A block that opens with `file=NAME` is a file for the reader to save."""
    fenced = r"^```(?:\w+ (?=file=))?(pycon|python|console|file=[\w.]+)\n(.*?)^```$"
    return re.findall(fenced, page.read_text("utf-8"), re.M | re.S)


def run_console(text):
    for session in re.split(r"^\$ ", text, flags=re.M)[1:]:
        command, _, shown = session.replace("\\\n", "").partition("\n")
        words = shlex.split(command, comments=True)
        if words[0] == "cat":
            printed = Path(words[1]).read_text("utf-8")
        else:
            assert words[0] in ("reflsn", "pytest"), command
            done = subprocess.run(
                [sys.executable, "-m", *words], capture_output=True, encoding="utf-8", check=False
            )
            printed = done.stderr + done.stdout
            assert "Traceback" not in printed
            assert shown or done.returncode == 0, printed
        assert not shown or doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_examples(page, tmp_path, monkeypatch):
    if page.name != "tutorial.md":  # It must work outside a clone.
        shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for kind, text in blocks(page):
        if kind.startswith("file="):
            Path(kind.removeprefix("file=")).write_text(text, "utf-8")
        elif kind == "console":
            run_console(text)
        elif kind == "python":
            exec(text, names)
            for name in [name for name in names if name.startswith("test_")]:
                names.pop(name)()
        else:
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
            names.update(example.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([\w./-]+)(?:#[\w-]*)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    """What GitHub calls the page's headings."""
    prose = re.sub(r"^```.*?^```$", "", page.read_text("utf-8"), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)$", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    links = re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text("utf-8"))
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert broken == []
