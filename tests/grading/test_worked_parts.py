"""Grades of duals, rays, bases and stated objectives, worked out on paper."""

import math
from fractions import Fraction as F

import pytest

from reflsn import InputError, Problem, check
from reflsn.grading import PartGrade

# min 3 x1 + 4 x2 + 9 x3 with x1 + x2 + x3 ≥ 4, x1 ≤ 3 and 2 x1 ≤ 6. The optimum (3, 1, 0) has the
# value 13. Its duals are (4, u, v) with u + 2v = −1 and u, v ≤ 0, and its reduced costs (0, 0, 5).
LP = Problem([3, 4, 9], [[1, 1, 1], [1, 0, 0], [2, 0, 0]], [4, None, None], [None, 3, 6])
MOST = LP.replace(c=[-3, -4, -9], maximize=True)
X = [3, 1, 0]
# The rays of min −x1 with x1 ≤ x2 are the r with 0 < r1 ≤ r2.
OPEN = Problem([-1, 0], [[1, -1]], row_hi=0)
# x1 + x2 ≥ 3 and x1 + x2 ≤ 2. The Farkas vectors (a, −b) have a ≤ b < 1.5 a.
EMPTY = Problem([0, 0], [[1, 1], [1, 1]], [3, None], [None, 2])


def graded(problem=LP, tol=0, require="whole", **answer):
    answer = {"status": "optimal", "x": X} | answer
    return check(problem, answer, tol=tol, require=require, paper_bounds=False)


def part(name, problem=LP, tol=0, **answer):
    return graded(problem, tol, **answer).parts[name]


@pytest.mark.parametrize(
    ("stated", "tol", "holds"), [(13, 0, True), (26, 1, True), (0, "0.99", False)]
)
def test_the_stated_objective(stated, tol, holds):
    found = part("objective", tol=tol, objective=stated, x=[0, 0, 9])
    assert found.holds is holds
    assert found.reason.endswith("is right" if holds else "wrong: it is 0, and should be 13")


@pytest.mark.parametrize("dual", [[4, -1, 0], [4, 0, "-1/2"], [4, "-1/3", "-1/3"]])
def test_any_optimal_duals_pass_in_either_sense(dual):
    dual = list(map(F, dual))
    expected = PartGrade(
        holds=True,
        reason="the duals are optimal",
        distance2=0,
        nearest=dict(zip(LP.row_names, dual)),
        correct_digits=math.inf,
    )
    assert part("duals", dual=dual, reduced_costs=[0, 0, 5]) == expected
    assert part("duals", MOST, dual=[-y for y in dual], reduced_costs=[0, 0, -5]).holds
    assert not part("duals", MOST, dual=dual).holds


@pytest.mark.parametrize(
    ("dual", "nearest", "square"),
    [
        ([4, 0, 0], [4, F(-1, 5), F(-2, 5)], F(1, 5)),
        ([4, 1, -1], [4, 0, F(-1, 2)], F(5, 4)),
        ([7, -1, 0], [4, -1, 0], 9),
        ([1, -1, 0], [4, -1, 0], 9),
    ],
)
def test_duals_are_projected_on_the_optimal_ones(dual, nearest, square):
    found = part("duals", dual=dual)
    assert (found.holds, list(found.nearest.values()), found.distance2) == (False, nearest, square)


def test_the_tolerance_of_duals_is_relative_to_the_nearest():
    def found(tol):
        return part("duals", Problem([30], [[1]], 1), tol, x=[1], dual=["30.03"])

    assert (found("0.001").holds, found("0.00099").holds, found(0).correct_digits) == (
        True,
        False,
        3,
    )
    assert found(1).reason == "the duals are optimal: they are 0.03 from the nearest optimal ones"
    assert part("duals", dual=[4, 5, "-1/2"]).reason == (
        "the duals are not optimal: they are 5 from the nearest optimal ones, "
        "which have 0 for 5 at r2"
    )


def test_a_column_at_its_upper_bound_and_the_gradient_of_a_qp():
    capped = Problem([-1], [[1]], row_hi=2, hi=2)
    assert [part("duals", capped, x=[2], dual=[y]).holds for y in (-2, -1, 0, 1)] == [0, 1, 1, 0]
    bowl = Problem([0], [[1]], row_lo=3, P=[[2]])
    assert part("duals", bowl, x=[3], dual=[6], reduced_costs=[0]).holds
    assert part("duals", bowl, x=[3], reduced_costs=[1]).nearest == {"x1": 0}
    assert set(graded(bowl, x=[3]).parts) == {"objective", "duals"}


def test_reduced_costs_must_follow_from_the_duals():
    def found(reduced, tol=0, problem=LP, dual=(4, -1, 0), x=X):
        return part("duals", problem, tol, dual=dual, reduced_costs=reduced, x=x)

    assert found([0, 0, 6]).reason == (
        "the reduced costs do not follow from the duals: that of x3 is 6, and should be 5"
    )
    assert [found([0, 0, 14], tol).holds for tol in (1, "0.99")] == [True, False]
    # Here the terms of the sum, 40 and −39, are larger than the costs.
    pinned = Problem([1], [[1], [1]], [1, None], [None, 1])
    assert [found([79], tol, pinned, [40, -39], [1]).holds for tol in (1, "0.99")] == [True, False]
    assert found([0, 0, 6], dual=[0, 0, 0]).reason.startswith("the duals are not optimal")


def test_reduced_costs_alone_are_graded_but_are_no_duals():
    right, wrong = (graded(reduced_costs=[0, 0, last]) for last in (5, 2))
    assert right and right.passes("duals") is False and not wrong
    assert wrong.parts["duals"].nearest == {"x1": 0, "x2": 0, "x3": 5}
    assert wrong.parts["duals"].reason.startswith("the reduced costs are not optimal: they are 3 ")
    # The duals (u, 1 − 10u) for 0 ≤ u ≤ 1/10 leave x2 the reduced costs from 0 to 1.
    fan = Problem([1, 1], [[10, 0], [1, 1]], row_lo=[10, 1])
    assert part("duals", fan, x=[1, 0], reduced_costs=[0, "1/2"]).distance2 == 0
    assert graded(Problem([2]), x=[0], reduced_costs=[2]).passes("duals")


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    ("lower", "upper", "reason"),
    [
        ([2, 0, 0, 0], [0, -3, 5, 0], "the duals are optimal"),
        ([0, 0, 5, 0], [2, -3, 0, 0], "the lower bound of x1 has 0 in place of 2"),
        ([2, -3, 5, 0], [0, 0, 0, 0], "the lower bound of x2 has -3 in place of 0"),
        ([2, 0, 5, 1], [0, -3, 0, -1], "the lower bound of x4 has 1 in place of 0"),
    ],
)
def test_scipys_marginals_must_be_on_the_right_bound(sense, lower, upper, reason):
    costs = [sense * cost for cost in (2, -3, 5, 0)]
    box = Problem(costs, lo=[0, 0, 1, None], hi=[1, 1, 1, None], maximize=sense < 0, offset=10)
    result = {"x": [0, 1, 1, 0], "status": 0, "fun": 2, "slack": []}
    grade = check(
        box, result | {"lower": {"marginals": lower}, "upper": {"marginals": upper}}, tol=0
    )
    assert grade.parts["objective"].holds and grade.parts["duals"].reason.endswith(reason)


def test_a_model_that_is_infeasible_by_rounding_holds_duals_to_x():
    rounded = Problem([1], [[1], [1]], ["1.0000000001", None], [None, 1])

    def found(**answer):
        return graded(rounded, "1e-6", x=[1], **answer).parts

    assert found(dual=[1, 0])["duals"] == PartGrade(holds=True, reason="the duals fit x")
    assert found(dual=[0, 1])["duals"] == PartGrade(holds=False, reason="the duals do not fit x")
    assert found(reduced_costs=[0])["duals"].given is False
    assert [found(objective=value)["objective"].holds for value in (1, 2)] == [True, False]


@pytest.mark.parametrize(
    ("ray", "tol", "reason"),
    [
        ([1, 1], 0, "the ray is exact"),
        ([1, 7], 0, "the ray is exact"),
        ([0, 1], 1, "the ray proves nothing: the objective does not improve along it"),
        ([0, 0], 1, "the ray proves nothing: it is 0"),
        # Its distance from the cone is 3√2, and its length is √50.
        ([7, 1], "0.6", "the ray is 0.6 of its length from an exact one"),
        (
            [7, 1],
            "0.59",
            "the ray is wrong: it is 0.6 of its length from any that the bounds allow",
        ),
    ],
)
def test_a_ray(ray, tol, reason):
    for problem in (OPEN, OPEN.replace(c=["1/2", 0], maximize=True)):
        found = part("ray", problem, tol, status="unbounded", ray=ray)
        assert (found.reason, found.holds) == (reason, "exact" in reason)


def test_the_figures_of_a_ray():
    found = part("ray", OPEN, status="unbounded", ray=[1001, 999])
    assert (found.nearest, found.distance2, found.correct_digits) == (
        {"x1": 1000, "x2": 1000},
        2,
        3,
    )


def test_a_ray_meets_no_bound_and_no_curvature():
    problem = Problem(
        [-1, 0, 0, 0],
        [[0, 1, 0, 0]],
        -5,
        lo=[0, None, None, None],
        hi=[None, None, 7, None],
        P=[{}, {}, {}, {3: 1}],
    )
    rays = [1, 1, -1, 0], [1, -1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [1, 0, 0, -1]
    assert [part("ray", problem, status="unbounded", ray=ray).holds for ray in rays] == [
        1,
        0,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize(
    ("farkas", "tol", "words"),
    [
        ([1, -1], 0, "is exact"),
        ([1, "-1.4"], 0, "is exact"),
        ([2, -3], 0, "proves nothing: the bounds that it combines do not contradict each other"),
        ([7, -1], "0.6", "is 0.6 of its length from an exact one"),
        ([7, -1], "0.59", "is wrong: it is 0.6 of its length from any that the bounds allow"),
        ([-1, 1], 0, "has the wrong sign: its negative is right"),
    ],
)
def test_a_farkas_vector(farkas, tol, words):
    found = part("ray", EMPTY, tol, status="infeasible", farkas=farkas)
    assert (found.reason, found.holds) == (f"the Farkas vector {words}", "exact" in words)


def test_a_farkas_vector_counts_the_bounds_of_columns():
    def holds(hi, lo=0):
        problem = Problem([0, 0], [[1, 0], [0, 1]], [3, 1], hi=[hi, 0], lo=[lo, 0])
        return part("ray", problem, status="infeasible", farkas=[1, 0]).holds

    assert [holds("2.5"), holds(3), holds(None), holds(4, lo=5)] == [True, False, False, True]


def test_bounds_that_cross_need_no_farkas_vector():
    found = part("ray", Problem([0], [[1]], lo=1, hi=0), status="infeasible", farkas=[0])
    assert found.reason == "two bounds cross, so no Farkas vector is needed"


def test_only_the_parts_that_go_with_the_status_count():
    both = Problem([0, -1], [[1, 0]], row_hi=-1)

    def passes(status, **parts):
        return bool(graded(both, status=status, dual=[9], **parts))

    assert passes("infeasible", farkas=[-1], ray=[1, 0])
    assert passes("infeasible or unbounded", farkas=[-1], ray=[0, 1])
    assert not passes("infeasible or unbounded", farkas=[-1], ray=[1, 0])
    assert not passes("infeasible or unbounded", farkas=[1], ray=[0, 1])


B, L, U = "basic", "lower", "upper"


@pytest.mark.parametrize(
    ("columns", "rows", "x", "words"),
    [
        ([B, B, L], [L, U, B], X, "is optimal"),
        ([B, B, "zero"], ["nonbasic", B, "nonbasic"], X, "is optimal"),
        ([1, 1, 0], ["NL", "BS", "u"], X, "is optimal"),
        ([B, B, L], [L, B, B], X, "has the wrong size: 4 of its entries are basic, for 3 rows"),
        ([B, B, U], [L, U, B], X, "names a bound that is not there: column x3 is upper"),
        ([B, L, B], [L, U, B], X, "is not that of x: it puts column x2 at 0, and x at 1"),
        ([B, B, L], [B, U, U], X, "is singular"),
        ([B, L, L], [L, B, B], [4, 0, 0], "is not feasible: row r3 misses a bound by 2"),
        ([L, B, L], [L, B, B], [0, 4, 0], "is not optimal: moving column x1 gains 1 a unit"),
        (
            [B, B, L],
            [L, U, "odd"],
            X,
            "cannot be read: 'odd' is none of basic, lower, upper, zero, nonbasic",
        ),
        (
            [B, B, L],
            [L, U],
            X,
            "cannot be read: it needs a status for each column, and one for each row",
        ),
    ],
)
def test_a_basis(columns, rows, x, words):
    for problem in (LP, MOST):
        found = part("basis", problem, x=x, basis=(columns, rows))
        assert (found.reason, found.holds) == (f"the basis {words}", words == "is optimal")


@pytest.mark.parametrize(
    ("columns", "rows", "x", "edge"),
    [
        ([L, B, L], [L, B, B], [0, 4, 0], F(1, 9)),  # The largest cost is 9.
        ([B, L, L], [L, B, B], [4, 0, 0], F(1, 3)),
        (
            [B, B, L],
            [L, U, B],
            [3, -1, 0],
            F(1, 2),
        ),  # The first row's terms have the sizes 3 and 1.
    ],
)
def test_the_tolerances_of_a_basis(columns, rows, x, edge):
    found = (
        part("basis", LP, tol, x=x, basis=(columns, rows)) for tol in (edge, edge * F(99, 100))
    )
    assert [each.holds for each in found] == [True, False]


def test_the_vertex_of_a_basis_is_free_of_the_bounds_of_its_basic_lines():
    column, row = Problem([1], [[1]], -2), Problem([1], [[1]], 3, lo=1)
    assert "x1 misses a bound by 2" in part("basis", column, x=[-2], basis=([B], [L])).reason
    assert "r1 misses a bound by 2" in part("basis", row, x=[1], basis=([L], [B])).reason


def test_the_side_of_a_nonbasic_line():
    def holds(cost, status, x, lo=1, hi=5):
        return part("basis", Problem([cost], lo=lo, hi=hi), x=[x], basis=([status], [])).holds

    assert [
        holds(1, "nonbasic", 1),
        holds(-1, "nonbasic", 5),
        holds(0, "nonbasic", 0, None, None),
    ] == [1] * 3
    assert [holds(1, U, 5), holds(-1, L, 1), holds("1/2", L, 1), holds(-1, L, 1, 1, 1)] == [
        0,
        0,
        1,
        1,
    ]
    row = Problem([-1], [[1]], 1, 5)
    assert part("basis", row, x=[1], basis=([B], [L])).reason.endswith(
        "moving row r1 gains 1 a unit"
    )


def test_what_each_requirement_asks():
    wrong_duals = graded(dual=[0, 0, 0], objective=13, require="optimal")
    asked = [
        "optimal",
        "objective",
        "ray",
        "status",
        "status, objective",
        ["least-norm", "objective"],
    ]
    assert wrong_duals and all(wrong_duals.passes(each) is True for each in asked)
    assert all(
        wrong_duals.passes(each) is False for each in ("duals", "whole", "basis", "optimal,duals")
    )
    assert "`--require duals` would fail the answer" in wrong_duals.notes[-1]
    assert graded(objective=13) and not graded(objective=13, x=[0, 4, 0])
    assert graded(objective=13, x=[0, 4, 0], require="objective")
    for bad in ("best", [], 7, "optimal,"):
        with pytest.raises(InputError, match="is no claim or part"):
            wrong_duals.passes(bad)


def test_every_part_needs_the_right_status():
    assert check(LP, X).passes("ray") and not check(LP, X).passes("status")
    assert not check(OPEN, [0, 0]).passes("ray")
    assert not any(map(check(LP, status="infeasible").passes, ("status", "duals", "ray", "whole")))
    right = check(OPEN, status="unbounded")
    assert all(map(right.passes, ("status", "duals", "whole"))) and right.passes("ray") is False
    rounded = Problem([1], [[1], [1]], ["1.0000000001", None], [None, 1])
    assert check(rounded, [1]).passes("ray")


def test_a_point_implies_the_status_optimal_where_no_value_is_known():
    grade = check(Problem([1], [[3]], 2), ["0.6666667"], ["0.3333333"], no_solve=True)
    assert (grade.status, grade.optimal_objective, grade.status_fits) == ("optimal", None, True)
