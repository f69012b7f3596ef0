"""From a package's model to the problem that reflsn solves, and what links the two."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import gmpy2

from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q, exact, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply
from reflsn.modelling.alarm import RealEvaluator
from reflsn.modelling.evaluation import excess
from reflsn.modelling.expressions import (
    Evaluator,
    Term,
    Value,
    column,
    column_of,
    has_rational_values,
    is_affine,
    keys_under,
)
from reflsn.modelling.packages import package_of
from reflsn.modelling.scans import is_carried, writing_out
from reflsn.modelling.statement import Found, Statement
from reflsn.modelling.to_problem import NotQuadraticError, to_problem
from reflsn.modelling.warning import warn_user

if TYPE_CHECKING:
    from reflsn.nonlinear import Program


@dataclass(frozen=True, repr=False, eq=False)
class Conversion:
    """`problem` has the statement's columns, and then one helper for each of `best_values`."""

    statement: Statement
    problem: "Problem | Program"
    best_values: Sequence[Value]

    @property
    def own_columns(self) -> int:
        """How many columns, from the first, are the user's own variables."""
        return len(self.statement.lo) - self.statement.auxiliaries

    def norm_over(self, keys: Iterable[Any] | None) -> list[str] | None:
        """The names of the columns in the norm: of the given variables, or of all the user's."""
        names = self.problem.column_names
        if keys is None:
            is_all = self.own_columns == len(names) or not isinstance(self.problem, Problem)
            return None if is_all else list(names[: self.own_columns])
        if not isinstance(keys, (list, tuple, set)):
            raise InputError(f"norm_over is {describe(keys)}. Give a list of variables.")
        entries = (entry for key in keys for entry in flattened(self.variable(key, "norm_over")))
        return [names[j] for j in map(column_of, entries) if j is not None]

    def completed(self, point: Sequence[Q]) -> list[Q]:
        """A point in the statement's columns, followed by the best values of the helpers."""
        terms = (key for key in keys_under(self.best_values) if isinstance(key, Term))
        if all(map(has_rational_values, terms)):
            return [*point, *map(Evaluator(point), self.best_values)]
        # A helper under a norm, say, gets its best value to 60 digits. It has none off the domain.
        with gmpy2.context(precision=200):
            values = map(gmpy2.mpfr, map(RealEvaluator(point), self.best_values))
            return [*point, *(gmpy2.mpq(v if gmpy2.is_finite(v) else 0) for v in values)]

    def errors_at(self, x: Sequence[Q]) -> tuple[dict[int, Q], Q]:
        """What the rows of an LP or a QP, and its objective, lack of the user's own values at x.

        That is nothing within the columns' bounds. Outside them, |a| may have become a.
        """
        statement, problem = self.statement, self.problem
        assert isinstance(problem, Problem)
        point = x[: len(statement.lo)]
        if all(excess(*each) <= 0 for each in zip(point, statement.lo, statement.hi)):
            return {}, ZERO
        value_of, best, errors = Evaluator(point), self.completed(point), {}
        for i, row in enumerate(statement.rows):
            if not is_affine(row.body) and (row.lo is not None or row.hi is not None):
                # The conversion has moved the body's constant into the limits.
                stated, kept = (
                    (row.hi, problem.row_hi) if row.lo is None else (row.lo, problem.row_lo)
                )
                moved = exact(stated) - exact(kept[i])
                errors[i] = value_of(row.body) - moved - multiply([problem.rows[i]], best)[0]
        return errors, value_of(statement.objective) - problem.objective(best)

    def written_out(self) -> "Conversion | None":
        """The conversion with long running sums and maxima written out, or None if it has none.

        Certificates that were stored before long scans had helpers are about that problem.
        """
        statement = self.statement
        values = [statement.objective, *(row.body for row in statement.rows)]
        if not any(map(is_carried, keys_under(values))):
            return None
        expand = writing_out()
        rows = [row._replace(body=expand(row.body)) for row in statement.rows]
        objective = expand(statement.objective)
        return converted(statement.restated(statement.lo, statement.hi, rows, objective))

    def find(self, key: Any) -> Found | None:
        """One of the user's variables or constraints, or the name of one entry of either."""
        if not isinstance(key, str):
            return self.statement.find(key)
        return self._named.get(key)

    @cached_property
    def _named(self) -> dict[str, Found]:
        rows = {row.name: Found(i, True) for i, row in enumerate(self.statement.rows)}
        return rows | {name: Found(column(j)) for j, name in enumerate(self.problem.column_names)}

    def variable(self, key: Any, what: str) -> Any:
        found = self.find(key)
        if found is None or found.is_constraint:
            raise InputError(f"{what} has {describe(key)}, which is no variable of the model.")
        return found.entries


def convert(model: Any) -> Conversion:
    """Read the model. Its package is imported already, and no other is imported."""
    package = package_of(model)
    if package == "cvxpy":
        from reflsn.modelling.readers.cvxpy_statement import CvxpyStatement

        return converted(CvxpyStatement(model))
    if package == "pyomo":
        from reflsn.modelling.readers.pyomo_statement import PyomoStatement

        return converted(PyomoStatement(model))
    if package == "pulp":
        from reflsn.modelling.readers.pulp_statement import PulpStatement

        return converted(PulpStatement(model))
    from reflsn.modelling.readers.cobra_statement import CobraStatement

    return converted(CobraStatement(model))


def converted(statement: Statement) -> Conversion:
    if statement.rounded:
        warn_user(
            f"the model has {', '.join(dict.fromkeys(statement.rounded))}, which is not rational. "
            "The answer is that of the model with this rounded to a double."
        )
    for caveat in dict.fromkeys(statement.caveats):
        warn_user(caveat)
    try:
        return Conversion(statement, *to_problem(statement))
    except NotQuadraticError:
        pass
    except RecursionError:
        raise InputError(
            "the model nests max, min or abs too deeply. Take the max of all the terms at once."
        ) from None
    from reflsn.modelling.to_program import to_program

    return Conversion(statement, *to_program(statement))


def flattened(entries: Any) -> list[Any]:
    if isinstance(entries, dict):
        return list(entries.values())
    return list(entries.flat) if hasattr(entries, "flat") else [entries]


def entrywise(operation: Callable[[Any], Any], entries: Any) -> Any:
    """The operation on one entry, or on each in a dict or an array."""
    if isinstance(entries, dict):
        return {index: operation(entry) for index, entry in entries.items()}
    if not hasattr(entries, "flat"):
        return operation(entries)
    import numpy as np

    return np.fromiter(map(operation, entries.flat), dtype=object).reshape(entries.shape)


def describe(key: Any) -> str:
    """One of the user's objects, for a message."""
    return quoted(key if isinstance(key, str) else str(key))
