"""Models that are easily read as other ones. Each expected value is worked out beside it."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from threading import Barrier

import cobra
import cvxpy as cp
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest

import reflsn
import reflsn.modelling.pulp
import reflsn.modelling.pyomo
from reflsn import InputError, ReflsnWarning
from reflsn.modelling.conversion import convert
from reflsn.modelling.cvxpy import Solver
from reflsn.nonlinear import UndecidedError

x, y = cp.Variable(3, name="x"), cp.Variable(name="y")
NOTHING = cp.Parameter(value=0.0)


@pytest.mark.parametrize("atom", [cp.inv_pos, cp.sqrt, cp.log, cp.entr, cp.xexp, lambda a: a**3])
def test_a_domain_holds_where_the_argument_does_not_vary(atom):
    problem = cp.Problem(cp.Minimize((y - 1) ** 2 + atom(NOTHING * y - 1)))
    assert reflsn.solve(problem).status == "infeasible"


@pytest.mark.parametrize(
    "term",
    [
        cp.matrix_frac(x, cp.Parameter((3, 3), value=-10 * np.eye(3))),
        cp.matrix_frac(x, cp.Constant(np.eye(3) + np.eye(3, k=1))),
        cp.quad_over_lin(x, cp.Parameter(value=-10)),
        cp.Parameter(value=-2) ** 3,
    ],
)
def test_data_outside_a_domain_are_refused(term):
    with pytest.raises(InputError, match=r"not symmetric and positive|outside the domain"):
        reflsn.solve(cp.Problem(cp.Minimize(cp.sum_squares(x - 1) + term)))


def test_an_atom_of_constants_has_the_value_that_numpy_gives_it():
    problem = cp.Problem(cp.Minimize(y), [y >= cp.Constant(-2) ** 3])
    assert reflsn.solve(problem)[y] == -8


@pytest.mark.parametrize(
    "term", [-cp.harmonic_mean(x), -cp.pnorm(x, -2), cp.quad_over_lin(x[1] - 1, x[0])]
)
def test_a_model_that_is_feasible_on_a_boundary_alone_is_not_called_infeasible(term):
    """Each term is 0 at (0, 1, 1), which is the optimum."""
    problem = cp.Problem(cp.Minimize(term + cp.sum_squares(x - 1)), [x[0] == 0])
    with suppress(UndecidedError):  # That is honest too.
        assert reflsn.solve(problem, digits=9)[x].tolist() == pytest.approx([0, 1, 1], abs=1e-9)
    with suppress(UndecidedError):
        assert not reflsn.check(problem, status="infeasible")


@pytest.mark.parametrize(
    "constraint", [cp.harmonic_mean(x) >= 2, cp.quad_over_lin(x[1] + 3, x[0]) <= 1]
)
def test_a_model_that_is_infeasible_on_the_boundary_too_is_proved_so(constraint):
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x)), [constraint, x <= 1, x >= 0])
    assert reflsn.solve(problem).status == "infeasible"


def test_replaced_weights_and_exponents_are_followed():
    """The optimum of a geometric mean on the simplex is its weights."""
    mean = cp.geo_mean(x, [0.123, 0.4, 1.7])
    with pytest.warns(ReflsnWarning, match="replaces the weights of a geo_mean"):
        found = reflsn.solve(cp.Problem(cp.Maximize(mean), [cp.sum(x) <= 1]), digits=14)
    assert found[x].tolist() == pytest.approx(mean.w, abs=1e-13)
    norm = cp.pnorm(x, 2.3456)
    with pytest.warns(ReflsnWarning, match="replaces the p of a pnorm"):
        found = reflsn.solve(cp.Problem(cp.Minimize(norm), [cp.sum(x) == 3]), digits=14)
    assert float(found.objective) == pytest.approx(3 ** float(1 / norm.p), abs=1e-12)
    with pytest.warns(ReflsnWarning, match=r"exponent 1\.2345, as reflsn does, but gives"):
        convert(cp.Problem(cp.Minimize(y**1.2345)))


@pytest.mark.filterwarnings("error")
def test_a_long_integer_that_became_a_double_gets_a_warning():
    bounded = cp.Variable(bounds=[0, 2**62])
    for problem in (
        cp.Problem(cp.Maximize(y), [y <= 2**62]),
        cp.Problem(cp.Maximize(y), [np.array([[3**39]]) @ cp.hstack([y]) <= 1]),
        cp.Problem(cp.Maximize(bounded)),
    ):
        with pytest.warns(ReflsnWarning, match="read as that decimal and not as"):
            reflsn.solve(problem)
    assert reflsn.solve(cp.Problem(cp.Maximize(y), [y <= 1e30]))[y] == 10**30


@pytest.mark.parametrize("sign", [1, -1])
def test_long_scans_are_sparse_and_exact(sign):
    """Each partial sum must reach its place, so the least total is the last place."""
    n = 400
    z, places = cp.Variable(n), np.arange(1, n + 1)
    for constraint in (sign * cp.cumsum(z) >= places, cp.cumsum(cp.minimum(sign * z, 2)) >= places):
        solution = reflsn.solve(cp.Problem(cp.Minimize(sign * cp.sum(z)), [constraint]))
        assert solution.problem.nonzeros < 12 * n and solution[z].tolist() == [sign] * n
    solution = reflsn.solve(
        cp.Problem(cp.Maximize(sign * cp.sum(z)), [cp.cummax(sign * z) <= -places])
    )
    assert solution.problem.nonzeros < 25 * n and solution.objective == -n * n


def test_a_long_running_sum_in_a_square_a_conflict_and_a_check():
    z, places = cp.Variable(150, name="z"), np.arange(1, 151)
    fit = cp.Problem(cp.Minimize(cp.sum_squares(cp.cumsum(z) - places**2)))
    assert reflsn.solve(fit)[z].tolist() == (2 * places - 1).tolist()
    assert reflsn.check(fit, {z: 2 * places}, paper_bounds=False).objective == sum(places**2)
    short = cp.Problem(cp.Minimize(0), [cp.cumsum(z)[119] >= 121, z <= 1])
    assert len(reflsn.solve(short).conflict) == 121


def test_a_certificate_for_a_running_sum_with_no_helpers_still_verifies():
    z, places = cp.Variable(101, name="z"), np.arange(1, 102)
    dense = cp.Problem(cp.Minimize(cp.sum(z)), [np.tri(101) @ z >= places])
    certificate = reflsn.solve(dense).certificate
    reflsn.verify(cp.Problem(dense.objective, [cp.cumsum(z) >= places]), certificate)
    with pytest.raises(reflsn.CertificateError):
        reflsn.verify(cp.Problem(dense.objective, [cp.cumsum(z) >= places + 1]), certificate)


def test_a_certificate_for_a_running_maximum_that_is_written_out_still_verifies():
    z, places = cp.Variable(101, name="z"), np.arange(1, 102)
    maxima = cp.hstack([cp.max(z[:end]) for end in places])
    plain = cp.Problem(cp.Maximize(cp.sum(z)), [maxima <= places])
    certificate = reflsn.solve(plain).certificate
    reflsn.verify(cp.Problem(plain.objective, [cp.cummax(z) <= places]), certificate)
    with pytest.raises(reflsn.CertificateError):
        reflsn.verify(cp.Problem(plain.objective, [cp.cummax(z) <= places + 1]), certificate)


def test_check_takes_abs_outside_the_bounds_that_simplified_it():
    """With each entry at −1e-6, the 1-norm is 1e-3, and so the budget reads 2 ≤ 1."""
    z = cp.Variable(1000, nonneg=True)
    point = {z: np.full(1000, -1e-6), y: 1}
    grade = reflsn.check(cp.Problem(cp.Maximize(y), [1000 * cp.norm1(z) + y <= 1]), point)
    assert not grade.passes("feasible") and grade.max_violation == 1
    grade = reflsn.check(cp.Problem(cp.Maximize(y - 1000 * cp.norm1(z)), [y <= 1]), point)
    assert grade.passes("feasible") and (grade.objective, grade.objective_gap) == (0, 1)


def test_a_solver_is_not_simply_blamed_for_a_row_that_rounding_made_independent():
    """The first two rows leave a segment whose best end, (5/6, 0, 1/6), costs 4/3."""
    z, protein = cp.Variable(3, nonneg=True), np.array([0.1, 0.2, 0.7])
    rows = [cp.sum(z) == 1, protein @ z == 0.2, (1 - protein) @ z == 0.8]
    blend = cp.Problem(cp.Minimize(np.array([1, 2, 3]) @ z), rows)
    assert blend.solve(cp.HIGHS) == pytest.approx(4 / 3)
    assert "Row 'constraints[2]' is redundant but" in " ".join(str(reflsn.check(blend)).split())
    assert reflsn.check(blend, repair=1e-9).passes("accurate")
    assert reflsn.check(blend, repair=1e-9, reference=reflsn.solve(blend))
    with pytest.warns(ReflsnWarning, match="is redundant"):
        assert blend.solve(solver=Solver()) == 2
    assert blend.solve(solver=Solver(), repair=1e-9) == pytest.approx(4 / 3)


def test_a_column_that_is_left_out_keeps_each_row_within_its_tolerance_if_it_can():
    """x is right to a relative 1e-8 with t = 0. With t = −0.01 the second row would fail."""
    rows, limits = [[1, 1], [0, "1/2"]], [10**6, 0]
    problem = reflsn.Problem([0, 0], rows, limits, limits, lo=[0, None], column_names=["x", "t"])
    assert reflsn.check(problem, {"x": "1000000.01"}, norm_over=["x"])
    assert not reflsn.check(problem, {"x": "1000002"}, norm_over=["x"])


def names(model):
    return {member.name for member in reflsn.solve(model).conflict}


def test_a_conflict_has_just_the_bounds_that_an_abs_needs():
    z = cp.Variable(3, nonneg=True, name="z")
    problem = cp.Problem(cp.Minimize(cp.sum(z)), [cp.norm1(z) <= 1, z[0] >= 2])
    assert names(problem) == {"constraints[0]", "constraints[1]"}
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.NonNegativeReals)
    m.far, m.cap = pyo.Constraint(expr=abs(m.x) >= 2), pyo.Constraint(expr=m.x <= 1)
    assert names(m) == {"far", "cap", "x"}  # Without its bound, x = −3 meets both.
    m.cap.set_value(abs(m.x) <= 1)
    assert names(m) == {"far", "cap"}


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_an_infeasible_model_gets_its_farkas_vector(sense):
    """y cancels only with the weights (1, 2), up to a positive factor."""
    for rows in ([2 * y >= 6, y <= 1, y <= 7], [2 * y == 6, cp.NonNeg(1 - y), y <= 7]):
        problem = cp.Problem(sense(y), rows)
        problem.solve(cp.CLARABEL)
        signs = [np.sign(row.dual_value) for row in rows[:2]]
        problem.solve(solver=Solver())
        assert [row.dual_value for row in rows] == [signs[0] / 2, signs[1], 0]


def test_threads_may_share_a_solver():
    both_started = Barrier(2)

    class Meeting(Solver):
        def can_solve(self, problem_form):
            found = super().can_solve(problem_form)
            both_started.wait(60)
            return found

    solver, problems = (
        Meeting(),
        [cp.Problem(cp.Minimize(z := cp.Variable()), [z >= k]) for k in (1, 2)],
    )
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda problem: problem.solve(solver=solver), problems)) == [1, 2]


def test_each_plug_in_passes_on_the_hint_about_repair():
    """Each has the variable equal to both 0.3 and 0.1 + 0.2."""
    m, lp = pyo.ConcreteModel(), pulp.LpProblem()
    m.x, z = pyo.Var(), lp.add_variable("z")
    m.rows = pyo.ConstraintList(rule=[m.x == 0.3, m.x == 0.1 + 0.2])
    lp += z == 0.3
    lp += z == 0.1 + 0.2
    for solve in (
        lambda: cp.Problem(cp.Minimize(y), [y == 0.3, y == 0.1 + 0.2]).solve(solver=Solver()),
        lambda: pyo.SolverFactory("reflsn").solve(m),
        lambda: lp.solve(reflsn.modelling.pulp.Solver()),
    ):
        with pytest.warns(ReflsnWarning, match="Give `repair=1e-09`.* Options go") as caught:
            solve()
        assert [w.filename for w in caught if w.category is ReflsnWarning] == [__file__]


def test_an_edited_cobra_objective_keeps_its_constant():
    model = cobra.Model("m")
    model.solver = "hybrid"
    r, s = cobra.Reaction("r", upper_bound=2), cobra.Reaction("s", upper_bound=3)
    model.add_reactions([r, s])
    model.objective = model.problem.Objective(r.flux_expression + 7, direction="max")
    assert reflsn.solve(model).objective == 2 + 7
    s.objective_coefficient = 1
    assert reflsn.solve(model).objective == 2 + 3 + 7


def test_a_kernel_model():
    """y takes its bound 1, and x the other 2. A unit more of need costs one x."""
    b = pmo.block()
    b.x, b.part = pmo.variable(lb=0), pmo.block()
    b.part.y = pmo.variable_list([pmo.variable(lb=0, ub=pmo.parameter(1))])
    b.price, b.dual = pmo.parameter(2), pmo.suffix(direction=pmo.suffix.IMPORT)
    b.need = pmo.constraint_dict({"all": pmo.linear_constraint([b.x, b.part.y[0]], [1, 1], lb=3)})
    b.sum = pmo.expression(b.price * b.x + b.part.y[0])
    b.cost = pmo.objective(b.sum)
    solution = reflsn.solve(b)
    assert (solution[b.x], solution[b.part.y], solution[b.need]) == (2, {0: 1}, {"all": 2})
    pmo.SolverFactory("reflsn").solve(b)
    assert (b.x.value, b.part.y[0].value, b.dual[b.need["all"]]) == (2, 1, 2)
    assert reflsn.check(b).dual_fit.fits
    b.choice = pmo.sos1([b.x, b.part.y[0]])
    with pytest.raises(InputError, match="'choice' is a sos"):
        reflsn.solve(b)
    b.choice.deactivate()
    b.x.domain_type = pmo.IntegerSet
    with pytest.raises(InputError, match="'x' is integer"):
        reflsn.solve(b)


def pair():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 1))
    m.cost = pyo.Objective(expr=-m.x[1] - 2 * m.x[2])
    m.cap = pyo.Constraint(expr=m.x[1] + m.x[2] <= 5)
    return m


def test_a_suffix_that_is_not_read_is_refused():
    m = pair()
    m.scaling_factor, m.sosno = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
    m.scaling_factor[m.cap] = 10
    assert reflsn.solve(m).objective == -3
    m.sosno[m.x[1]] = m.sosno[m.x[2]] = 1
    with pytest.raises(InputError, match="exports the suffix 'sosno'"):
        reflsn.solve(m)


def test_pyomos_suffixes_options_string_and_log(tmp_path):
    m, solver, log = pair(), pyo.SolverFactory("reflsn"), tmp_path / "log"
    results = solver.solve(m, suffixes=["slack", "rc"], load_solutions=False, logfile=str(log))
    assert [row["Slack"] for row in results.solution(0).constraint.values()] == [3]
    assert "objective -3" in log.read_text()
    m.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver.solve(m, options_string="repair=1e-9 hints=False time_limit=60")
    assert m.slack[m.cap] == 3
    assert (
        solver.solve(m, options_string="time_limit=1e-9").solver.termination_condition
        == "maxTimeLimit"
    )
    for arguments, message in (
        ({"suffixes": ["iis"]}, "no suffix 'iis'"),
        ({"options_string": "mipgap=0"}, "no option 'mipgap'"),
        ({"options_string": "hints"}, "option=value"),
    ):
        with pytest.raises(InputError, match=message):
            solver.solve(m, **arguments)
    m.lrc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.warns(ReflsnWarning, match="leaves the suffix 'lrc' empty"):
        solver.solve(m)


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.x[1] <= m.x[2] + m.top,
        lambda m: m.x[1] - m.top <= 0,
        lambda m: m.x[1] >= -m.named,
        lambda m: m.x[1] <= m.top * m.fixed,
    ],
)
def test_an_infinite_parameter_may_stand_beside_a_variable(row):
    m = pair()
    m.top, m.fixed = pyo.Param(mutable=True, initialize=math.inf), pyo.Var(initialize=2)
    m.fixed.fix()
    m.named = pyo.Expression(expr=m.top)
    m.row = pyo.Constraint(expr=row(m))
    assert reflsn.solve(m).objective == -3
    m.top = -math.inf
    with pytest.raises(InputError, match=r"constraint 'row': .* -inf"):
        reflsn.solve(m)


def test_no_part_of_a_given_point_is_dropped():
    m, D = pair(), cp.Variable((2, 2), diag=True, name="D")
    assert reflsn.check(m, pyo.ComponentMap([(m.x, pd.Series({2: 1, 1: 0}))])).objective == -2
    with pytest.raises(InputError, match="each index and no other"):
        reflsn.check(m, pyo.ComponentMap([(m.x, {1: 0, 2: 1, 3: 5})]))
    m.x[1].fix(Fraction(1, 3))
    assert reflsn.check(m, pyo.ComponentMap([(m.x, {1: 1 / 3, 2: 1})]))
    with pytest.raises(InputError, match=r"the value 1 where the model fixes 0\.33"):
        reflsn.check(m, pyo.ComponentMap([(m.x, {1: 1, 2: 1})]))
    with pytest.raises(InputError, match=r"x\['D'\]: it has the value 5 where the model fixes 0"):
        reflsn.check(cp.Problem(cp.Minimize(cp.sum_squares(D))), {D: [[0, 5], [0, 0]]})


def test_weights_in_norm_over_are_refused():
    with pytest.raises(InputError, match="with no weights"):
        reflsn.solve(reflsn.Problem([1, 1], column_names=["a", "b"]), norm_over={"a": 1, "b": 4})
    with pytest.raises(InputError, match="Give a list of variables"):
        reflsn.solve(cp.Problem(cp.Minimize(cp.abs(y))), norm_over={y: 4})
