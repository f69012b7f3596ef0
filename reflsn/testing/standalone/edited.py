"""Calling a solver that is edited between solves."""

from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any

from reflsn.grading.result_parts import combined
from reflsn.testing.standalone.calls import highs_with, run_highs
from reflsn.testing.standalone.forms import Model, Reply, as_minimisation, dense, vector
from reflsn.testing.standalone.functions import load_function, reply_of

Calls = Iterable[tuple[Any, ...]]
"""Each is a method's name and then its arguments. A pair of limits ends any that has limits."""


def class_replies(
    start: Model, calls: Calls, target: Any, folder: str, options: dict[str, Any]
) -> Iterator[Reply]:
    """Make an object of the user's class, and yield its reply at each solve."""
    limits = [
        vector(start[side], "-inf" if "lo" in side else "inf")
        for side in ("row_lo", "row_hi", "lo", "hi")
    ]
    costs, _ = as_minimisation(start)
    solver = load_function(target, folder)(
        vector(costs), dense(start["A"], len(costs)), *limits, **options
    )
    for method, *arguments in calls:
        if method != "solve":
            getattr(solver, method)(*as_doubles(arguments))
            continue
        status, x, native, parts = reply_of(solver.solve)
        if "split" in parts:  # How it has split the rows for SciPy is not known.
            parts = {name: parts[name] for name in parts.keys() & {"objective"}}
        yield status, x, native, parts


def call_class(model: Model, target: Any, folder: str, options: dict[str, Any]) -> Reply:
    """The answer of a fresh object."""
    status, x, native, parts = next(class_replies(model, [("solve",)], target, folder, options))
    for name in parts.keys() & {"objective", "dual", "reduced_costs"} if model["maximize"] else ():
        negated = combined([(-1, [parts[name]] if name == "objective" else parts[name])])
        parts[name] = negated[0] if name == "objective" and negated else negated
    return status, x, native, parts


def with_infinities(arguments: list[Any]) -> list[Any]:
    absent = [None] * (len(arguments) - 2) + [-float("inf"), float("inf")]
    return [infinity if given is None else given for given, infinity in zip(arguments, absent)]


def as_doubles(arguments: list[Any]) -> list[Any]:
    return [vector(each) if isinstance(each, list) else each for each in with_infinities(arguments)]


def highs_replies(start: Model, calls: Calls, options: dict[str, Any]) -> Iterator[Reply]:
    import highspy
    import numpy

    def sparsely(coefficients: Any) -> tuple[int, Any, Any]:
        places = numpy.flatnonzero(coefficients).astype(numpy.int32)
        return len(places), places, coefficients[places]

    highs = highs_with(start, options)
    edits = SimpleNamespace(
        set_cost=highs.changeColCost,
        set_bounds=highs.changeColBounds,
        set_row_bounds=highs.changeRowBounds,
        set_coefficient=highs.changeCoeff,
        add_row=lambda row, lo, hi: highs.addRow(lo, hi, *sparsely(row)),
        delete_row=lambda i: highs.deleteRows(1, numpy.array([i], numpy.int32)),
        add_column=lambda cost, column, lo, hi: highs.addCol(cost, lo, hi, *sparsely(column)),
        delete_column=lambda j: highs.deleteCols(1, numpy.array([j], numpy.int32)),
    )
    for method, *arguments in calls:
        if method == "solve":
            yield run_highs(highs)
        elif getattr(edits, method)(*as_doubles(arguments)) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refuses {method}")
