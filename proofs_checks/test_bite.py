"""The properties bite: weaken a function of `reflsn.bounds`, and its property must fail.

Each search runs the property's own body on the property's own cases.
"""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import Phase, given, settings

from proofs_checks import cases
from proofs_checks.section_2 import test_theorem_2_2 as theorem_2_2
from proofs_checks.section_2 import test_theorem_2_5 as theorem_2_5
from proofs_checks.section_3 import test_constants as constants
from proofs_checks.section_3 import test_theorems_3_1_and_3_2 as least_norm
from reflsn import bounds

# A search stops at its first counterexample. It need not be a small one.
SEARCH = settings(
    max_examples=3000, derandomize=True, phases=[Phase.generate], report_multiple_bugs=False
)
SHRINK = Fraction(99, 100)

KKT = ("kkt_bound", theorem_2_2.test_2_7_error_bound, cases.QP_POINTS.cases)
EXPLICIT = ("explicit_bound", theorem_2_5.test_2_19_explicit_error_bound, cases.SLATER_POINTS.cases)
ONE_EPSILON = (
    "perturbed_bound",
    constants.test_3_19_error_bound_for_one_epsilon,
    cases.APPROXIMATE_SOLUTIONS.cases,
)
SHARP = {
    "2.7": KKT,
    "2.15": (
        "feasible_pair_bound",
        theorem_2_2.test_2_15_feasible_pairs,
        theorem_2_2.feasible_pairs,
    ),
    "2.19": EXPLICIT,
    "3.6": ("norm_bound", least_norm.test_3_6_norm_bound, cases.LP_OPTIMA.cases),
    "3.9": ("limit_bound", least_norm.test_3_9_limit_bound, cases.LP_OPTIMA.cases),
    "3.19": ONE_EPSILON,
}


@pytest.fixture
def refute(monkeypatch):
    """Pass the result of one function through `weaken`, and demand a counterexample."""

    def search(name, check, strategy, weaken):
        sound, body, found = getattr(bounds, name), check.hypothesis.inner_test, []

        def weakened(*arguments, **options):
            return weaken(sound(*arguments, **options), *arguments)

        @SEARCH
        @given(strategy)
        def probe(case):
            found.append(case)
            body(case)

        with monkeypatch.context() as patch:
            patch.setattr(bounds, name, weakened)
            with pytest.raises(AssertionError):
                probe()
        body(found[-1])  # The fault is the weakening's: the sound function passes this case.

    return search


def lowered(bound, bound2):
    return replace(bound, bound2=max(bound2, 0))


def without(term):
    return lambda bound, *_: lowered(bound, bound.bound2 - bound.scale * bound.terms[term])


@pytest.mark.parametrize("term", ["complementarity", "dual", "constraint", "sign"])
@pytest.mark.parametrize("target", [KKT, EXPLICIT], ids=["2.7", "2.19"])
def test_each_term_is_needed(refute, target, term):
    refute(*target, without(term))


@pytest.mark.parametrize("term", ["complementarity", "constraint", "sign"])
def test_each_term_of_3_19_is_needed(refute, term):
    refute(*ONE_EPSILON, without(term))


@pytest.mark.parametrize("equation", SHARP)
def test_a_bound_one_percent_smaller_is_false(refute, equation):
    refute(*SHARP[equation], lambda bound, *_: lowered(bound, bound.bound2 * SHRINK**2))


def test_3_22_one_percent_smaller_is_false(refute):
    check = constants.test_3_22_the_largest_inverse_bounds_beta_and_gamma
    refute(
        "basic_solution_bound", check, cases.PERTURBED_LPS.cases, lambda value, *_: value * SHRINK
    )


def test_the_printed_theorem_2_2_is_refuted(refute):
    def as_printed(bound, form, x, u):
        minima = {"beta": bounds.beta(form), "gamma": bounds.gamma(form)}
        residuals = bounds.kkt_residuals(bounds.evaluate(form, x, u))
        return lowered(bound, bounds.residual_bound2(residuals, **bound.constants | minima))

    refute(*KKT, as_printed)
