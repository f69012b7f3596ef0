"""Each condition on a path, with a forgery that it alone rejects."""

import pytest

import reflsn
from reflsn import CertificateError, Problem
from reflsn.certificates.path import path_document, read_path
from reflsn.certificates.verdict import check_document

# Maximise x + 5 over 1 ≤ x, with the row 2x ≤ 6. With t = 1/ε, the path is t held between 1 and 3.
PROBLEM = Problem([1], [[2]], row_hi=6, lo=1, maximize=True, offset=5)
OPTIMUM = {
    "format": "reflsn-certificate",
    "version": 1,
    "status": "optimal",
    "objective": "8",
    "x": {"x1": "3"},
    "dual": {"r1": "-1/2"},
    "epsilon": "1/3",
    "perturbed_dual": {},
}


def point(epsilon, x, dual=None):
    return {"epsilon": epsilon, "x": {"x1": x}, "dual": {"r1": dual} if dual else {}}


START, MIDDLE, END = TRUE = [point("inf", "1"), point("1", "1"), point("1/3", "3")]
PAST_THE_END = point("1/4", "3", "-1/2")

FORGED = {
    "none": ([], 'must have the epsilon "inf"'),
    "starts late": ([MIDDLE, END], 'must have the epsilon "inf"'),
    "ends early": ([START], "last of the breakpoints is not at the optimum"),
    "infeasible": ([point("inf", "0"), END], r"breakpoints\[0\]: x is not feasible"),
    "wrong dual": ([START, point("1", "1", "1"), END], r"breakpoints\[1\]: dual does not fit"),
    "not the nearest": ([point("inf", "3")], r"breakpoints\[0\]: dual does not fit"),
    "repeats": ([START, MIDDLE, MIDDLE, END], r"breakpoints\[2\]: epsilon does not fall"),
    "goes back": ([START, END, MIDDLE, END], r"up to breakpoints\[1\]"),
    "rises": ([START, MIDDLE, END, MIDDLE, END], r"breakpoints\[3\]: epsilon does not fall"),
    "leaves early": ([START, END], r"up to breakpoints\[1\].* product 2 .* at breakpoints\[0\]"),
    "arrives late": (
        [START, MIDDLE, PAST_THE_END],
        r"up to breakpoints\[2\].* product -2 .* at breakpoints\[2\]",
    ),
    "no change": ([START, MIDDLE, point("2/3", "3/2"), END], r"\[2\]: the slope does not change"),
    "too small a threshold": ([*TRUE, PAST_THE_END], r"\[3\]: the slope does not change"),
    "no list": ({}, "^breakpoints is not a list$"),
    "no object": ([["epsilon", "x", "dual"]], r"breakpoints\[0\] is not an object"),
    "a further field": ([START | {"norm": "0"}, MIDDLE, END], "just epsilon, x and dual"),
    "epsilon 0": ([START, point("0", "3")], r"breakpoints\[1\]: epsilon is not positive"),
    "a bad epsilon": ([point("Inf", "1")], r"breakpoints\[0\]: epsilon is 'Inf'"),
    "a bad x": ([point("inf", 1)], r"breakpoints\[0\]: x\['x1'\]"),
    "a bad dual": ([point("inf", "1", 1)], r"breakpoints\[0\]: dual\['r1'\]"),
}


def test_the_true_path_is_accepted_and_written_as_it_was_read():
    assert check_document(PROBLEM, OPTIMUM | {"breakpoints": TRUE}).breakpoints == 3
    assert check_document(PROBLEM, OPTIMUM).breakpoints is None
    assert path_document(PROBLEM, read_path(PROBLEM, tuple(TRUE))) == TRUE


def test_a_path_that_moves_at_once_and_one_that_never_does():
    moving = {"breakpoints": [point("inf", "0"), END]}
    assert check_document(PROBLEM.replace(lo=0), OPTIMUM | moving).breakpoints == 2
    still = {"breakpoints": [point("inf", "3")]}
    assert check_document(PROBLEM.replace(lo=3), OPTIMUM | still).breakpoints == 1


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_path_is_rejected(name):
    breakpoints, reason = FORGED[name]
    with pytest.raises(CertificateError, match=reason):
        check_document(PROBLEM, OPTIMUM | {"breakpoints": breakpoints})


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (Problem([0], P=[[1]]), {}),
        (Problem([-1]), {}),
        (Problem([0]), {"norm_over": []}),
    ],
    ids=["a QP", "unbounded", "another norm"],
)
def test_a_path_needs_the_least_norm_optimum_of_an_lp(problem, options):
    document = reflsn.solve(problem, **options).certificate
    with pytest.raises(CertificateError, match=r"^breakpoints need an LP's optimum"):
        check_document(problem, document | {"breakpoints": [point("inf", "0")]})


def test_a_model_with_no_optimum_has_no_breakpoints():
    document = reflsn.solve(Problem([-1])).certificate | {"breakpoints": []}
    assert check_document(Problem([-1]), document).breakpoints is None


def test_a_path_is_about_the_repaired_model():
    repaired = OPTIMUM | {"version": 2, "repair": {"rows": {"r1": "1"}}, "breakpoints": TRUE}
    assert check_document(PROBLEM.replace(row_hi=7), repaired).breakpoints == 3


def test_the_stored_path(fixtures):
    reflsn.verify(reflsn.read(fixtures / "tie.mps"), fixtures / "certificates" / "tie.path.v1.json")
