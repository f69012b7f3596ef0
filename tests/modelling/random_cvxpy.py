"""Random CVXPY models made of every covered atom, and how reflsn's answers compare with Clarabel's.

    python -m tests.modelling.random_cvxpy 0 20000

runs that range of seeds, and prints each disagreement and a count of the outcomes.
"""

import math
import sys
import warnings
from collections import Counter
from random import Random

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.wraps import nonneg_wrap
from scipy import sparse

import reflsn
from reflsn.model.errors import LimitError
from reflsn.modelling import TranslationError
from reflsn.modelling.conversion import entrywise
from reflsn.modelling.expressions import Evaluator


def square_matrix(e):
    return cp.reshape(cp.hstack([flat(e)] * 4)[:4], (2, 2), "C")


def flat(e):
    return cp.vec(e, "F")


def as_matrix(e):
    return e if e.ndim == 2 else cp.vstack([flat(e), flat(e)[::-1]])


def ranked_sum(d, e):
    """The count is at most the number of entries. Beyond that, CVXPY's solvers say unbounded."""
    axes = d.axes(e)
    count = min(d.pick(1, 2, 0.5, 1.5), e.shape[axes["axis"]] if axes else e.size)
    return d.pick(cp.sum_largest, cp.sum_smallest)(e, count, **axes)


# Each takes the draw `d` and an expression of any shape. One that CVXPY rejects is drawn again.
AFFINE = {
    "index": lambda d, e: e[d.pick(0, -1, slice(None, None, -1), slice(1, None))],
    "special_index": lambda d, e: e[[-1, 0, 0]],
    "reshape": lambda d, e: cp.reshape(e, d.pick((-1, 1), (1, -1), (-1,)), d.pick("C", "F")),
    "transpose": lambda d, e: as_matrix(e).T,
    "broadcast_to": lambda d, e: cp.broadcast_to(e, (2, *e.shape))[d.pick(1, slice(None))],
    "hstack": lambda d, e: cp.hstack([flat(e), d.pick(d.data(()), cp.sum(d.variable()))]),
    "concatenate": lambda d, e: cp.concatenate([e, d.data(e.shape)], axis=d.axis(e)),
    "diag": lambda d, e: cp.diag(d.pick(flat(e)[:2], square_matrix(e)), d.pick(0, 1, -1)),
    "upper_tri": lambda d, e: cp.upper_tri(square_matrix(e)),
    "trace": lambda d, e: cp.trace(square_matrix(e)),
    "negation": lambda d, e: -e,
    "wrap": lambda d, e: nonneg_wrap(e) if e.is_nonneg() else e,
    "sum": lambda d, e: d.pick(cp.sum, cp.mean)(e, **d.axes(e)),
    "cumsum": lambda d, e: cp.cumsum(e, d.axis(e)),
    "diff": lambda d, e: cp.diff(flat(e)),
    "kron": lambda d, e: cp.kron(*d.shuffled(d.data((2, 1)), as_matrix(e)))[:2],
    "convolve": lambda d, e: d.pick(cp.convolve, cp.conv)(d.data((2,)), flat(e)),
    "shift": lambda d, e: e + d.data(d.pick((), e.shape)),
    "multiply": lambda d, e: cp.multiply(d.data(d.pick((), e.shape)), e),
    "divide": lambda d, e: e / d.pick(2, -4, 0.5),
    "matmul": lambda d, e: d.data((2, e.shape[0])) @ e,
    "right matmul": lambda d, e: e @ d.data((e.shape[-1], *d.pick((), (2,)))),
}
PIECEWISE_LINEAR = {
    "abs": lambda d, e: cp.abs(e),
    "pos": lambda d, e: d.pick(cp.pos, cp.neg)(e),
    "maximum": lambda d, e: cp.maximum(e, d.pick(d.data(()), cp.sum(d.variable()))),
    "minimum": lambda d, e: cp.minimum(e, d.pick(d.data(e.shape), cp.sum(d.variable()))),
    "max": lambda d, e: cp.max(e, **d.axes(e)),
    "min": lambda d, e: cp.min(e, **d.axes(e)),
    "norm1": lambda d, e: cp.norm1(e, **d.axes(e)),
    "norm_inf": lambda d, e: cp.norm_inf(e, **d.axes(e)),
    "sum_largest": ranked_sum,
    "dotsort": lambda d, e: cp.dotsort(e, d.array((min(2, e.size),))),
    "cummax": lambda d, e: cp.cummax(e, d.axis(e) or 0),
}
QUADRATIC = {
    "square": lambda d, e: cp.power(e, d.pick(2, 2.0)),
    "sum_squares": lambda d, e: cp.quad_over_lin(e, d.pick(1, 2, d.scale()), **d.axes(e)),
    "huber": lambda d, e: cp.huber(e, d.pick(1, 0.5, d.scale())),
    "quad_form": lambda d, e: cp.quad_form(flat(e), d.pick(1, -1) * d.gram(e.size, d.pick(0, 1))),
    "matrix_frac": lambda d, e: cp.matrix_frac(
        flat(e), cp.Constant(d.pick(1, 1, 1, -1) * d.gram(e.size, 1))
    ),
}
NONLINEAR = {
    "exp": lambda d, e: cp.exp(e),
    "log": lambda d, e: cp.log(e),
    "log1p": lambda d, e: cp.log1p(e),
    "logistic": lambda d, e: cp.logistic(e),
    "xexp": lambda d, e: cp.xexp(e),
    "entr": lambda d, e: cp.entr(e),
    "rel_entr": lambda d, e: cp.rel_entr(*d.shuffled(e, d.partner())),
    "kl_div": lambda d, e: cp.kl_div(*d.shuffled(e, d.partner())),
    "log_sum_exp": lambda d, e: cp.log_sum_exp(e, **d.axes(e)),
    "power": lambda d, e: cp.power(
        e, d.pick(0, 1, 3, 4, 6, -1, -2, 0.5, 1.5, 2 / 3, 1.2345), approx=d.pick(True, False)
    ),
    "norm": lambda d, e: cp.pnorm(e, 2, **d.axes(e)),
    "pnorm": lambda d, e: cp.pnorm(e, d.pick(3, 1.5, 0.5, -1, 2.3456), approx=d.pick(True, False)),
    "geo_mean": lambda d, e: cp.geo_mean(
        flat(e),
        [1, *(d.pick(0, 1, 2, 0.823) for _ in range(e.size - 1))],
        approx=d.pick(True, False),
    ),
    "geo_mean by axis": lambda d, e: cp.geo_mean(as_matrix(e), axis=d.pick(0, 1)),
    "quad_over_lin": lambda d, e: cp.quad_over_lin(e, d.partner(), **d.axes(e)),
}


class Draw:
    """The random choices of one model, which has two to five unknowns."""

    def __init__(self, seed):
        self.random = Random(seed)
        shapes = self.pick([(2,)], [(3,)], [(2,), ()], [(2, 2)], [(), ()])
        self.variables = [self._variable(shape, name) for shape, name in zip(shapes, "xy")]

    def pick(self, *options):
        return self.random.choice(options)

    def shuffled(self, *items):
        return self.random.sample(items, len(items))

    def axis(self, e):
        return self.pick(None, *range(e.ndim))

    def axes(self, e):
        axis = self.axis(e)
        return {} if axis is None else {"axis": axis, "keepdims": self.pick(False, True)}

    def variable(self):
        return self.pick(*self.variables)

    def array(self, shape, values=(-2, -1, -0.5, 0, 0, 0.5, 1, 1, 1.5, 3)):
        return np.reshape([self.pick(*values) for _ in range(math.prod(shape))], shape).astype(
            float
        )

    def data(self, shape):
        """A constant, a sparse matrix or a parameter, often of one sign so that DCP accepts it."""
        value = self.pick(self.array(shape), abs(self.array(shape)))
        form = self.pick("constant", "constant", "sparse", "parameter")
        if form == "parameter":
            return cp.Parameter(shape, value=value, nonneg=bool((value >= 0).all()))
        return cp.Constant(
            sparse.csc_array(value) if form == "sparse" and len(shape) == 2 else value
        )

    def scale(self):
        return cp.Parameter(nonneg=True, value=self.pick(0.5, 2, 2, 0))

    def partner(self):
        """A second argument, which may be stuck on the edge of its domain or beyond it."""
        entry = flat(self.variable())[-1]
        return self.pick(
            entry, entry + 1, self.scale() * entry + self.pick(-1, 0, 1), cp.Constant(2)
        )

    def gram(self, size, ridge):
        factor = self.array((2, size))
        return factor.T @ factor + ridge * np.eye(size)

    def expression(self, atoms):
        """One or two of the atoms, with affine ones around them. It is convex or concave."""
        e = self.variable()
        layers = self.pick("an", "an", "n", "ana", "aan", "nn", "anan", "na")
        for layer in layers:
            e = self._applied(AFFINE if layer == "a" else self.pick(*atoms), e)
        return e

    def convex(self, atoms):
        e = self.expression(atoms)
        return e if e.is_convex() else -e

    def _applied(self, table, e):
        for _ in range(10):
            try:
                found = self.pick(*table.values())(self, e)
            except (ValueError, IndexError, TypeError):
                continue
            if 0 < found.size <= 6 and found.ndim <= 2 and found.is_dcp():
                return found
        return e

    def _variable(self, shape, name):
        options = [
            {},
            {},
            {"nonneg": True},
            {"nonneg": True},
            {"nonpos": True},
            {"bounds": [-1, 2]},
        ]
        options.append({"bounds": [0, cp.Parameter(shape, value=np.full(shape, 1.5))]})
        if len(shape) == 2:
            options += [{"symmetric": True}, {"diag": True}, {"sparsity": ([0, 1], [1, 0])}]
        return cp.Variable(shape, name=name, **self.pick(*options))


def random_problem(seed):
    d = Draw(seed)
    kind = d.pick("LP", "LP", "QP", "nonlinear", "nonlinear")
    in_rows = (
        [NONLINEAR, NONLINEAR, QUADRATIC, PIECEWISE_LINEAR]
        if kind == "nonlinear"
        else [PIECEWISE_LINEAR]
    )
    cost = d.convex([QUADRATIC, QUADRATIC, PIECEWISE_LINEAR] if kind == "QP" else in_rows)
    cost = cp.sum(cp.multiply(d.array(cost.shape, (1, 1, 2, 0.5, 0)), cost))
    constraints = []
    for x in d.variables:
        # An enclosure needs an isolated optimum, which a square supplies.
        target = d.array(x.shape)
        cost += (
            cp.sum_squares(x - target) if kind == "nonlinear" else cp.sum(cp.multiply(target, x))
        )
        if kind != "nonlinear" and d.pick(True, True, False):
            constraints += [x <= 3, cp.NonNeg(x + 2)]
    for _ in range(d.pick(0, 1, 1, 2)):
        form, entry = (
            d.pick("atom", "atom", "atom", "edge", "affine", "cone"),
            flat(d.variable())[0],
        )
        if form == "atom":
            constraints.append(d.convex(in_rows) <= d.pick(-1.25, 0.25, 1.25, 2.75, 4.25))
        elif form == "edge":
            constraints.append(d.pick(entry == 0, entry <= 0, entry == -1, cp.Zero(entry - 1)))
        elif form == "cone" and kind == "nonlinear":
            constraints.append(cp.SOC(entry + 2, flat(d.expression([AFFINE]))))
        else:
            constraints.append(cp.sum(d.expression([AFFINE])) == d.pick(0, 1))
    return cp.Problem(d.pick(cp.Minimize(cost), cp.Maximize(-cost)), constraints)


def outcome(seed):
    """A phrase for how the two answers compare. One that starts with "WRONG" is unexplained."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        problem = random_problem(seed)
        try:
            ours = reflsn.solve(problem, digits=8, time_limit=10)
        except TranslationError as error:
            return f"WRONG: {error}"
        except reflsn.InputError:
            return "refused"
        except LimitError:
            return "undecided"
        if ours.status == "limit":
            return "undecided"
        return _compared(problem, ours)


def _compared(problem, ours):
    status = "optimal" if ours.status in ("enclosed", "bracketed") else ours.status
    value = float(ours.objective) if status == "optimal" else None

    def agrees(theirs):
        return theirs and theirs[0] == status and (value is None or _is_close(value, theirs[1]))

    if (theirs := _clarabel(problem)) is None:
        return "no answer from Clarabel"
    if agrees(theirs):
        return f"agreed: {ours.status}"
    # CVXPY's cones do not always mean what its `.value` and `.domain` do. Those are the arbiter.
    domain = [c for part in (problem.objective, *problem.constraints) for c in _domain(part)]
    at_theirs = _value_if_feasible(problem, domain) if theirs[0] == "optimal" else None
    if agrees(_clarabel(cp.Problem(problem.objective, problem.constraints + domain))):
        return "explained: Clarabel agrees once CVXPY's own domains are constraints"
    feasibility = cp.Problem(cp.Minimize(0), problem.constraints + domain)
    if (status, theirs[0]) == ("infeasible", "unbounded") and agrees(_clarabel(feasibility)):
        return "explained: Clarabel's unbounded is a ray of an infeasible model"
    sense = 1 if isinstance(problem.objective, cp.Minimize) else -1
    if status != "infeasible":
        at_ours = _value_at_our_point(problem, ours, domain)
        is_no_better = theirs[0] == status == "optimal" and sense * value < sense * theirs[1]
        if at_ours is None and is_no_better and _is_zero_times_infinity(problem, domain):
            return "explained: an unused term is infinite at our point, which Clarabel only nears"
        if at_ours is None or not (value is None or _is_close(value, at_ours)):
            return f"WRONG: reflsn has {value}, CVXPY there {at_ours}, and Clarabel {theirs}"
        if theirs[0] == "infeasible" or sense * at_ours < sense * theirs[1]:
            return "explained: by CVXPY's own values, our point is feasible and better"
    is_refuted = at_theirs is None or not _is_close(at_theirs, theirs[1])
    if status != "unbounded" and theirs[0] == "optimal" and is_refuted:
        return "explained: by CVXPY's own values, Clarabel's point is not what it claims"
    return f"WRONG: reflsn has {status}, {value}, and Clarabel {theirs}"


def _value_at_our_point(problem, ours, domain):
    """That is the optimum, or a point far along the ray."""
    point, statement = ours.point, ours.conversion.statement
    if point is None:
        step = 2**34 / max(map(abs, ours.proof.ray))
        point = [x + step * d for x, d in zip(ours.proof.x, ours.proof.ray)]
    for variable in problem.variables():
        values = entrywise(Evaluator(point), statement.find(variable).entries)
        variable.save_value(np.asarray(values, dtype=float))
    if (value := _value_if_feasible(problem, domain)) is not None:
        return value
    # `.value` fails after upper_tri, whose value has another shape than the atom. This reshapes it.
    seen = statement.evaluate([float(x) for x in point[: len(statement.lo)]], None)
    excesses = [*seen.excesses, *(condition.excess for condition in seen.conditions)]
    is_feasible = math.isfinite(seen.objective) and all(each <= 1e-6 for each in excesses)
    return seen.objective if is_feasible else None


def _is_zero_times_infinity(problem, domain):
    is_feasible = _value_if_feasible(cp.Problem(cp.Minimize(0), problem.constraints), domain) == 0
    return is_feasible and math.isnan(problem.objective.value)


def _value_if_feasible(problem, domain):
    """The objective at the values that the variables hold, or None if they are not feasible."""
    try:
        residuals = [np.max(constraint.residual) for constraint in problem.constraints + domain]
        value = float(problem.objective.value)
    except Exception:  # CVXPY cannot evaluate some of its own models.
        return None
    return value if math.isfinite(value) and all(each <= 1e-6 for each in residuals) else None


def _domain(part):
    return [constraint for arg in part.args for constraint in arg.domain if constraint.is_dcp()]


def _clarabel(problem, **options):
    """The status and the optimal value, or None if Clarabel is unsure."""
    try:
        problem.solve(cp.CLARABEL, **options)
    except Exception:  # CVXPY fails on some of its own models, in many ways.
        return None
    is_sure = problem.status in (cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED)
    return (problem.status, problem.solution.opt_val) if is_sure else None


def _is_close(a, b):
    return abs(a - b) <= 1e-5 * max(1, abs(a))


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            found = outcome(seed)
        except Exception as error:
            found = f"WRONG: {error!r}"
        counts[found.partition(":")[0] if found.startswith("WRONG") else found] += 1
        if found.startswith(("WRONG", "explained")):
            print(seed, found, flush=True)
        if seed % 1000 == 999:
            print(f"up to {seed}: {dict(counts)}", file=sys.stderr)
    print(*(f"{count:7,} {what}" for what, count in counts.most_common()), sep="\n")
