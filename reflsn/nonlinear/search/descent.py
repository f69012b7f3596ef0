"""The search for a local bound, or for a proof of infeasibility. The checker decides."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import digits_in, log2
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.expressions.calculus import differentiate, evaluate
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.checker import check_claim, check_conflict, smooth_form
from reflsn.nonlinear.proof.claim import Claim, Conflict
from reflsn.nonlinear.proof.domains.rules import DomainRules
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.proof.equalities import spanning
from reflsn.nonlinear.proof.tangents import is_plainly_infeasible
from reflsn.nonlinear.search.barrier import Landscape
from reflsn.nonlinear.search.entry import find_start
from reflsn.nonlinear.search.evidence import Active, Certifier
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.linear import SearchingPolyhedron
from reflsn.nonlinear.search.polish import central_estimate, solve_kkt, strongly_active
from reflsn.nonlinear.search.proximal import TetheredPath
from reflsn.nonlinear.search.rounding import short_radius
from reflsn.nonlinear.search.start import tamed
from reflsn.nonlinear.search.witness import refusal

# The radius is about the root of the solver's error. These many bits more allow for the constant.
_SPARE_BITS = 64
# Below this many digits the ball would be too wide for the intervals, and nothing would be saved.
_LEAST_DIGITS = 20
# A badly scaled program needs a smaller ball. The precision doubles at most this often.
_MOST_DOUBLINGS = 3
# In a diagnosis, a relative change of less than this counts as none.
_STILL = 2**-16


def local_claim(program: Program, digits: int, deadline: Deadline) -> Claim | Conflict:
    """A checked claim. Raises InputError if the program is not proved convex on its domain."""
    claim = _search(program, digits, deadline)
    deadline.report("checking the proof")
    if isinstance(claim, Conflict):
        check_conflict(program, claim, deadline)
    else:
        check_claim(program, claim, deadline)
    return claim


def _search(program: Program, digits: int, deadline: Deadline) -> Claim | Conflict:
    deadline.report("proving convexity on the domain")
    with precision(program.base_precision, deadline):
        lines = SearchingPolyhedron(program, deadline)
        if lines.interior is None:
            return Conflict(lines.weights)
        rules = DomainRules(lines, deadline)
        if gap := rules.gap(program):
            raise refusal(program, gap, rules, lines, deadline)
        if is_plainly_infeasible(program, rules):
            return Conflict({}, (), lines.evidence)
        # The first form gathers the evidence of signs. The second is the checker's own.
        Epigraphs(program, rules)
        form = smooth_form(program, lines.evidence, deadline)
        level = {name for name, row in form.rows.items() if row.equality} | set(lines.pinned)
        names = [name for name in form.rows if name in level]
        pinned = [names[i] for i in spanning({i: form.rows[n].g for i, n in enumerate(names)})]
    loose = [
        name
        for name, row in form.rows.items()
        if name not in level and not (row.g.is_rational and row.g.number <= 0)
    ]
    start = find_start(form, lines, loose, [form.rows[name].g for name in pinned], deadline)
    if isinstance(start, Conflict):
        return start
    certifier = Certifier(form, lines, start, deadline)
    return _Descent(form, loose, pinned, start, certifier, deadline).claim(digits)


class _Visit(NamedTuple):
    x: Sequence[Real]
    objective: Real


class _Descent:
    """Follows the central path, and at each point of it tries to finish by Newton's method."""

    def __init__(
        self,
        form: Epigraphs,
        loose: Sequence[str],
        pinned: Sequence[str],
        start: list[Real],
        certifier: Certifier,
        deadline: Deadline,
    ) -> None:
        self._form, self._loose, self._pinned = form, loose, pinned
        self._certifier, self._deadline = certifier, deadline
        walls, equalities = ([form.rows[name].g for name in names] for names in (loose, pinned))
        landscape = Landscape(form.objective, walls, equalities)
        # The precision that found the start is enough to see that it is inside.
        bits = max(value.context.prec for value in start)
        arithmetic = Floating(bits, deadline)
        start = tamed(start, [form.objective], landscape, arithmetic, deadline)
        self._path = TetheredPath(landscape, start, form.n, bits, deadline)
        self._visits: list[_Visit] = []
        self._obstacle = "the solver did not converge"

    def claim(self, digits: int) -> Claim:
        path, arithmetic = self._path, self._path.arithmetic
        slopes = differentiate(self._form.objective, path.x, arithmetic).gradient
        mu = (
            sum(abs(slope) * (1 + abs(path.x[j])) for j, slope in slopes.items())
            or arithmetic.mp.one
        )
        goal = log2(mpq(100) ** max(digits, _LEAST_DIGITS)) + _SPARE_BITS
        goal += max(0, -arithmetic.bits(mu))
        doublings, tried = 0, dict[tuple[int, ...], int]()
        before, previous_mu = None, mu
        for turn, is_next in enumerate(path.rounds(mu, 2 * self._form.program.base_precision)):
            depth, now = -arithmetic.bits(path.mu), central_estimate(path)
            self._deadline.report(f"following the central path, at μ = 2^{-depth}")
            self._visits.append(_Visit(path.x, evaluate(self._form.objective, path.x, arithmetic)))
            if before is not None and is_next:
                active = strongly_active(before, now, path.mu / previous_mu)
                if turn >= 2 * tried.get(active, 1) or depth > goal:
                    tried[active] = turn
                    if claim := self._polished(active, goal, digits):
                        return claim
                while depth > goal:
                    path.centre(bits=goal)
                    if claim := self._certified(path.x, self._actives(active), goal, digits):
                        return claim
                    if doublings == _MOST_DOUBLINGS or self._is_loose():
                        raise UndecidedError(self._diagnosis())
                    doublings, goal = doublings + 1, 2 * goal
                    if claim := self._polished(active, goal, digits):
                        return claim
            before, previous_mu = now, path.mu
        raise UndecidedError(self._diagnosis())

    def _actives(self, active: Sequence[int]) -> list[Active]:
        """The multipliers that the path gives the active rows, and then the equalities.

        Where a norm or a power is 0, its second row has no derivative. Its multiplier goes to the
        row t ≥ 0, and to the parts of the norm.
        """
        path, rows = self._path, self._form.rows
        u = dict(zip(self._loose, central_estimate(path).u))
        found = {self._loose[i]: u[self._loose[i]] for i in active}
        parts = []
        for k, definition in enumerate(self._form.definitions):
            sign, curve = f"epigraph {k + 1}.1", f"epigraph {k + 1}.2"
            if definition.kind == "max" or sign not in found:
                continue
            found.pop(curve, None)
            found[sign] += u[curve]
            with precision(self._form.program.base_precision, self._deadline):
                squares = rows[sign].parts
            for c, a in squares:
                share = evaluate(a, path.x, path.arithmetic) / path.x[self._form.program.n + k]
                force = u[curve] * path.arithmetic.number(c) * share
                found[sign] += force * share
                parts.append(Active(sign, a, 2 * force, is_part=True))
        prices = [*found.items(), *zip(self._pinned, path.prices)]
        return parts + [Active(name, rows[name].g, value) for name, value in prices]

    def _polished(self, active: Sequence[int], goal: int, digits: int) -> Claim | None:
        path, actives = self._path, self._actives(active)
        inequalities = actives[: len(actives) - len(self._pinned)]
        sizes = {each.name: each.multiplier for each in inequalities if not each.is_part}
        equations = [
            (g, y, path.mu / sizes[name] ** 2 if name in sizes else 0) for name, g, y, _ in actives
        ]
        if (found := solve_kkt(path, equations, goal + _SPARE_BITS // 2, self._deadline)) is None:
            return None
        x, weights = found
        actives = [each._replace(multiplier=y) for each, y in zip(actives, weights)]
        noise = path.arithmetic.mp.ldexp(1, -goal // 2)
        if any(y < -noise for name, _, y, is_part in actives if name in sizes and not is_part):
            return None
        return self._certified(x, actives, goal, digits)

    def _certified(
        self, x: Sequence[Real], actives: Sequence[Active], goal: int, digits: int
    ) -> Claim | None:
        try:
            evidence, k, radius = self._certifier.bound(x, actives, digits_in(goal))
        except (UnmetHypothesisError, NoValueError) as error:
            self._obstacle = f"the local bound {error}"
            return None
        if radius > mpq(1, 10) ** digits:
            self._obstacle = "the bound stayed above it"
            return None
        # Beyond the ball, the objective may have no bound.
        short = min(short_radius(radius**2, digits, self._deadline), max(radius, evidence.ball))
        return Claim(evidence, short, k, "proved")

    def _is_loose(self) -> bool:
        """Does the solution follow the tether, when that is tied to another place?"""
        path = self._path
        x, landscape, prices = path.x, path.landscape, path.prices
        path.landscape = replace(landscape, proximal=path.shifted_tether())
        path.centre(bits=_SPARE_BITS)
        moved = self._differ(x, path.x)
        path.x, path.landscape, path.prices = x, landscape, prices
        return moved

    def _differ(self, a: Sequence[Real], b: Sequence[Real]) -> bool:
        pairs = zip(a[: self._form.program.n], b)
        return any(abs(p - q) > _STILL * (1 + min(abs(p), abs(q))) for p, q in pairs)

    def _diagnosis(self) -> str:
        """What seems to be the matter. Nothing here is proved."""
        visits = self._visits
        first, middle, last = visits[0], visits[len(visits) * 2 // 3 - 1], visits[-1]
        sizes = [max(map(abs, visit.x[: self._form.program.n])) for visit in (middle, last)]
        if sizes[1] > (1 + sizes[0]) * 9 / 8:
            if middle.objective - last.objective > _STILL * abs(first.objective - middle.objective):
                return "the objective seems to be unbounded: it keeps improving as ‖x‖ grows"
            return "the optimum seems not to be attained: the objective levels off as ‖x‖ grows"
        if self._is_loose():
            return "the optimum seems not to be isolated: other points near it are as good"
        return (
            "the optimum seems to be isolated, but it may be flat to second order, or lie where a "
            f"function has no value or no derivative. The radius was not reached: {self._obstacle}"
        )
