"""JSON texts, and problems in them."""

from fractions import Fraction as F

import pytest

from reflsn import InputError, Problem, formats
from reflsn.formats.json_text import JsonNumber, parse_json
from reflsn.formats.source import Source
from tests.formats.helpers import SAMPLES, WORKSHOP, model_refusal, parse


def test_the_arrays_of_linprog():
    problem = formats.read(SAMPLES / "workshop_linprog.json")
    assert (problem.c, problem.hi, problem.row_hi) == (WORKSHOP.c, WORKSHOP.hi, (10, 7, -1))
    assert (problem.column_names[0], problem.row_names[2]) == ("x1", "ub3")


def test_numbers_are_exact_and_never_infinite_by_size():
    problem = parse('{"c": [0.1000000000000000000001, "1/3"], "bounds": [-Infinity, 1e30]}')
    assert problem.c == (F(1, 10) + F(1, 10**22), F(1, 3))
    assert (problem.lo, problem.hi) == ((None, None), (10**30, 10**30))


def test_the_three_blocks_of_rows_come_in_order():
    problem = parse(
        """{"A": [{"b": 3}], "row_lo": 1, "A_eq": [[2, 0]], "b_eq": [5], "A_ub": [{"a": 1}],
        "b_ub": [4], "c": [1, 1], "column_names": ["a", "b"], "sense": "Maximize", "offset": 2}"""
    )
    assert problem == Problem(
        [1, 1],
        [[1, 0], [2, 0], [0, 3]],
        [None, 5, 1],
        [4, 5, None],
        offset=2,
        maximize=True,
        column_names=["a", "b"],
        row_names=["ub1", "eq1", "r1"],
    )


def test_remarks_are_skipped():
    assert parse('{"c": [1], "_G": [1], "source": "a", "reported_x": [0]}').c == (1,)
    assert parse('{"c": [1], "author": "me"}', warns="'author'").c == (1,)
    assert parse('{"c": [1], "integrality": [1]}', relax=True).c == (1,)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ('"A_up": [[1]]', "'A_up' is unknown"),
        ('"lb": 1', "'lb' is unknown"),
        ('"Sense": "max"', "'Sense' is unknown"),
        ('"sense": "most"', "sense"),
        ('"version": 2', "version"),
        ('"format": "reflsn-certificate"', "format"),
        ('"c": [2]', "duplicate key 'c'"),
        ('"A_ub": [[true]], "b_ub": [1]', "A_ub[0][0] is true"),
        ('"A_ub": [[1, 2]], "b_ub": [1]', "A_ub[0] has 2 columns"),
        ('"A_ub": [[1]]', "b_ub"),
        ('"A": [[1]]', "no limits"),
        ('"A": [{"y": 1}], "row_lo": 0', "'y', which is no column"),
        ('"offset": NaN', "offset"),
        ('"offset": 1e999999999', "limit"),
        ('"column_names": ["a", "b"]', "column_names"),
        ('"integrality": [1]', "relax=True"),
        ('"P": [[1]', "not valid JSON"),
    ],
)
def test_refusals(fields, cause):
    message = model_refusal('{"c": [1], ' + fields + "}", "a.json")
    assert message.startswith("a.json") and cause in message


def test_tokens_keep_their_spelling():
    value = parse_json(Source("a", f'[1.50, "1.50", {"9" * 5000}]'))
    assert value == ["1.50", "1.50", "9" * 5000]
    assert [type(token) for token in value] == [JsonNumber, str, JsonNumber]


def test_nesting_is_limited_outside_strings():
    assert parse_json(Source("a", '"\\"' + "[" * 99 + '"')) == '"' + "[" * 99
    assert len(parse_json(Source("a", "[" * 64 + "]" * 64))) == 1
    for depth in (65, 10**6):
        with pytest.raises(InputError, match="64"):
            parse_json(Source("a", "[" * depth + "]" * depth))
    with pytest.raises(InputError, match="duplicate key"):
        parse_json(Source("a", '{"x": {"a": 1, "\\u0061": 1}}'))
