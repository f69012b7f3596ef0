"""The quadratic objective of a QPS file: QUADOBJ, QMATRIX or QSECTION."""

from collections.abc import Iterable

from reflsn.formats.mps.columns import Columns
from reflsn.formats.mps.fields import without_comment
from reflsn.formats.mps.sections import Section
from reflsn.formats.reading import Reading
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted


def read_quadratic(
    reading: Reading,
    section: Section,
    data: Iterable[list[str]],
    columns: Columns,
    objective: str | None,
) -> dict[tuple[int, int], Q]:
    """The Hessian's entries: both triangles from QMATRIX, and otherwise the upper one."""
    owner = without_comment(reading, section.argument.split(), 1, ())
    if section.keyword == "QSECTION" and owner and " ".join(owner) != objective:
        raise InputError(
            f"QSECTION is for {quoted(section.argument)}, which is not the objective. "
            "Quadratic constraints are refused"
        )
    both_triangles = section.keyword == "QMATRIX"
    hessian: dict[tuple[int, int], Q] = {}
    lines = {}
    for fields in data:
        fields = without_comment(reading, fields, 3, columns)
        if len(fields) not in (3, 5) or not all(fields):
            raise InputError(
                "a line here has a column and one or two pairs of a column and a value, "
                f"not {sum(map(bool, fields))} fields"
            )
        for other, token in zip(fields[1::2], fields[2::2]):
            i, j = columns.admit(fields[0]), columns.admit(other)
            key = (i, j) if both_triangles or i <= j else (j, i)
            if key in hessian:
                raise InputError(
                    f"{section.keyword} gives the pair {quoted(fields[0])}, {quoted(other)} "
                    + ("twice" if both_triangles else "twice. It takes one triangle")
                )
            hessian[key], lines[key] = reading.numbers[token], reading.line
    for (i, j), value in hessian.items() if both_triangles else ():
        if hessian.get((j, i), ZERO) != value:
            reading.line, reading.form_is_settled = lines[i, j], True
            names = list(columns)
            raise InputError(
                f"QMATRIX is not symmetric at {quoted(names[i])}, {quoted(names[j])}. "
                "It takes both triangles, and QUADOBJ takes one"
            )
    return hessian
