"""The folder, the tables and the page."""

import base64
import json
import shutil
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import reflsn
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.studies import Settings, study
from tests.studies.helpers import FEED, FIXTURES, RIDGE, SMALL, contents, only, table

NAMES = ["=1+1", "-2+3", " @SUM(A1)", '<script>alert("&")</script>', r"$\frac{$", "a,\n\x1b[2J日本"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, text):
        self.texts += [text] if text.strip() else []


def small(models, folder, **changes):
    return study(models, folder, settings=replace(SMALL, **changes), plots=False)


def test_names_stay_text(tmp_path):
    pytest.importorskip("matplotlib")
    result = study(dict.fromkeys(NAMES, FEED), tmp_path, settings=SMALL)
    shown = [*NAMES[:2], "@SUM(A1)", *NAMES[3:5], r"a,\n\x1b[2J日本"]
    for name in ("results.csv", "runs.csv"):
        cells = list(dict.fromkeys(row["model"] for row in table(tmp_path / name)))
        assert cells == [f"'{name}" for name in shown[:3]] + shown[3:]
    page = Page(result.report)
    assert "script" not in page.tags and set(shown) <= set(page.texts)
    assert len(result.plots) == len(NAMES) + 1


def test_the_page_stands_alone_and_opens_with_the_finding(tmp_path):
    pytest.importorskip("matplotlib")
    settings = Settings(inner="newton", bits=[53, 113], mu=0.25, solvers="highs", seed=41)
    result = study(RIDGE, tmp_path, settings=settings)
    page = Page(result.report)
    assert page.texts[3] == " ".join(result.headline) and "stalls" in page.texts[3]
    assert all(link.startswith(("#", "data:image/svg+xml;base64,")) for link in page.links)
    images = [base64.b64decode(link.partition(",")[2]) for link in page.links if link[0] != "#"]
    assert images == [path.read_bytes() for path in result.plots]
    assert [path.stem for path in result.plots] == [
        f"m1-{name}"
        for name in ("precision", "convergence-scheme", "convergence-nu", "tightness", "solvers")
    ]
    assert all(ElementTree.fromstring(image).tag.endswith("svg") for image in images)
    assert b"$10^{-1000}$" in images[1]  # A tick far below the least double.
    for key, value in (("seed", "41"), ("reflsn", reflsn.__version__), ("mu", "1/4")):
        assert page.texts[page.texts.index(key) + 1] == value
    assert table(tmp_path / "results.csv") == list(result.rows)


def test_without_matplotlib_all_but_the_plots_is_written(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.warns(ReflsnWarning, match=r'no plots.*pip install ".\[plot\]"'):
        result = study(FEED, tmp_path, settings=SMALL)
    page = Page(result.report)
    assert not result.plots and "img" not in page.tags and "least error" in page.texts
    assert any("pip install" in text for text in page.texts)


@pytest.mark.parametrize(
    ("models", "changes", "cause"),
    [
        (FEED, {"bits": [53]}, "bits = 24, 53, not 53"),
        (RIDGE, {}, "'feed' where this one has 'ridge'"),
        ({"feed": RIDGE}, {}, "'feed' has other data"),
        ([FEED, RIDGE], {}, "number of models is 1, not 2"),
    ],
)
def test_a_folder_with_another_study_is_refused(tmp_path, models, changes, cause):
    small(FEED, tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match=cause):
        small(models, tmp_path, **changes)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["results.csv", "report.html", "study.json", "plots", "saved"])
def test_a_users_file_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="Name another folder"):
        small(FEED, tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_other_files_may_share_the_folder(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    small([FEED, FEED], tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert {row["model"] for row in table(tmp_path / "runs.csv")} == {"feed", "feed (2)"}
    with pytest.raises(InputError, match="it is a file"):
        small(FEED, tmp_path / "notes.txt")


@pytest.mark.parametrize(
    "damage", [lambda text: text[:100], lambda text: text.replace('"stalled"', '"done"')]
)
def test_a_damaged_run_is_done_again(tmp_path, damage):
    small(FEED, tmp_path)
    before, path = contents(tmp_path), tmp_path / "saved" / "m1-precision-2.json"
    path.write_text(damage(path.read_text()))
    with pytest.warns(ReflsnWarning, match="damaged"):
        assert small(FEED, tmp_path).resumed == 3
    assert contents(tmp_path) == before


def test_a_folder_of_version_1_resumes(tmp_path):
    sample = FIXTURES / "studies" / "feed_v1"
    folder = shutil.copytree(sample, tmp_path / "copy")
    result = small(FEED, folder)
    assert result.resumed == len(result.runs) == 4
    for name in ("results.csv", "runs.csv"):
        for old, new in zip(table(sample / name), table(folder / name), strict=True):
            assert old.items() <= new.items()
    saved = json.loads((sample / "saved" / "m1-solve.json").read_text())
    reflsn.verify(reflsn.read(FEED), saved["outcome"]["known"]["certificate"])
    assert only(result.runs, bits="53")["status"] == "stalled"


def test_a_later_version_is_refused(tmp_path):
    (tmp_path / "study.json").write_text('{"format": "reflsn-study", "version": 2}')
    with pytest.raises(InputError, match="version 2"):
        small(FEED, tmp_path)
