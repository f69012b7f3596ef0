"""Random Pyomo models, against Pyomo's own evaluation of them."""

from collections import Counter
from random import Random

import pyomo.environ as pyo
import pytest
from pyomo.core.expr import MaxExpression, MinExpression

import reflsn
from reflsn import nonlinear
from reflsn.model.errors import LimitError
from reflsn.model.numbers import exact
from reflsn.modelling import TranslationError
from reflsn.modelling.conversion import convert

pytestmark = pytest.mark.filterwarnings("ignore::reflsn.ReflsnWarning")

# Convex functions of two affine expressions. Some have a domain, whose edge may hold the optimum.
KINKS = [
    lambda a, b: abs(a),
    lambda a, b: MaxExpression((a, b, 0)),
    lambda a, b: -MinExpression((a, -abs(b))),
]
SQUARES = [lambda a, b: a**2, lambda a, b: a * a + a * b + b * b, lambda a, b: abs(a) ** 2]
CURVES = [
    lambda a, b: pyo.exp(a),
    lambda a, b: 2**a,
    lambda a, b: -pyo.log(a),
    lambda a, b: -pyo.log10(a),
    lambda a, b: -pyo.sqrt(a),
    lambda a, b: a**1.5,
    lambda a, b: a**4,
    lambda a, b: a * pyo.log(a),
    lambda a, b: pyo.cosh(a),
    lambda a, b: pyo.sqrt(a**2 + b**2 + 1),
    lambda a, b: pyo.log(pyo.exp(a) + pyo.exp(b)),
]
NOT_CONVEX = [
    *(lambda a, b, f=f: f(a) for f in (pyo.sin, pyo.cos, pyo.tanh, pyo.sinh, pyo.atan)),
    *(lambda a, b: a * b, lambda a, b: a / b, lambda a, b: a**b, lambda a, b: a**-3),
]


class Draw:
    def __init__(self, seed):
        self.random, self.model = Random(seed), (m := pyo.ConcreteModel())
        m.top = pyo.Param(mutable=True, initialize=self.pick(2, float("inf")))
        m.p = pyo.Param([0, 1], mutable=True, initialize={0: self.pick(0, 0.3), 1: -1.5})
        m.x = pyo.Var(
            range(2), within=self.pick(pyo.Reals, pyo.NonNegativeReals), bounds=(-3, m.top)
        )
        m.fixed = pyo.Var(initialize=0.7)
        m.fixed.fix()
        m.named = pyo.Expression(expr=m.x[0] - m.fixed * m.x[1])

    def pick(self, *options):
        return self.random.choice(options)

    def number(self):
        m = self.model
        return self.pick(
            1, -2, 0.5, m.p[0], m.p[1], m.fixed, m.p[1] ** 2, pyo.Expr_if(m.p[0] >= 0.1, 2, -1)
        )

    def affine(self):
        m = self.model
        u, v = (self.pick(m.x[0], m.x[1], m.named) for _ in range(2))
        return self.pick(u, -u, u / 4, u + self.number() * v, self.number() - u, u + 2)

    def term(self, functions):
        return self.pick(*functions)(self.affine(), self.affine())

    def nested(self, depth):
        if not depth:
            return self.affine()
        a, b = (self.nested(self.random.randrange(depth)) for _ in range(2))
        return (
            self.pick(*KINKS, *SQUARES, *CURVES, *NOT_CONVEX)(a, b) * self.number() + self.affine()
        )

    def hold(self, values):
        for variable, value in zip(self.model.x.values(), values):
            variable.set_value(value, skip_validation=True)

    def point(self):
        return [self.random.uniform(v.lb, min(v.ub or 3, 3)) for v in self.model.x.values()]


def real_value(expression):
    """Pyomo's value, or None where it has no real one."""
    try:
        found = expression(exception=False)
    except (ArithmeticError, TypeError, ValueError):
        return None
    return None if isinstance(found, complex) else found


def test_any_expression_has_the_value_that_pyomo_gives_it():
    compared = 0
    for seed in range(200):
        d = Draw(seed)
        d.model.cost = pyo.Objective(expr=d.nested(3) + pyo.exp(sum(d.model.x.values())))
        d.hold(d.point())
        if (expected := real_value(d.model.cost.expr)) is None or abs(expected) > 1e6:
            continue
        try:
            conversion = convert(d.model)
        except reflsn.NotConvexError:
            continue
        held = conversion.statement.last_solve().values
        seen = conversion.statement.evaluate(held, None)
        if any(condition.excess > 0 for condition in seen.conditions):
            continue  # Pyomo has taken the abs of a complex number.
        assert seen.objective == pytest.approx(expected), seed
        point = conversion.completed([exact(value) for value in held])
        found = nonlinear.enclose_values(conversion.problem, point).objective.lo
        assert float(found) == pytest.approx(expected, rel=1e-8, abs=1e-9), seed
        compared += 1
    assert compared > 100


def verdict(seed):
    """The status, once no sampled point has refuted it."""
    d = Draw(seed)
    m, is_curved = d.model, d.pick(False, False, True)
    cost = d.term(CURVES if is_curved else KINKS + SQUARES) + d.affine()
    cost += sum(v**2 for v in m.x.values()) if is_curved else sum(map(abs, m.x.values()))
    sign = d.pick(1, -1)
    m.cost = pyo.Objective(expr=sign * cost, sense=pyo.minimize if sign > 0 else pyo.maximize)
    m.rows = pyo.ConstraintList()
    m.rows.add(d.term(CURVES + SQUARES if is_curved else KINKS) <= d.pick(0.3, 1.3, 2.3, m.top))
    m.rows.add(
        d.pick((-1, d.affine(), m.top), d.affine() + m.x[0] * 9 >= d.number(), m.x[1] <= -0.5)
    )

    def cost_if_feasible(slack):
        rows = [(real_value(row.body), row.lb, row.ub) for row in m.rows.values()]
        for value, lo, hi in rows:
            if (
                value is None
                or value < (-1e99 if lo is None else lo) - slack
                or value > (1e99 if hi is None else hi) + slack
            ):
                return None
        return real_value(cost)

    try:
        solution = reflsn.solve(m, digits=12, time_limit=20)
    except TranslationError:
        raise
    except (reflsn.InputError, LimitError):
        return "no answer"
    sampled = [
        found for _ in range(30) if (found := d.hold(d.point()) or cost_if_feasible(0)) is not None
    ]
    if solution.status == "infeasible":
        assert not sampled, seed
    elif solution.status != "unbounded":
        least = sign * float(solution.objective)
        d.hold([float(value) for value in solution[m.x].values()])
        # On the edge of a domain, rounding may leave Pyomo with no value.
        assert cost_if_feasible(1e-9) in (pytest.approx(least, abs=1e-6), *[None] * is_curved), seed
        assert all(least <= found + 1e-9 for found in sampled), seed
    return solution.status


def test_no_sampled_point_refutes_an_answer():
    counts = Counter(map(verdict, range(90)))
    assert counts["optimal"] > 30 and counts["enclosed"] > 10 and counts["infeasible"] > 5
