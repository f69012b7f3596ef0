"""What reflsn-verify prints: a forgery for each condition, and files that it must refuse."""

import json

import pytest

from reflsn import Problem, formats

HEAD = {"format": "reflsn-certificate", "version": 2}

# Minimise x1 + x2 with x1 + x2 ≥ 2. The optima are a segment, whose middle has the least norm.
TIE = Problem([1, 1], [[1, 1]], row_lo=2)
MIDDLE = HEAD | {"status": "optimal", "objective": "2", "x": {"x1": "1", "x2": "1"}}
MIDDLE |= {"dual": {"r1": "1"}, "epsilon": "1", "perturbed_dual": {"r1": "2"}}
END = MIDDLE | {"x": {"x2": "2"}, "perturbed_dual": {"r1": "1"}}
UNIQUE = {"unique": True, "uniqueness": {"dual": {"r1": "1"}}}
ZERO = HEAD | {"status": "optimal", "objective": "0", "x": {}, "dual": {}, "epsilon": "1"}
FARKAS = HEAD | {"status": "infeasible", "farkas": {"r1": "1"}}
RAY = HEAD | {"status": "unbounded", "x": {}, "ray": {"x1": "-1"}}


def second(**point):
    return MIDDLE | {"unique": False, "second_optimum": point, "uniqueness": {}}


def without(document, field):
    return {key: value for key, value in document.items() if key != field}


@pytest.fixture
def verify(run, tmp_path):
    def verify(problem, certificate, edit=lambda text: text):
        model, proof = tmp_path / "model.json", tmp_path / "proof.json"
        formats.write(problem, model)
        model.write_text(edit(model.read_text()))
        proof.write_text(certificate if isinstance(certificate, str) else json.dumps(certificate))
        return run(model, proof)

    return verify


@pytest.mark.parametrize(
    ("problem", "certificate", "claim"),
    [
        (TIE, MIDDLE, "verified: x is the optimum of least 2-norm\n"),
        (TIE, second(x1="2"), "second_optimum is another optimum"),
        (TIE, END | {"norm_over": ["x1"]}, "least 2-norm in 1 of the 2 columns"),
        (TIE.replace(hi=1), MIDDLE | UNIQUE | {"uniqueness": {"dual": {"r1": "2"}}}, "the only"),
        (TIE.replace(row_lo=3), MIDDLE | {"repair": {"rows": {"r1": "1"}}}, "rows 1, costs 0"),
        (TIE.replace(c=[1, 3]), MIDDLE | {"repair": {"costs": {"x2": "-2"}}}, "costs 2"),
        (Problem([0], P=[[1]], maximize=True), ZERO | {"repair": {"diagonal": "2"}}, "diagonal 2"),
        (TIE, MIDDLE | {"version": 1, "unique": True, "repair": 1}, "not checked: unique, repair"),
        (TIE.replace(hi="1/2"), FARKAS, "the model is infeasible"),
        (TIE.replace(lo=1, hi=0), without(FARKAS, "farkas"), "the model is infeasible"),
        (Problem([1], lo=None), RAY, "the model is unbounded"),
    ],
)
def test_a_proof_is_accepted(verify, problem, certificate, claim):
    status, printed = verify(problem, certificate)
    assert status == 0 and claim in printed


@pytest.mark.parametrize(
    ("problem", "certificate", "reason"),
    [
        (TIE.replace(hi=[None, "1/2"]), MIDDLE, "x is not feasible: column 'x2'"),
        (TIE, MIDDLE | {"objective": "3"}, "objective differs from the value at x"),
        (TIE, MIDDLE | {"dual": {}}, "rejected: dual does not fit x: column 'x1'"),
        (TIE.replace(row_lo=1), MIDDLE, "rejected: dual does not fit x: row 'r1'"),
        (TIE, END, "perturbed_dual does not fit x: column 'x2'"),
        (TIE, END | {"epsilon": "0"}, "epsilon is not positive"),
        (TIE, without(MIDDLE, "epsilon"), "epsilon is missing"),
        (TIE, END | {"version": 1, "norm_over": ["x1"]}, "perturbed_dual does not fit"),
        (Problem([0, 0], P=[[1, 2], [2, 1]]), ZERO | {"curvature": {}}, "not convex"),
        (Problem([0, 0], P=[[1, 1], [1, 1]]), ZERO, "curvature is missing"),
        (TIE, MIDDLE | UNIQUE, "do not fix x"),
        (TIE, MIDDLE | UNIQUE | {"uniqueness": {}}, "uniqueness: dual does not fit"),
        (TIE, second(x1="3", x2="-1"), "second_optimum is not feasible"),
        (TIE, second(x1="3"), "objective differs from the value at second_optimum"),
        (TIE, second(x1="2/2", x2="1"), "second_optimum does not differ"),
        (TIE, FARKAS, "farkas has a multiplier for column 'x1' on a side that has no bound"),
        (TIE.replace(hi=1), FARKAS, "multiplier × bound is not positive"),
        (Problem([1], lo=-1), RAY, "ray moves column 'x1' towards a bound"),
        (Problem([1], lo=None, hi=-1), RAY, "x is not feasible"),
        (Problem([1], lo=None, P=[[1]]), RAY, "P·ray is not 0"),
        (Problem([0], lo=None), RAY, "does not improve"),
        (TIE, MIDDLE | {"status": "enclosed"}, "the status 'enclosed' is not covered"),
        (TIE, MIDDLE | {"version": 3}, "version '3' is not covered"),
        (
            TIE,
            MIDDLE | {"status": "unbounded", "ray": {"x2": "1"}, "repair": {"costs": {"x2": "-3"}}},
            "no optimum is claimed",
        ),
        (TIE, MIDDLE | {"repair": {"bounds": {}}}, "repair has the unknown field 'bounds'"),
        (TIE, MIDDLE | {"dual": {"\x1b[2J": "1"}}, r"dual has the unknown name '\027[2J'"),
        (TIE, MIDDLE | {"epsilon": "1/0"}, "epsilon has a zero denominator"),
        (TIE, MIDDLE | {"epsilon": "1/-1"}, "not an integer or p/q"),
        (TIE, MIDDLE | {"epsilon": 1}, "epsilon is not a string"),
        (TIE, json.dumps(MIDDLE)[:-1] + ', "\\u0078": {}}', "duplicate key 'x'"),
        (TIE, "[" * 65 + "]" * 65, "nesting"),
    ],
)
def test_a_forgery_is_rejected_for_its_reason(verify, problem, certificate, reason):
    status, printed = verify(problem, certificate)
    assert status == 1 and reason in printed


@pytest.mark.parametrize("end", ["", "} {}", ', "a": /**/ 1}', ", a: 1}", ', "a": (1, 2)}', ",}"])
def test_a_certificate_that_is_not_json_is_bad_input(verify, end):
    status, printed = verify(TIE, json.dumps(MIDDLE)[:-1] + end)
    assert status == 2 and "not valid JSON" in printed


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"name"', '"A_ub"', "the key 'A_ub' is not covered"),
        ('"name"', '"sense"', "duplicate key 'sense'"),
        ('"min"', '"maximise"', "sense is neither"),
        ('"offset": "0"', '"offset": "0.5"', "offset is '0.5'"),
        ('"row_lo": ["2"]', '"row_lo": []', "row_lo has 0 entries but needs 1"),
        ('["x1", "x2"]', '["x1", "x1"]', "repeated name 'x1'"),
        ('"A":', '"P": [{"x2": "1"}, {}], "A":', "P is not symmetric"),
    ],
)
def test_a_model_in_another_form_is_bad_input(verify, old, new, reason):
    status, printed = verify(TIE, MIDDLE, lambda text: text.replace(old, new))
    assert status == 2 and reason in printed and "reflsn convert" in printed


def test_a_missing_file_or_argument_is_bad_input(run, tmp_path):
    assert run(tmp_path / "absent.json", tmp_path)[0] == run(tmp_path, tmp_path)[0] == 2
    assert run() == (2, "usage: reflsn-verify MODEL.json CERTIFICATE.json\n")


def test_another_encoding_is_named(run, tmp_path):
    (tmp_path / "wide.json").write_text("{}", encoding="utf-16")
    status, printed = run(tmp_path / "wide.json", tmp_path / "wide.json")
    assert status == 2 and "UTF-16" in printed
