"""Nothing that a release made public goes: no name, argument, attribute, flag or JSON field."""

import json

import pytest

from tests.released import RECORD, record_text, surface, with_release


def positional(arguments):
    return [name.rstrip("=") for name in [*arguments, "*"][: [*arguments, "*"].index("*")]]


def breaks(what, old, new):
    """How a program that was written against `old` would fail against `new`."""
    if not what.startswith("arguments"):
        return [f"{word} is gone" for word in old if word not in new]
    kept = {*new, *(name.rstrip("=") for name in new), "*"}
    found = [f"{name} is gone or required" for name in old if name not in kept]
    found += [f"{name} is required" for name in new if name[-1] not in "=*" and name not in old]
    if positional(new)[: len(positional(old))] != positional(old):
        found.append("the order has changed")
    return found


def test_all_that_was_released_is_still_there():
    now = surface()
    for name, release in json.loads(RECORD.read_text("utf-8")).items():
        broken = {what: breaks(what, old, now.get(what, [])) for what, old in release.items()}
        assert {what: how for what, how in broken.items() if how} == {}, name


def test_a_new_release_keeps_the_earlier_records_and_adds_what_differs():
    first = {"1": {"names": ["a"], "flags": ["-x"]}}
    record = with_release(first, "2", {"names": ["a", "b"], "flags": ["-x"]})
    assert json.loads(record_text(record)) == first | {"2": {"names": ["a", "b"]}}


@pytest.mark.parametrize(
    "new",
    [
        ["a", "*", "c="],
        ["a", "b", "*", "c="],
        ["a", "*", "b=", "c="],
        ["a", "d=", "b=", "*", "c="],
        ["a", "b=", "*", "c=", "d"],
    ],
)
def test_each_way_to_break_a_call_is_noticed(new):
    old = ["a", "b=", "*", "c="]
    assert breaks("arguments of f", old, new)
    assert not breaks("arguments of f", old, ["a=", "b=", "d=", "c="])
