"""How a command ends under signals, a cap on memory, and awkward places for its output."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from reflsn.cli import solve
from reflsn.cli.main import main
from reflsn.formats import source

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and a shell")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v and /dev/full")

# The command line, with a verb whose work is the script's own.
WITH_VERB = """
import os, signal, sys, time
from reflsn.cli import convert, main
from reflsn.formats.output import write_whole

def run(arguments):
    {}

convert.run = run
sys.argv[1:] = "convert", "in", "out"
sys.exit(main.launch())
"""


def run_verb(work, folder, megabytes="unlimited"):
    kilobytes = megabytes if megabytes == "unlimited" else 1024 * megabytes
    cap = ["sh", "-c", f'ulimit -c 0; ulimit -v {kilobytes}; exec "$@"', "sh"]
    command = [*cap, sys.executable, "-c", WITH_VERB.format(work)]
    environment = os.environ | {"TMPDIR": str(folder)}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=100
    )


def shell(line, fixtures, folder):
    script = f'reflsn() {{ "$0" -m reflsn "$@"; }}; F=$1; {line}'
    command = ["sh", "-c", script, sys.executable, fixtures]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=100)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_during_a_write_leaves_the_old_file_alone(name, tmp_path):
    (tmp_path / "out").write_text("old")
    work = f"os.fsync = lambda _: signal.raise_signal(signal.{name}); write_whole('out', 'new')"
    done = run_verb(work, tmp_path)
    assert (done.returncode, done.stderr) == (3, "reflsn: interrupted; nothing is claimed\n")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_a_repeated_signal_does_not_cut_the_clean_up_short(tmp_path):
    work = """try: signal.raise_signal(signal.SIGTERM)
    finally: signal.raise_signal(signal.SIGTERM); print("cleaned")"""
    done = run_verb(work, tmp_path)
    assert (done.returncode, done.stdout) == (3, "cleaned\n")


@pytest.mark.parametrize(
    "work",
    [
        "type('', (), {'__del__': lambda _: signal.raise_signal(15)})(); time.sleep(600)",
        "exec('signal.raise_signal(15)')",
    ],
    ids=["in a finaliser", "in exec, as while a dataclass is made"],
)
def test_a_signal_at_an_awkward_moment_has_its_usual_effect(work, tmp_path):
    done = run_verb(work, tmp_path)
    assert (done.returncode, done.stderr) == (3, "reflsn: interrupted; nothing is claimed\n")


def test_a_signal_while_a_scratch_folder_is_removed_leaves_none(tmp_path):
    work = """from reflsn.processes.scratch import scratch_folder
    rmdir = os.rmdir
    with scratch_folder():
        os.rmdir = lambda *_, **__: (setattr(os, "rmdir", rmdir), signal.raise_signal(15))"""
    assert run_verb(work, tmp_path).returncode == 3 and not any(tmp_path.iterdir())


@on_linux
@pytest.mark.parametrize(
    ("work", "megabytes"),
    [
        ("bytes(2**30)", 300),
        ("import gmpy2; gmpy2.mpz(1) << 2**32", 300),
        ("import flint; flint.fmpz(1) << 2**32", 300),
        ("import flint; flint.fmpz_mat(10**4, 10**4)", 300),
        ("import numpy", 110),
        ("import numpy, scipy.linalg", 230),
        ("import flint", 48),
    ],
)
def test_when_memory_runs_out_the_command_says_so(work, megabytes, tmp_path):
    done = run_verb(work, tmp_path, megabytes)
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert done.stderr.endswith("reflsn: memory ran out; nothing is claimed\n")


@on_linux
def test_a_worker_that_runs_out_of_memory_in_gmp_is_reported_so(tmp_path):
    work = """import gmpy2, operator
    from reflsn.processes.workers import Workers
    with Workers(1) as workers:
        workers.submit(operator.lshift, gmpy2.mpz(1), 2**33).result()"""
    done = run_verb(work, tmp_path, 600)
    assert done.returncode == 3 and done.stderr.endswith("memory ran out; nothing is claimed\n")


def test_a_study_that_runs_out_of_memory_exits_with_3(fixtures, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("reflsn.studies.runs.reference.prove", lambda *_, **__: bytes(2**62))
    words = ["study", str(fixtures / "tie.mps"), "-o", str(tmp_path), "--no-plots"]
    assert main([*words, "--parts", "tightness"]) == 3
    assert "memory ran out" in capsys.readouterr().err


def test_another_abort_is_not_blamed_on_memory(tmp_path):
    done = run_verb("os.abort()", tmp_path)
    assert (done.returncode, done.stderr) == (-signal.SIGABRT, "")


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
def test_output_to_a_descriptor_is_appended(name, fixtures, tmp_path):
    (tmp_path / "link").symlink_to("/dev/stdout")
    (tmp_path / "log").write_text("earlier\n")
    shell(f'reflsn convert "$F/tie.mps" {name} --format json >> log', fixtures, tmp_path)
    first, rest = (tmp_path / "log").read_text().split("\n", 1)
    assert first == "earlier" and json.loads(rest)


@on_linux
@pytest.mark.parametrize(
    "words",
    [
        'verify "$F/tie.mps" "$F/certificates/tie.v1.json" > /dev/full 2>&1',
        'verify "$F/tie.mps" "$F/certificates/tie.v1.json" --json > /dev/full',
        'verify "$F/tie.mps" missing.json 2> /dev/full',
        'solve "$F/tie.mps" -o /dev/stdout > /dev/full',
    ],
)
def test_a_full_disk_gives_exit_status_2(words, fixtures, tmp_path):
    done = shell(f"reflsn {words}", fixtures, tmp_path)
    assert done.returncode == 2 and "Exception" not in done.stderr


def test_the_time_limit_holds_while_standard_input_stalls():
    command = [sys.executable, "-m", "reflsn", "solve", "-", "--time-limit", "0.1"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.wait(100) == 3


def test_no_stray_file_is_imported_by_a_command_or_its_workers(fixtures, tmp_path):
    for name in ("signal", "pickle", "gmpy2"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')")
    done = shell('reflsn bounds "$F/bounds/example.lp" --jobs 2', fixtures, tmp_path)
    assert done.returncode == 0 and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz", "proof.json.xz"])
def test_verify_reads_a_certificate_past_the_limit_on_models(name, tmp_path, monkeypatch):
    model, proof = tmp_path / "model.json", str(tmp_path / name)
    rows = [{f"x{j}": 1, f"x{j + 1}": -(7**20 + j)} for j in range(1, 30)]
    model.write_text(json.dumps({"c": [0] * 29 + [1], "A": rows, "row_lo": [1] * 29}))
    monkeypatch.setattr(source, "MAX_BYTES", 2 * model.stat().st_size)
    assert main(["solve", str(model), "-o", proof]) == 0
    assert len(source.read_source(proof, 2**30).text) > source.MAX_BYTES
    assert main(["verify", str(model), proof]) == 0


def test_solve_says_so_when_verify_will_not_read_its_certificate(tmp_path, monkeypatch, capsys):
    model = tmp_path / "model.json"
    model.write_text('{"c": [0], "bounds": [["1e9000", "1e9000"]]}')
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    assert main(["solve", str(model), "-o", str(tmp_path / "proof.json.gz")]) == 0
    assert "Unpack it first" in capsys.readouterr().err
    assert main(["verify", str(model), str(tmp_path / "proof.json.gz")]) == 2
    monkeypatch.setattr(solve, "MAX_NUMBER_LENGTH", 8000)
    assert main(["solve", str(model), "-o", str(tmp_path / "proof.json")]) == 0
    assert "longer than the 8,000 characters" in capsys.readouterr().err


def test_the_time_limit_covers_the_writing_of_files(fixtures, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(os, "fsync", lambda _: time.sleep(600))
    words = ["solve", str(fixtures / "tie.mps"), "--write-solution", str(tmp_path / "x.sol")]
    assert main([*words, "--time-limit", "0.5"]) == 3
    assert capsys.readouterr().out.startswith("status  limit\n") and not any(tmp_path.iterdir())
