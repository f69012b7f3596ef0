"""Solvers that misbehave in ways that only a child process outlives."""

import os
import signal
import sys
import time

import reflsn


def noisy(problem):
    print("chatter on standard output", flush=True)
    sys.stdin.read()
    return reflsn.solve(problem)


def dies(problem):
    if problem.m >= 2:
        os.kill(os.getpid(), signal.SIGSEGV)
    return reflsn.solve(problem)


def hangs(problem):
    while problem.n == 1 and problem.m == 0:
        time.sleep(1)
    return reflsn.solve(problem)
