"""The search in arbitrary precision: follow the central path, and guess the active set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, digits_in
from reflsn.nonlinear.expressions.calculus import differentiate, evaluate
from reflsn.nonlinear.search.active_set import active_functions, entropy_slopes
from reflsn.nonlinear.search.barrier import BarrierProblem
from reflsn.nonlinear.search.estimate import Active, Estimate, Guess
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.polish import central_estimate, solve_kkt, strongly_active
from reflsn.nonlinear.search.proximal import ProximalPath
from reflsn.nonlinear.search.region import Region
from reflsn.nonlinear.search.start import moderated

_SPARE_BITS = 32
# How closely a point is centred, in successive tries, to serve in Theorem 2.5.
_CENTRING_BITS = (40, 160, 640)
# In a diagnosis, a relative change of less than this counts as none.
_NEGLIGIBLE = 2**-16


class _Visit(NamedTuple):
    x: Sequence[Real]
    objective: Real


class Descent:
    """A `Search` from a strictly feasible start. A strongly convex program has a bounded central
    path, and any other gets a proximal term."""

    def __init__(
        self, region: Region, start: list[Real], is_strongly_convex: bool, deadline: Deadline
    ) -> None:
        self._region, self._form, self._start, self._deadline = region, region.form, start, deadline
        inequalities, equalities = map(region.functions, (region.inequalities, region.equalities))
        problem = BarrierProblem(region.form.objective, inequalities, equalities)
        # The precision that found the start is enough to see that it is inside.
        bits = max(value.context.prec for value in start)
        x = moderated(start, [problem.objective], problem, Floating(bits, deadline), deadline)
        self._is_strongly_convex = is_strongly_convex
        self._path = ProximalPath(problem, x, 0 if is_strongly_convex else len(x), bits, deadline)
        self._visits: list[_Visit] = []

    def guesses(self, bits: int) -> Iterator[Guess]:
        """Each new active set on the path, for Newton's method. Once μ is below 2^−bits, the path's
        own point is offered too. A badly scaled program needs more bits, so those then double."""
        path, arithmetic, base = (
            self._path,
            self._path.arithmetic,
            self._form.program.base_precision,
        )
        gradient = differentiate(self._form.objective, path.x, arithmetic).gradient
        mu = sum(abs(slope) * (1 + abs(path.x[j])) for j, slope in gradient.items())
        mu = mu or arithmetic.mp.one
        bits += max(0, -arithmetic.bits(mu))
        most_bits, last_tried = 4 * (bits + base), dict[tuple[int, ...], int]()
        before, previous_mu = None, mu
        for turn, is_same_path in enumerate(path.rounds(mu, 2 * base)):
            depth, now = -arithmetic.bits(path.mu), central_estimate(path)
            self._deadline.report(f"following the central path, at μ = 2^{-depth}")
            self._visits.append(_Visit(path.x, evaluate(self._form.objective, path.x, arithmetic)))
            if before is not None and is_same_path:
                active = strongly_active(before, now, path.mu / previous_mu)
                slopes = entropy_slopes(
                    self._form, before.x, now.x, path.mu / previous_mu, arithmetic
                )
                if turn >= 2 * last_tried.get(active, 1) or depth > bits:
                    last_tried[active] = turn
                    yield Guess(partial(self._polished, active, slopes), bits)
                while depth > bits:
                    yield Guess(partial(self._centred, active), bits)
                    if bits > most_bits or self._has_other_optima():
                        return
                    bits *= 2
                    yield Guess(partial(self._polished, active, slopes), bits)
            before, previous_mu = now, path.mu

    def inside(self, places: int) -> list[Q]:
        return self._estimate(self._start[: self._form.program.n], [], places, {}).x

    def centres(self) -> Iterator[Estimate]:
        path, names = self._path, self._region.inequalities
        for bits in _CENTRING_BITS:
            path.centre(bits=bits)
            rows = list(map(Active, names, path.problem.inequalities, central_estimate(path).u))
            for doublings in range(2, path.arithmetic.mp.prec.bit_length()):
                yield self._estimate(path.x, rows, 2**doublings, {})

    def point(self, places: int) -> list[Q]:
        """Where the search has got to."""
        return self._estimate(self._path.x[: self._form.program.n], [], places, {}).x

    def diagnosis(self) -> str | None:
        """Why there seems to be no isolated optimum. Nothing here is proved."""
        visits = self._visits
        first, middle, last = visits[0], visits[len(visits) * 2 // 3 - 1], visits[-1]
        sizes = [max(map(abs, visit.x[: self._form.program.n])) for visit in (middle, last)]
        if sizes[1] > (1 + sizes[0]) * 9 / 8:
            late, early = middle.objective - last.objective, first.objective - middle.objective
            if late > _NEGLIGIBLE * abs(early):
                return "the objective seems to be unbounded: it keeps improving as ‖x‖ grows"
            return "the optimum seems not to be attained: the objective levels off as ‖x‖ grows"
        if self._has_other_optima():
            return "the optimum seems not to be isolated: other points near it are as good"
        return None

    def _actives(self, active: Sequence[int]) -> list[Active]:
        path, region, names = self._path, self._region, self._region.inequalities
        u, chosen = dict(zip(names, central_estimate(path).u)), [names[i] for i in active]
        return active_functions(
            region, chosen, u, path.multipliers, path.x, path.arithmetic, self._deadline
        )

    def _polished(self, active: Sequence[int], slopes: dict[str, Q], bits: int) -> Estimate | None:
        path, actives, below = self._path, self._actives(active), self._form.below
        inequalities = actives[: len(actives) - len(self._region.equalities)]
        sizes = {a.name: a.multiplier for a in inequalities if not (a.is_part or a.is_weak)}
        equations = [
            (below(g, slopes), y, path.mu / sizes[name] ** 2 if name in sizes else 0)
            for name, g, y, _, _ in actives
        ]
        objective = below(self._form.objective, slopes)
        found = solve_kkt(path, objective, equations, bits + _SPARE_BITS, self._deadline)
        if found is None:
            return None
        x, weights = found
        actives = [each._replace(multiplier=y) for each, y in zip(actives, weights)]
        noise = path.arithmetic.mp.ldexp(1, -bits // 2)
        if any(a.multiplier < -noise for a in actives if a.name in sizes and not a.is_part):
            return None
        return self._estimate(x, actives, digits_in(bits), slopes)

    def _centred(self, active: Sequence[int], bits: int) -> Estimate:
        self._path.centre(bits=bits)
        return self._estimate(self._path.x, self._actives(active), digits_in(bits), {})

    def _estimate(
        self, x: Sequence[Real], actives: Sequence[Active], places: int, slopes: dict[str, Q]
    ) -> Estimate:
        rounded = partial(self._path.arithmetic.rounded, places=places)
        actives = [each._replace(multiplier=rounded(each.multiplier)) for each in actives]
        return Estimate.of(map(rounded, x), actives, places, slopes)

    def _has_other_optima(self) -> bool:
        """Move the centre of the proximal term, and centre again. If x moves too, the objective is
        flat in that direction."""
        if self._is_strongly_convex:
            return False
        path = self._path
        x, problem, multipliers = path.x, path.problem, path.multipliers
        path.problem = replace(problem, proximal=path.shifted_term())
        path.centre(bits=2 * _SPARE_BITS)
        pairs = zip(x[: self._form.program.n], path.x)
        moved = any(abs(p - q) > _NEGLIGIBLE * (1 + min(abs(p), abs(q))) for p, q in pairs)
        path.x, path.problem, path.multipliers = x, problem, multipliers
        return moved
