"""The fit of duals to a point of a nonlinear program, in intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reflsn.grading.figures import DualFit, Part
from reflsn.grading.measures import summarise_fit
from reflsn.grading.ranges import Range, magnitude, range_of, scaled
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.nonlinear import Interval, Program, Values
from reflsn.nonlinear.at_point import multipliers_from_duals
from reflsn.nonlinear.values import enclose_gradients, enclose_values

_Misfit = tuple[tuple[Part, str], Range, Range]
"""A row or column, the size of a multiplier of the wrong sign there, and |multiplier × slack|."""

_NOTHING: Range = (ZERO, ZERO)


def enclosed_dual_fit(
    program: Program, x: Sequence[Q], dual: Sequence[Q], tol: Q, digits: int, deadline: Deadline
) -> DualFit:
    """The figures are upper bounds. `fits` is None where the intervals leave it open."""
    values = enclose_values(program, x, digits=digits, time_limit=deadline)
    gradients = enclose_gradients(program, x, digits, deadline)
    u = multipliers_from_duals(program, dual)
    misfits = [*_row_misfits(program, u, values), *_column_misfits(program, x, u, gradients)]

    def fit(end: int) -> DualFit:
        unsupported = {place: sign[end] for place, sign, _ in misfits if sign[end]}
        products = {place: product[end] for place, _, product in misfits if product[end]}
        steepest = max(magnitude(range_of(slope))[1 - end] for slope in gradients[0])
        objective = magnitude(range_of(values.objective))[1 - end]
        return summarise_fit(unsupported, products, steepest, objective, tol)

    best, worst = fit(0), fit(1)
    return worst if best.fits == worst.fits else replace(worst, fits=None)


def _row_misfits(program: Program, u: Sequence[Q], values: Values) -> Iterator[_Misfit]:
    for constraint, multiplier, g in zip(program.constraints, u, values.constraints):
        if multiplier < 0 and not constraint.equality:
            yield ("row", constraint.name), (-multiplier, -multiplier), _NOTHING
        else:
            yield ("row", constraint.name), _NOTHING, magnitude(scaled(range_of(g), multiplier))


def _column_misfits(
    program: Program, x: Sequence[Q], u: Sequence[Q], gradients: Sequence[Sequence[Interval]]
) -> Iterator[_Misfit]:
    weights = [-1 if program.maximize else 1, *u]
    for j, name in enumerate(program.column_names):
        terms = [scaled(range_of(row[j]), weight) for row, weight in zip(gradients, weights)]
        lo, hi = (sum(ends, ZERO) for ends in zip(*terms))
        if j in program.free:
            yield ("column", name), magnitude((lo, hi)), _NOTHING
        else:
            below, above = (max(ZERO, -hi), max(ZERO, -lo)), (max(ZERO, lo), max(ZERO, hi))
            yield ("column", name), below, scaled(above, abs(x[j]))
