"""A child that the user forks while another thread is inside reflsn must not deadlock."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="forks")

# `busy` runs in a thread and calls `stay` while it holds some lock. Then a fork runs `child`.
SCRIPT = """
import os, signal, sys, threading, time
import reflsn

inside = threading.Event()

def stay(seconds=600):
    inside.set()
    time.sleep(seconds)
{}
threading.Thread(target=busy, daemon=True).start()
inside.wait()
if not os.fork():
    signal.alarm(30)
    print(child(), flush=True)
    os._exit(0)
os.wait()
"""
IN_PRECISION = """
import flint
from reflsn.model.precision import precision
flint.ctx.prec = 61

def busy():
    with precision(500), precision(900):
        stay()

def child():
    with precision(70):
        within = flint.ctx.prec
    return (within, flint.ctx.prec) == (70, 61)
"""
IN_PROPERTY = """
from reflsn.model.lazy import cached_property

class Result:
    @cached_property
    def value(self):
        return inside.is_set() or stay()

busy = child = lambda: Result().value
"""
IN_IMPORT = """
from reflsn.model.errors import import_extra
open("slow.py", "w").write("import __main__; __main__.stay(0.3); whole = True")
busy = child = lambda: import_extra("slow", "").whole
"""
IN_PLOT = """
from types import SimpleNamespace
from reflsn import plotting
figure = SimpleNamespace(savefig=lambda *_, **__: inside.is_set() or stay())
busy = child = lambda: plotting.figure_bytes(figure, "svg") == b""
"""


@pytest.mark.parametrize(
    "parts",
    [IN_PRECISION, IN_PROPERTY, IN_IMPORT, IN_PLOT],
    ids=["precision", "property", "import", "plot"],
)
def test_a_fork_inherits_no_lock_that_another_thread_holds(parts, tmp_path):
    if parts is IN_PLOT:
        pytest.importorskip("matplotlib")
    command = [sys.executable, "-c", SCRIPT.format(parts)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert done.stdout == "True\n", done.stderr
