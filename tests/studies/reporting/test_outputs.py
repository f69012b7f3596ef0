"""The folder, the tables and the page."""

import base64
import json
import re
import shutil
import sys
from dataclasses import replace
from importlib.util import find_spec
from xml.etree import ElementTree

import pytest

import reflsn
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.studies import Settings, study
from tests.studies.helpers import FEED, FIXTURES, RIDGE, SMALL, Page, contents, only, table

NAMES = ["=1+1", "-2+3", " @SUM(A1)", '<script>alert("&")</script>', r"$\frac{$", "a,\n\x1b[2J日本"]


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
    assert page.texts[3] == " ".join(result.headline) and len(result.headline) == 3
    assert result.headline[0].startswith("On ridge, highs gets") and "stalls" in result.headline[1]
    assert page.order[:4] == ["h1", "p", "img", "h2"]
    assert page.texts.count("Solvers") == 2  # The first link, and the first section.
    assert page.texts[4] == "Solvers"
    words = " ".join(page.texts[2:])
    assert words.index("Technical Report 631") < words.index("he paper's")
    for symbol, meaning in {
        "x̄": "The exact answer, ",
        "ε̄": "The threshold ",
        "ī": "is called ",
        "ω": "relaxation factor is ",
        "μ": "by a factor, ",
        "ν": "by a fixed factor, ",
        "σ": "a constant of the model, ",
        "SOR": "successive over-relaxation (",
    }.items():
        assert words.partition(symbol)[0].endswith(meaning)
    prose = " ".join(result.findings["ridge"]) + str(result)
    figures = re.findall(r"(?:least error of|reaches|gives|distance of) ([\d.e+-]*\d)", prose)
    rates = re.findall(r"(?:the error by|observed order of) ([\d.e-]*\d)", prose)
    assert len(figures) >= 5 and len(rates) == 2
    assert {*figures, f"rate {rates[0]}", f"order {rates[1]}"} <= set(page.texts)
    assert all(link.startswith(("#", "data:image/svg+xml;base64,")) for link in page.links)
    images = [base64.b64decode(link.partition(",")[2]) for link in page.links if link[0] != "#"]
    assert images == [path.read_bytes() for path in result.plots]
    assert [path.stem for path in result.plots] == [
        *("m1-solvers", "solvers-tolerances", "m1-precision", "m1-convergence-scheme"),
        *("m1-convergence-work", "m1-convergence-nu", "m1-tightness"),
    ]
    assert all(ElementTree.fromstring(image).tag.endswith("svg") for image in images)
    assert b"$10^{-1000}$" in images[3]  # A tick far below the least double.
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


def test_a_released_study_of_all_parts_resumes_without_a_tolerance_never_set(tmp_path):
    sample = FIXTURES / "studies" / "feed_all_parts_v1"
    folder = shutil.copytree(sample, tmp_path / "copy")
    # The solvers are left to their default, which is not what it was when the study began.
    settings = Settings(
        bits=[24, 53], inner="newton", mu="1/4", nu="1/4", steps=5, tol=["1e-6", "1e-12"]
    )
    with pytest.warns(ReflsnWarning) as heard:
        result = study(FEED, folder, settings=settings, plots=bool(find_spec("matplotlib")))
    said = " ".join(str(each.message) for each in heard)
    assert "solvers that it began with" in said and "'scipy-highs' ignores a tolerance" in said
    assert result.resumed == len(result.runs) - 1 == 10
    for old, new in zip(table(sample / "results.csv"), table(folder / "results.csv"), strict=True):
        assert old["solver"] == "scipy-highs" or old.items() <= new.items()
    row = only(result.rows, solver="scipy-highs", tolerance="1e-12")
    assert (row["answer"], row["correct_digits"]) == ("unsupported", "")


def test_a_later_version_is_refused(tmp_path):
    (tmp_path / "study.json").write_text('{"format": "reflsn-study", "version": 2}')
    with pytest.raises(InputError, match="version 2"):
        small(FEED, tmp_path)
