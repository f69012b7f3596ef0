"""Output is whole or absent, and `reflsn convert` fails without a traceback."""

import errno
import gzip
import os
import stat
import subprocess
import sys

import pytest

from reflsn import Problem, formats
from reflsn.cli.main import main
from reflsn.formats.output import check_writable, write_whole
from tests.formats.helpers import SAMPLES, WORKSHOP, parse, refusal

SAMPLE = str(SAMPLES / "workshop.mps")


@pytest.mark.parametrize(
    ("failure", "status", "said"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 2, "a.lp: cannot be written: No space"),
        (KeyboardInterrupt(), 3, "interrupted"),
    ],
)
def test_a_failure_midway_leaves_the_old_file(failure, status, said, tmp_path, monkeypatch, capsys):
    def fail(_):
        raise failure

    (tmp_path / "a.lp").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert main(["convert", SAMPLE, str(tmp_path / "a.lp")]) == status
    assert said in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.lp", "old")]


def test_a_bad_place_is_found_before_any_work(tmp_path):
    assert "folder does not exist" in refusal(check_writable, tmp_path / "absent" / "a")
    assert "is a folder" in refusal(check_writable, tmp_path)
    check_writable(tmp_path / "a")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_links_and_modes_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_whole(link, "new")
    assert link.is_symlink() and real.read_text() == "new"
    assert stat.S_IMODE(real.stat().st_mode) == 0o600


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_whole(tmp_path / "pipe", "text")
    assert os.read(reader, 9) == b"text"
    os.close(reader)


def test_convert(tmp_path, capsys):
    assert main(["convert", SAMPLE, str(tmp_path / "a.json.gz")]) == 0
    assert parse(gzip.decompress((tmp_path / "a.json.gz").read_bytes()).decode()) == WORKSHOP
    assert main(["convert", str(tmp_path / "a.json.gz"), "-", "--format", "lp"]) == 0
    assert parse(capsys.readouterr().out) == WORKSHOP
    assert main(["convert", str(SAMPLES / "kiln.qps"), "-", "--format", "mps", "--fractions"]) == 0
    assert " 1/3\n" in capsys.readouterr().out


def test_convert_does_not_replace_its_input(tmp_path, capsys):
    path = tmp_path / "a.lp"
    path.write_text("min x \\ a remark\nend")
    assert main(["convert", str(path), str(path)]) == 2
    assert "remark" in path.read_text()


@pytest.mark.parametrize("kind", ["mps", "lp", "json"])
def test_control_characters_stay_off_the_terminal(kind, tmp_path, capsys):
    name = "a\x1b[2J\x9b\u202e"
    problem = Problem([1], [[1]], 0, column_names=[name], row_names=[name], name=name)
    formats.write(problem, tmp_path / "a.json")
    assert main(["convert", str(tmp_path / "a.json"), "-", "--format", kind]) == 0
    (tmp_path / "a.mps").write_bytes(f"NAME\n{name}\nROWS\n".encode())
    assert main(["convert", str(tmp_path / "a.mps"), "-", "--format", kind]) == 2
    assert "".join(capsys.readouterr()).replace("\n", "").isprintable()


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "reflsn", "convert", SAMPLE, "-", "--format", "lp"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
