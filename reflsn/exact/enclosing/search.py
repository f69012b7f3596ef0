"""Try each floating-point estimate of the optimum in turn, until one gives a checked enclosure."""

from collections.abc import Generator, Iterable
from contextlib import closing
from itertools import islice

from reflsn.certificates.definiteness import Evidence
from reflsn.certificates.enclosure import EnclosureProof, check_enclosure
from reflsn.exact.convexity import require_convex
from reflsn.exact.enclosing import NotIsolatedError
from reflsn.exact.hints.asking import ask, receive
from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, NearOptimum, Vertex
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.lp_basis import propose_vertex
from reflsn.exact.hints.piqp import by_piqp
from reflsn.exact.hints.qp_active_set import careful_estimates
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.options import SolveOptions
from reflsn.exact.workspace import Workspace
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import MAX_EXPONENT
from reflsn.model.options import whole_number
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix
from reflsn.processes.jobs import Job

_DIGITS = 30
# With a larger radius, a small multiplier would not count as holding its line in place.
_LEAST_DIGITS = 15
# Later ones seldom differ, and on an unbounded program they never end.
_CAREFUL_ESTIMATES = 5


def radius_digits(options: SolveOptions) -> int:
    """The digits that an enclosure is asked for, once it is clear that one can be given."""
    for name in ("repair", "unique", "least_norm_dual"):
        if getattr(options, name) is not None and getattr(options, name) is not False:
            raise InputError(f"`{name}=` needs the exact answer. Give it without `enclose=True`.")
    digits = _DIGITS if options.digits is None else options.digits
    return whole_number(digits, "digits", 1, MAX_EXPONENT)


def enclose(model: Problem, digits: int, work: Workspace) -> EnclosureProof | None:
    """A checked proof with a radius of at most 10^−digits, or None if none is found."""
    work.deadline.report("checking convexity")
    require_convex(model, work)
    problem = model.minimizing()
    if not (work.hints and problem.n) or problem.crossed_line() is not None:
        return None

    def suggest(matrix: Matrix, deadline: Deadline) -> Iterable[Evidence]:
        is_known = matrix is problem.hessian
        return [work.inertia(problem).evidence] if is_known else suggestions(matrix, deadline)

    program = rounded_program(problem)
    with closing(_estimates(program, work)) as estimates:
        for estimate in estimates:
            arguments = model, estimate, max(digits, _LEAST_DIGITS)
            with Job(_proof_near, *arguments, deadline=work.deadline) as job:
                proof: EnclosureProof | None = receive(Hint.REFINEMENT, job, program, work)
            if isinstance(job.failure, NotIsolatedError):
                break
            if proof is None:
                continue
            work.deadline.report("checking the enclosure")
            try:
                check_enclosure(model, proof, work.deadline, suggest)
            except CertificateError as error:
                work.log.end(f"gave an enclosure that the checker refused: {error}")
            else:
                work.log.end("gave an enclosure", succeeded=True)
                return proof
    return None


def _estimates(program: FloatProgram, work: Workspace) -> Generator[NearOptimum, None, None]:
    """Interior points come first, since their multipliers are nonzero wherever they can be."""
    n = program.matrix.width
    as_qp = program._replace(hessian=program.hessian or FloatMatrix(n, [0] * (n + 1), [], []))
    if estimate := ask(Hint.PIQP, by_piqp, as_qp, work=work):
        work.log.end("gave an estimate to refine")
        yield _with_equalities(program, estimate)
    if program.hessian is None:
        if vertex := propose_vertex(program, work):
            work.log.end("gave an estimate to refine")
            yield _at_vertex(program, vertex)
        return
    with closing(careful_estimates(program, work)) as estimates:
        for estimate in islice(estimates, _CAREFUL_ESTIMATES):
            work.log.end("gave an estimate to refine")
            yield _with_equalities(program, estimate)


def _with_equalities(program: FloatProgram, estimate: NearOptimum) -> NearOptimum:
    limits = zip(estimate.sides, program.lo, program.hi)
    return estimate._replace(sides=[1 if lo == hi else side for side, lo, hi in limits])


def _at_vertex(program: FloatProgram, vertex: Vertex) -> NearOptimum:
    """The sides alone, which decide the values and the duals. A basic equality is not held."""
    basic, inf = set(vertex.basic), float("inf")
    sides = [
        0 if k in basic else -1 if k in vertex.upper and hi < inf else int(lo > -inf)
        for k, (lo, hi) in enumerate(zip(program.lo, program.hi))
    ]
    return NearOptimum([0.0] * len(sides), [0.0] * program.matrix.height, sides)


def _proof_near(model: Problem, estimate: NearOptimum, digits: int) -> EnclosureProof:
    from reflsn.exact.enclosing.task import proof_near  # This loads in the helper alone.

    return proof_near(model, estimate, digits)
