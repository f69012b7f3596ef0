"""Each atom's conversion, against CVXPY's own evaluation of it at random points."""

import warnings
from contextlib import suppress
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

import reflsn
from reflsn import nonlinear
from reflsn.model.numbers import exact
from reflsn.modelling.alarm import confirm_values
from reflsn.modelling.conversion import convert
from reflsn.modelling.readers import cvxpy_atoms

RANDOM = np.random.default_rng(0)


def data(*shape):
    return RANDOM.integers(-30, 31, shape) / 10


A, B, b, c = data(4, 3), data(3, 4), data(4), data(3)
S = sparse.csc_array(A * (abs(A) > 1))
P = A.T @ A + np.eye(3)
STACK, WIDE = data(2, 4, 3), data(2, 60)
MASK = A > 0

s, x, y = cp.Variable(name="s"), cp.Variable(3, name="x"), cp.Variable(4, name="y")
X, Q, T = cp.Variable((4, 3), "X"), cp.Variable((3, 3), "Q"), cp.Variable((2, 3, 4), "T")
w, u = cp.Variable(60, name="w"), cp.Variable(3, name="u", nonneg=True)
gain, Matrix = cp.Parameter(nonneg=True, value=0.7), cp.Parameter((4, 3), value=A)

AFFINE = """
    x[1]; x[-1]; x[::-1]; x[None, :]; X[1]; X[:, 2]; X[1:3, ::2]; X[3:0:-2, -1]; X[..., 0]
    X[[0, 2, 2]]; X[[0, 1], [2, 0]]; X[MASK]; X[1:, [0, 2]]; T[1, :, 1:3]; T[:, [0, 2], 1]
    X.T; x.T; T.T; cp.swapaxes(T, 0, 1); cp.moveaxis(T, [0], [2]); cp.permute_dims(T, [1, 2, 0])
    cp.reshape(X, (2, 6), 'F'); cp.reshape(X, (2, 6), 'C'); cp.reshape(T, (-1, 2), 'F')
    cp.vec(X, 'F'); X.T.flatten('C'); cp.squeeze(X[:1]); cp.broadcast_to(x, (2, 3))
    cp.hstack([s, x, 2]); cp.hstack([X, A]); cp.vstack([x, X, c]); cp.vstack([s, 1])
    cp.bmat([[X, A], [Q, P]]); cp.concatenate([X, Q]); cp.concatenate([X, Q], axis=None)
    cp.concatenate([T, T], axis=2); cp.stack([x, c], axis=1)
    cp.diag(x); cp.diag(x, 1); cp.diag(x, -2); cp.diag(Q); cp.diag(Q, -1); cp.upper_tri(Q)
    cp.vec_to_upper_tri(x); cp.trace(Q); cp.trace(B @ X); cp.real(x); cp.conj(x)
    cp.sum(X); cp.sum(X, 0); cp.sum(X, 1, keepdims=True); cp.sum(T, (0, 2)); cp.sum(T, -2)
    cp.sum(s); cp.sum([s, x[0]]); cp.mean(X, 0); cp.cumsum(x); cp.cumsum(X); cp.cumsum(X, 1)
    cp.cumsum(T, 1); cp.cumsum(X, None); cp.diff(y); cp.diff(X, 2, 0); cp.diff(X, 1, 1)
    -X; X + x; X - b[:, None]; X + s; 3 - x; x + x - 2 * x; T + B; X / 3; X / (c**2 + 1)
    gain * X; s * A; cp.multiply(A, X); cp.multiply(S, X); cp.multiply(c, X); cp.multiply(X, 0)
    A @ x; y @ A; c @ x; x @ c; B @ X; X @ B; X @ c; b @ X; S @ x; y @ S; S.T @ X; Q @ S.T
    A @ (x + 1); A @ (B @ y - c); A @ x[[0, 0, 1]]; A @ cp.hstack([s, 0, 2]); Matrix @ x
    Matrix.T @ y; (gain * Matrix) @ x; (-Matrix) @ x; (Matrix + A) @ x; Matrix.T @ Matrix @ x
    gain * cp.Constant(S) @ x; STACK @ x; STACK @ T; T @ A; c @ T; T @ b; gain**2 * x
    cp.kron(A, Q); cp.kron(X, P); cp.outer(b, x); cp.vdot(A, X); cp.convolve(c, y)
    cp.conv(c, y); cp.einsum('ij,jk->ik', B, X); cp.einsum('ii->i', Q); x**1; x**0 + x
    cp.partial_trace(cp.kron(P[:2, :2], Q), (2, 3), 1); cp.abs(Matrix) @ x; cp.max(Matrix) * x
    cp.sum_largest(Matrix, 2.5) * x; cp.huber(Matrix, 2) @ x; cp.norm(cp.Constant([3, 4])) * x
"""
PIECEWISE_LINEAR = """
    cp.abs(X - A); cp.abs(u); cp.abs(-cp.pos(x)); cp.pos(x); cp.neg(x); cp.scalene(x, 2, 3)
    cp.maximum(X, x, 0.5); cp.maximum(cp.abs(x), s); -cp.minimum(x, c, -cp.abs(s))
    cp.max(X); cp.max(X, 0); cp.max(T, (0, 1), True); -cp.min(X, 1); cp.ptp(X, 0)
    cp.norm1(A @ x - b); cp.norm1(X, 1); cp.norm(X, 1); cp.norm(X, 'inf'); cp.norm(s)
    cp.norm_inf(x); cp.norm_inf(X, 0); cp.norm_inf(cp.pos(x - c)); cp.norm1(cp.abs(x) + 1)
    cp.mixed_norm(X, 1, 'inf'); cp.tv(y); cp.sum_largest(X, 3); cp.sum_largest(y, 1.5)
    cp.sum_largest(y, 0.5); cp.sum_largest(y, 4); cp.sum_largest(X, 2, 0); -cp.sum_smallest(y, 2)
    cp.sum_largest(cp.abs(y), 2); cp.cvar(y, 0.5); cp.cummax(X); cp.cummax(X, 1)
    cp.dotsort(y, c); cp.dotsort(X, b); abs(A) @ cp.abs(x); gain * cp.pos(cp.max(x) - 1)
"""
QUADRATIC = """
    cp.square(X - A); x**2; cp.power(A @ x, 2.0); cp.sum_squares(A @ x - b); cp.var(y)
    cp.sum_squares(X, axis=0); cp.quad_over_lin(X, 3); cp.quad_over_lin(x - c, gain)
    cp.quad_form(x, P); cp.quad_form(B @ y - c, cp.psd_wrap(P)); cp.quad_form(x, P, True)
    cp.quad_form(x, sparse.csr_array(P)); cp.quad_form(x, gain * P); cp.quad_form(x[:1], np.eye(1))
    cp.quad_form(x, np.diag([1, 0, 2])); cp.quad_form(Q[:, :1], P); x @ P @ x; (x - c) @ (x + 1)
    cp.quad_form(x, cp.psd_wrap(Matrix.T @ Matrix)); cp.norm(A @ x - b) ** 2
    cp.square(2 * cp.norm(X, 'fro'))
    cp.matrix_frac(x - c, cp.Constant(P)); cp.matrix_frac(X.T, gain * P); cp.huber(x, 2 * gain)
    cp.sum_squares(cp.pos(x)); cp.square(cp.norm1(x) + 1); cp.square(cp.minimum(x, 0))
    cp.square(cp.max(u)); cp.huber(X); cp.huber(A @ x - b, 0.5); cp.huber(cp.pos(x), gain)
    cp.sum_squares(WIDE @ w - 1) + cp.norm1(w[:3]) + cp.square(cp.abs(s) + cp.abs(w[0]))
"""
# These are evaluated at positive points, which lie in every domain.
NONLINEAR = """
    cp.exp(x); cp.log(X); cp.log1p(x); cp.logistic(A @ x); cp.xexp(x); cp.entr(x); cp.sqrt(x)
    cp.rel_entr(x, u); cp.rel_entr(x, 2); cp.rel_entr([0, 1, 2], x); cp.kl_div(X, x); cp.inv_pos(x)
    x**3; x**4; x**6; x**-2; x**1.5; x**(1 / 3); cp.power(x, 1.2345); cp.power(x, gain)
    cp.inv_pos(cp.sqrt(x)); cp.power(x, 2.5, approx=False); cp.norm(x - c); cp.norm(X, 2, 1)
    cp.norm(X, 'fro'); cp.pnorm(x - c, 3); cp.pnorm(X, 0.5); cp.harmonic_mean(x); cp.tv(X)
    cp.geo_mean(x); cp.geo_mean(y, [1, 0, 2, 5]); cp.geo_mean(X, list(range(12)))
    cp.geo_mean(X, [1, 2, 3], axis=1); cp.geo_mean(T, list(range(8)), axis=(0, 2)); cp.inv_prod(x)
    cp.quad_over_lin(x - c, s); cp.quad_over_lin(1, s); cp.log_sum_exp(X); cp.log_sum_exp(X, 0)
    cp.maximum(x**2, 2); cp.exp(cp.abs(x - 1)); cp.huber(x - c) + cp.exp(x); 2**x
"""


def cases(text):
    return [case.strip() for line in text.strip().splitlines() for case in line.split(";")]


def built(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # CVXPY calls some of these deprecated.
        return eval(text)


def random_point(problem, conversion, random, least=-30):
    """Give the variables random values, and return those in the order of the columns."""
    for variable in problem.variables():
        low = 0 if variable.is_nonneg() and least < 0 else least
        variable.value = random.integers(low, 31, variable.shape) / 10
    return [exact(value) for value in conversion.statement.last_solve().values]


def fixed_at(problem, point):
    """The problem with the user's variables fixed, and the helpers left free."""
    rest = slice(len(point), None)
    return problem.replace(lo=[*point, *problem.lo[rest]], hi=[*point, *problem.hi[rest]])


def weighted(expression, random):
    """A scalar that tells the entries apart, and keeps their curvature."""
    return cp.sum(cp.multiply(random.integers(1, 50, expression.shape), expression))


@pytest.mark.parametrize("text", cases(AFFINE))
def test_an_affine_row_has_the_value_that_cvxpy_gives_it(text):
    expression, random = built(text), np.random.default_rng(1)
    problem = cp.Problem(cp.Minimize(0), [expression <= 0])
    conversion = convert(problem)
    converted = conversion.problem
    for _ in range(2):
        point = random_point(problem, conversion, random)
        rows = converted.line_values(point)[converted.n :]
        found = [
            float(row - (hi if hi is not None else 0)) for row, hi in zip(rows, converted.row_hi)
        ]
        expected = expression.value
        expected = expected.toarray() if sparse.issparse(expected) else expected
        assert found == pytest.approx(np.ravel(expected).tolist(), abs=1e-9)


@pytest.mark.parametrize("text", cases(PIECEWISE_LINEAR) + cases(QUADRATIC))
@pytest.mark.parametrize("sign", [1, -1])
def test_the_least_over_the_helpers_is_the_value_that_cvxpy_gives(text, sign):
    random = np.random.default_rng(2 + sign)
    objective = weighted(built(text), random)
    problem = cp.Problem(cp.Minimize(objective) if sign > 0 else cp.Maximize(-objective))
    conversion = convert(problem)
    converted, point = conversion.problem, random_point(problem, conversion, random)
    full = conversion.completed(point)
    assert converted.allows(full)
    assert float(converted.objective(full)) == pytest.approx(sign * objective.value)
    assert reflsn.solve(fixed_at(converted, point)).objective == converted.objective(full)


@pytest.mark.parametrize("text", cases(PIECEWISE_LINEAR))
def test_a_piecewise_linear_constraint_holds_just_where_cvxpy_says(text):
    random = np.random.default_rng(4)
    body, level = weighted(built(text), random), cp.Parameter(value=0)
    problem = cp.Problem(cp.Minimize(0), [level >= body])
    point = random_point(problem, convert(problem), random)
    for margin, status in ((1e-6, "optimal"), (-1e-6, "infeasible")):
        level.value = body.value + margin
        assert reflsn.solve(fixed_at(convert(problem).problem, point)).status == status


@pytest.mark.parametrize("text", cases(NONLINEAR))
@pytest.mark.filterwarnings("ignore::reflsn.ReflsnWarning")
def test_a_nonlinear_objective_has_the_value_that_cvxpy_gives_it(text):
    random = np.random.default_rng(5)
    objective = weighted(built(text), random)
    problem = cp.Problem(cp.Minimize(objective))
    conversion = convert(problem)
    for _ in range(2):
        point = conversion.completed(random_point(problem, conversion, random, least=1))
        found = nonlinear.enclose_values(conversion.problem, point).objective
        assert found.hi - found.lo < Fraction(1, 10**20)
        assert float(found.lo) == pytest.approx(objective.value, rel=1e-10)


@pytest.mark.parametrize(
    "text", [*cases(AFFINE), *cases(PIECEWISE_LINEAR), *cases(QUADRATIC), *cases(NONLINEAR)]
)
@pytest.mark.filterwarnings("ignore::reflsn.ReflsnWarning")
def test_the_alarm_has_cvxpys_value_and_agrees_with_it(text):
    """The alarm passes over a value that is missing, so none must be."""
    random = np.random.default_rng(7)
    problem = cp.Problem(cp.Minimize(weighted(cp.vec(built(text), "C"), random)))
    conversion = convert(problem)
    point = random_point(problem, conversion, random, least=1)
    found = conversion.statement.evaluate(list(map(float, point)), None)
    assert found.objective == pytest.approx(problem.objective.value, rel=1e-12)
    confirm_values(conversion.statement, point)


def composition(random, leaves, depth):
    """Any nesting of kinks and squares, whether convex or not."""
    if not depth:
        return leaves[random.integers(len(leaves))]
    a, b = (composition(random, leaves, random.integers(depth)) for _ in range(2))
    shift = random.integers(-2, 3)
    return random.choice(
        [
            *(lambda: -a, lambda: a + b, lambda: a - b, lambda: a + shift, lambda: cp.abs(a)),
            *(lambda: cp.maximum(a, b), lambda: cp.minimum(a, b), lambda: cp.maximum(a, shift)),
            *(lambda: cp.square(a), lambda: cp.huber(a), lambda: cp.norm_inf(cp.hstack([a, b]))),
            lambda: cp.sum_largest(cp.hstack([a, b, shift]), 1.5),
        ]
    )()


def test_no_composition_that_is_accepted_lets_the_helpers_cheat():
    random, accepted = np.random.default_rng(6), 0
    leaves = [cp.Variable(), cp.Variable(nonneg=True), cp.Variable(bounds=[-3, 0])]
    for _ in range(600):
        objective = composition(random, leaves, 5)
        try:
            conversion = convert(cp.Problem(cp.Minimize(objective)))
        except reflsn.InputError:
            continue
        if not isinstance(conversion.problem, reflsn.Problem) or not conversion.best_values:
            continue
        for leaf, (low, high) in zip(leaves, [(-30, 30), (0, 30), (-30, 0)]):
            leaf.value = random.integers(low, high + 1) / 10
        point = [exact(value) for value in conversion.statement.last_solve().values]
        # The solver refuses a concave square, even of a fixed variable.
        with suppress(reflsn.NotConvexError):
            least = reflsn.solve(fixed_at(conversion.problem, point)).objective
            assert float(least) == pytest.approx(objective.value), str(objective)
            accepted += 1
    assert accepted > 150


def test_every_entry_of_the_tables_is_tried():
    def kinds(expression):
        return {cvxpy_atoms.kind_of(expression)}.union(*map(kinds, expression.args))

    texts = cases(AFFINE) + cases(PIECEWISE_LINEAR) + cases(QUADRATIC) + cases(NONLINEAR)
    tables = cvxpy_atoms.MOVES, cvxpy_atoms.ON_ARRAYS, cvxpy_atoms.ELEMENTWISE
    covered = set(cvxpy_atoms.REDUCTIONS).union(*tables) - cvxpy_atoms.WRAPS
    assert covered - set().union(*(kinds(built(text)) for text in texts)) == set()
