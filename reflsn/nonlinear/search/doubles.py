"""The search for a large program: a path in doubles, and then one factorisation for all digits.

At a guessed active set, each residual of the KKT equations is computed in full precision, and the
correction in doubles. That gains about ten digits a step.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

import gmpy2
import numpy as np
from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, digits_in
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import negated, summands, variable
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.search.active_set import active_functions, entropy_slopes
from reflsn.nonlinear.search.estimate import Active, Estimate, Guess, simplified
from reflsn.nonlinear.search.floating import Floating
from reflsn.nonlinear.search.interior_point import InteriorPoint, Iterate, strictly_feasible
from reflsn.nonlinear.search.region import Region
from reflsn.nonlinear.search.sparse_kkt import KktFactors
from reflsn.nonlinear.search.tape import Tape, Vector

# The active set is guessed when the duality gap, relative to the objective, passes each of these.
_GAPS = (1e-6, 1e-8, 1e-10, 1e-12, 1e-14)
_MOST_EXCHANGES, _MOST_NEWTON_STEPS, _CENTRING_STEPS = 6, 12, 12
# A relative step, slack or multiplier below this is taken for rounding error.
_NOISE = 1e-11
# Newton's steps in doubles may stall at this relative size, if the equations are singular.
_STALLED = 1e-4
_SPARE_BITS = 96


class DoubleSearch:
    """A `Search` that may fail where the program is badly scaled. It then raises NoValueError."""

    def __init__(self, region: Region, deadline: Deadline) -> None:
        self._region, self._form, self._deadline = region, region.form, deadline
        self._m, self._arithmetic = len(region.inequalities), Floating(64, deadline)
        rows = region.functions([*region.inequalities, *region.equalities])
        self._tape = Tape([region.form.objective, *rows], region.form.n, deadline)
        self._path: list[Iterate] = []

    def guesses(self, bits: int) -> Iterator[Guess]:
        x, gaps = strictly_feasible(self._region, self._deadline), list(_GAPS)
        first_scale = self._scale(x, 1 + abs(x)) or 1.0
        method = InteriorPoint(
            self._tape, self._m, x, first_scale / max(1, self._m), self._deadline
        )
        for now in method.centres():
            before = self._path[-1] if self._path else now
            self._path.append(now)
            scale = max(self._scale(now.x, abs(now.x)), abs(now.objective), 1e-6 * first_scale)
            if now.mu < before.mu and now.mu * max(1, self._m) <= gaps[0] * scale:
                with suppress(NoValueError):
                    equations = self._equations(before, now)
                    yield Guess(equations.refined, max(bits, equations.least_bits), is_last=True)
                del gaps[0]
                if not gaps:
                    return

    def inside(self, places: int) -> list[Q]:
        return [_rounded(value, places) for value in self._path[0].x[: self._form.program.n]]

    def centres(self) -> Iterator[Estimate]:
        x, _, _, mu, _ = self._path[len(self._path) // 2]
        method = InteriorPoint(self._tape, self._m, x, mu, self._deadline)
        for centre in islice(method.centres(cut=1), _CENTRING_STEPS):
            u = {name: mpq(value) for name, value in zip(self._region.inequalities, centre.u)}
            yield Estimate(list(map(mpq, centre.x)), u, {}, 17)

    def _scale(self, x: Vector, reach: Vector) -> float:
        """By how much the objective changes, to first order, when each xⱼ moves by its reach."""
        return float((abs(self._tape.at(x).jacobian[:1]) @ reach)[0])

    def _equations(self, before: Iterate, now: Iterate) -> "_Equations":
        """Those of the strongly active rows, solved in doubles. A row whose multiplier comes out
        negative is dropped, and one that the solution breaks is added."""
        region, names, ratio = self._region, self._region.inequalities, now.mu / before.mu
        x = list(now.x)
        u, active = dict(zip(names, now.u)), (now.u / before.u) ** 4 > ratio
        slopes = entropy_slopes(self._form, list(before.x), x, ratio, self._arithmetic)
        positive = _kept_positive(self._form, slopes)
        signs = {negated(variable(j)) for j in positive}
        may_be_active = np.array([g not in signs for g in region.functions(names)], dtype=bool)
        active &= may_be_active
        for _ in range(_MOST_EXCHANGES):
            chosen = [name for name, is_active in zip(names, active) if is_active]
            actives = active_functions(
                region, chosen, u, now.y, x, self._arithmetic, self._deadline
            )
            equations = _Equations(region, actives, slopes, positive, now.x, self._deadline)
            found = {a.name: y for a, y in zip(actives, equations.multipliers) if not a.is_part}
            after = np.array([found.get(name, 0.0) for name in names])
            values = self._tape.at(equations.x).values[1 : 1 + self._m]
            is_free = np.array([name not in equations.replaced for name in names], dtype=bool)
            dropped = after < -_NOISE * now.u.max(initial=0)
            added = ~active & may_be_active & is_free & (values > _NOISE * now.mu / now.u)
            if not (dropped.any() or added.any()):
                return equations
            active = (active | added) & ~dropped
        raise NoValueError("the active set did not settle")


class _Equations:
    """∇f + Σ yᵢ∇gᵢ = 0 and gᵢ = 0 for the active functions. They are first solved in doubles."""

    def __init__(
        self,
        region: Region,
        actives: Sequence[Active],
        slopes: dict[str, Q],
        positive: list[int],
        x: Vector,
        deadline: Deadline,
    ) -> None:
        form, self._actives, self._slopes, self._deadline = region.form, actives, slopes, deadline
        functions = [form.objective, *(each.g for each in actives)]
        self._tape = Tape([form.below(g, slopes) for g in functions], form.n, deadline)
        self.replaced = {a.name[:-1] + "2" for a in actives if form.is_sign_row(a.name)}
        """The rows of norms and powers that are 0, which have no derivative there."""
        z, previous = np.concatenate([x, [float(each.multiplier) for each in actives]]), np.inf
        for _ in range(_MOST_NEWTON_STEPS):
            at, weights = self._tape.at(z[: form.n]), np.append(1, z[form.n :])
            self._factors = KktFactors(at.curvature(weights), np.zeros(form.n), at.jacobian[1:])
            step = self._factors.solve(self._residual(z))
            size, shares = abs(step).max() / max(abs(z).max(), 1e-100), step[positive] / z[positive]
            size = max(size, abs(shares).max(initial=0))
            # In x·log x, a step on log x is exact, and can lower x by many orders of magnitude.
            kept = z[positive] * np.where(shares > 0, np.exp(-shares), 1 - shares)
            z = z - step
            z[positive] = kept
            if not size > _NOISE or previous / 2 < size < _STALLED:
                break
            previous = size
        if not (size < _STALLED and z[positive].all()):
            raise NoValueError("Newton's method did not converge in doubles")
        self._z, self.x, self.multipliers = z, z[: form.n], z[form.n :]
        self.least_bits = _SPARE_BITS - 3 * int(np.log2(z[positive].min(initial=1)))
        """The proof's ball has a third of the bits, and has to stay clear of those variables' 0."""

    def refined(self, bits: int) -> Estimate | None:
        """To an error of 2^−bits, or None if the corrections do not shrink."""
        self._deadline.report("refining the solution")
        n, places = len(self.x), digits_in(bits)
        with gmpy2.context(
            precision=bits + _SPARE_BITS + max(0, int(np.log2(1 + abs(self._z).max())))
        ):
            z, previous = self._z.astype(object) * gmpy2.mpfr(1), gmpy2.inf()
            while size := abs(residual := self._residual(z)).max():
                step = self._factors.solve((residual / size).astype(float))
                z, change = z - step.astype(object) * size, abs(step).max() * size
                if change < gmpy2.exp2(-bits - 8):
                    break
                if change < previous / 4:
                    previous = change
                elif self._factors.take_more_care():
                    previous = gmpy2.inf()
                else:
                    return None
            rounded = [_rounded(value, places) for value in z]
        actives = [each._replace(multiplier=y) for each, y in zip(self._actives, rounded[n:])]
        estimate = Estimate.of(rounded[:n], actives, places, self._slopes)
        return estimate._replace(curvature=self._least_curvature())

    def _residual(self, z: Vector) -> Vector:
        n = self._tape.n
        at = self._tape.at(z[:n])
        return np.concatenate([at.gradient(np.append(1, z[n:])), at.values[1:]])

    def _least_curvature(self) -> Q:
        """That of the Lagrangian along the active rows, from above, by inverse iteration."""
        vector, growth = np.random.default_rng(0).uniform(-1, 1, len(self.x)), 1.0
        for _ in range(3):
            vector = self._factors.solve(np.append(vector, 0 * self.multipliers))[: len(vector)]
            growth = abs(vector).max() + 1e-100
            vector /= growth
        return mpq(1 / growth)


def _kept_positive(form: Epigraphs, slopes: Mapping[str, Q]) -> list[int]:
    """The variables x of the objective's terms x·log(x/b) that are not at their apex.

    The slope at x = 0 is infinite, so x is positive at the optimum, however small it may be.
    """
    added = {term for weight, term in summands(form.objective) if weight > 0}
    entropies = (h for h, name in form.entropies.items() if h in added and name not in slopes)
    return sorted(
        {entropy.child.index for entropy in entropies if entropy.child.kind == "variable"}
    )


def _rounded(value: object, places: int) -> Q:
    scale = 10**places
    return simplified(mpq(round(mpq(value) * scale), scale), places)
