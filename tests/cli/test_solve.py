"""`reflsn solve` and `reflsn verify`, as a user runs them."""

import json
import os
import signal
import subprocess
import sys

import pytest

from reflsn.cli.main import VERBS, main

COMMAND = [sys.executable, "-m", "reflsn"]


@pytest.fixture
def run(capsys):
    def call(*words):
        status = main(list(map(str, words)))
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def tie(fixtures):
    return fixtures / "tie.mps"


def test_a_saved_certificate_verifies_and_an_edited_one_does_not(run, tie, tmp_path):
    proof = tmp_path / "proof.json"
    status, out, _ = run("solve", tie, "--json", "-o", proof)
    assert (status, json.loads(out)["x"]) == (0, {"east": "2", "west": "4"})
    assert proof.read_text() == out
    assert run("verify", tie, proof)[0] == 0
    proof.write_text(json.dumps(json.loads(out) | {"x": {"west": "5"}}))
    status, out, err = run("verify", tie, proof, "--json")
    assert (status, json.loads(out)["verified"]) == (1, False)
    assert "least norm" in err
    proof.write_text("optimal")
    assert run("verify", tie, proof)[0] == 2


def test_unique_gives_a_second_optimum(run, tie):
    answer = json.loads(run("solve", tie, "--unique", "--json")[1])
    assert answer["unique"] is False
    assert answer["second_optimum"] in ({"west": "5"}, {"east": "6", "west": "2"})


def test_verify_vouches_for_uniqueness_where_there_is_evidence(run, tie, tmp_path):
    proof = tmp_path / "proof.json"
    run("solve", tie, "--unique", "-o", proof)
    assert run("verify", tie, proof)[1:] == (
        "verified: x is the optimum of least 2-norm, and it is not unique\n",
        "",
    )
    assert json.loads(run("verify", tie, proof, "--json")[1])["unique"] is False
    remark = json.loads(proof.read_text())
    del remark["uniqueness"]
    proof.write_text(json.dumps(remark))
    status, out, err = run("verify", tie, proof, "--json")
    assert (status, json.loads(out)) == (0, {"verified": True, "status": "optimal"})
    assert "not checked: unique, second_optimum" in err


def test_a_rounded_model_is_diagnosed_repaired_and_verified_as_such(run, fixtures, tmp_path):
    model, proof = fixtures / "rounded.lp", tmp_path / "proof.json"
    words = " ".join(run("solve", model)[1].split())
    assert "infeasible by just 1.3e-17" in words and "Give --repair 1e-09" in words
    assert "optimal, after repair" in run("solve", model, "--repair", "1e-9", "-o", proof)[1]
    assert json.loads(proof.read_text())["version"] == 2
    status, out, _ = run("verify", model, proof)
    assert status == 0 and "not for the one given" in out and "at most 1.25e-17" in out
    verdict = json.loads(run("verify", model, proof, "--json")[1])
    assert verdict["status"] == "optimal after repair"
    assert verdict["repair"] == json.loads(proof.read_text())["repair"]
    status, out, _ = run("check", model, proof, "--repair", "1e-9", "--tol", 0)
    assert status == 0 and out.startswith("PASS: x is optimal at tol 0 in the repaired model")


@pytest.mark.parametrize("tol", ["-1", "-1e-9", "tiny", "nan"])
def test_a_bad_tolerance_for_repair_is_bad_usage(tie, tol, capsys):
    with pytest.raises(SystemExit) as stop:
        main(["solve", str(tie), "--repair", tol])
    err = capsys.readouterr().err
    assert stop.value.code == 2 and "argument --repair" in err and tol in err


def test_standard_output_holds_one_thing(run, tie):
    assert run("solve", tie, "--json", "--write-solution", "-")[:2] == (2, "")
    assert json.loads(run("solve", tie, "-o", "-")[1])["status"] == "optimal"


def test_write_solution_rounds_on_request(run, tmp_path):
    model, golden = tmp_path / "third.lp", tmp_path / "x.txt"
    model.write_text("min\n x\nst\n 3 x >= 1\nend\n")
    for flags, value in (([], "1/3"), (["--digits", 5], "0.33333")):
        assert (
            "unique: yes" in run("solve", model, "--unique", "--write-solution", golden, *flags)[1]
        )
        assert golden.read_text().split()[-2:] == ["x", value]


def test_a_time_limit_claims_nothing_and_writes_nothing(run, tie, tmp_path):
    status, out, _ = run("solve", tie, "--json", "--time-limit", 0, "-o", tmp_path / "proof.json")
    assert (status, json.loads(out)["status"]) == (3, "limit")
    assert "x" not in json.loads(out)
    assert not list(tmp_path.iterdir())


def test_bad_paths_are_bad_input(run, tie, tmp_path):
    model = tmp_path / "tie.mps"
    model.write_bytes(tie.read_bytes())
    for words in (
        [tmp_path / "absent.mps"],
        [model, "-o", tmp_path / "no" / "x"],
        [model, "-o", model],
    ):
        status, out, err = run("solve", *words)
        assert (status, out) == (2, "")
        assert str(words[-1]) in err
    assert model.read_bytes() == tie.read_bytes()


def test_control_characters_do_not_reach_the_terminal(run, tmp_path):
    model = tmp_path / "m.mps"
    name = "x\x1b[1m"
    model.write_text(
        f"NAME {name}\nROWS\n N c\nCOLUMNS\n {name} c 1\nBOUNDS\n LO b {name} 1\nENDATA"
    )
    _, out, err = run("solve", model)
    assert "\x1b" not in out + err
    assert "\\x1b" in out + err


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_has_help(verb, capsys):
    with pytest.raises(SystemExit) as stop:
        main([verb, "--help"])
    assert stop.value.code == 0
    assert f"usage: reflsn {verb}" in capsys.readouterr().out


def test_a_small_solve_loads_no_heavy_library(tie):
    command = [sys.executable, "-X", "importtime", "-m", "reflsn", "solve", tie]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "gmpy2" in loaded
    assert not loaded & {"numpy", "scipy", "sympy", "hypothesis", "flint", "highspy", "rich"}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_and_a_closed_pipe_leave_no_traceback(tie):
    reading, writing = os.pipe()
    os.close(reading)
    with open("/dev/full", "w") as full, open(writing, "w") as closed:
        for stream, status in ((full, 2), (closed, 141)):
            done = subprocess.run([*COMMAND, "solve", tie], stdout=stream, stderr=subprocess.PIPE)
            assert done.returncode == status
            assert b"Traceback" not in done.stderr
            assert b"Exception" not in done.stderr


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs POSIX signals")
def test_ctrl_c_claims_nothing(tmp_path):
    os.mkfifo(tmp_path / "model.mps")
    process = subprocess.Popen(
        [*COMMAND, "solve", tmp_path / "model.mps", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
    with open(tmp_path / "model.mps", "w"):  # This opens once the command is reading.
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, json.loads(out)["status"]) == (3, "limit")
    assert b"Traceback" not in err
