"""The bounds and the schemes leave the caller's process as they found it."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import os, signal, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
import flint, gmpy2, mpmath, numpy, qdldl, scipy.sparse.linalg  # Their imports add filters.
from reflsn import Problem, bounds, schemes

def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    precisions = flint.ctx.prec, mpmath.mp.prec, repr(gmpy2.get_context())
    return precisions, handlers, list(warnings.filters), numpy.geterr(), threading.active_count()

def work(case):
    lp = Problem(["-1/3", "-2/3"], [[-7, -14], ["1/10", 3]], row_lo=[-15, "1/3"])
    inner, arithmetic = [("sor", "mp"), ("newton", "auto"), ("newton", "mp")][case % 3]
    run = schemes.iterate(lp, scheme="superlinear", steps=8, inner=inner, arithmetic=arithmetic)
    constants = bounds.scheme_constants(lp, mu="99/100")
    found = bounds.bounds_at(lp, [1, 1], constants=constants)
    return run.x, constants.first_exact_step("0.999"), constants.beta_sharp, found.best.bound2

forks = []
os.register_at_fork(before=lambda: forks.append(1))
flint.ctx.prec, mpmath.mp.prec, gmpy2.get_context().precision = 11, 12, 13
sys.setswitchinterval(1e-5)
before = state()
alone = list(map(work, range(3)))
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(work, range(6))) == alone * 2
assert alone[0][1] == 252  # ε̄ = 7/9, and log(7/9) / log(0.999) = 251.2.
assert state() == before and not forks
"""


def test_no_fork_no_changed_setting_and_the_same_answers_in_threads():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_damaged_numba_cache_is_passed_over_and_emptied(tmp_path, fixtures):
    pytest.importorskip("numba")
    code = (
        "import sys; from reflsn.schemes.inner import kernel, sweeper;"
        "sweeper._WORTH_COMPILING = 0;"
        "from reflsn.cli.main import main; assert main(['iterate', sys.argv[1]]) == 0;"
        "assert kernel.compiled.cache_info().currsize"
    )

    def run():
        command = [sys.executable, "-c", code, fixtures / "schemes" / "edge.lp"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run(command, capture_output=True, env=environment, check=True).stdout

    expected = run()
    damaged = [*tmp_path.rglob("*sweep*.nbi"), *tmp_path.rglob("*gauge*.nbc")]
    assert len(damaged) == 2
    for path in damaged:
        path.write_bytes(path.read_bytes()[:40])
    assert run() == expected
    assert all(path.stat().st_size != 40 for path in tmp_path.rglob("*.nbi"))
