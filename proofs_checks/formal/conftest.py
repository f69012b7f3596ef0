"""Builds the proofs for the tests in this folder, or skips them where Coq is absent."""

import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def has_tools():
    if not all(map(shutil.which, ("make", "coqc", "ocamlfind"))):
        return False
    query = ["ocamlfind", "query", "zarith", "yojson"]
    return subprocess.run(query, capture_output=True, check=False).returncode == 0


@pytest.fixture(scope="session")
def built():
    if not has_tools():
        pytest.skip("the Coq proofs need make, coq, libzarith-ocaml-dev and libyojson-ocaml-dev")
    import fcntl

    with open(HERE / "Makefile") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Parallel test processes must not build at once.
        done = subprocess.run(["make", "-C", HERE], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return HERE


@pytest.fixture
def run(built):
    """Runs reflsn-verify, and gives its exit status and all that it printed."""

    def run(*paths):
        command = [built / "reflsn-verify", *paths]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        return done.returncode, done.stdout + done.stderr

    return run
