"""A program holds what it was given."""

from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from reflsn import InputError
from reflsn.nonlinear import Program
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.program import Comparison, require_program
from tests.nonlinear.helpers import program

X = sympy.Symbol("x")


def node(text):
    return program("x y", text).f


def test_the_defaults():
    model = Program("x", minimize="x")
    assert (model.n, model.m, model.nonnegative, model.maximize) == (1, 0, (0,), False)
    assert (model.modulus, model.assume_convex) == (None, False)
    assert (model.name, model.floats) == ("", "decimal")


def test_the_fields():
    model = Program(
        ["x", "y"],
        maximize="x - y**2",
        subject_to={"cap": "x <= 2"},
        free=["x"],
        modulus="1/2",
        assume_convex=True,
        name=7,
    )
    assert (model.column_names, model.row_names, model.name) == (("x", "y"), ("cap",), "7")
    assert (model.free, model.nonnegative, model.maximize) == ({0}, (1,), True)
    assert model.functions == (node("-x + y**2"), node("x - 2"))
    assert model.labels == ("the objective", "constraint 'cap'")
    assert (model.modulus, model.assume_convex) == (Fraction(1, 2), True)


@pytest.mark.parametrize(
    ("given", "g", "equality", "limit", "limit_sign"),
    [
        ("x <= 2", "x - 2", False, 2, -1),
        ("x >= 2", "-x + 2", False, 2, 1),
        ("2 <= x", "2 - x", False, 2, 1),
        ("2 >= x", "x - 2", False, 2, -1),
        ("x + 1 == y + 5", "x - y - 4", True, 0, -1),
        ("1 <= 2", "-1", False, 2, -1),
        ("x*log(x) <= x*log(y)", "x*log(x) - x*log(y)", False, 0, -1),
        (Comparison(tree.variable(1), ">=", tree.rational(3)), "3 - y", False, 3, 1),
    ],
)
def test_a_constraint(given, g, equality, limit, limit_sign):
    (row,) = program("x y", "x", [given]).constraints
    assert (row.g, row.equality, row.limit, row.limit_sign) == (
        node(g),
        equality,
        limit,
        limit_sign,
    )


@pytest.mark.parametrize(("floats", "tenth"), [("decimal", Fraction(1, 10)), ("binary", 0.1)])
@pytest.mark.parametrize("given", [0.1, sympy.Float(0.1)])
def test_a_float_means_what_floats_says(given, floats, tenth):
    model = Program("x", minimize=given, modulus=given, floats=floats)
    assert (model.f.number, model.modulus, model.floats) == (*[Fraction(tenth)] * 2, floats)


def test_the_precision_grows_with_the_longest_number():
    texts = ("x + 255", "x/255", "x**255 + 1")
    assert [program("x", text).base_precision for text in texts] == [128 + 2 * 8] * 3


def test_one_sympy_object_is_a_list_of_one():
    assert Program(X, minimize=X, subject_to=X <= 1) == program("x", "x", ["x <= 1"])
    assert Program(sympy.Tuple(X), minimize=X) == program("x", "x")


def test_the_most_variables():
    assert Program([f"x{j}" for j in range(1_000)], minimize=0).n == 1_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"floats": "hex"}, "floats is"),
        ({"variables": 3}, "variables is 3"),
        ({"variables": [Path("x")]}, "variables"),
        ({"variables": [X + 1]}, r"variables.*x \+ 1"),
        ({"variables": ["\u00e9", "e\u0301"]}, r"variables\[1\] repeats"),
        ({"free": 3}, "free is 3"),
        ({"minimize": None, "maximize": "z"}, "maximize: "),
        ({"minimize": []}, "minimize: it is"),
        ({"subject_to": 3}, "subject_to is 3"),
        ({"subject_to": {3: "0 <= x <= 1"}}, "subject_to"),
        ({"subject_to": {"a.1": "x <= 1", "a": "0 <= x <= 1"}}, r"subject_to\[1\] repeats"),
        ({"subject_to": [3]}, r"constraint 'c1': 3 is not a comparison\.$"),
        ({"subject_to": [True]}, r"constraint 'c1': True is not a comparison\. Python.*Eq\.$"),
        ({"modulus": []}, "modulus is"),
        ({"modulus": 10**10_001}, "modulus: a number"),
        ({"modulus": sympy.Float(10) ** 10_001}, "modulus: a number"),
    ],
    ids=range(16),
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=f"^{message}"):
        Program(**{"variables": "x", "minimize": "x"} | arguments)


def test_only_a_program_passes_for_one():
    require_program(Program("x", minimize="x"))
    with pytest.raises(InputError, match="program is 'x'"):
        require_program("x")


def test_other_functions_leave_the_variables_and_options_as_they_are():
    given = program("x y", "x", ["y <= 1"], free="y", modulus=2, name="kept")
    other = program("x y", "x*y", ["x <= 3", "x == y"], free="y", modulus=2)
    assert given.m == len(given.functions) - 1 == 1
    changed = given._with_functions(other.f, iter(other.constraints))
    assert (changed, changed.functions, changed.name) == (other, other.functions, "kept")


def test_the_limit_on_variables_may_be_reached(monkeypatch):
    monkeypatch.setattr("reflsn.nonlinear.program.MAX_VARIABLES", 2)
    assert program("x y", "x").n == 2
