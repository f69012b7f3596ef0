"""`reflsn study` as a user runs it."""

import json
import sys

import pytest

from reflsn.cli import study as verb
from reflsn.cli.main import main
from tests.studies.helpers import FEED, FIXTURES, only

QUICK = ["--parts", "precision", "--bits", "24,53", "--inner", "newton", "--no-plots"]


def test_json_is_one_value_and_progress_goes_to_standard_error(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(verb, "_LOG_SECONDS", 0)
    assert main(["study", str(FEED), "--out", str(tmp_path), "--json", *QUICK]) == 0
    out, err = capsys.readouterr()
    document = json.loads(out)
    assert (document["format"], document["version"]) == ("reflsn-study-summary", 1)
    assert only(document["runs"], bits="53")["omega"] is None
    assert "reflsn: 3 of 4 runs done" in err


def test_a_generated_family(tmp_path, capsys):
    assert main(["study", "--generate", "2", "--seed", "7", "--out", str(tmp_path), *QUICK]) == 0
    assert "\nplanted-8\n" in capsys.readouterr().out


def test_exit_status_at_a_limit_and_after_a_failure(tmp_path, capsys):
    assert main(["study", str(FEED), "--out", str(tmp_path / "a"), "--time-limit=0", *QUICK]) == 3
    saddle = tmp_path / "saddle.lp"
    saddle.write_text("Minimize\n [ - x^2 ] / 2\nSubject To\n x <= 1\nEnd\n")
    assert main(["study", str(saddle), str(FEED), "--out", str(tmp_path / "b"), *QUICK]) == 1
    out = " ".join(capsys.readouterr().out.split())
    assert "not convex" in out and "stalls at step" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "give a MODEL"),
        (["absent.lp"], "absent.lp"),
        ([FIXTURES / "nonlinear" / "disc.toml"], "nonlinear"),
        ([FEED, "--size", "3"], "--generate"),
        (["--generate", "1", "--size", "999"], "--size is 999"),
        ([FEED, "--bits", "1"], "bits is 1"),
        ([FEED, "--bits", "half"], "'half'"),
        ([FEED, "--omega", "1,2"], "0 < omega < 2"),
        ([FEED, "--nu", "0.5"], "(3.17)"),
        ([FEED, "--parts", "speed"], "'precision', 'convergence'"),
        ([FEED, "--solvers", "nobody"], "not a built-in solver"),
        ([FEED, "--solvers", "absent.py:solve"], "there is no file 'absent.py'"),
        ([FEED, "--solvers", "math:absent"], "no attribute 'absent'"),
        ([FEED, "--solvers", "absent-program {model}"], "is not found"),
        ([FEED, "--solvers", "solve --scale 1,2 {model}"], "lacks {model}"),
        (["--generate", "1", "--kinds", "lp,milp"], "'milp'"),
        ([FEED, "--seed", "-1"], "seed is -1"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, words, cause):
    assert main(["study", *map(str, words), "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_missing_dask_names_its_extra(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["study", str(FEED), "--out", str(tmp_path), "--scheduler", "unused"]) == 2
    assert 'pip install ".[dask]"' in capsys.readouterr().err


def test_both_spellings_of_a_flag_give_the_same_study(tmp_path):
    common = ["study", "--generate", "2", "--parts", "tightness", "--no-plots", "--size=2"]
    main([*common, "--out", str(tmp_path / "a"), "--kind", "definite", "--tolerances", "1e-3"])
    main([*common, "--output", str(tmp_path / "b"), "--kinds", "definite", "--tol", "1e-3"])
    main([*common, "-o", str(tmp_path / "c"), "--kinds", "lp,singular"])
    old, new, mixed = (json.loads((tmp_path / name / "study.json").read_text()) for name in "abc")
    assert old == new and new["settings"]["tolerances"] == ["1/1000"]
    first, second = (model["origin"] for model in mixed["models"])
    assert "rank=0" in first and "rank='singular'" in second
