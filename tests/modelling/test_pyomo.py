"""Pyomo models through `solve` and `check`, and reflsn as Pyomo's solver."""

import io
import math
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.gdp import Disjunct

import reflsn
import reflsn.modelling.pyomo
from reflsn import InputError, ReflsnWarning, nonlinear
from reflsn.model.numbers import exact
from reflsn.modelling.conversion import convert


def plan(sense=pyo.maximize):
    """A nondegenerate LP with a block, a range, a fixed variable and parts that do not count."""
    m = pyo.ConcreteModel("plan")
    m.make = pyo.Var(["desk", "chair", "stool"], within=pyo.NonNegativeReals)
    m.shifts = pyo.Var(within=pyo.Integers)
    m.shifts.fix(2)
    m.spare = pyo.Var(bounds=(3, 9))
    m.price = pyo.Param(mutable=True, initialize=0.1)
    m.shop = pyo.Block()
    m.shop.overtime = pyo.Var(bounds=(0, 10 * m.price))
    desk, chair, stool = m.make.values()
    m.shop.hours = pyo.Constraint(expr=2 * desk + chair + stool <= 4 * m.shifts + m.shop.overtime)
    m.wood = pyo.Constraint(expr=pyo.inequality(1, desk + 3 * chair + 3 * stool, 12))
    m.floor = pyo.Constraint(m.make.index_set(), rule=lambda m, k: m.make[k] >= -1)
    m.never = pyo.Constraint(expr=desk >= 99)
    m.never.deactivate()
    m.closed = pyo.Block()
    m.closed.never = pyo.Constraint(expr=chair >= 99)
    m.closed.cost = pyo.Objective(expr=chair)
    m.closed.deactivate()
    m.sales = pyo.Expression(expr=3 * m.price * desk + 4 * m.price * chair + m.price * stool)
    profit = m.sales - m.price / 10 * m.shop.overtime + m.shifts
    m.profit = pyo.Objective(expr=profit if sense == pyo.maximize else -profit, sense=sense)
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


def printed(model):
    model.pprint(ostream=(text := io.StringIO()))
    return text.getvalue()


def test_every_part_of_a_model_counts_as_it_should():
    m = plan()
    before, solution = printed(m), reflsn.solve(m)
    assert printed(m) == before
    assert solution[m.make] == {"desk": 3, "chair": 3, "stool": 0}
    assert (solution[m.shop.overtime], solution[m.shifts], solution[m.spare]) == (1, 2, 3)
    assert solution.objective == Fraction("4.09")
    assert solution[m.wood] == solution[m.shop.hours] == solution["shop.hours"] == Fraction(1, 10)
    assert solution[m.floor] == {"desk": 0, "chair": 0, "stool": 0}
    with pytest.raises(InputError, match="'never' is no variable or active constraint"):
        solution[m.never]
    m.shifts.fix(3)
    assert solution[m.shifts] == 2


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_highs_passes_and_the_solver_fills_in_the_same(sense):
    ours, theirs = plan(sense), plan(sense)
    theirs.shifts.domain = pyo.Reals  # HiGHS gives no duals beside an integer, even a fixed one.
    pyo.SolverFactory("appsi_highs").solve(theirs)
    before, grade = printed(theirs), reflsn.check(theirs)
    assert grade and grade.dual_fit.fits and printed(theirs) == before
    results = pyo.SolverFactory("reflsn").solve(ours)
    pyo.assert_optimal_termination(results)
    assert results.problem.upper_bound == pytest.approx(theirs.profit())
    assert ours.spare.value is None and not ours.make["desk"].stale
    for name in ("make[desk]", "make[chair]", "make[stool]", "shop.overtime"):
        a, b = ours.find_component(name), theirs.find_component(name)
        assert (a.value, ours.rc[a]) == pytest.approx((b.value, theirs.rc[b]))
    for name in ("wood", "shop.hours", "floor[desk]"):
        a, b = ours.find_component(name), theirs.find_component(name)
        assert ours.dual[a] == pytest.approx(theirs.dual[b])
    theirs.make["desk"].value += 0.1
    assert "shop.hours" in str(grade := reflsn.check(theirs)) and not grade


def test_the_solver_loads_later_and_reports_each_status():
    m, solver = plan(), pyo.SolverFactory("reflsn")
    results = solver.solve(m, load_solutions=False, symbolic_solver_labels=True)
    assert solver.available() and m.make["desk"].value is None
    m.solutions.load_from(results)
    assert m.make["desk"].value == 3
    assert solver.solve(m, timelimit=1e-9).solver.termination_condition == "maxTimeLimit"
    m.never.activate()
    assert solver.solve(m).solver.termination_condition == "infeasible"
    assert reflsn.check(m, status="infeasible")
    assert "never" in {member.name for member in reflsn.solve(m).conflict}
    m.wood.deactivate()
    m.shop.hours.deactivate()
    assert solver.solve(m).solver.termination_condition == "unbounded"
    solver.options["tmlim"] = 3
    with pytest.raises(InputError, match="no option 'tmlim'"):
        solver.solve(m)


def test_a_point_can_be_given_by_variable():
    m = plan()
    given = [(m.make, {"desk": 3, "chair": 3, "stool": 0}), (m.shop.overtime, 1)]
    assert reflsn.check(m, pyo.ComponentMap(given), tol=0)
    assert not reflsn.check(m, {"make[desk]": 3})


def three():
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = (pyo.Var() for _ in range(3))
    m.p = pyo.Param(mutable=True, initialize=0.3)
    m.fixed = pyo.Var(initialize=1.5)
    m.fixed.fix()
    m.named = pyo.Expression(expr=m.x - 2 * m.y + 1)
    return m


EXPRESSIONS = [
    lambda m: m.p * m.x + m.x / m.p - (m.y - m.z) / 7 + m.fixed * m.z + m.p**2,
    lambda m: np.float32(2) * m.x + np.int64(3) * m.y + Fraction(1, 3) * m.z + m.named + m.x,
    lambda m: pyo.Expr_if(m.p >= 1, m.x, m.y) + pyo.ceil(m.p) * m.x + pyo.floor(m.fixed),
    lambda m: pyo.sqrt(m.fixed * 6) * m.x + abs(-m.p) * m.y + m.z**1,
    lambda m: m.named**2 + m.x * m.y + (m.x + 1) * (m.z - m.p) - m.named * m.named / m.fixed,
    lambda m: abs(m.named) + MaxExpression((m.x, m.y, 1)) - MinExpression((m.z, m.p)),
    lambda m: m.x * pyo.log(m.x / m.y) + pyo.exp(-m.z) - pyo.sqrt(m.x * m.y) + pyo.log10(m.z),
    lambda m: m.x**m.p + 2**m.y + m.x**m.y + m.x * m.y * m.z + m.x**2 / m.y + 1 / m.z,
    lambda m: pyo.cosh(m.x) + pyo.sinh(m.y) + pyo.tanh(m.z) + pyo.sin(m.x) * pyo.cos(m.y),
    lambda m: pyo.atan(m.x) + abs(m.named) ** 3,
]


@pytest.mark.parametrize("build", EXPRESSIONS)
def test_an_expression_has_the_value_that_pyomo_gives_it(build):
    m, random = three(), np.random.default_rng(0)
    m.cost = pyo.Objective(expr=build(m))
    conversion = convert(m)
    for _ in range(3):
        m.x, m.y, m.z = (random.integers(1, 30, 3) / 10).tolist()
        point = conversion.completed([exact(v) for v in conversion.statement.last_solve().values])
        if isinstance(conversion.problem, reflsn.Problem):
            found = conversion.problem.objective(point)
        else:
            found = nonlinear.enclose_values(conversion.problem, point).objective.lo
        assert float(found) == pytest.approx(pyo.value(m.cost), rel=1e-12)


def test_the_names_are_pyomos():
    m = pyo.ConcreteModel()
    m.part = pyo.Block(["a b", 2])
    x = m.part["a b"].x = pyo.Var([(1, "1"), ("a,b", 2.5), (None, "it's")])
    m.y, m.row = pyo.Var(["k", 1.0]), pyo.Constraint([7], rule=lambda m, _: sum(x.values()) == 1)
    m.cost = pyo.Objective(expr=sum(m.y.values()))
    problem = convert(m).problem
    assert problem.column_names == tuple(v.name for v in (*m.y.values(), *x.values()))
    assert problem.row_names == (m.row[7].name,)


def test_a_convex_piecewise_component_is_an_lp():
    m = three()
    m.x.bounds = 0, 4
    m.tariff = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 4], f_rule=[3, 1, 7], pw_constr_type="LB")
    m.cost = pyo.Objective(expr=m.y)
    assert reflsn.solve(m)[m.x] == 1


def test_a_deep_recurrence_is_read():
    m = three()
    m.state = pyo.Expression(range(3000))
    for k in m.state:
        m.state[k] = (m.state[k - 1] if k else m.x) + 1
    m.end = pyo.Constraint(expr=m.state[2999] == 0)
    assert reflsn.solve(m)[m.x] == -3000


def test_a_parameter_may_be_an_infinite_limit():
    m = three()
    m.top = pyo.Param(mutable=True, initialize=math.inf)
    m.w = pyo.Var(within=pyo.UnitInterval, bounds=(-m.top, m.top))
    m.row = pyo.Constraint(expr=(-m.top, m.w + m.x, 2 * m.top))
    m.cost = pyo.Objective(expr=m.w, sense=pyo.maximize)
    assert reflsn.solve(m)[m.w] == 1


def test_an_irrational_coefficient_is_rounded_with_a_warning():
    m = three()
    m.row = pyo.Constraint(expr=m.x == pyo.exp(m.p) + pyo.tan(m.p))
    with pytest.warns(ReflsnWarning, match="exp of a constant, tan of a constant"):
        found = reflsn.solve(m)[m.x]
    assert found == Fraction(repr(math.exp(0.3))) + Fraction(repr(math.tan(0.3)))


def test_a_variable_that_pyomo_leaves_without_a_value_is_not_needed():
    m = three()
    m.p = 0
    m.cost = pyo.Objective(expr=(m.x - 1) ** 2 + m.p * m.y)
    with pytest.raises(InputError, match=r"'x' has no value to check. Call SolverFactory"):
        reflsn.check(m)
    m.x = 1
    assert reflsn.check(m).claims["least-norm"]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (lambda m: [pyo.Objective(expr=m.x), pyo.Objective(expr=m.y)], "'part0', 'part1'.*deactiv"),
        (lambda m: [pyo.Constraint(expr=m.n >= 1)], "'n' is integer.*relax_integer_vars"),
        (lambda m: [pyo.Constraint(expr=m.x >= m.unset)], "'part0': parameter 'unset' has no"),
        (lambda m: [pyo.Objective(expr=m.unset * m.x + m.y)], "parameter 'unset' has no value"),
        (lambda m: [pyo.Constraint(expr=m.x >= 2 * m.unset)], "parameter 'unset' has no value"),
        (lambda m: [pyo.Objective(expr=pyo.tan(m.x))], "objective 'part0': .*Pyomo's tan"),
        (lambda m: [pyo.Objective(expr=pyo.Expr_if(m.x >= 0, 1, 2))], "Expr_if has a variable"),
        (lambda m: [pyo.Constraint(expr=(m.x, m.y, m.z))], "'part0' is a range with a variable"),
        (lambda m: [pyo.Constraint(expr=abs(m.x) >= 1)], "'part0' is not convex"),
        (lambda m: [pyo.Objective(expr=m.x * m.y)], "not convex"),
        (lambda m: [pyo.SOSConstraint(var=m.n2, sos=1)], "'part0' is a SOSConstraint"),
        (lambda m: [Disjunct()], "'part0' is a Disjunct"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(parts, message, caplog):
    m = three()
    m.n, m.n2, m.unset = pyo.Var(within=pyo.Binary), pyo.Var([1, 2]), pyo.Param(mutable=True)
    for k, part in enumerate(parts(m)):
        m.add_component(f"part{k}", part)
    with pytest.raises(InputError, match=message):
        reflsn.solve(m)
    assert not caplog.records


def test_an_abstract_model_is_refused():
    with pytest.raises(InputError, match="create_instance"):
        reflsn.solve(pyo.AbstractModel())
