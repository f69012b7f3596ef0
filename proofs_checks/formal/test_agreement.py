"""reflsn-verify and `reflsn verify` end alike, on seeded honest and altered certificates."""

import copy
import json
import random
from collections import Counter
from fractions import Fraction

import pytest

import reflsn
from reflsn import Problem, formats
from reflsn.cli.main import main
from reflsn.strategies import plant
from tests.certificates import test_least_norm_dual as dual

SEEDS_IN_A_BATCH = 30
ALTERATIONS = 8
JUNK = [
    None,
    True,
    False,
    1,
    2,
    3,
    1.0,
    "",
    "1.5",
    "1/0",
    "+1",
    "1/-2",
    " 1",
    "0x1",
    [],
    {},
    ["x1"],
]
NUMBERS = ["0", "1", "-1", "1/2", "2/4", "-0/3", "1/1000000"]
BY_ROW = ("dual", "perturbed_dual", "farkas", "rows")
EXTRA = [
    *({"status": status} for status in ("optimal", "infeasible", "unbounded", "limit", "enclosed")),
    {"version": 1},
    {"version": 2},
    {"unique": True},
    {"unique": True, "uniqueness": {}},
    {"version": 2, "repair": {}},
    {"version": 2, "repair": {"diagonal": "1"}},
    {"version": 2, "repair": {"diagonal": "-1"}},
    {"version": 2, "norm_over": []},
    {"version": 2, "norm_over": ["x1", "x1"]},
    {"least_norm_dual": {}},
    {"least_norm_dual": {"rows": []}},
    {"least_norm_dual": {"rows": ["r1", "r1"]}},
    {"epsilon": "1", "perturbed_dual": {}, "curvature": {}},
]


def honest(seed, rng):
    """A model, and the solver's certificate under some of its options."""
    status = rng.choice(["optimal"] * 4 + ["infeasible", "unbounded"])
    problem = plant(seed, rank=rng.choice([0, "any"]), status=status).problem
    options = {"unique": rng.random() < 0.6, "least_norm_dual": seed % 2 == 0}
    if rng.random() < 0.4:
        options["norm_over"] = rng.sample(problem.column_names, rng.randint(1, problem.n))
    if status != "optimal" and rng.random() < 0.5:
        options["repair"] = 10**30
    return problem, reflsn.solve(problem, **options).certificate


def altered(problem, certificate, rng):
    """A copy with one change, at any depth. Some changes leave a valid proof."""
    document = copy.deepcopy(certificate)
    kind = rng.random()
    if kind < 0.2:
        return document | rng.choice(EXTRA)
    if kind < 0.25:
        other = rng.choice([document.get("x", {}), {"x1": rng.choice(NUMBERS)}])
        return document | {"unique": False, "second_optimum": other, "uniqueness": {}}
    if kind < 0.3:
        document.pop("second_optimum", None)
        return document | {"unique": True, "uniqueness": {"dual": document.get("dual", {})}}
    holder = document
    key = rng.choice(
        [k for k in document if kind < 0.4 or k not in ("format", "problem", "floats")]
    )
    while isinstance(holder.get(key), dict) and rng.random() < 0.85:
        names = problem.row_names if key in BY_ROW else problem.column_names
        if key in ("repair", "uniqueness", "least_norm_dual"):
            names = list(holder[key])
        holder, key = holder[key], rng.choice([*names, *holder[key]] or ["unknown"])
    try:
        old = Fraction(holder.get(key, "0"))
        changes = [str(new) for new in (-old, 2 * old, old / 2, old + Fraction(1, 10**30))]
    except (TypeError, ValueError):
        changes = []
    holder[key] = rng.choice(JUNK if rng.random() < 0.15 else changes + NUMBERS)
    if rng.random() < 0.2:
        del holder[key]
    return document


def nearby(problem, rng):
    """A model for which the certificate may no longer hold."""
    j = rng.randrange(problem.n)
    hessian = [dict(row) for row in problem.hessian or [()] * problem.n]
    hessian[j][j] = hessian[j].get(j, 0) + rng.choice([-1, 1, Fraction(-1, 10**30)])
    freed = [None if k == j else limit for k, limit in enumerate(problem.lo)]
    changes = [{"P": hessian}, {"P": hessian}, {"lo": freed}, {"maximize": not problem.maximize}]
    return problem.replace(**rng.choice(changes))


@pytest.fixture
def agreed(run, tmp_path):
    """The exit status, which must be the same for both checkers."""

    def agreed(problem, document):
        paths = [str(tmp_path / name) for name in ("model.json", "certificate.json")]
        formats.write(problem, paths[0])
        (tmp_path / "certificate.json").write_text(json.dumps(document))
        status, printed = run(*paths)
        assert status == main(["verify", *paths]), (document, printed)
        return status

    return agreed


@pytest.mark.parametrize("batch", range(4))
def test_on_honest_and_altered_certificates(agreed, batch):
    statuses = Counter()
    for seed in range(batch * SEEDS_IN_A_BATCH, (batch + 1) * SEEDS_IN_A_BATCH):
        rng = random.Random(seed)
        problem, certificate = honest(seed, rng)
        assert agreed(problem, certificate) == 0
        for _ in range(ALTERATIONS):
            statuses[agreed(problem, altered(problem, certificate, rng))] += 1
        statuses[agreed(nearby(problem, rng), certificate)] += 1
    assert statuses[1] > statuses[0] > SEEDS_IN_A_BATCH / 2


def test_on_each_condition_of_the_least_norm_dual(agreed):
    for status, cases in enumerate((dual.HONEST, dual.FORGED)):
        for problem, y, direction, *_ in cases:
            assert agreed(problem, dual.proof(problem, y, direction)) == status
    for status, row in enumerate(("r1", "r2")):
        assert agreed(dual.TWICE, dual.proof(dual.TWICE, [0, 2], [0], rows=[row])) == status
    assert agreed(dual.TWICE, dual.proof(dual.TWICE, [0, 0], [0])) == 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("shift", "status"), [("1", 0), ("1e-60", 0), ("0", 1), ("-1e-60", 1)])
def test_on_the_edge_of_definiteness(agreed, seed, shift, status):
    """P = FᵀF + shift·I for a wide F. At x = 0, no epsilon is needed just if P is definite."""
    rng, n = random.Random(seed), 12
    factor = [[Fraction(rng.randint(-9, 9), 7) for _ in range(n)] for _ in range(n - 1 - seed)]
    hessian = [
        [sum(row[i] * row[j] for row in factor) + Fraction(shift) * (i == j) for j in range(n)]
        for i in range(n)
    ]
    problem = Problem([0] * n, P=hessian, lo=None)
    bare = {"format": "reflsn-certificate", "version": 1, "status": "optimal"}
    bare |= {"objective": "0", "x": {}, "dual": {}}
    assert agreed(problem, bare) == status
    assert agreed(problem, bare | {"epsilon": "1", "curvature": {}}) == shift.startswith("-")
