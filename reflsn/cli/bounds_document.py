"""The JSON of `reflsn bounds`, for every kind of model. docs/bounds.md defines the format."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from reflsn.bounds import BasisNorm, Bound, PaperForm
from reflsn.bounds.of_model import Survey
from reflsn.model.display import exact_text, figure_text


def header(name: str) -> dict[str, Any]:
    return {"format": "reflsn-bounds", "version": 1, "problem": name}


def document(name: str, found: Survey, facts: Mapping[str, Any]) -> dict[str, Any]:
    """`facts` are the fields that only this kind of model has."""
    result = header(name) | {"status": "limit" if found.unfinished else "complete", **facts}
    for key, value in found.figures.items():
        if key == "basis_norm":
            result.update(_basis_document(value, found.form))
        else:
            result[key] = value if key == "first_exact_step" else figure_text(value)
    if point := found.point:
        if isinstance(point.distance2, tuple):
            result["distance2"], result["distance2_upper"] = map(exact_text, point.distance2)
        else:
            result["distance2"] = figure_text(point.distance2)
        result["bound2"] = {key: exact_text(bound.bound2) for key, bound in point.bounds.items()}
        result["terms"] = {key: _bound_document(bound) for key, bound in point.bounds.items()}
    return result | {"unmet": found.unmet, "unfinished": found.unfinished}


def worst_names(largest: BasisNorm, form: PaperForm) -> dict[str, list[str]] | None:
    """The rows and columns of the basis that attains K, if the bases were enumerated."""
    if largest.worst is None:
        return None
    return {
        "u": [form.problem.row_names[i] for i in largest.worst.rows],
        "v": [form.problem.column_names[j] for j in largest.worst.slacks],
    }


def _bound_document(bound: Bound) -> dict[str, Any]:
    def exactly(values: Mapping[str, Fraction]) -> dict[str, str]:
        return {name: exact_text(value) for name, value in values.items()}

    parts = {"terms": exactly(bound.terms), "constants": exactly(bound.constants)}
    return {"scale": exact_text(bound.scale), **parts}


def _basis_document(largest: BasisNorm | None, form: PaperForm | None) -> dict[str, Any]:
    counted = largest.nonsingular if largest else None
    return {
        "basis_norm": exact_text(largest.value) if largest else None,
        "basis_norm_exact": largest.exact if largest else False,
        "basis_candidates": exact_text(largest.candidates) if largest else None,
        "basis_nonsingular": figure_text(counted),
        "worst_basis": worst_names(largest, form) if largest and form else None,
    }
