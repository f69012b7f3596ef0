"""Grading other implementations: recorded runs, and the reference vectors."""

import json
from fractions import Fraction

import pytest

import reflsn
from reflsn import Problem
from reflsn.model.errors import InputError
from reflsn.schemes import Linear, Superlinear, grade_trace, iterate
from tests.schemes.helpers import EDGE, EXAMPLE, SEVENTHS, Dense

WORKED = {
    "example_3_3": (["0", "1"], "inf", "5", "6", "245"),
    "scaled": (["1"], "inf", "11", "3", "176"),
    "edge": (["2", "4"], "1/2", "7", "12", "1281"),
}


def exact_trace():
    """Example 3.3 is solved by u = (0, 1 + ε) and v = 0."""
    epsilons = [Fraction(1, 4**i) for i in range(4)]
    return [{"epsilon": str(e), "u": {"r2": str(1 + e)}, "v": [0, 0]} for e in epsilons]


def faults(problem, trace, **options):
    return [(f.step, f.equation) for f in grade_trace(problem, trace, **options).faults]


@pytest.mark.parametrize("scheme", [None, "superlinear", Linear(literal=True)])
def test_exact_solutions_pass_every_schedule(scheme):
    grade = grade_trace(EXAMPLE, exact_trace(), scheme=scheme)
    assert grade.passed
    assert [(step.residual2, step.distance2) for step in grade.steps] == [(0, 0)] * 4


@pytest.mark.parametrize(
    ("change", "scheme", "equations"),
    [
        ({"epsilon": "1/15"}, None, ["3.15"]),
        ({"epsilon": "0"}, None, ["3.15"]),
        ({"epsilon": f"{10**30 + 1}/{16 * 10**30}"}, None, ["3.15"]),
        ({"v": ["-1/1000000", 0]}, None, ["3.14"]),
        ({"u": [0, 2]}, None, ["3.29"]),
        ({"u": [0, "1.0626"]}, Superlinear(), ["3.33"]),
        ({"u": [0, "1.0626"]}, Linear(literal=True), ["3.16"]),
        ({"u": [0, "1.0626"]}, None, []),
        ({"residual2": "1/1000000000000000000000000"}, None, ["3.14"]),
        ({"residual2": 1e-6}, None, ["3.14"]),
        ({"u": [0, "1.0626"], "residual2": "0"}, None, ["3.14", "3.26"]),
        ({"x": {"x1": "1", "x2": "1"}}, None, ["3.11", "3.26"]),
    ],
)
def test_the_first_step_at_fault_is_named(change, scheme, equations):
    trace = exact_trace()
    trace[2] |= change
    if equations:
        trace[3]["epsilon"] = "7"
    assert faults(EXAMPLE, trace, scheme=scheme) == [(2, equation) for equation in equations]


@pytest.mark.parametrize("floats", ["decimal", "binary"])
def test_a_run_in_doubles_with_its_own_rounding_passes(tmp_path, floats):
    dense, epsilon, u, v, steps = Dense(SEVENTHS), 1.0, [0.0] * 2, [0.0] * 2, []
    for _ in range(5):
        for _ in range(80):
            u, v = dense.sweep(epsilon, u, v)
        figures = {"x": dense.x(epsilon, u, v), "residual2": dense.residual2(epsilon, u, v)}
        steps.append({"epsilon": epsilon, "u": u, "v": v} | figures)
        epsilon *= 0.1
    path = tmp_path / "run.json"
    path.write_text(json.dumps({"scheme": {"mu": 0.1}, "floats": floats, "steps": steps}))
    grade = grade_trace(SEVENTHS, path)
    read = Fraction if floats == "binary" else lambda value: Fraction(repr(value))
    assert grade.passed
    expected = dense.residual2(Fraction(1, 10**4), list(map(read, u)), list(map(read, v)))
    assert grade.steps[-1].residual2 == expected


def test_a_stated_start_sets_r0():
    start = {"u": [0, 9], "v": [0, 0]}
    steps = [{"epsilon": 1} | start]
    assert faults(EXAMPLE, steps) == [(0, "3.29")]
    assert faults(EXAMPLE, {"start": start, "steps": steps}) == []


def test_b_zero_is_graded_without_3_26():
    steps = [{"epsilon": 1, "u": [0], "v": [1]}]
    grade = grade_trace(Problem([1], [[1]], row_lo=[0]), steps)
    assert grade.passed
    assert grade.steps[0].bound2 is None


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ([], "no steps"),
        (7, "no steps"),
        ({"format": "reflsn-certificate"}, "format is"),
        ({"version": 2}, "version 2 is newer"),
        ([3], "step 0 is 3"),
        ([{"epsilon": 1, "u": [0, 0]}], "step 0 has no v"),
        ([{"epsilon": 1, "u": {"x1": 1}, "v": {}}], "u of step 0 names 'x1'"),
        ([{"epsilon": 1, "u": [0], "v": {}}], "has 1 entries but needs 2"),
        ([{"epsilon": 1, "u": "00", "v": {}}], "u of step 0"),
        ([{"epsilon": True, "u": {}, "v": {}}], "epsilon of step 0 is True"),
        ([{"epsilon": 1, "u": [float("nan"), 0], "v": {}}], "nan"),
        ({"scheme": {"mue": 1}, "steps": exact_trace()}, "no parameter"),
        ({"scheme": "cubic", "steps": exact_trace()}, "'linear', 'superlinear'"),
        ({"scheme": {"nu": 1}, "steps": exact_trace()}, "sqrt"),
    ],
)
def test_a_malformed_trace_is_bad_input_and_no_fault(trace, message):
    with pytest.raises(InputError, match=message):
        grade_trace(EXAMPLE, trace)


def test_the_stored_run_of_version_1_is_still_read(fixtures):
    assert grade_trace(EDGE, fixtures / "schemes" / "edge.run.json").passed


@pytest.mark.parametrize("name", WORKED)
def test_the_stored_vectors_agree_with_the_formulas(fixtures, name):
    def numbers(vector):
        return tuple(map(Fraction, vector.values()))

    document = json.loads((fixtures / "schemes" / f"{name}.vectors.json").read_text())
    dense = Dense(reflsn.read(fixtures / "schemes" / f"{name}.lp"))
    x_bar, *others = (
        document["constants"][key]
        for key in ("x_bar", "epsilon_bar", "basis_norm", "tau", "beta_bar")
    )
    assert (list(x_bar.values()), *others) == WORKED[name]
    u, v = (0,) * len(dense.b), (0,) * len(dense.c)
    for i, part in enumerate(document["epsilons"]):
        epsilon = Fraction(1, 4**i)
        assert Fraction(part["epsilon"]) == epsilon
        for count, stored in enumerate(part["sweeps"]):
            u, v = dense.sweep(epsilon, u, v) if count else (u, v)
            assert (numbers(stored["u"]), numbers(stored["v"])) == (u, v)
            assert list(numbers(stored["x"])) == dense.x(epsilon, u, v)
            assert Fraction(stored["theta"]) == dense.theta(epsilon, u, v)
            assert Fraction(stored["residual2"]) == dense.residual2(epsilon, u, v)


def test_a_run_is_graded_as_it_is_even_from_another_start():
    run = iterate(EDGE, steps=3, start=([5, 0], [0, 0]))
    grade = grade_trace(EDGE, run)
    assert grade.passed
    assert [step.target2 for step in grade.steps] == [step.target2 for step in run.steps]
    assert not grade_trace(EDGE, run, scheme=Linear(nu="1e-9")).passed
    with pytest.raises(InputError, match="another model"):
        grade_trace(SEVENTHS, run)
