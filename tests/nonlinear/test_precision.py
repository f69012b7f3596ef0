"""A block of FLINT's precision: what it sets, what it puts back, and whose turn it is."""

from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import flint
import pytest

from reflsn import TimeLimitError
from reflsn.model.deadline import Deadline, check_deadline
from reflsn.model.precision import precision


def test_blocks_nest_and_put_the_precision_back():
    before = flint.ctx.prec
    with precision(100):
        with pytest.raises(KeyError), precision(200):
            assert flint.ctx.prec == 200
            raise KeyError
        assert flint.ctx.prec == 100
    assert flint.ctx.prec == before


def test_a_block_keeps_the_deadline_around_it_unless_it_has_its_own():
    with precision(100, Deadline(0)):
        with precision(100, Deadline()):
            check_deadline()
        with precision(100), pytest.raises(TimeLimitError):
            check_deadline()
    check_deadline()


def test_another_thread_waits_for_the_end_of_a_block():
    def enter():
        with precision(200, Deadline(0)):
            return flint.ctx.prec

    with ThreadPoolExecutor(1) as pool:
        with precision(100):
            assert isinstance(pool.submit(enter).exception(), TimeLimitError)
        assert pool.submit(enter).result() == 200


def test_an_interrupted_wait_gives_up_no_turn(monkeypatch):
    turn = Mock(**{"acquire.side_effect": KeyboardInterrupt})
    monkeypatch.setattr("reflsn.model.precision._TURN", turn)
    with pytest.raises(KeyboardInterrupt), precision(100):
        pass
    turn.release.assert_not_called()


def test_nested_blocks_each_restore_the_precision_that_they_found():
    before = flint.ctx.prec
    with precision(before + 1):
        with precision(before + 2):
            assert flint.ctx.prec == before + 2
        assert flint.ctx.prec == before + 1
    assert flint.ctx.prec == before
