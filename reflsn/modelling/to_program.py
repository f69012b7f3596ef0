"""A statement as a nonlinear program, whose convexity the nonlinear solver then proves."""

from collections.abc import Iterator

from reflsn.model.deadline import check_deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.modelling import expressions as algebra
from reflsn.modelling.expressions import Term, Value, column, parts
from reflsn.modelling.statement import Row, Statement, at, distinct
from reflsn.nonlinear.expressions import atoms, tree
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.program import MAX_VARIABLES, Comparison, Program


def to_program(statement: Statement) -> tuple[Program, list[Value]]:
    """The program, and the best value of each helper that follows the statement's own columns."""
    trees = _Trees(len(statement.lo))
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
    helpers = [f"huber.excess{k + 1}" for k in range(len(trees.best_values))]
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
    def __init__(self, n: int) -> None:
        self._nodes: dict[int | Term, Node] = {j: tree.variable(j) for j in range(n)}
        self._n = n
        self.best_values: list[Value] = []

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
            case "huber":
                return self._huber(key, args[0])
            case "sum_largest":
                raise InputError(
                    "reflsn covers sum_largest in LPs and QPs alone, and this model has other "
                    "nonlinear terms. State it with pos and a variable of your own"
                )
        return tree.call(key.kind, args[0])

    def _huber(self, key: Term, arg: Node) -> Node:
        """huber(a) is the least of (a − s)² + 2M·|s| over s."""
        [stated], threshold = key.args, key.number
        if not algebra.is_affine(stated):
            raise InputError(
                "in a nonlinear model, reflsn covers huber of affine expressions alone"
            )
        excess = tree.variable(self._n + len(self.best_values))
        above, below = stated - threshold, stated + threshold
        self.best_values.append(algebra.largest([above, ZERO]) + algebra.smallest([below, ZERO]))
        inner = tree.power(tree.weighted_sum([(1, arg), (-1, excess)]), algebra.TWO)
        return tree.weighted_sum([(1, inner), (2 * threshold, atoms.absolute(excess))])
