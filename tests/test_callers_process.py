"""reflsn is a guest in its caller's process. Each script gets a fresh one, and no main guard."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# An LP that is large enough for HiGHS to be asked, with ties that make the least norm a QP.
LP = """
import numpy as np
import reflsn

A = np.random.default_rng(0).integers(1, 9, (70, 90))
lp = (-A[0] - 1, A, A.sum(axis=1))
"""
# P = BBᵀ is dense and singular, and its null vectors have thousands of digits.
DENSE = """
import numpy as np
import reflsn

B = np.random.default_rng(0).integers(10**6, 10**7, (300, 150))
problem = reflsn.Problem([1] * 300, P=B @ B.T)
"""


def run(script, folder):
    (path := folder / "script.py").write_text(script, encoding="utf-8")
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    done = subprocess.run(
        [sys.executable, "-X", "dev", path],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    assert "ResourceWarning" not in done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("setup", ["", "import sys; sys.frozen = True"], ids=["helper", "thread"])
def test_the_callers_highs_keeps_its_own_thread_count(setup, tmp_path):
    script = f"""{LP}
{setup}
import highspy
from concurrent.futures import ThreadPoolExecutor

def own():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 3)
    highs.minimize(highs.addVariable(lb=2))
    return highs.modelStatusToString(highs.getModelStatus()), highs.getObjectiveValue()

first = reflsn.linprog(*lp).fun
seen = {{own()}}
assert reflsn.linprog(*lp).fun == first
with ThreadPoolExecutor() as pool:
    ours = pool.submit(reflsn.linprog, *lp)
    while not ours.done():
        seen.add(own())
print(*seen | {{own()}}, ours.result().fun == first)
"""
    assert run(script, tmp_path) == ["('Optimal', 2.0) True"]


def test_blas_works_beside_a_solve_and_after_it(tmp_path):
    pytest.importorskip("threadpoolctl")
    script = f"""{LP}
import threading, scipy.linalg, threadpoolctl

threadpoolctl.threadpool_limits(4)
stop = threading.Event()

def multiply():
    while not stop.wait(0.001):
        np.ones((300, 300)) @ np.ones((300, 300))

busy = threading.Thread(target=multiply)
busy.start()
print(reflsn.linprog(*lp).success)
stop.set()
busy.join()
print(scipy.linalg.lu_factor(2 * np.eye(200))[0].trace())
"""
    assert run(script, tmp_path) == ["True", "400.0"]


def test_solves_on_several_threads_agree_with_solves_on_one(tmp_path):
    script = f"""{LP}
from concurrent.futures import ThreadPoolExecutor

def solve(k):
    P = A[k : k + 40].T @ A[k : k + 40] if k % 2 else None
    return reflsn.solve(reflsn.Problem(-A[k], A, row_hi=A.sum(axis=1), P=P)).certificate

with ThreadPoolExecutor(4) as pool:
    together = list(pool.map(solve, range(4)))
print(together == list(map(solve, range(4))), {{found["status"] for found in together}})
"""
    assert run(script, tmp_path) == ["True {'optimal'}"]


def test_no_public_call_forks_or_leaves_a_trace(tmp_path):
    script = f"""{LP}
import decimal, gc, os, random, signal, sys, threading, warnings
import flint, gmpy2, mpmath
# These set filters of their own when they are first imported.
import hypothesis, scipy.optimize, scipy.sparse.linalg, sympy
from reflsn import bounds, nonlinear, schemes, studies, testing

forks = []
if os.name == "posix":
    import resource

    os.register_at_fork(before=lambda: forks.append("fork"))
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("the alarm came early"))
    signal.setitimer(signal.ITIMER_REAL, 1000, 777)
flint.ctx.prec, mpmath.mp.prec, gmpy2.get_context().precision = 61, 67, 71

def state():
    found = dict(
        forks=len(forks),
        precisions=(flint.ctx.prec, flint.ctx.threads, mpmath.mp.prec, repr(gmpy2.get_context())),
        decimal=(decimal.getcontext().prec, decimal.getcontext().rounding),
        handlers=[signal.getsignal(number) for number in signal.Signals],
        filters=(list(warnings.filters), warnings.showwarning, np.geterr()),
        limits=(sys.getrecursionlimit(), sys.get_int_max_str_digits(), gc.get_threshold()),
        environment=(dict(os.environ), os.getcwd(), gc.isenabled(), random.getstate()),
        threads=threading.enumerate(),
    )
    if os.name == "posix":
        left, interval = signal.getitimer(signal.ITIMER_REAL)
        found["timer"] = (600 < left < 1000, round(interval))
        kinds = (resource.RLIMIT_AS, resource.RLIMIT_STACK, resource.RLIMIT_NOFILE)
        found["resources"] = list(map(resource.getrlimit, kinds))
    return found

large = reflsn.Problem(lp[0], A, row_hi=lp[2])
tie, disc = reflsn.read("fixtures/tie.mps"), reflsn.read("fixtures/nonlinear/disc.toml")
folder = {str(tmp_path / "study")!r}
few = studies.Settings(parts=["convergence", "solvers"], solvers=["scipy-highs"], inner=["newton"])
calls = dict(
    solve=lambda: reflsn.solve(large, time_limit=200),
    limit=lambda: reflsn.solve(large, time_limit=0.01),
    verify=lambda: reflsn.verify(large, reflsn.solve(large)),
    check=lambda: reflsn.check(large, [0] * 90),
    linprog=lambda: reflsn.linprog(*lp),
    solve_qp=lambda: reflsn.solve_qp(A.T @ A, *lp),
    bounds=lambda: bounds.scheme_constants(tie),
    iterate=lambda: schemes.iterate(tie, digits=6),
    nonlinear=lambda: nonlinear.verify(disc, nonlinear.solve(disc, digits=40).certificate),
    hunt=lambda: testing.hunt(scipy.optimize.linprog, examples=3, size=3),
    study=lambda: studies.study([tie], output=folder, settings=few, plots=False),
)
for name, call in calls.items():
    before = state()
    call()
    print(name, *(key for key, value in state().items() if value != before[key]))
"""
    expected = "solve limit verify check linprog solve_qp bounds iterate nonlinear hunt study"
    assert run(script, tmp_path) == expected.split()


def test_the_time_limit_stops_flint_on_a_dense_singular_p(tmp_path):
    script = f"{DENSE}\nprint(reflsn.solve(problem, time_limit=0.5).status)"
    assert run(script, tmp_path) == ["limit"]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_reaches_a_caller_who_waits_for_a_native_solver():
    script = """
import time
from reflsn.processes.jobs import Job, run_in_child
from reflsn.model.deadline import NEVER

try:
    with Job(time.sleep, 600, deadline=NEVER) as job:
        print("waiting", flush=True)
        job.result()
except KeyboardInterrupt:
    print(run_in_child(abs, -3, deadline=NEVER))
"""
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "waiting\n"
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=100)[0] == "3\n"


@pytest.mark.parametrize("ctrl_c", ["default_int_handler", "SIG_IGN"])
def test_the_time_limit_of_the_command_line_covers_reading(ctrl_c):
    script = f"""
import signal, time
from unittest.mock import patch
from reflsn.cli.main import main

def read_for_ever(*_, **__):
    while True:
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.{ctrl_c})
with patch("reflsn.api.models.read", read_for_ever):
    status = main(["solve", "fixtures/tie.mps", "--time-limit", "0.1"])
assert signal.getsignal(signal.SIGINT) == signal.{ctrl_c}
raise SystemExit(status)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=99)
    assert (done.returncode, done.stdout) == (3, b"status  limit\n")
    assert b"time limit of 0.1 s" in done.stderr


def test_an_lp_that_highs_can_hint_loads_no_solver_in_the_callers_process(tmp_path):
    script = """
import random, sys
import reflsn
from reflsn.processes.jobs import run_in_child
from reflsn.model.deadline import NEVER

chance = random.Random(0)
A = [[chance.randint(1, 9) * (chance.random() < 0.1) for _ in range(90)] for _ in range(70)]
print(reflsn.solve(reflsn.Problem([-1] * 90, A, row_hi=9, hi=1)).status)
loaded = "sorted({'highspy', 'numpy', 'scipy'}.intersection(sys.modules))"
print(eval(loaded), run_in_child(eval, loaded, deadline=NEVER))
"""
    assert run(script, tmp_path) == ["optimal", "[] ['highspy', 'numpy']"]
