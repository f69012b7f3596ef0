"""Skip the sweeps that would only repeat one move.

While more multipliers are positive than the constraints can bear, each sweep adds the same vector
to (u, v) and leaves x where it is, until some multiplier reaches 0. That vector is proportional to
ε, so even a tiny LP can drift for millions of sweeps.
"""

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.numbers import ZERO
from reflsn.model.sparse import dot

_LEAST_GAIN = 2
_NEGLIGIBLE = 1 << 12


def end_of_drift(before: DualPoint, now: DualPoint) -> DualPoint | None:
    """Carry the move from `before` to `now` on until a multiplier is 0, if θ falls steadily so far.

    On a quadratic, half of the fall that the slope promises is reached just at the minimum.
    """
    y = [*now.u, *now.v]
    move = [new - old for new, old in zip(y, [*before.u, *before.v])]
    floor = max(map(abs, move), default=ZERO) / _NEGLIGIBLE
    length = min((a / -b for a, b in zip(y, move) if a and b < -floor), default=ZERO)
    if length < _LEAST_GAIN:
        return None
    moved, m = [max(ZERO, a + length * b) for a, b in zip(y, move)], len(now.u)
    later = type(now)(now.form, now.epsilon, moved[:m], moved[m:])
    slope = now.epsilon * dot([*now.slack, *now.x], move)
    return later if later.theta - now.theta <= length * slope / 2 < 0 else None
