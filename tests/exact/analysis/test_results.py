"""What a solution and its ranges offer, and how they show."""

import copy
import math
import pickle
import sys
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import reflsn
from reflsn import InputError, Problem
from reflsn.model.deadline import Deadline
from tests.exact.analysis.definitions import Definitions, by_solver, degenerate


@pytest.fixture
def market(fixtures):
    return reflsn.read(fixtures / "market.lp")


@pytest.mark.parametrize("sign", [1, -1])
def test_reduced_costs_row_values_and_slacks(sign):
    """Minimise x² + 3y with x + y ≥ 1. Then x = 1 and the dual is 2, which leaves y the cost 1."""
    rows = {"A": [[1, 1], [1, 0], [2, 0]], "row_lo": [1, -3, None], "row_hi": [None, 3, None]}
    solution = reflsn.solve(
        Problem([0, 3 * sign], P=[[2 * sign, 0], [0, 0]], maximize=sign < 0, **rows)
    )
    assert (solution.dual, solution.reduced_costs) == ((2 * sign, 0, 0), (0, sign))
    assert (solution.row_values, solution.slacks) == ((1, 1, 2), (0, 2, math.inf))


def test_all_is_about_the_repaired_model():
    nearly = Problem([2], [[1], [1]], [1, "1.0000000002"], [1, "1.0000000002"])
    solution = reflsn.solve(nearly, repair="1e-9", least_norm_dual=True)
    assert (solution.dual, solution.slacks) == ((1, 1), (0, 0))
    assert reflsn.solve(solution.optimal_set).x == (Fraction("1.0000000001"),)


@pytest.mark.parametrize(
    ("problem", "status"),
    [(Problem([1], [[1]], row_hi=-1), "infeasible"), (Problem([-1]), "unbounded")],
)
def test_without_an_optimum(problem, status):
    solution, found = reflsn.solve(problem, least_norm_dual=True), reflsn.ranges(problem)
    assert solution.status == found.status == status
    assert solution.reduced_costs is solution.row_values is solution.slacks is None
    assert solution.optimal_set is None and not found.columns and found.to_frame().empty
    assert status in solution._repr_html_() and status in found._repr_html_()
    with pytest.raises(InputError, match=f"the status is '{status}'"):
        solution.to_frame()


@pytest.mark.parametrize("seed", range(12))
def test_the_optimal_set_holds_the_optima_and_nothing_else(seed):
    problem = degenerate(seed, 4, 3, rank=(0, 1, 2, 9)[seed % 4])
    optima, truth = reflsn.solve(problem).optimal_set, Definitions(problem, by_solver)
    assert optima.is_lp and not any(optima.c)
    assert optima.column_names == problem.column_names and optima.row_names[:3] == problem.row_names
    assert reflsn.solve(optima).x == truth.x
    for j in range(4):
        for maximize, end in zip((False, True), truth.value_range(j)):
            second = reflsn.solve(optima.replace(c=[k == j for k in range(4)], maximize=maximize))
            assert second.objective == (None if math.isinf(end) else end)


def test_the_rows_of_p_get_names_of_their_own():
    problem = Problem([0, 0], [[1, 1]], 1, P=[[1, 0], [0, 0]], row_names=["Px.x1"])
    assert reflsn.solve(problem).optimal_set.row_names == ("Px.x1", "Px.x1_")


@pytest.mark.parametrize("problem", [Problem([]), Problem([], [[]], 0), Problem([0], lo=None)])
def test_models_with_no_rows_or_no_columns(problem):
    assert reflsn.solve(problem, least_norm_dual=True).dual == (0,) * problem.m
    found = reflsn.ranges(problem, sensitivity=True)
    assert list(found.columns.values()) == [((-math.inf, math.inf), (0, 0))] * problem.n
    assert list(found.rows.values()) == [((0, math.inf), (-math.inf, 0))] * problem.m


def test_ranges_are_of_what_is_listed_in_that_order(market):
    found = reflsn.ranges(market, columns=iter(["oil", "gas", "oil"]))
    assert (list(found.columns), found.rows) == (["oil", "gas"], {})
    assert found["gas"] == ((40, 40), None)
    with pytest.raises(InputError, match="no range for 'demand'"):
        found["demand"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "gas"}, "columns is 'gas'. Give a list"),
        ({"columns": ["demand"]}, "has 'demand', which names no column"),
        ({"rows": [0]}, "has 0, which names no row"),
        ({"jobs": 0}, "jobs is 0"),
        ({"sensitivity": "yes"}, "sensitivity is 'yes'"),
        ({"progress": "yes"}, "progress is 'yes'"),
    ],
)
def test_bad_options(market, options, message):
    with pytest.raises(InputError, match=message):
        reflsn.ranges(market, **options)


def test_models_that_are_refused(fixtures):
    with pytest.raises(InputError, match="needs an LP"):
        reflsn.ranges(Problem([1], P=[[1]]), sensitivity=True)
    with pytest.raises(reflsn.NotConvexError):
        reflsn.ranges(Problem([1], P=[[-1]]))
    with pytest.raises(InputError, match="problem is a str"):
        reflsn.ranges("market.lp")
    program = reflsn.read(min((fixtures / "nonlinear").glob("*.toml")))
    with pytest.raises(InputError, match="the model is nonlinear"):
        reflsn.ranges(program)
    with pytest.raises(InputError, match="takes no `least_norm_dual=`"):
        reflsn.solve(program, least_norm_dual=True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_limit_keeps_the_finished_ranges(jobs):
    def stop_at_five(stage):
        if stage.startswith("5 of"):
            raise reflsn.TimeLimitError("time is up")

    problem = degenerate(1, 40, 30)
    whole = reflsn.ranges(problem)
    part = reflsn.ranges(problem, jobs=jobs, time_limit=Deadline(None, stop_at_five))
    assert (part.status, part.unfinished, len(part.columns)) == ("limit", 65, 5)
    assert all(whole[name] == entry for name, entry in part.columns.items())
    assert reflsn.ranges(problem, jobs=jobs, time_limit=0).unfinished == 70


def test_several_processes_give_the_same_ranges():
    problem = degenerate(2, 40, 35)
    alone, shared = (reflsn.ranges(problem, sensitivity=True, jobs=jobs) for jobs in (1, 3))
    assert alone == shared and list(shared.rows) == list(problem.row_names)


def test_progress_is_shown_on_request(market, capsys):
    for call in (reflsn.solve, reflsn.ranges):
        call(market)
        assert capsys.readouterr() == ("", "")
        call(market, progress=True)
        out, err = capsys.readouterr()
        assert not out and "s  checking convexity\n" in err


def test_tables_have_floats_beside_the_exact_values():
    problem = Problem([1, 1], [[3, 3], [0, 0]], [1, None], column_names=["a", "r1"])
    frame = reflsn.solve(problem).to_frame()
    assert list(zip(frame.index, frame["kind"]))[1:3] == [("r1", "column"), ("r1", "row")]
    assert list(frame["value"]) == [1 / 6, 1 / 6, 1, 0] and frame["dual"].dtype == float
    assert list(frame["dual_exact"]) == [None, None, Fraction(1, 3), 0]
    assert list(reflsn.solve(problem).to_frame("rows")["slack"]) == [0, math.inf]
    ranges = reflsn.ranges(problem).to_frame("columns")
    assert ranges.loc["a"].to_dict() == {
        "value_lo": 0,
        "value_lo_exact": 0,
        "value_hi": 1 / 3,
        "value_hi_exact": Fraction(1, 3),
    }
    with pytest.raises(InputError, match="part is 'row'"):
        reflsn.solve(problem).to_frame("row")


def test_pandas_is_optional(market, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert "hydro" in reflsn.solve(market)._repr_html_()
    with pytest.raises(reflsn.MissingExtraError, match="extra pandas"):
        reflsn.ranges(market).to_frame()


@pytest.mark.parametrize("call", [reflsn.solve, reflsn.ranges])
def test_html_is_short_and_keeps_names_as_text(call):
    names = ["<script>a&b</script>", "$x$", *map(str, range(98))]
    page = ElementTree.fromstring(call(Problem([1] * 100, column_names=names))._repr_html_())
    first_cells = ["".join(line[0].itertext()) for line in page.iter("tr")]
    assert first_cells[1:3] == names[:2] and page.find(".//script") is None
    assert len(first_cells) == 12 and "90 more" in first_cells[-1]


def test_long_answers_print_and_stay_fractions():
    limit, value = sys.get_int_max_str_digits(), Fraction(10**5000 + 1, 3 * 10**5000)
    problem = Problem([1], [[1]], row_lo=value)
    solution, found = reflsn.solve(problem), reflsn.ranges(problem, sensitivity=True)
    digits = f"1{'0' * 4999}1/3{'0' * 5000}"
    assert str(solution.objective) == f"{solution.x[0]}" == digits
    assert str(solution.x) == "(<Fraction near 0.33333333333333333>,)"
    for result in (solution, found):
        assert "0.333" in str(result.to_frame()) and "0.333" in result._repr_html_()
    assert "near" in str(found.rows) and found.to_json()["columns"]["x1"]["value"][0] == digits
    for same in (
        solution.x[0],
        copy.deepcopy(solution.x[0]),
        pickle.loads(pickle.dumps(solution.x))[0],
    ):
        assert isinstance(same, Fraction) and same == value and hash(same) == hash(value)
    assert sys.get_int_max_str_digits() == limit
    assert type(solution.dual[0]) is Fraction
