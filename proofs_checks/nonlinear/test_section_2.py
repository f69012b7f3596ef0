"""Section 2 on nonlinear programs with a planted KKT point, compared in intervals.

Intervals cannot prove an inequality that holds with equality, so the checks take a valid modulus a
hair under the planted one, which makes each of them strict where x ≠ x̄.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import islice

import pytest
from flint import arb, fmpq
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import reflsn
from reflsn.bounds.section2 import formulas
from reflsn.model.deadline import NEVER
from reflsn.model.numbers import exact, to_fractions
from reflsn.nonlinear import bounds_at, solve
from reflsn.nonlinear.proof import distance
from reflsn.nonlinear.proof.balls import BALLS, balls, precision, upper
from reflsn.nonlinear.search.descent import Descent
from reflsn.nonlinear.search.entry import find_start
from reflsn.nonlinear.search.evidence import GlobalBound
from reflsn.nonlinear.search.modulus import establish_modulus
from reflsn.nonlinear.search.region import find_region
from reflsn.strategies.nonlinear import nonlinear_points, nonlinear_programs

PRECISIONS = (64, 256, 1024, 4096, 16384)


class Undecided(Exception):
    """No precision settled a comparison. It fails a check, and is no counterexample either."""


def at_most(sides):
    """Is left ≤ right, for the pair of balls that `sides` computes at the current precision?"""
    for bits in PRECISIONS:
        with precision(bits):
            try:
                left, right = sides()
            except reflsn.bounds.UnmetHypothesisError:
                continue
            if left <= right or left > right:
                return bool(left <= right)
    raise Undecided


def with_points(form, count=1):
    return nonlinear_programs(form=form, max_rows=3, max_columns=3).flatmap(
        lambda planted: st.tuples(st.just(planted), *[nonlinear_points(planted)] * count)
    )


def rationals(values):
    return [exact(value) for value in values]


def number(value):
    return BALLS.number(exact(value))


def modulus(planted):
    return number(planted.modulus * (1 - Fraction(1, 2**20)))


def at(planted, x, u):
    return distance.evaluation(planted.program, balls(rationals(x)), rationals(u))


def distance2(x, y):
    return number(sum((Fraction(a) - Fraction(b)) ** 2 for a, b in zip(x, y, strict=True)))


def least_over_w(planted, u_weight, v_weight):
    """The pair (‖ū‖₁, ‖v̄‖₁) of W that makes their weighted sum least, by one exact LP."""
    n, m = len(planted.x), len(planted.u)
    rows = [[row[j] for row in planted.jacobian] + [-(i == j) for i in range(n)] for j in range(n)]
    sides = [sum(a * b for a, b in zip(row, planted.u + planted.v)) for row in rows]
    limits = [(0, 0 if slack else None) for slack in planted.g + planted.x]
    pair = reflsn.linprog([u_weight] * m + [v_weight] * n, A_eq=rows, b_eq=sides, bounds=limits).x
    return number(sum(pair[:m])), number(sum(pair[m:]))


def least_constants(planted, x):
    """Those of the corrected Theorem 2.2, with ‖x̄‖∞ for α, which by (2.11) is no larger."""
    values = reflsn.nonlinear.enclose_values(planted.program, x).constraints
    violation = max([0, *(round(g.hi, 12) for g in values)])
    beta, gamma = least_over_w(planted, violation, max(0, -min(x)))
    return {"alpha": number(max(planted.x)), "beta": beta, "gamma": gamma}


def path_anchor(planted, rounds):
    """An (x̂, û) from the central path. Its hypotheses are checked wherever it is used."""
    region = find_region(planted.program, (), True, NEVER)
    search = Descent(region, find_start(region, NEVER), True, NEVER)
    list(islice(search.guesses(200), 1 + rounds))
    modulus = establish_modulus(planted.program, NEVER)
    return GlobalBound(region, search, *modulus, NEVER).find_anchor()


def lemma_2_1_holds(case, inflation=1):
    planted, (x, u), (y, w) = case
    if x == y:
        y = planted.x
    return at_most(
        lambda: (
            inflation * modulus(planted) * distance2(x, y),
            formulas.monotonicity_gap(at(planted, x, u), at(planted, y, w)),
        )
    )


def theorem_2_2_holds(case, dropped=None):
    planted, (x, u) = case
    constants = least_constants(planted, x)

    def sides():
        terms = formulas.residual_terms(formulas.kkt_residuals(at(planted, x, u)), **constants)
        bracket = sum(term for name, term in terms._asdict().items() if name != dropped)
        return modulus(planted) * distance2(x, planted.x), bracket

    return at_most(sides)


@given(with_points("paper", 2))
def test_lemma_2_1(case):
    assert lemma_2_1_holds(case)


@given(with_points("paper"))
def test_theorem_2_2(case):
    assert theorem_2_2_holds(case)


@given(with_points("paper"))
def test_remark_2_3(case):
    planted, (x, u) = case
    constants = least_constants(planted, x) | {"k": modulus(planted)}

    def bound2(x, u):
        return formulas.lipschitz_bound2(formulas.kkt_residuals(at(planted, x, u)), **constants)

    assert at_most(lambda: (distance2(x, planted.x), bound2(x, u)))
    assert at_most(lambda: (bound2(planted.x, planted.u), fmpq(1, 10**100)))


@given(nonlinear_programs(form="paper", max_rows=3, max_columns=3), st.integers(0, 1))
def test_corollary_2_4(planted, rounds):
    anchor = path_anchor(planted, rounds)
    x, u = to_fractions(anchor.x_hat), to_fractions(anchor.u_hat)

    def bound2():
        return formulas.feasible_pair_bound2(at(planted, x, u), k=modulus(planted))

    assert at_most(lambda: (distance2(x, planted.x), bound2()))


@given(with_points("free"))
def test_theorem_2_5(case):
    planted, (x, u) = case
    # With x̄ itself for x⁰, (2.16) could hold with equality.
    program = planted.program
    anchor = replace(path_anchor(planted, 0), x0=rationals(planted.interior))
    k = upper(modulus(planted))

    def constants():
        return distance.explicit_constants(program, k, anchor)

    def bound2():
        return distance.explicit_bound2(program, constants(), rationals(x), rationals(u))

    assert at_most(lambda: (distance2(x, planted.x), bound2()))
    # (2.16) to (2.18).
    norms = max(map(abs, planted.x)), sum(planted.u), sum(planted.v)
    for name, norm in zip(("alpha", "beta", "gamma"), norms):
        assert at_most(lambda: (number(norm), getattr(constants(), name)))  # noqa: B023


@given(with_points("paper"))
def test_remark_2_6(case):
    planted, (x, u) = case
    enclosure = solve(planted.program, digits=1)
    best, other, planted_u = (
        bounds_at(planted.program, x, dual=dual, enclosure=enclosure).bounds["2.19"].bound2
        for dual in (None, [-value for value in u], [-value for value in planted.u])
    )
    assert distance2(x, planted.x) <= number(best)
    # (2.20) is solved on data that is rounded, and each bound is rounded up at 30 digits.
    assert best <= min(other, planted_u) * (1 + Fraction(1, 10**20))


@given(with_points("general"), st.sampled_from([1, Fraction(1, 3), Fraction(1, 10**12)]))
def test_the_lagrangian_bound(case, share):
    planted, (_, u) = case
    x = [a + share * (b - a) for a, b in zip(planted.x, planted.interior)]

    def sides():
        k = upper(modulus(planted))
        terms = distance.lagrangian_terms(planted.program, k, rationals(x), rationals(u))
        return modulus(planted) * distance2(x, planted.x), sum(terms.values())

    assert at_most(sides)


SEARCH = settings(max_examples=2_000, derandomize=True, database=None, phases=[Phase.generate])


@pytest.mark.parametrize("dropped", formulas.Terms._fields)
def test_theorem_2_2_fails_without_any_one_term(dropped):
    def breaks(case):
        return not theorem_2_2_holds(case, dropped)

    assert breaks(find(with_points("paper"), breaks, settings=SEARCH))


def test_lemma_2_1_fails_with_a_larger_modulus():
    def breaks(case):
        return not lemma_2_1_holds(case, inflation=fmpq(101, 100))

    assert breaks(find(with_points("paper", 2), breaks, settings=SEARCH))


def test_a_comparison_that_cannot_decide_is_not_a_pass():
    assert at_most(lambda: (arb(1).exp(), arb(1).exp() + fmpq(1, 10**200)))
    assert not at_most(lambda: (arb(1).exp() + fmpq(1, 10**200), arb(1).exp()))
    with pytest.raises(Undecided):
        at_most(lambda: (arb(2).sqrt() * arb(2).sqrt(), fmpq(2)))
