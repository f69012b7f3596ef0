"""What is planted is a KKT point, as sympy sees it."""

import pytest
import sympy
from hypothesis import find, given, settings

from reflsn import InputError
from reflsn.nonlinear.expressions.text import expression_text
from reflsn.strategies import nonlinear_programs


@settings(max_examples=settings.default.max_examples // 4)
@given(nonlinear_programs(max_rows=3, max_columns=3))
def test_the_planted_point_meets_the_kkt_conditions(planted):
    model = planted.program
    symbols = sympy.symbols(model.column_names)
    at = dict(zip(symbols, planted.x))
    f, *g = (sympy.sympify(expression_text(node, model.column_names)) for node in model.functions)
    lagrangian = f + sum(u * row for u, row in zip(planted.u, g))
    for symbol, v in zip(symbols, planted.v):
        assert abs((lagrangian.diff(symbol).subs(at) - v).evalf(40)) < 1e-30
    for constraint, row, u, value in zip(model.constraints, g, planted.u, planted.g):
        assert abs((row.subs(at) - value).evalf(40)) < 1e-30
        assert value == 0 if constraint.equality else (u >= 0 >= value and u * value == 0)
    for j, (x, v) in enumerate(zip(planted.x, planted.v)):
        assert v == 0 if j in model.free else (min(x, v) == 0)


def test_they_shrink_to_the_simplest_program():
    simplest = find(nonlinear_programs(), lambda _: True, settings=settings(database=None))
    assert simplest.toml == 'variables = ["x1"]\nminimize = "1/2*(x1**2)"\n'


@pytest.mark.parametrize(
    "options", [{"form": "dual"}, {"max_rows": -1}, {"max_columns": 0}, {"domain": "yes"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        nonlinear_programs(**options)
