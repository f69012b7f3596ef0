"""A statement as a nonlinear program, whose convexity the nonlinear solver then proves."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import ceil

from reflsn.model.deadline import check_deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.modelling import expressions as algebra
from reflsn.modelling.expressions import Term, Value, column, parts
from reflsn.modelling.statement import Row, Statement, at, distinct
from reflsn.nonlinear.expressions import atoms, tree
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.program import MAX_VARIABLES, Comparison, Program


def to_program(statement: Statement) -> tuple[Program, list[Value]]:
    """The program, and the best value of each helper that follows the statement's own columns."""
    trees = _Trees(statement)
    names, comparisons = [], []
    place = "the objective"
    try:
        objective = trees.node(statement.objective)
        for row in (*statement.rows, *_bounds(statement)):
            place = f"constraint {quoted(row.name)}"
            for suffix, relation, end in _sides(row):
                names.append(row.name + suffix)
                comparisons.append(Comparison(trees.node(row.body), relation, tree.rational(end)))
    except InputError as error:
        raise at(place, error) from None
    helpers = [f"{name}{k}" for k, name in enumerate(trees.helper_names, 1)]
    names += (f"{helpers[k]}.floor" for k in trees.floors)
    comparisons += trees.floors.values()
    columns = distinct([*statement.column_names, *helpers])
    if not 1 <= len(columns) <= MAX_VARIABLES:
        raise InputError(
            f"the model is not an LP or a QP, and has {len(columns):,} variables. A nonlinear "
            f"model may have 1 to {MAX_VARIABLES:,}."
        )
    program = Program(
        columns,
        minimize=None if statement.maximize else objective,
        maximize=objective if statement.maximize else None,
        subject_to=dict(zip(distinct(names), comparisons)),
        free=[name for name, lo in zip(columns, statement.lo + [None] * len(helpers)) if lo != 0],
        name=statement.name,
    )
    return program, trees.best_values


def row_duals(statement: Statement, duals: Iterable[Fraction]) -> tuple[Fraction, ...]:
    """The duals of the statement's rows, from those of the program, which has one for each side."""
    remaining = iter(duals)
    return tuple(sum((next(remaining) for _ in _sides(row)), Fraction(0)) for row in statement.rows)


def _bounds(statement: Statement) -> Iterator[Row]:
    """A program's variables are free or nonnegative, so any other bound is a row."""
    for j, (name, lo, hi) in enumerate(zip(statement.column_names, statement.lo, statement.hi)):
        yield Row(f"{name}.bound", column(j), None if lo == 0 and hi != 0 else lo, hi)


def _sides(row: Row) -> list[tuple[str, str, Q]]:
    if row.lo is None or row.hi is None:
        return [
            ("", sign, end) for sign, end in ((">=", row.lo), ("<=", row.hi)) if end is not None
        ]
    if row.lo == row.hi:
        return [("", "==", row.lo)]
    return [(".lower", ">=", row.lo), (".upper", "<=", row.hi)]


class _Trees:
    def __init__(self, statement: Statement) -> None:
        n, self._sign = len(statement.lo), statement.sign
        self._nodes: dict[int | Term, Node] = {j: tree.variable(j) for j in range(n)}
        self._n = n
        self.best_values: list[Value] = []
        self.helper_names: list[str] = []
        self.floors: dict[int, Comparison] = {}
        """By the index of a helper, the row that keeps it above its best value."""

    def node(self, value: Value, depth: int = 0) -> Node:
        check_deadline()
        if depth > tree.MAX_DEPTH:
            raise InputError(f"operations are nested deeper than the limit of {tree.MAX_DEPTH}")
        weights, constant = parts(value)
        for key in weights:
            if isinstance(key, Term) and key not in self._nodes:
                self._nodes[key] = self._term(key, [self.node(a, depth + 1) for a in key.args])
        return tree.weighted_sum(((w, self._nodes[key]) for key, w in weights.items()), constant)

    def _term(self, key: Term, args: list[Node]) -> Node:
        match key.kind:
            case "sum":
                return args[0]
            case "product":
                return tree.product(args)
            case "power":
                return tree.power(args[0], key.number)
            case "max":
                return tree.maximum(args)
            case "abs":
                return atoms.absolute(args[0])
            case "nonneg":
                return tree.nonneg(args[0])
            case "norm":
                return atoms.norm(args)
            case "pnorm":
                size = atoms.absolute if key.number > 1 else tree.nonneg
                powers = ((1, tree.power(size(arg), key.number)) for arg in args)
                return tree.power(tree.weighted_sum(powers), 1 / key.number)
            case "rel_entr":
                return atoms.x_log_x(args[0]) if key.args[1] == 1 else atoms.rel_entr(*args)
            case "quad_over_lin":
                return atoms.quad_over_lin(args[:-1], args[-1])
            case "geo_mean":
                return atoms.geo_mean(args, key.shares)
            case "above":
                helper = self._helper("quad_form.entry", key.args[0])
                self.floors[len(self.best_values) - 1] = Comparison(args[0], "<=", helper)
                return helper
            case "huber":
                return self._huber(key, args[0])
            case "sum_largest":
                return self._sum_largest(key, args)
        return tree.call(key.kind, args[0])

    def _helper(self, name: str, best_value: Value) -> Node:
        """A new free variable. The model is convex only where a term is kept small, and so only
        where the solver is led to give the helper the value that makes the term least."""
        self.helper_names.append(name)
        self.best_values.append(best_value)
        return tree.variable(self._n + len(self.best_values) - 1)

    def _huber(self, key: Term, arg: Node) -> Node:
        """huber(a) is the least of (a − s)² + 2M·|s| over s. For a curved a that is not convex, but
        the least of u² + 2M·max(|a| − u, 0) over u is the same."""
        [stated], threshold = key.args, key.number
        if algebra.is_affine(stated):
            above, below = stated - threshold, stated + threshold
            best = algebra.largest([above, ZERO]) + algebra.smallest([below, ZERO])
            excess = self._helper("huber.excess", best)
            inner, outer = tree.weighted_sum([(1, arg), (-1, excess)]), atoms.absolute(excess)
        else:
            inner = self._helper(
                "huber.inner", algebra.smallest([algebra.absolute(stated), threshold])
            )
            outer = _excess(atoms.absolute(arg), inner)
        return tree.weighted_sum([(1, tree.power(inner, algebra.TWO)), (2 * threshold, outer)])

    def _sum_largest(self, key: Term, args: list[Node]) -> Node:
        """The least of count·t + Σ max(a − t, 0) over t, which is at the last entry counted."""
        rank = ceil(key.number) * ONE
        last = algebra.sum_largest(key.args, rank) - algebra.sum_largest(key.args, rank - 1)
        level = self._helper("sum_largest.level", last)
        total = tree.weighted_sum([(key.number, level), *((1, _excess(a, level)) for a in args)])
        # The helper hides a sign that the entries share, which an atom around this one may need.
        if all(self._sign(arg) > 0 for arg in key.args):
            return tree.maximum([total, tree.rational(0)])
        return total


def _excess(value: Node, level: Node) -> Node:
    return tree.maximum([tree.weighted_sum([(1, value), (-1, level)]), tree.rational(0)])
