"""`verify`: check a certificate of any kind, and say exactly what it has proved."""

import warnings
from collections.abc import Mapping
from typing import Any

from reflsn.api.models import Model, as_program
from reflsn.certificates.document import read_vector
from reflsn.certificates.repair import Repair, change_past
from reflsn.certificates.verdict import Verdict, check_document, remarks
from reflsn.formats.certificate_file import certificate_document
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import CertificateError, InputError, ReflsnWarning
from reflsn.model.options import tolerance
from reflsn.model.problem import Problem
from reflsn.modelling import package_of


def verify(
    problem: Any,
    certificate: object,
    *,
    time_limit: TimeLimit = None,
    strict: bool = False,
    repair: Any = None,
) -> Repair | None:
    """Check a certificate, given as a JSON value, a path or a solution, without any solver.

    `problem` is anything that `reflsn.solve` takes.
    A run of the schemes, or its JSON, stands for the certificate that it holds.
    Raises CertificateError, naming the condition that fails, unless it proves its claim.

    A certificate with a repair proves nothing about the model as given. It is checked against the
    repaired model, and then the call warns and returns the changes. Otherwise it returns None.
    `strict=True` rejects any repair, and `repair=TOL` one that `solve` could not make with that
    tolerance.

    A stored certificate whose norm leaves out some columns gets a warning too.
    """
    document = certificate_document(certificate)
    deadline, own_columns, own_rows = Deadline.of(time_limit), None, None

    def verdict_on(model: Model) -> Verdict:
        return check_certificate(model, document, deadline, strict=strict, repair=repair)

    if package_of(problem) is None:
        verdict = verdict_on(problem)
    else:
        from reflsn.modelling.verifying import verified

        with deadline.converting():
            conversion, verdict = verified(problem, document, verdict_on)
        problem, own_columns = conversion.problem, conversion.norm_over(None)
        own_rows = conversion.statement.own_rows
    caveats = [verdict.unchecked_warning]
    if verdict.repair is not None:
        caveats.append(f"the proof is about a repaired model, not the one given: {verdict.repair}")
    counted = None if verdict.norm_over is None else list(verdict.norm_over)
    if counted is None and own_columns is not None and verdict.status == "optimal":
        caveats.append("the proof's least norm counts the model's helper columns too")
    elif counted not in (None, own_columns) and not hasattr(certificate, "certificate"):
        counts = f"{len(counted or ()):,} of the {len(problem.column_names):,} columns"
        caveats.append(f"the proof's least norm counts just {counts}, as its norm_over says")
    rows = verdict.dual_norm_over
    if rows is not None and rows != problem.row_names[:own_rows]:
        counts = f"{len(rows):,} of the {problem.m:,} rows"
        caveats.append(f"the dual's least norm counts just {counts}, as its least_norm_dual says")
    for caveat in filter(None, caveats):
        warnings.warn(caveat, ReflsnWarning, stacklevel=2)
    return verdict.repair


def check_certificate(
    problem: Model,
    document: object,
    deadline: Deadline,
    *,
    strict: bool = False,
    repair: Any = None,
) -> Verdict:
    """Raise CertificateError unless the document proves its claim, with no repair refused."""
    tol = None if repair is None else tolerance(repair, "repair")
    if strict and tol is not None:
        raise InputError("`strict=True` allows no repair. Give it or `repair=`, but not both.")
    change = None
    if isinstance(problem, Problem):
        verdict = check_document(problem, document, deadline, suggestions)
        if verdict.repair and tol is not None:
            assert isinstance(document, Mapping)
            x = read_vector(document["x"], "x", problem.column_names, deadline)
            change = change_past(verdict.repair, problem, tol, x)
    else:
        from reflsn import nonlinear

        found = nonlinear.verify(as_program(problem), document, time_limit=deadline)
        assumed = found.convexity == "assumed"
        verdict = Verdict(
            found.status, found.repair, assumes_convexity=assumed, unchecked=remarks(document)
        )
        if found.repair and tol is not None:
            change = found.repair.change_past(problem, tol, deadline)
    if verdict.repair is not None and strict:
        raise CertificateError(
            f"the proof is about a repaired model ({verdict.repair}), which `strict=True` refuses"
        )
    if change:
        raise CertificateError(f"the repair is past the tolerance: {change}")
    return verdict
