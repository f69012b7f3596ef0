"""FLINT's precision is shared by all threads, so each test runs in a process of its own."""

import subprocess
import sys

PREAMBLE = """
import _thread, sys, threading, time
from concurrent.futures import ThreadPoolExecutor
import flint, reflsn
from reflsn import nonlinear
from reflsn.model.precision import precision
model = nonlinear.Program(["x"], minimize="exp(x) + x**2 - 4*x", subject_to="x**4 <= 9")
"""


def run(script):
    command = [sys.executable, "-c", PREAMBLE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_threads_get_the_answers_of_one_thread_and_leave_the_precision():
    script = """
def work(digits):
    found = nonlinear.solve(model, digits=digits)
    local = nonlinear.solve(nonlinear.Program(["x"], minimize="x*log(x)"), digits=digits)
    nonlinear.verify(model, found.certificate)
    bounds = nonlinear.bounds_at(model, [1], enclosure=found).bounds
    return (
        found.certificate,
        local.certificate,
        nonlinear.enclose_values(model, [1], digits=digits),
        {name: bound.bound2 for name, bound in bounds.items()},
        reflsn.check(model, found.x, paper_bounds=False).to_json(),
    )
flint.ctx.prec = 77
alone = list(map(work, [5, 600, 40, 200]))
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(4) as pool:
    print(list(pool.map(work, [5, 600, 40, 200] * 2)) == alone * 2, flint.ctx.prec)
"""
    assert run(script) == ["True", "77"]


def test_a_call_that_waits_for_another_thread_can_be_stopped():
    script = """
found = nonlinear.solve(model)
holding, done = threading.Event(), threading.Event()
def hold():
    with precision(999):
        holding.set()
        done.wait()
holder = threading.Thread(target=hold, daemon=True)
holder.start()
holding.wait()
for call, more in [
    (nonlinear.solve, ()), (nonlinear.verify, [found.certificate]),
    (nonlinear.bounds_at, [[1]]), (reflsn.check, [[1]]),
]:
    try:
        call(model, *more, time_limit=0.1)
    except reflsn.TimeLimitError:
        print("limit")
try:
    threading.Timer(0.1, _thread.interrupt_main).start()
    nonlinear.enclose_values(model, [1])
except KeyboardInterrupt:
    print("interrupted")
done.set()
holder.join()
print(nonlinear.solve(model).x == found.x, flint.ctx.prec)
"""
    assert run(script) == ["limit"] * 4 + ["interrupted", "True", "53"]
