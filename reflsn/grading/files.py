"""What a solution file claims, and what the file itself has to do with its grade."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from reflsn.grading.answer import FEWEST_DIGITS, last_digit
from reflsn.grading.grade import Grade
from reflsn.grading.result_parts import parts_in_file
from reflsn.grading.stated import Stated
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, exact, to_fraction

if TYPE_CHECKING:
    from reflsn.formats.solutions import SolutionFile

_NO_CLAIM = ("limit", "unknown")
_DOUBLE_DIGITS = 15


def stated_in_file(found: "SolutionFile", dual: Any, status: Any) -> Stated:
    """A `dual` or a `status` that is given takes the place of the file's own."""
    if status is None and found.status not in _NO_CLAIM:
        status = found.status
    if status is None and found.x is None:
        raise InputError(
            f"the {found.layout} file has the status {found.status!r} and no point, "
            "so it claims nothing to grade."
        )
    parts = parts_in_file(found)
    if dual is not None:  # The file's reduced costs go with its own duals.
        parts |= {"dual": None, "reduced_costs": None}
    return Stated(found.x, dual, status, parts)


def with_file_notes(grade: Grade, found: "SolutionFile") -> Grade:
    return replace(grade, notes=(*_notes(grade, found), *grade.notes))


def part_tolerance(tol: Q, found: "SolutionFile | None") -> Q:
    """The other parts are sums of many of the file's numbers, so its rounding is allowed for."""
    if not tol or found is None or found.digits is None:
        return tol
    return tol + last_digit(max(found.digits, FEWEST_DIGITS))


def limited_by_digits(grade: Grade, found: "SolutionFile") -> bool:
    """Whether x is no further from an optimum than rounding one to the file's digits takes it."""
    square = (grade.relaxed if grade.relaxed is not None else grade).distance2_to_optimal_set
    if not square or found.digits is None or found.x is None:
        return False
    if found.digits >= _DOUBLE_DIGITS and grade.passes("optimal") and grade.passes("accurate"):
        return False
    # HiGHS keeps a count of decimals, so its small values have fewer significant digits.
    least = ONE if found.layout == "HiGHS" else ZERO
    sizes = filter(None, (max(least, abs(value)) for value in found.x))
    exponents = (Decimal(decimal_text(size, 1, "down")).adjusted() for size in sizes)
    units = (mpq(10) ** (exponent + 1 - found.digits) for exponent in exponents)
    return bool(exact(square) <= sum(unit**2 for unit in units) / 4)


def _notes(grade: Grade, found: "SolutionFile") -> Iterator[str]:
    if grade.objective is None:
        if found.x is not None:
            yield f"Under the status {found.status!r} the file's point is no claim, so is left out."
        return
    if found.status in _NO_CLAIM:
        yield f"The file's status is {found.status!r}, so the solver does not claim an optimum."
    if found.absent:
        total = len(found.x or ())
        yield f"Absent from the file, and so taken as 0: {found.absent:,} of {total:,} variables."
    if limited_by_digits(grade, found):
        yield (
            f"The file keeps {found.digits} significant digits, and that limits this grade: "
            "rounding alone could explain the whole error."
        )
    if found.stated_objective is not None:
        stated, actual = to_fraction(found.stated_objective), grade.objective
        slack = max(grade.tol, Fraction(10, 10**found.digits) if found.digits else 0)
        if abs(stated - actual) > slack * max(Fraction(1), abs(actual)):
            yield (
                f"The file states the objective {decimal_text(stated, 15)}, but its x gives "
                f"{decimal_text(actual, 15)}. The solver may have read the constant or the sense "
                "differently."
            )
