"""What `check` grades against: a user's reference once its proof is checked, or a new solve."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from reflsn.certificates.document import check_header, from_document, read_repair
from reflsn.certificates.proof import Proof
from reflsn.certificates.repair import change_past
from reflsn.exact.diagnosis.repair import prove_repaired
from reflsn.exact.solution import Solution, reference_proof
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.formats.certificate_file import certificate_document
from reflsn.grading.inputs import Submission
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import digits_in, log2
from reflsn.model.options import tolerance
from reflsn.model.problem import Problem

if TYPE_CHECKING:
    from reflsn.nonlinear import Program
    from reflsn.nonlinear.proof.repair import ProgramRepair

# An enclosure has this many digits, or so many more than the tolerance if that is more.
_DIGITS, _SPARE_DIGITS = 30, 10


def solution_for(
    problem: Problem,
    answer: Submission,
    reference: Any,
    repair: Any,
    enclose: bool,
    work: Workspace,
) -> Solution:
    """A checked answer. It is exact, unless `enclose` is set or the reference is an enclosure."""
    tol = None if repair is None else tolerance(repair, "repair")
    if isinstance(reference, (str, os.PathLike, Mapping)):
        with _as_bad_input():
            reference = _stored(problem, certificate_document(reference), work.deadline)
    if tol is not None and (enclose or getattr(reference, "enclosure", None)):
        raise InputError("`repair=` needs the exact answer. Give it without an enclosure.")
    if getattr(reference, "enclosure", None) is not None:
        return _checked_enclosure(problem, reference, work.deadline)
    if reference is None and enclose:
        from reflsn.exact.enclosing import search

        digits = _SPARE_DIGITS - digits_in(log2(answer.tol)) if answer.tol else 0
        if enclosure := search.enclose(problem, max(_DIGITS, digits), work):
            return Solution(problem, None, enclosure=enclosure)
    over, deadline = answer.norm_over, work.deadline
    changes = getattr(reference, "repair", None)
    if reference is not None and tol is not None and changes and reference.problem == problem:
        proof = reference_proof(reference, changes.apply(problem), over, deadline)
        if change_past(changes, problem, tol, proof.x):
            raise InputError(f"reference was repaired by more than `repair=` allows: {changes}.")
        return Solution(problem, proof, changes)
    known = None if reference is None else reference_proof(reference, problem, over, deadline)

    def solve(model: Problem) -> Proof:
        return known if known and model is problem else prove(model, work, norm_over=over)

    changes, proof = prove_repaired(problem, tol, solve, work)
    return Solution(problem, proof, changes)


def nonlinear_reference(
    program: "Program", reference: Any, repair: Any, deadline: Deadline
) -> tuple[Any, "ProgramRepair | None"]:
    """What any reference proves about a nonlinear program, and any changes that `repair` makes."""
    from reflsn import nonlinear

    tol = None if repair is None else tolerance(repair, "repair")
    if reference is None:
        if tol is None:
            return None, None
        return None, nonlinear.solve(program, digits=1, repair=repair, time_limit=deadline).repair
    with _as_bad_input():
        found = nonlinear.verify(program, reference, time_limit=deadline)
    if (changes := found.repair) is not None:
        if tol is None:
            raise InputError(f"reference is about a repaired model, not the one given: {changes}.")
        if changes.change_past(program, tol, deadline):
            raise InputError(f"reference was repaired by more than `repair=` allows: {changes}.")
    return found, changes


def _stored(problem: Problem, document: Any, deadline: Deadline) -> Solution:
    """What a certificate claims. It is not yet checked."""
    if check_header(document) == "enclosed":
        from reflsn.certificates.enclosure_document import read_enclosure

        return Solution(problem, None, enclosure=read_enclosure(problem, document, deadline))
    proof = from_document(problem, document, deadline)
    return Solution(problem, proof, read_repair(problem, document))


def _checked_enclosure(problem: Problem, reference: Solution, deadline: Deadline) -> Solution:
    from reflsn.certificates.enclosure import check_enclosure

    enclosure = reference.enclosure
    assert enclosure is not None
    with _as_bad_input():
        if (len(enclosure.x), len(enclosure.dual)) != (problem.n, problem.m):
            raise CertificateError("it is for a model of another size")
        check_enclosure(problem, enclosure, deadline, suggestions)
    return Solution(problem, None, enclosure=enclosure)


@contextmanager
def _as_bad_input() -> Iterator[None]:
    """A false reference says nothing about the answer, so it must not read as a failed grade."""
    try:
        yield
    except CertificateError as error:
        raise InputError(f"reference does not solve this problem: {error}") from None
