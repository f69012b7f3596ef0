"""The intervals around a program's values and gradients, and the faults of a point's domain."""

from fractions import Fraction

import pytest
from gmpy2 import mpq

from reflsn import InputError, TimeLimitError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import NoValueError, Program, enclose_values, values
from tests.nonlinear.helpers import program


def test_values_and_gradients_are_in_the_models_own_sense():
    model = Program(["x", "y"], maximize="-x**2", subject_to="y**3 >= 1")
    assert enclose_values(model, [3, 2]) == ((-9, -9), ((-7, -7),))
    assert values.enclose_gradients(model, [3, 2]) == [((-6, -6), (0, 0)), ((0, 0), (-12, -12))]


def test_a_radius_leaves_out_the_points_outside_the_domain():
    found = enclose_values(program("x", "sqrt(x)", ["x <= 0"]), [-1], radius=5)
    assert [*found.objective, *found.constraints[0]] == pytest.approx([0, 2, -6, 4], abs=1e-6)


@pytest.mark.parametrize("digits", [1, 30, 300])
def test_the_digits_that_are_asked_for_are_there(digits):
    model, x = program("x", "exp(x)", ["exp(x) <= 0"]), [mpq(1)]
    intervals = [
        enclose_values(model, x, digits=digits).objective,
        values.enclose_gradients(model, x, digits)[0][0],
        values.enclose_constraints(model, x, digits, NEVER)[0],
        values.domain_fault(program("x", "log(-exp(x))"), x, (), digits, NEVER)[1],
    ]
    assert all(0 < high - low < Fraction(1, 10**digits) for low, high in intervals)


def test_a_point_that_is_not_proved_inside_the_domain_has_no_value():
    with pytest.raises(NoValueError):
        enclose_values(program("x", "sqrt(x*sin(pi))"), [1])


def test_the_time_limit():
    with pytest.raises(TimeLimitError):
        enclose_values(program("x", "exp(x)"), [1], time_limit=0)


def test_a_float_in_a_point_is_read_as_the_program_says():
    found = enclose_values(program("x", "x", floats="binary"), [0.1])
    assert found.objective.lo == Fraction(0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"program": "x"}, "program is"),
        ({"x": [1, 2]}, "x has"),
        ({"x": [0]}, r"x is outside the domain: log\(x\) has"),
        ({"radius": "-1/2"}, "radius is negative"),
        ({"radius": []}, "radius is"),
        ({"digits": 0}, "digits is"),
        ({"digits": 100_001}, "digits is"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=f"^{message}"):
        enclose_values(**{"program": program("x", "log(x)"), "x": [1]} | arguments)


def test_a_constraint_with_no_value_does_not_hide_the_others():
    model = program("x", "x", ["log(x) <= 1", "x <= 1"])
    assert values.enclose_constraints(model, [mpq(-2)], 5, NEVER) == [None, (-3, -3)]


@pytest.mark.parametrize(
    ("objective", "point", "fault"),
    [
        ("log(x)", (-2, 0), ("log(x)", (-2, -2))),
        ("1/x", ("-1/2", 0), ("x**(-1)", (-0.5, -0.5))),
        ("1/(-1 - x)", (-3, 0), ("(-x - 1)**(-1)", (2, 2))),
        ("1/x", ("1/2", 0), None),
        ("1/y", (0, -1), None),
        ("x*log(x/y)", (-1, -1), None),
        ("1/log(2 + y*log(x*sin(pi)))", (1, 1), None),
    ],
)
def test_a_fault_of_the_domain(objective, point, fault):
    model = program("x y", objective, free="y")
    assert values.domain_fault(model, list(map(mpq, point)), (), 5, NEVER) == fault


def test_a_certificates_signs_show_the_wrong_side_of_a_pole():
    model = program("x y", "1/x", ["x + y >= 0", "x - y >= 0"], free="x y")
    signs = [{"row c1": mpq(1, 2), "row c2": mpq(1, 2)}]
    assert values.domain_fault(model, [mpq(-1), mpq(0)], signs, 5, NEVER) == ("x**(-1)", (-1, -1))
