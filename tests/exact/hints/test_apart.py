"""A hint that hangs, crashes or raises."""

import os
import time

import pytest

from reflsn import TimeLimitError
from reflsn.exact.hints.apart import run_apart
from reflsn.model.deadline import NEVER, Deadline

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="hints run in this process here")
LARGE = 10**6


def test_a_result_comes_back():
    assert run_apart(lambda: [os.getpid() > 0] * LARGE, LARGE, NEVER) == [True] * LARGE


def test_a_hint_that_hangs_is_stopped_and_leaves_no_process(tmp_path):
    def hang():
        (tmp_path / "pid").write_text(str(os.getpid()))
        time.sleep(600)

    with pytest.raises(TimeLimitError):
        run_apart(hang, LARGE, Deadline(2))
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


@pytest.mark.parametrize("task", [lambda: os._exit(9), lambda: 1 / 0])
def test_a_failed_hint_is_no_hint(task):
    assert run_apart(task, LARGE, NEVER) is None
