"""The calls that users make of SciPy and qpsolvers, made of reflsn."""

import inspect
import pickle
from fractions import Fraction as F
from functools import partial

import numpy as np
import pytest
import scipy.optimize

import reflsn
from reflsn import InputError, ReflsnWarning, TimeLimitError

LP = ([-1, -2], [[1, 1], [1, -1]], [4, 1])
EYE = [[1, 0], [0, 1]]


@pytest.mark.filterwarnings("error")
def test_what_cannot_change_the_answer_is_ignored():
    assert reflsn.linprog(*LP, integrality=None, callback=None).fun == -8
    options = {"maxiter": 1, "presolve": False, "time_limit": None}
    in_order = (None, None, (0, None), "highs-ds", pytest.fail, options, [0, 0], [0, 0])
    assert reflsn.linprog(*LP, *in_order).fun == -8 == reflsn.linprog(*LP, integrality=0).fun
    in_order = (*[None] * 6, "osqp", [5, 5], True)
    x = reflsn.solve_qp(EYE, [1, 2], *in_order, eps_abs=1, max_iter=1, time_limit_secs=0)
    assert list(x) == [-1, -2]


@pytest.mark.parametrize("name", ["solve_qp", "solve_ls"])
def test_the_arguments_are_qpsolvers_in_their_order(name):
    theirs = list(inspect.signature(getattr(pytest.importorskip("qpsolvers"), name)).parameters)[
        :-1
    ]
    assert list(inspect.signature(getattr(reflsn, name)).parameters)[: len(theirs)] == theirs


def test_a_solvers_time_limit_is_honoured():
    assert reflsn.linprog(*LP, options={"time_limit": 0}, time_limit=60).status == 1
    assert reflsn.linprog(*LP, options={"time_limit": 60}, time_limit=0).status == 1
    assert reflsn.linprog(*LP, options={"time_limit": np.inf}).status == 0
    for call in (reflsn.solve_qp, reflsn.solve_ls):
        for key in ("time_limit", "time_limit_secs", "TimeLimit"):
            with pytest.raises(TimeLimitError):
                call(EYE, [1, 1], **{key: 1e-9})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reflsn.linprog(*LP, integrality=[0, 1]), r"integrality\[1\] is 1"),
        (lambda: reflsn.linprog(*LP, integrality=np.ones(2, bool)), "integrality"),
        (lambda: reflsn.linprog(*LP, integrality=2), "integrality"),
        (lambda: reflsn.linprog(*LP, options={"time_limit": "soon"}), "time_limit is 'soon'"),
        (lambda: reflsn.linprog(*LP, dtype=np.float32), "dtype is"),
        (lambda: reflsn.solve_qp(EYE, [1, 1], bounds=(0, 1)), "bounds would change the problem"),
        (lambda: reflsn.solve_qp(EYE, [1, 1], factorized=True), "factorized would change"),
        (lambda: reflsn.solve_qp(EYE, [1, 1], lb=[np.nan, 0]), r"lb\[0\] is nan"),
        (lambda: reflsn.solve_qp([[2, 1], [0, 2]], [1, 1]), r"upper triangular.*triu\(P, 1\)\.T"),
        (lambda: reflsn.solve_qp([[2, 0], [1, 2]], [1, 1]), r"lower triangular.*tril\(P, -1\)\.T"),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_misspelt_keyword_of_ours_is_not_dropped_in_silence():
    with pytest.warns(ReflsnWarning, match="'timelimit' is ignored. Did you mean time_limit"):
        reflsn.solve_qp(EYE, [1, 1], timelimit=3)
    with pytest.warns(ReflsnWarning, match="options has 'timelimit', which linprog ignores"):
        reflsn.linprog(*LP, options={"timelimit": 3, "disp": True})


@pytest.mark.parametrize(
    "bounds",
    [
        np.array([[0, None], [None, 2]], dtype=float),
        np.array([[0, None], [None, 2]], dtype=np.float32),
        [(0, np.nan), (None, 2)],
        (np.nan, 2),
        [[0], [2]],
        [[]],
    ],
)
def test_bounds_are_read_as_scipy_reads_them(bounds):
    assert reflsn.linprog(*LP, bounds=bounds).fun == scipy.optimize.linprog(*LP, bounds=bounds).fun


@pytest.mark.parametrize(
    ("call", "place"),
    [
        (lambda: reflsn.linprog([-1], bounds=(0, 1e30)).x, "bounds"),
        (lambda: reflsn.linprog([-1], [[1]], [1e30]).x, "b_ub"),
        (lambda: -reflsn.solve_qp([[0]], [1], lb=[-1e30]), "lb"),
        (lambda: reflsn.solve_ls([[1]], [0], A=[[1]], b=[1e30]), "b"),
    ],
)
def test_a_huge_limit_stays_finite_with_a_warning(call, place):
    with pytest.warns(ReflsnWarning, match=rf"^{place}\[0\] .* 1e20 and more as infinite") as heard:
        assert list(call()) == [10**30]
    assert [each.filename for each in heard] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_limit_below_1e20_gives_no_warning():
    assert reflsn.linprog([-1], bounds=(-np.inf, 10**20 - 1)).fun == 1 - 10**20


@pytest.mark.parametrize("bounds", [(0, None), (3, None)], ids=["optimal", "infeasible"])
def test_the_result_is_a_whole_mapping_with_scipys_fields(bounds):
    ours, theirs = (call(*LP, bounds=bounds) for call in (reflsn.linprog, scipy.optimize.linprog))
    assert set(theirs) <= set(dict(ours)) == set(ours.keys()) and len(ours) == len(dict(ours))
    assert "x" in ours and "spam" not in ours and ours.get("spam") is ours.get("keys") is None
    assert all(ours[key] is getattr(ours, key) for key in ours if key != "fun")
    assert np.array_equal(ours["ineqlin"]["marginals"], theirs["ineqlin"]["marginals"])
    assert set(ours.lower) == set(theirs.lower) and ours.nit == 0
    assert ours["certificate"] == ours.solution.certificate
    assert pickle.loads(pickle.dumps(ours)) == ours
    reflsn.verify(ours.solution.problem, ours)


def test_printing_the_result_shows_x():
    assert "x: [0.333333333333 (1/3), 0]" in str(reflsn.linprog([1, 1], A_eq=[[3, 0]], b_eq=[1]))
    assert "x: [1, 1, 1, 1, 1, 1, ..., 1," in repr(reflsn.linprog([1] * 50, bounds=(1, 2)))
    assert str(reflsn.linprog(*LP).ineqlin) == " residual: [0, 5]\nmarginals: [-2, 0]"


def test_the_float_form_is_correctly_rounded():
    # Python's division of integers rounds correctly. Truncation would miss 1/10.
    result = reflsn.linprog([1, 1], [[7, 0]], [1], [[10, 0], [0, 3]], [1, 2], dtype=float)
    assert result.x.tolist() == [1 / 10, 2 / 3] and result.slack.tolist() == [3 / 10]
    assert result.eqlin.marginals.tolist() == [1 / 10, 1 / 3]
    assert type(result.fun) is float and result.fun == 23 / 30
    assert result.solution.objective == F(23, 30)
    qp, ls = reflsn.solve_qp([[10]], [-1], dtype=float), reflsn.solve_ls([[10]], [1], dtype=float)
    assert qp.tolist() == ls.tolist() == [0.1]
    kinds = [result[kind] for kind in ("ineqlin", "eqlin", "lower", "upper")]
    for vector in (qp, ls, result.x, *(each for kind in kinds for each in kind.values())):
        assert type(vector) is np.ndarray and vector.dtype == float


# Two supplies and two demands, whose totals agree only to the last digit.
TRANSPORT = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
AMOUNTS = [1 / 3, 2 / 3, 1 / 7, 6 / 7]


def test_linprog_says_what_rounding_explains_and_repairs_it_on_request():
    plain = reflsn.linprog([1, 2, 3, 4], A_eq=TRANSPORT, b_eq=AMOUNTS)
    assert plain.status == 2 and "e-17" in plain.message and "repair" in plain.message
    mended = reflsn.linprog([1, 2, 3, 4], A_eq=TRANSPORT, b_eq=AMOUNTS, repair="1e-12")
    assert mended.success and abs(mended.fun - F(67, 21)) < 1e-14 and not mended.con.any()
    assert "repaired model: 4 rows shifted by at most" in mended.message
    assert "repair" in mended.certificate
    assert "repair" not in reflsn.linprog(*LP, repair="1e-12").message
    assert "repair" not in reflsn.linprog([1], [[1]], [-1]).message


@pytest.mark.parametrize(
    "call",
    [
        partial(reflsn.solve_qp, np.eye(4), np.zeros(4)),
        partial(reflsn.solve_ls, np.eye(4), np.zeros(4)),
        partial(reflsn.solve_ls, [[1, 1, 1, 1]], [0]),
    ],
    ids=["qp", "square", "wide"],
)
def test_returning_none_for_rounding_comes_with_a_warning(call):
    with pytest.warns(ReflsnWarning, match="e-17.*repair") as heard:
        assert call(A=TRANSPORT, b=AMOUNTS) is None
    assert heard[0].filename == __file__
    least_norm = np.linalg.pinv(TRANSPORT) @ AMOUNTS
    assert np.allclose(call(A=TRANSPORT, b=AMOUNTS, repair="1e-12"), least_norm, rtol=0, atol=1e-14)
    with pytest.raises(InputError, match="repair"):
        call(repair=-1)


@pytest.mark.filterwarnings("error")
def test_returning_none_for_a_plain_reason_does_not():
    assert reflsn.solve_qp([[1]], [0], G=[[1]], h=[-1], lb=[0]) is None
