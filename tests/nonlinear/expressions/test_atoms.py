"""Each function of convex programming has its value, and its domain."""

import math

import pytest
from flint import fmpq
from gmpy2 import mpq

from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions import atoms
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import rational, variable
from reflsn.nonlinear.proof.balls import BALLS

X, Y = variable(0), variable(1)


@pytest.mark.parametrize(
    ("atom", "arguments", "values"),
    [
        (atoms.absolute, [X], {(-3,): 3, (2,): 2}),
        (atoms.minimum, [[X, Y]], {(3, 4): 3, (3, -4): -4}),
        (atoms.sqrt, [X], {(9,): 3, (-1,): None}),
        (atoms.norm, [[X, Y]], {(3, -4): 5}),
        (atoms.log1p, [X], {(3,): math.log(4), (-1,): None}),
        (atoms.softplus, [X], {(0,): math.log(2)}),
        (atoms.log_sum_exp, [[X, Y]], {(0, 1): math.log(1 + math.e)}),
        (
            atoms.rel_entr,
            [X, Y],
            {(6, 2): 6 * math.log(3), (0, 0): 0, (1, 0): None, (-1, -1): None},
        ),
        (atoms.rel_entr, [X, rational(0)], {(0,): 0, (1,): None, (-1,): None}),
        (atoms.rel_entr, [X, rational(1)], {(2,): 2 * math.log(2)}),
        (atoms.x_log_x, [X], {(2,): 2 * math.log(2), (0,): 0, (-1,): None}),
        (atoms.inv_pos, [X], {(4,): 0.25, (0,): None, (-1,): None}),
        (atoms.quad_over_lin, [[X, rational(1)], Y], {(3, 2): 5, (3, -2): None}),
        (atoms.geo_mean, [[X, Y]], {(4, 9): 6, (-4, -9): None}),
        (atoms.geo_mean, [[X, Y], [mpq(1, 3), mpq(2, 3)]], {(8, 27): 18}),
        (atoms.geo_mean, [[X, Y], [mpq(1), mpq(0)]], {(8, -1): 8, (-8, 1): None}),
    ],
)
def test_values_and_domains(atom, arguments, values):
    f = atom(*arguments)

    def value(point):
        try:
            return float(evaluate(f, list(map(fmpq, point)), BALLS))
        except NoValueError:
            return None

    assert {point: value(point) for point in values} == pytest.approx(values)
