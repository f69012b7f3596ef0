"""A statement as an LP or a QP, with a helper column for each piecewise linear term.

A convex term is replaced by a helper that lies above it. That leaves the optima in the user's
variables as they were only where the model gains by making the term small, so each use is checked
here, exactly. The package's own analysis of curvature and sign is not trusted.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import ceil

from reflsn.model.deadline import check_deadline
from reflsn.model.errors import NotConvexError
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row as SparseRow
from reflsn.modelling import expressions as algebra
from reflsn.modelling.expressions import (
    Expression,
    PartialSum,
    Term,
    Value,
    column,
    is_affine,
    parts,
    total,
)
from reflsn.modelling.products import Product, expanded, is_better_factored
from reflsn.modelling.statement import Row, Statement, distinct

_PIECEWISE_LINEAR = ("max", "abs", "sum_largest")

SignRule = Callable[[Term, Q], int]
"""Given a term |a| and its weight in what is kept small: the sign to take for a, or 0 for none."""


class NotQuadraticError(Exception):
    """The statement has a term that no LP or QP can hold."""


def to_problem(
    statement: Statement, sign_in_abs: SignRule | None = None
) -> tuple[Problem, list[Value]]:
    """The problem, and for each helper its best value in terms of the statement's own columns.

    The statement's columns and rows come first, in their order. By default |a| becomes a or −a
    wherever the columns' bounds fix the sign of a, so the problem agrees with the statement only
    within those bounds. `sign_in_abs` replaces that rule.
    """
    helpers = _Helpers(statement, sign_in_abs or (lambda key, _: statement.sign(key.args[0])))
    rows = [helpers.linear_row(row) for row in statement.rows]
    sense = -ONE if statement.maximize else ONE
    linear, products = helpers.objective(statement.objective * sense)
    n = len(helpers.lo)
    rest, hessian = expanded([(sense * weight, a, b) for weight, a, b in products], n)
    costs, offset = parts(linear * sense + rest)
    rows += helpers.rows
    split = [parts(row.body) for row in rows]
    problem = Problem.from_exact(
        [costs.get(j, ZERO) for j in range(n)],
        [_sparse(weights) for weights, _ in split],
        [_less(row.lo, constant) for row, (_, constant) in zip(rows, split)],
        [_less(row.hi, constant) for row, (_, constant) in zip(rows, split)],
        helpers.lo,
        helpers.hi,
        hessian=hessian,
        offset=offset,
        maximize=statement.maximize,
        column_names=distinct(helpers.column_names),
        row_names=distinct(row.name for row in rows),
        name=statement.name,
    )
    return problem, helpers.best_values


def _sparse(weights: algebra.Weights) -> SparseRow:
    check_deadline()
    return tuple(sorted(weights.items()))  # type: ignore[arg-type]  # No key is a term by now.


def _less(limit: Q | None, constant: Q) -> Q | None:
    return limit - constant if constant and limit is not None else limit


class _Helpers:
    """The statement's columns, then the helpers, and the rows that define the helpers."""

    def __init__(self, statement: Statement, sign_in_abs: SignRule) -> None:
        self._sign, self._sign_in_abs = statement.sign, sign_in_abs
        self.column_names = list(statement.column_names)
        self.lo, self.hi = list(statement.lo), list(statement.hi)
        self.best_values: list[Value] = []
        self.rows: list[Row] = []
        self._above_term: dict[Term, Value] = {}
        self._counts: Counter[str] = Counter()
        self._owner = self._place = ""

    def linear_row(self, row: Row) -> Row:
        check_deadline()
        if set(map(type, parts(row.body)[0])) <= {int}:
            return row
        self._owner, self._place = row.name, f"constraint {quoted(row.name)}"
        if is_affine(row.body):
            return row._replace(body=self._in_columns(row.body))
        # A term that needs a helper on one side is refused on the other, so a row with two limits
        # gets the same body from both.
        body: Value = ZERO
        if row.hi is not None:
            body = self._above(row.body)
        if row.lo is not None:
            body = -self._above(-row.body)
        return row._replace(body=body)

    def objective(self, minimized: Value) -> tuple[Value, list[Product]]:
        """An affine part, and weighted products of affine expressions."""
        self._owner, self._place = "objective", "the objective"
        weights, constant = parts(minimized)
        rest: algebra.Weights = {}
        linear, products, squared = [], [], []
        for key, weight in weights.items():
            if isinstance(key, (int, PartialSum)) or key.kind in _PIECEWISE_LINEAR:
                rest[key] = weight
            elif key.kind == "product" and all(map(is_affine, key.args)):
                first, second = map(self._in_columns, key.args)
                products.append((weight, first, second))
            elif key.kind == "power" and key.number == 2:
                base = self._base_of_square(key.args[0], weight)
                products.append((weight, base, base))
                squared.append(key.args[0])
            elif key.kind == "huber":
                inner, outer = self._huber(key, weight)
                products.append((weight, inner, inner))
                squared.append(inner)
                linear.append(outer * (2 * key.number * weight))
            else:
                raise NotQuadraticError
        if is_better_factored(products):
            products = [self._residual(*product, best) for product, best in zip(products, squared)]
        return total([*linear, self._above(algebra.from_weights(rest, constant))]), products

    def _above(self, value: Value) -> Value:
        """An affine expression that is never below the value, and at best equals it."""
        if is_affine(value):
            return self._in_columns(value)
        summands = [value.constant]
        for key, weight in value.weights.items():
            if isinstance(key, (int, PartialSum)):
                summands.append(self._in_columns(Expression({key: weight})))
            elif key.kind not in _PIECEWISE_LINEAR:
                raise NotQuadraticError
            elif key.kind == "abs" and (sign := self._sign_in_abs(key, weight)):
                summands.append(self._above(key.args[0] * (sign * weight)))
            else:
                self._require_small(key, weight)
                if key not in self._above_term:
                    self._above_term[key] = self._epigraph(key)
                summands.append(self._above_term[key] * weight)
        return total(summands)

    def _in_columns(self, affine: Value) -> Value:
        """The same value, with a helper in place of each partial sum."""
        weights, constant = parts(affine)
        if PartialSum not in map(type, weights):
            return affine
        summands = [Expression({k: w for k, w in weights.items() if isinstance(k, int)}, constant)]
        for key, weight in weights.items():
            if isinstance(key, PartialSum):
                if key not in self._above_term:
                    body = self._in_columns(key.args[0])
                    self._above_term[key] = helper = self._helper("sum", Expression({key: ONE}))
                    self.rows.append(Row(self.column_names[-1], body - helper, ZERO, ZERO))
                summands.append(self._above_term[key] * weight)
        return total(summands)

    def _require_small(self, key: Term, weight: Q) -> None:
        if weight < 0:
            what = "max or min" if key.kind == "max" else key.kind
            raise NotConvexError(
                f"{self._place} is not convex by the rules of composition: {what} enters it with "
                "the wrong sign. Only minimise a convex term, or bound it from above, and do the "
                "opposite with a concave one."
            )

    def _epigraph(self, key: Term) -> Value:
        if key.kind == "sum_largest":
            return self._sum_largest(key.args, key.number)
        branches = key.args if key.kind == "max" else (key.args[0], -key.args[0])
        floor = max(algebra.numbers_in(branches), default=None)
        helper = self._helper(key.kind, Expression({key: ONE}), floor)
        self._keep_above(helper, [arg for arg in branches if type(arg) is Expression])
        return helper

    def _sum_largest(self, args: Sequence[Value], count: Q) -> Value:
        """The least of count·t + Σ max(a − t, 0) over t, which is at the last entry counted."""
        rank = ceil(count) * ONE
        last = algebra.sum_largest(args, rank) - algebra.sum_largest(args, rank - 1)
        level = self._helper("level", last)
        summands = [level * count]
        for arg in args:
            summands.append(self._helper("excess", algebra.largest([arg - last, ZERO]), ZERO))
            self._keep_above(summands[-1] + level, [arg])
        return total(summands)

    def _huber(self, key: Term, weight: Q) -> tuple[Value, Value]:
        """huber(a) is the least of u² + 2Mv over u + v ≥ |a| and v ≥ 0. Return u and v."""
        self._require_small(key, weight)
        [arg] = key.args
        size, sign = algebra.absolute(arg), self._sign(arg)
        clipped = algebra.smallest([size, key.number])
        inner, outer = self._helper("huber", clipped), self._helper("excess", size - clipped, ZERO)
        self._keep_above(inner + outer, [arg * sign] if sign else [arg, -arg])
        return inner, outer

    def _base_of_square(self, base: Value, weight: Q) -> Value:
        if is_affine(base):
            return self._in_columns(base)
        if weight < 0 or not (sign := self._sign(base)):
            raise NotQuadraticError
        return self._above(base * sign)

    def _residual(self, weight: Q, base: Value, _: Value, stated: Value) -> Product:
        """The same square, of a new column that equals its base."""
        if len(parts(base)[0]) < 2:
            return weight, base, base
        best = stated if is_affine(stated) else algebra.absolute(stated)
        helper = self._helper("residual", best)
        self.rows.append(Row(self.column_names[-1], base - helper, ZERO, ZERO))
        return weight, helper, helper

    def _helper(self, word: str, best: Value, lo: Q | None = None) -> Expression:
        stem = f"{self._owner}.{word}"
        self._counts[stem] += 1
        self.column_names.append(f"{stem}{self._counts[stem]}")
        self.lo.append(lo)
        self.hi.append(None)
        self.best_values.append(best)
        return column(len(self.lo) - 1)

    def _keep_above(self, top: Value, branches: Sequence[Value]) -> None:
        """Add the rows top ≥ branch, named after the newest helper."""
        name = self.column_names[-1]
        for k, branch in enumerate(branches, 1):
            self.rows.append(Row(f"{name}.{k}", self._above(branch) - top, None, ZERO))
