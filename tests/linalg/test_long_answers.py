"""A lifting warns of a long solution before it has found it, with bounds that hold."""

import random
import re
import warnings

import pytest
from gmpy2 import mpq

from reflsn import ReflsnWarning
from reflsn.linalg import long_answers
from reflsn.linalg.systems import solve_system

SIZE = 400


def cyclic_system():
    chance = random.Random(0)
    rows = [
        tuple(
            sorted(
                ((i + k) % SIZE, mpq(chance.randint(1, 999) + 9999 * (k == 0)))
                for k in (0, 1, 7, 60)
            )
        )
        for i in range(SIZE)
    ]
    return rows, SIZE, [mpq(1)] * SIZE


def test_the_warning_comes_once_and_brackets_the_length(monkeypatch, with_and_without_kernel):
    monkeypatch.setattr(long_answers, "LONG_BITS", 1000 * SIZE)
    with pytest.warns(ReflsnWarning, match="400 unknowns") as caught:
        x = solve_system(*cyclic_system())
    (warning,) = caught
    least, most = re.search(
        r"(\d+) to (\d+) digits", str(warning.message).replace(",", "")
    ).groups()
    assert int(least) < len(str(x[0])) / 2 < len(str(x[0])) <= int(most) < 2 * len(str(x[0]))


def test_an_ordinary_solution_gets_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solve_system(*cyclic_system())
