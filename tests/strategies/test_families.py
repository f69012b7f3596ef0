"""Each family is a strategy with proved answers, and does to a solver what it says."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reflsn
from reflsn.strategies import family_programs, list_families
from reflsn.strategies.families import cycling, paths
from reflsn.strategies.families.builder import Request
from reflsn.strategies.planting.choices import Choices
from tests.strategies.helpers import is_double, numbers_in
from tests.testing.zoo import Simplex, inequalities

EXACT = {"number": Fraction, "cost_tol": 0, "pivot_tol": 0, "feasibility_tol": 0}


def utmost(size=60):
    return Request(Choices(bytes), "lp", size, utmost=True)


def status_within(pivots, builder, **rules):
    arrays = builder.problem().to_linprog()
    solver = inequalities(Simplex(**EXACT, most_pivots=pivots + 1, **rules))
    return solver(arrays["c"], arrays["A_ub"], arrays["b_ub"])[0]


@pytest.mark.parametrize("family", list_families())
@settings(max_examples=20)
@given(data=st.data())
def test_the_data_are_doubles_and_the_answer_is_proved(family, data):
    planted = data.draw(family_programs(family))
    assert all(map(is_double, numbers_in(planted.problem)))
    reflsn.verify(planted.problem, planted.certificate)


@pytest.mark.parametrize("kind", ["definite", "singular"])
@settings(max_examples=40)
@given(data=st.data())
def test_p_is_of_the_kind_asked_for(kind, data):
    family = data.draw(st.sampled_from(["degenerate", "presolve", "lasso", "portfolio", "control"]))
    planted = data.draw(family_programs(family, kinds=[kind]))
    rank = np.linalg.matrix_rank(planted.problem.to_qpsolvers()["P"])
    assert 0 < planted.rank == rank and (rank == planted.problem.n) == (kind == "definite")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "cubes"}, "family is 'cubes'"),
        ({"family": "cycling", "kinds": ["definite"]}, "family cycling is 'definite'"),
        ({"family": "dense", "size": 1}, "size is 1"),
    ],
)
def test_a_bad_request_is_refused_at_once(arguments, message):
    with pytest.raises(reflsn.InputError, match=message):
        family_programs(**arguments)


TIE_RULES = ["first row", "last row", "least index", "greatest index", "largest pivot"]
NO_CYCLE = [("first", "least index"), ("last", "greatest index")]
NO_CYCLE += [("steepest", "greatest index"), ("steepest", "largest pivot")]


@pytest.mark.parametrize(
    ("entering", "leaving"),
    [
        pair
        for pair in product(["dantzig", "first", "last", "steepest"], TIE_RULES)
        if pair not in NO_CYCLE
    ],
)
def test_some_table_cycles_from_the_slacks(entering, leaving):
    builders = (cycling.from_slacks(table, utmost()) for table in cycling.FROM_SLACKS)
    statuses = (status_within(250, each, entering=entering, leaving=leaving) for each in builders)
    assert "iteration limit" in statuses  # No table has 250 bases.


@pytest.mark.parametrize(
    ("entering", "leaving"),
    [pair for pair in product(["dantzig", "first"], TIE_RULES) if pair not in NO_CYCLE],
)
def test_some_table_cycles_from_artificial_variables(entering, leaving):
    rules = {"entering": entering, "leaving": leaving, "start_from_slacks": False}
    builders = (cycling.from_artificials(table, utmost()) for table in cycling.FROM_ARTIFICIALS)
    assert "iteration limit" in (status_within(200, each, **rules) for each in builders)


def test_dantzigs_rule_visits_every_vertex_of_the_cube():
    cube = paths.cube(6, utmost())
    assert status_within(2**6 - 2, cube, entering="dantzig") == "iteration limit"
    assert status_within(2**6 - 1, cube, entering="dantzig") == "optimal"


def test_phase_one_walks_along_its_cube():
    arrays = paths.phase_one_cube(6, utmost()).problem().to_linprog()
    given = [arrays[name].tolist() for name in ("c", "A_eq", "b_eq")]
    rules = {**EXACT, "entering": "dantzig", "start_from_slacks": False}
    assert Simplex(**rules, most_pivots=2**6 - 2).solve(*given)[0] == "iteration limit"
    assert Simplex(**rules).solve(*given)[0] == "optimal"
