"""What `reflsn.solve` returns for an LP or a QP."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from reflsn.certificates.checker import check_proof
from reflsn.certificates.document import header, to_document
from reflsn.certificates.enclosure import EnclosureProof
from reflsn.certificates.proof import Proof
from reflsn.certificates.repair import Repair
from reflsn.exact.diagnosis.conflict import ConflictMember, conflict_members, thinned
from reflsn.exact.diagnosis.repair import diagnose, diagnose_optimum, prove_repaired
from reflsn.exact.figures import Figures
from reflsn.exact.hints.log import HintLog
from reflsn.exact.options import SolveOptions
from reflsn.exact.restart import Restart
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.display import decimal_text, exact_text
from reflsn.model.errors import CertificateError, InputError, TimeLimitError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import quoted, to_fraction, to_fractions
from reflsn.model.problem import Problem


@dataclass(frozen=True, repr=False)
class Solution:
    """A checked answer, or with the status "limit" no claim but any `objective_bound`.

    Vectors are tuples of Fractions in the order of the problem's columns or rows, and None where
    the status has none. `problem` is the model as it was given. Where `repair` is not None, it
    holds the changes that were made, and all else is about the changed model, `solved`. `proof` and
    `enclosure` are internal; `certificate` is their public form.

    With the status "enclosed", `x` and `objective` are proved to within their radii, and the other
    vectors are approximations that go with them.
    """

    problem: Problem
    proof: Proof | None
    repair: Repair | None = None
    diagnosis: str | None = None
    """Where rounding would explain why there is no optimum, or has moved it: how, and the mend."""
    hint_log: HintLog = field(default_factory=HintLog, compare=False, kw_only=True)
    """What each floating-point hint did, and the exact pivots left. Print it if a solve is slow."""
    restart: Restart | None = field(default=None, compare=False, kw_only=True)
    """Internal: what a later solve with `start=` begins from."""
    enclosure: EnclosureProof | None = field(default=None, kw_only=True)
    objective_bound: Fraction | None = field(default=None, compare=False, kw_only=True)
    """With the status "limit": a value that no feasible point betters, if one was proved."""

    @cached_property
    def solved(self) -> Problem:
        """The model that the answer is about: `problem`, with the changes of `repair` if any."""
        return self.problem if self.repair is None else self.repair.apply(self.problem)

    @property
    def status(self) -> str:
        """One of "optimal", "enclosed", "infeasible", "unbounded" and "limit"."""
        return self.proof.status if self.proof else "enclosed" if self.enclosure else "limit"

    @property
    def radius(self) -> Fraction | None:
        """The optimum of least 2-norm is within this distance of `x`. It is 0 for an exact x."""
        if self.enclosure:
            return to_fraction(self.enclosure.radius)
        return Fraction(0) if self.kkt_point else None

    @property
    def objective_radius(self) -> Fraction | None:
        """The optimal value is within this distance of `objective`."""
        return to_fraction(self.enclosure.objective_radius) if self.enclosure else self.radius

    @cached_property
    def x(self) -> tuple[Fraction, ...] | None:
        """The optimum of least 2-norm."""
        return to_fractions(self.kkt_point.x) if self.kkt_point else None

    @property
    def objective(self) -> Fraction | None:
        return to_fraction(self.kkt_point.objective) if self.kkt_point else None

    @cached_property
    def dual(self) -> tuple[Fraction, ...] | None:
        """An optimal dual, signed as solvers do: the objective's change per unit of bound.

        With `least_norm_dual=True` it is the one of least 2-norm.
        """
        return to_fractions(self._figures.dual) if self._figures else None

    @cached_property
    def reduced_costs(self) -> tuple[Fraction, ...] | None:
        """c + Px − Aᵀ·dual: the objective's change per unit of each column's active bound."""
        return self._figures.reduced_costs() if self._figures else None

    @cached_property
    def row_values(self) -> tuple[Fraction, ...] | None:
        """Ax."""
        return to_fractions(self._figures.row_values()) if self._figures else None

    @cached_property
    def slacks(self) -> tuple[Fraction | float, ...] | None:
        """Each row's distance from its nearer limit, or `math.inf` for a row that has none."""
        return self._figures.slacks(self._figures.row_values()) if self._figures else None

    @cached_property
    def optimal_set(self) -> Problem | None:
        """An LP with no objective, whose feasible points are exactly the optima.

        `optimal_set.replace(c=...)` optimises a second objective over them.
        """
        from reflsn.exact.analysis.optimal_set import optimal_set

        if self.proof is None or self.status != "optimal":
            return None
        return optimal_set(self.solved, self.proof, Workspace())

    @property
    def unique(self) -> bool | None:
        """Whether there is no other optimum. It is None unless `unique=True` asked."""
        found = self.proof.uniqueness if self.proof else None
        return None if found is None else found.second_optimum is None

    @cached_property
    def second_optimum(self) -> tuple[Fraction, ...] | None:
        """An optimum other than x, where `unique` is False."""
        found = self.proof.uniqueness if self.proof else None
        other = None if found is None else found.second_optimum
        return None if other is None else to_fractions(other)

    @cached_property
    def conflict(self) -> tuple[ConflictMember, ...] | None:
        """Of an infeasible model: bounds that cannot all hold, but can without any one of them."""
        if self.proof is None or self.status != "infeasible":
            return None
        return conflict_members(self.problem, self.proof)

    @property
    def floats(self) -> str:
        """How the problem's floats were read: "decimal" or "binary"."""
        return self.problem.floats

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The proof as a JSON value, for `reflsn.verify` or `json.dump`."""
        if self.enclosure:
            from reflsn.certificates.enclosure_document import enclosure_document

            return enclosure_document(self.problem, self.enclosure)
        if self.proof is None:
            bound = self.objective_bound
            proved = {} if bound is None else {"objective_bound": exact_text(bound)}
            return header(self.problem.name, "limit") | proved
        document = to_document(self.solved, self.proof, self.repair)
        if (members := self.conflict) is not None:
            document["conflict"] = [
                {"part": m.part, "name": m.name, "side": m.side} for m in members
            ]
        return document

    def to_frame(self, part: str | None = None) -> Any:
        """A pandas table by name of the "columns", the "rows", or by default both.

        Each figure is there as a float, and under the same heading with `_exact` as a Fraction.
        """
        from reflsn.formats.tables import to_frame

        if not self._figures:
            raise InputError(f"the status is {self.status!r}, so there are no values for a table.")
        return to_frame(*self._figures.tables(*self._own_lines()), part)

    def _repr_html_(self) -> str:
        from reflsn.formats.tables import SHOWN, to_html

        tables = self._figures.tables(*self._own_lines(), SHOWN) if self._figures else ()
        return to_html(repr(self)[1:-1], *tables)

    def _own_lines(self) -> tuple[int, Sequence[int]]:
        """How many columns are the user's, and the sign of the dual of each row that is."""
        return self.problem.n, [1] * self.problem.m

    @cached_property
    def _figures(self) -> Figures | None:
        point = self.kkt_point
        return Figures(self.solved, point.x, point.dual) if point else None

    @property
    def kkt_point(self) -> Proof | EnclosureProof | None:
        """Internal: what holds `x`, `objective` and `dual`, be they exact or enclosed."""
        return self.proof if self.status == "optimal" else self.enclosure

    def __repr__(self) -> str:
        value = f", objective {decimal_text(self.kkt_point.objective)}" if self.kkt_point else ""
        remark = f", after repair: {self.repair}" if self.repair else ""
        remark = f", radius {decimal_text(self.enclosure.radius)}" if self.enclosure else remark
        if self.objective_bound is not None:
            remark = f", but {bound_text(self.problem, self.objective_bound)}"
        remark = f". {self.diagnosis}" if self.diagnosis else remark
        return f"<Solution: {self.status}{value}{remark}>"


def bound_text(problem: Problem, bound: Fraction) -> str:
    if problem.maximize:
        return f"no value is above {decimal_text(bound, rounding='up')}"
    return f"no value is below {decimal_text(bound, rounding='down')}"


def solve_problem(
    problem: Problem, options: SolveOptions, deadline: Deadline, own_rows: int | None = None
) -> Solution:
    """`reflsn.solve` for a `Problem`. Rows past the first `own_rows` are not in the dual's norm."""
    work = Workspace(deadline, hints=options.hints)
    try:
        return answer(problem, options, work, own_rows)
    except TimeLimitError:
        return at_the_limit(problem, work)


def at_the_limit(problem: Problem, work: Workspace) -> Solution:
    """What is left of a solve whose time has run out."""
    from reflsn.exact.enclosing.dual_bound import bound_so_far

    bound = bound_so_far(problem, work)
    proved = None if bound is None else to_fraction(bound)
    return Solution(problem, None, hint_log=work.log, objective_bound=proved)


def answer(
    problem: Problem, options: SolveOptions, work: Workspace, own_rows: int | None = None
) -> Solution:
    """The same in the caller's workspace. At the deadline it raises TimeLimitError."""
    if not (options.start is None or isinstance(options.start, Solution)):
        raise InputError(
            f"start is {quoted(options.start)}. Give the result of reflsn.solve on an LP or a QP."
        )
    found = _answer(problem, options, work, own_rows)
    # A model with no optimum passes on what it was given, so that a series need not start again.
    restart = work.restart or (options.start.restart if options.start else None)
    return replace(found, hint_log=work.log, restart=restart)


def _answer(
    problem: Problem, options: SolveOptions, work: Workspace, own_rows: int | None
) -> Solution:
    columns = norm_columns(problem, options.norm_over)
    if options.enclose:
        from reflsn.exact.enclosing.search import enclose, radius_digits

        if enclosure := enclose(problem, radius_digits(options), work):
            return Solution(problem, None, enclosure=enclosure)
    start = options.start and options.start.restart
    solve = partial(prove, work=work, norm_over=columns, unique=options.unique, start=start)
    changes, proof = prove_repaired(problem, options.repair, solve, work)
    if proof.status == "optimal" and options.least_norm_dual:
        from reflsn.exact.analysis.duals import with_least_norm_dual

        rows = None if own_rows in (None, problem.m) else tuple(range(own_rows or 0))
        solved = problem if changes is None else changes.apply(problem)
        proof = with_least_norm_dual(solved, proof, work, rows)
    if proof.status == "optimal" and (
        options.repair is not None or _is_examined(problem, proof, options.start)
    ):
        return Solution(problem, proof, changes)
    if proof.status == "infeasible":
        proof = thinned(problem, proof, work)
    try:
        if proof.status == "optimal":
            return Solution(problem, proof, diagnosis=diagnose_optimum(problem, proof, work))
        return Solution(problem, proof, diagnosis=diagnose(problem, proof, options.repair, work))
    except TimeLimitError:  # The answer is proved, and only the remark on it is lost.
        return Solution(problem, proof)


def _is_examined(problem: Problem, proof: Proof, earlier: Solution | None) -> bool:
    """Whether an earlier solve found no sign of rounding in the proof that was kept from it."""
    if earlier is None or earlier.proof is None or earlier.diagnosis or earlier.repair:
        return False
    return proof.x is earlier.proof.x and problem.rows == earlier.problem.rows


def norm_names(problem: Problem, norm_over: Iterable[str]) -> list[str]:
    """The argument `norm_over`, checked."""
    if isinstance(norm_over, (str, Mapping)) or not isinstance(norm_over, Iterable):
        raise InputError(
            f"norm_over is {quoted(norm_over)}. Give a list of the names of columns, with no "
            "weights."
        )
    names, unused = list(norm_over), set(problem.column_names)
    for name in names:
        if not isinstance(name, str) or name not in unused:
            fault = " twice" if name in problem.column_names else ", which names no column"
            raise InputError(f"norm_over has {quoted(name)}{fault}. Name each column at most once.")
        unused.remove(name)
    return names


def norm_columns(problem: Problem, norm_over: Iterable[str] | None) -> tuple[int, ...] | None:
    """The columns that `norm_over` names, in the model's order, or None where all of them count."""
    if norm_over is None or len(names := set(norm_names(problem, norm_over))) == problem.n:
        return None
    return tuple(j for j, name in enumerate(problem.column_names) if name in names)


def reference_proof(
    reference: object,
    problem: Problem,
    norm_over: tuple[int, ...] | None = None,
    deadline: Deadline = NEVER,
) -> Proof:
    """The proof in a user's `reference=`, once it has been checked again for this very problem."""
    proof = getattr(reference, "proof", None)
    if getattr(reference, "enclosure", None) is not None:
        raise InputError("reference is an enclosure, and this needs the exact answer.")
    if not isinstance(proof, Proof):
        raise InputError(f"reference is {quoted(reference)}. Give a result of reflsn.solve.")
    if getattr(reference, "repair", None) and getattr(reference, "solved", None) != problem:
        raise InputError(
            "reference does not solve this problem: it is about a repaired model. Give the same "
            "`repair=` here, or take reference.solved as the problem."
        )
    if proof.status == "optimal" and proof.norm_over != norm_over:
        raise InputError(
            "reference has its least norm over other columns. Give the same norm_over."
        )
    try:
        check_proof(problem, proof, deadline, suggestions)
    except CertificateError as error:
        raise InputError(f"reference does not solve this problem: {error}") from None
    return proof
