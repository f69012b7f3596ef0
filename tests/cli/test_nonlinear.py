"""`solve`, `verify` and `bounds` on TOML models."""

import json
from fractions import Fraction

import pytest

from reflsn import InputError
from reflsn.cli.main import main
from reflsn.nonlinear import Program, bounds_at, solve
from tests.nonlinear.helpers import program


@pytest.fixture
def run(capsys, fixtures, monkeypatch):
    monkeypatch.chdir(fixtures / "nonlinear")

    def command(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def save(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_solve_then_verify(run, save):
    status, out, _ = run("solve", "lambert.toml", "--digits", 5_000, "--json")
    document = json.loads(out)
    assert (status, document["status"], document["convexity"]) == (0, "enclosed", "proved")
    assert run("verify", "lambert.toml", save("good.json", out))[0] == 0
    forged = save("bad.json", json.dumps(document | {"radius": "0"}))
    status, _, err = run("verify", "lambert.toml", forged)
    assert status == 1 and "more than the radius" in err


def test_text_shows_the_digits_asked_for(run):
    status, out, _ = run("solve", "lambert.toml", "--digits", 20)
    assert status == 0 and "  x  0.84084149537837377889\n" in out


@pytest.mark.parametrize(
    "words", [["solve"], ["solve", "--json"], ["bounds"], ["bounds", "--json"]]
)
def test_every_result_of_an_assumed_model_says_so(run, words):
    status, out, _ = run(*words, "assumed.toml")
    assert status == 0 and "assumed" in out.replace('"problem": "assumed"', "").split("\n", 1)[1]


@pytest.mark.parametrize("verb", ["solve", "bounds"])
def test_no_interior_is_a_limit(run, save, verb):
    model = save("m.toml", 'variables = ["x"]\nminimize = "x"\nsubject_to = ["cosh(x - 1) <= 1"]')
    status, out, err = run(verb, model, "--json")
    assert (status, json.loads(out)["status"]) == (3, "limit")
    assert "x" not in json.loads(out) and "no strictly feasible point" in err


def test_a_nonconvex_model_is_bad_input(run, save):
    text = 'variables = ["x"]\nfree = ["x"]\nminimize = "x**2 + x**3"'
    status, _, err = run("solve", save("m.toml", text))
    assert status == 2 and "not convex" in err and "x = -1" in err


def test_bounds_at_a_point(run):
    status, out, _ = run("bounds", "disc.toml", "disc_point.txt", "--json")
    document = json.loads(out)
    assert status == 0 and Fraction(document["distance2"]) == Fraction(2, 10**8)
    assert set(document["bound2"]) == {"2.13", "2.15", "2.19", "lagrangian"}
    assert all(Fraction(2, 10**8) <= Fraction(bound) < 1 for bound in document["bound2"].values())
    assert (
        "The true distance ‖x − x̄‖ is 0.000141421."
        in run("bounds", "disc.toml", "disc_point.txt")[1]
    )


def test_bounds_names_the_hypothesis_that_fails(run, save):
    uniform = save("p.txt", "".join(f"p{j} 0.125\n" for j in range(1, 9)))
    document = json.loads(run("bounds", "simplex.toml", uniform, "--json")[1])
    assert list(document["bound2"]) == ["lagrangian"] and document["slater_beta"] is None
    assert "the model has an equality" in document["unmet"]["2.19"]
    assert Fraction(document["distance2_upper"]) <= Fraction(document["bound2"]["lagrangian"])
    wrong_sign = save("u.txt", "c1 4\n")
    out = run("bounds", "disc.toml", "disc_point.txt", "--dual", wrong_sign)[1]
    assert out.count("the multiplier of constraint 'c1' is negative") == 4


@pytest.mark.parametrize(
    ("sense", "constraint", "dual"),
    [
        # The optimal value is ±(b − 2)² for the limit b = 1 on x, and so has the slope ∓2.
        ({"minimize": "(x - 2)**2"}, "x <= 1", -2),
        ({"minimize": "(x - 2)**2"}, "1 >= x", -2),
        ({"minimize": "(x - 2)**2"}, "-x >= -1", 2),
        ({"minimize": "(x - 2)**2"}, "x == 1", -2),
        ({"maximize": "-(x - 2)**2"}, "x <= 1", 2),
    ],
)
def test_true_duals_give_a_zero_bound_at_the_optimum(sense, constraint, dual):
    found = bounds_at(Program(["x"], subject_to=constraint, **sense), [1], dual=[dual])
    assert {bound.bound2 for bound in found.bounds.values()} == {0}


def test_the_distance_is_resolved_for_a_very_accurate_point():
    model = program("x", "(x - sqrt(2))**2")
    near = Fraction(solve(model, digits=100).x[0] * 10**80 // 1, 10**80)
    low, high = bounds_at(model, [near]).distance2
    assert Fraction(1, 10**166) < low <= high < low * (1 + Fraction(1, 10**12))
    with pytest.raises(InputError, match="not an Enclosure of this program"):
        bounds_at(model, [1], enclosure=solve(program("x", "x**2")))


def test_an_infeasible_program_is_an_answer(run, save):
    status, out, _ = run("solve", "textbook/apart.toml", "--json")
    document = json.loads(out)
    assert (status, document["status"], document["convexity"]) == (0, "infeasible", "proved")
    assert "infeasible" in run("verify", "textbook/apart.toml", save("proof.json", out))[1]
    assert "status     infeasible" in run("solve", "textbook/apart.toml")[1]
    status, _, err = run("bounds", "textbook/apart.toml")
    assert status == 2 and "the program is infeasible" in err


def test_a_local_bound_claims_neither_uniqueness_nor_the_papers_bounds(run, save):
    assert "unique" not in json.loads(run("solve", "textbook/cosh.toml", "--unique", "--json")[1])
    assert "unique: not proved" in run("solve", "textbook/cosh.toml", "--unique")[1]
    status, out, _ = run("bounds", "textbook/cosh.toml", save("p.txt", "t 0\n"), "--json")
    document = json.loads(out)
    assert status == 0 and not document["bound2"] and "local" in document["unmet"]["2.19"]
    assert float(Fraction(document["distance2"])) == pytest.approx((0.6931471805599453 / 3) ** 2)
    assert run("bounds", "textbook/cosh.toml", save("p.txt", "t 0\n"))[0] == 0
