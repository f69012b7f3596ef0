"""No child outlives its parent, whatever the child is doing and however the parent ends."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from reflsn.model.deadline import Deadline

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and a shell")

PRELUDE = """
import os, sys, time
from reflsn.model.deadline import NEVER
from reflsn.processes.child import ChildProcess
from reflsn.processes.jobs import Job, run_in_child

def ready():
    print(flush=True)
    time.sleep(600)
"""
# This match takes years, and holds the interpreter's lock as native solvers do.
IN_NATIVE_CODE = """
hog = "(k or __import__('re').match('(a+)+b', 'a' * 99) for k in (1, 0))"
with Job(eval, hog, deadline=NEVER) as job:
    job.result()
    ready()
"""
WITH_GRANDCHILD = """
shell = ["sh", "-c", "trap '' TERM HUP IO; sleep 600 & echo; wait"]
child = ChildProcess(shell, stdout=None, stderr=None)
time.sleep(600)
"""
# Other systems lack Linux's signal on a closed pipe, and have a shell watch the lifeline.
WITHOUT_LINUX = f"sys.platform = 'darwin'\n{IN_NATIVE_CODE}"
BEFORE_IT_IS_TIED = f"""
from reflsn.processes.lifeline import Lifeline
Lifeline.tie = lambda *_: time.sleep(600)
{WITH_GRANDCHILD}"""
IN_ITS_OWN_GROUP = """
leader = "import os; os.setsid(); os.system('sleep 600 & echo; wait')"
child = ChildProcess([sys.executable, "-c", leader], stdout=None, stderr=None)
time.sleep(600)
"""
IN_A_WORKER = """
from reflsn.processes.workers import Workers
Workers(1).submit(os.system, "sleep 600 & echo; wait").result()
"""


@contextmanager
def started(script, **options):
    """The parent, once it has printed a line, and its descendants."""
    command = [sys.executable, "-c", PRELUDE + script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as parent:
        family = []
        try:
            parent.line = parent.stdout.readline()
            family = psutil.Process(parent.pid).children(recursive=True)
            yield parent, family
        finally:
            parent.kill()
            for process in filter(is_alive, family):
                process.kill()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_until_gone(processes):
    assert processes
    patience = Deadline(30)
    while any(map(is_alive, processes)):
        patience.check()
        time.sleep(0.02)


@pytest.mark.parametrize(
    "script",
    [
        IN_NATIVE_CODE,
        WITH_GRANDCHILD,
        WITHOUT_LINUX,
        BEFORE_IT_IS_TIED,
        IN_ITS_OWN_GROUP,
        IN_A_WORKER,
    ],
    ids=["native code", "grandchild", "without linux", "untied", "own group", "worker"],
)
def test_children_die_with_a_killed_parent(script, tmp_path):
    with started(script, env=os.environ | {"TMPDIR": str(tmp_path)}) as (parent, family):
        parent.kill()
        wait_until_gone(family)


def test_what_a_finished_program_left_running_is_ended():
    script = """
with ChildProcess(["sh", "-c", "sleep 600 & echo $!"], stdout=None, stderr=None) as child:
    child.wait(NEVER)
    sys.stdin.readline()
time.sleep(600)
"""
    with started(script, stdin=subprocess.PIPE) as (parent, family):
        family.append(psutil.Process(int(parent.line)))
        print(file=parent.stdin, flush=True)
        wait_until_gone(family)


def test_a_fork_neither_ends_the_helpers_nor_keeps_them_alive():
    script = """
helper = run_in_child(os.getpid, deadline=NEVER)
if not os.fork():
    sys.exit(run_in_child(os.getppid, deadline=NEVER) != os.getpid())
assert os.wait()[1] == 0 and run_in_child(os.getpid, deadline=NEVER) == helper
with Job(time.sleep, 600, deadline=NEVER):
    if os.fork():
        print(helper, flush=True)
    time.sleep(600)
"""
    with started(script) as (parent, family):
        helper = psutil.Process(int(parent.line))
        parent.kill()
        wait_until_gone([helper])
        assert sum(map(is_alive, family)) == 1


def test_a_helper_starts_where_the_shell_has_closed_standard_input():
    script = "os.close(0); print(run_in_child(os.getppid, deadline=NEVER)); ready()"
    with started(script) as (parent, _):
        assert int(parent.line) == parent.pid


def test_a_child_imports_nothing_from_the_current_folder(tmp_path):
    script = """
for name in "signal", "pickle", "colorsys":
    open(name + ".py", "w").write("open('ran', 'w')")
print(run_in_child(eval, "__import__('colorsys').rgb_to_yiq(0, 0, 0)", deadline=NEVER))
ready()
"""
    with started(script, cwd=tmp_path) as (parent, _):
        assert parent.line == "(0.0, 0.0, 0.0)\n" and not (tmp_path / "ran").exists()
