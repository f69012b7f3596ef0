"""SciPy's own tests of linprog, taken from the installed SciPy and run on ours."""

import inspect
from functools import partial

import pytest

import reflsn

theirs = pytest.importorskip("scipy.optimize.tests.test_linprog")

# docs/drop_in.md lists these differences. Each of them must fail, so that the list stays true.
DIFFERENCES = {
    "test_callback": "there are no iterates to call back with",
    "test_maxiter": "there is no limit on iterations",
    "test_optimize_result": "nit is always 0",
    "test_integrality_without_highs": "integrality is refused, not dropped",
    "test_bounds_infeasible_2": "a lower bound of +inf is bad input",
    "test_type_error": "text that is no number is a ValueError",
    "test_bug_8174_2": "its rounded data are infeasible",
}
NAMES = [name for name in vars(theirs.LinprogCommonTests) if name.startswith("test_")]


class AsHighs(theirs.LinprogCommonTests):
    method, options = "highs", {}


def case(name):
    known = name in DIFFERENCES
    return pytest.param(
        name, marks=[pytest.mark.xfail(reason=DIFFERENCES[name], strict=True)] if known else []
    )


@pytest.mark.parametrize("name", [case(name) for name in NAMES])
def test_scipys_common_test(name, monkeypatch):
    monkeypatch.setattr(theirs, "linprog", partial(reflsn.linprog, dtype=float))
    getattr(AsHighs(), name)()


def test_the_arguments_are_scipys_in_their_order():
    scipys = list(inspect.signature(theirs.linprog).parameters)
    assert list(inspect.signature(reflsn.linprog).parameters)[: len(scipys)] == scipys


def test_scipys_rounded_data_give_its_value_once_repaired(monkeypatch):
    monkeypatch.setattr(theirs, "linprog", partial(reflsn.linprog, dtype=float, repair="1e-9"))
    AsHighs().test_bug_8174_2()
