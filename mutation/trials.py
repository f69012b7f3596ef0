"""A pytest plugin that collects the tests once, and then tries each mutant in a fork.

`mutmut run` starts pytest anew for each mutant, which costs far more than most of these tests.
"""

import gc
import importlib
import json
import mmap
import os
import resource
import signal
import sys
import time
import traceback
from pathlib import Path
from types import FunctionType

import pytest

from mutation.mutants import digest, install

# A survivor runs every test that reaches it, so a test that takes more CPU seconds is left out.
_SLOWEST_TEST = 1.0
# A mutant is taken to loop once a test has had this many times as long.
_PATIENCE = 3
_MEMORY = 4 << 30
_FAILED, _BROKEN = 1, 70
# Loaded before the forks, so that no test pays for them.
_LIBRARIES = ("flint", "highspy", "mpmath", "scipy.optimize", "scipy.sparse.linalg", "sympy")


class Trials:
    """`mutants` are listed by file. `results` holds what is known of them, and `save` stores it."""

    def __init__(self, mutants, results, save):
        self.mutants, self.results, self.save = mutants, results, save
        self.sound = set()
        self.running = mmap.mmap(-1, 4)  # The fork notes here which test it has reached.

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and call.excinfo.errisinstance(pytest.skip.Exception):
            self.skipped = True
        elif call.excinfo:
            os._exit(_FAILED)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Interrupted("the tests could not be collected")
        for module in (*_LIBRARIES, *(path[:-3].replace("/", ".") for path in self.mutants)):
            importlib.import_module(module)
        self.items = {
            item.nodeid: item
            for item in session.items
            if not hasattr(getattr(item, "obj", None), "hypothesis")
        }
        paths = {item.path for item in self.items.values()}
        digests = {path: digest(path.read_text("utf-8")) for path in paths}
        self.versions = {test: digests[item.path] for test, item in self.items.items()}
        gc.unfreeze()
        functions = {
            (found.__code__.co_filename, found.__code__.co_qualname): found
            for found in gc.get_objects()
            if type(found) is FunctionType
        }
        gc.freeze()  # Otherwise a collection in a fork would copy every page.
        self._survey()
        for path, mutants in self.mutants.items():
            callers = {}
            for mutant in mutants:
                if mutant.function not in callers:
                    callers[mutant.function] = self._callers(f"{path}:{mutant.function}")
                function = functions[os.path.abspath(path), mutant.function]
                self._try(mutant, path, function, callers[mutant.function])
            self.save()
        return True

    def _survey(self):
        """Run each new or changed test on the true code, to learn its time and what it calls."""
        known = self.results.setdefault("tests", {})
        new = [test for test in self.items if known.get(test, [None])[0] != self.versions[test]]
        root = os.getcwd() + os.sep
        notes = Path("build/mutation/survey.json")

        def survey():
            found, called = {}, set()
            signal.signal(signal.SIGPROF, lambda *_: pytest.skip("too slow"))
            for test in self._each(new, _SLOWEST_TEST):
                called.clear()
                # Set anew each time, since the alarm switches off a tracer that it interrupts.
                sys.settrace(lambda frame, *_: called.add(frame.f_code))
                started, self.skipped = time.process_time(), False
                self._run(test)
                names = {
                    f"{code.co_filename.removeprefix(root)}:{code.co_qualname}"
                    for code in list(called)
                    if code.co_filename.startswith(root) and not self.skipped
                }
                found[test] = [self.versions[test], time.process_time() - started, sorted(names)]
            notes.write_text(json.dumps(found))

        if self._in_fork(survey):
            raise SystemExit(f"{self._reached(new)} fails without any mutant")
        known |= json.loads(notes.read_text())
        self.save()

    def _callers(self, function):
        known = self.results["tests"]
        tests = [test for test in self.items if function in known[test][2]]
        return sorted(tests, key=lambda test: known[test][1])

    def _try(self, mutant, path, function, tests):
        outcomes = self.results.setdefault(path, {})
        outcome = outcomes.get(mutant.name, {})
        if outcome.get("digest") != mutant.digest:
            outcome = {}
        if outcome.get("killer") in self.items:
            return
        untried = [test for test in tests if self.versions[test] not in outcome.get("passed", ())]

        def fails(change, tests):
            def trial():
                install(change, path, function)
                for test in self._each(tests, _PATIENCE * _SLOWEST_TEST):
                    self._run(test)

            return self._in_fork(trial)

        outcome = {"digest": mutant.digest}
        if untried and fails(mutant, untried):
            outcome["killer"] = killer = self._reached(untried)
            # A test that fails when it runs alone would seem to kill every mutant.
            if killer not in self.sound and fails(
                mutant._replace(start=0, end=0, text=""), [killer]
            ):
                raise SystemExit(f"{killer} fails alone, without any mutant")
            self.sound.add(killer)
            # It is likely to kill the function's next mutant too.
            tests.insert(0, tests.pop(tests.index(killer)))
        else:
            outcome["passed"] = sorted({self.versions[test] for test in tests})
        outcomes[mutant.name] = outcome

    def _each(self, tests, seconds):
        for position, test in enumerate(tests):
            self.running[:] = position.to_bytes(4)
            signal.setitimer(signal.ITIMER_PROF, seconds)
            yield test
        signal.setitimer(signal.ITIMER_PROF, 0)

    def _reached(self, tests):
        return tests[int.from_bytes(self.running[:])]

    def _run(self, test):
        item = self.items[test]
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)

    def _in_fork(self, work):
        """Whether a test failed, crashed or ran out of time. Our own errors count as no kill."""
        self.running[:] = bytes(4)
        if not (child := os.fork()):
            try:
                resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
                sys.addaudithook(_skip_other_processes)
                work()
                os._exit(0)
            except BaseException:
                traceback.print_exc(file=sys.__stderr__)
            os._exit(_BROKEN)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == _BROKEN:
            raise SystemExit("a mutant could not be tried")
        return status != 0


def _skip_other_processes(event, _):
    if event in ("subprocess.Popen", "os.fork", "os.posix_spawn"):
        pytest.skip("another process would not see the mutant")
