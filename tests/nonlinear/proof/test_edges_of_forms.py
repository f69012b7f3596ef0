"""Further edges of signs, smooth forms and their proofs."""

import pytest
from flint import fmpq
from gmpy2 import mpq

from reflsn import CertificateError, InputError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import verify
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.proof import claim, local_bound
from reflsn.nonlinear.proof.checker import smooth_form
from reflsn.nonlinear.proof.epigraphs import Epigraphs, SmoothRow
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, POSITIVE
from reflsn.nonlinear.proof.squares import quadratic_sign
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_domain_rules import NAMES
from tests.nonlinear.proof.test_edges_of_domains import node, rules_on
from tests.nonlinear.proof.test_local_bound import AT_VERTEX, LINE, local


def test_one_argument_of_a_divergence_may_have_no_sign_or_be_curved():
    signs = rules_on().signs
    assert signs.of(node("x*log(x/t) - x + t"), 1) == NONNEGATIVE
    marked = tree.entropy(node("x"), node("nonneg(log(t))"))
    assert signs.of(tree.weighted_sum([(1, marked), (1, node("log(t) - x"))]), 1) == NONNEGATIVE


def test_an_entropy_alone_is_at_least_the_difference_of_its_arguments():
    signs, x = rules_on().signs, node("x")
    assert (signs.of(tree.entropy(x, x), 1), signs.of(tree.entropy(x, x), -1)) == (NONNEGATIVE, 0)
    assert signs.of(tree.entropy(node("x + 1"), x), 1) == POSITIVE
    assert not signs.side(tree.entropy(x, node("y")))


def test_only_a_maximum_may_lose_a_child():
    model = program(NAMES, "x**2 - log(1/2 + n)")
    assert Epigraphs(model, rules_on()).objective == model.f


def test_squares_that_all_have_a_constant_may_have_no_common_zero():
    assert quadratic_sign(node("(x - 1)**2 + (x - 2)**2")) == POSITIVE


def test_on_an_edge_that_intervals_cannot_see_exact_numbers_decide():
    model, third = program("x", "1 - sqrt(x - 1/3)", ["3*x <= 1"]), fmpq(1, 3)
    assert local_bound.feasible_centre(model, [mpq(1, 3)]) == [third]
    assert local_bound._values([model.f], [third], False) == [1]


@pytest.mark.parametrize(
    ("model", "document", "reason"),
    [
        (LINE, AT_VERTEX | {"ball": "1/100"}, "but the bound reaches the ball's edge$"),
        (LINE, AT_VERTEX | {"modulus": "5"}, "but the Hessian's intervals fall short$"),
    ],
)
def test_a_rejection_says_why(model, document, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(model, document)


def test_a_row_with_no_derivative_is_rejected():
    model = program("x", "x**2")
    form = smooth_form(model, (), NEVER)
    form.rows["row c1"] = SmoothRow(node("1/x"), equality=True)
    evidence = claim.from_document(model, local({}, "0", "1/9", "1", u={"row c1": "1"})).evidence
    with pytest.raises(InputError, match="in a row, a divisor"):
        local_bound.Minorant(form, evidence, True, NEVER)


def test_a_function_with_no_entropy_is_its_own_minorant():
    form = smooth_form(program("x", "x*log(x)"), (), NEVER)
    assert form.below(node("x**2"), {"entropy 1": mpq(1)}) == node("x**2")
