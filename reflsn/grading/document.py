"""A grade as JSON. Exact numbers are strings, and vectors are keyed by name."""

import math
from collections.abc import Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any

from reflsn.certificates.document import repair_document
from reflsn.certificates.repair import Repair
from reflsn.grading.figures import DualFit, Figures, PartGrade, Violation
from reflsn.model.display import exact_text

HEADER: dict[str, Any] = {"format": "reflsn-grade", "version": 1}
_LEFT_OUT = ("bound_is_upper", "column_names", "require")
_VECTORS = ("nearest_optimum", "least_norm_optimum")


def grade_document(grade: Figures) -> dict[str, Any]:
    document = dict(HEADER)
    for name in (field.name for field in fields(grade) if field.name not in _LEFT_OUT):
        value = getattr(grade, name)
        if name in _VECTORS and value is not None:
            value = dict(zip(grade.column_names, value))
        document[name] = _plain(value)
    return document


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return exact_text(value)
    if isinstance(value, Figures):
        return grade_document(value)
    if isinstance(value, Repair):
        return getattr(value, "document", None) or repair_document(value)
    if isinstance(value, (Violation, DualFit, PartGrade)):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return "inf" if value == math.inf else value
