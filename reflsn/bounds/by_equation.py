"""The bounds at one point, keyed by equation: what LPs, QPs and nonlinear programs share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.bounds.section2.theorems import Bound
from reflsn.model.deadline import Deadline
from reflsn.model.display import sqrt_text
from reflsn.model.errors import TimeLimitError

Distance = TypeVar("Distance")


@dataclass(frozen=True, repr=False)
class BoundsByEquation(Generic[Distance]):
    """The true squared distance, each bound on it, and the failed hypothesis of every other."""

    distance2: Distance
    bounds: Mapping[str, Bound]
    unmet: Mapping[str, str]

    @property
    def best(self) -> Bound | None:
        """The least of the bounds, or None if there is none."""
        return min(self.bounds.values(), key=lambda bound: bound.bound2, default=None)

    def __repr__(self) -> str:
        if (best := self.best) is None:
            why = next(iter(self.unmet.values()), None)
            return f"<{type(self).__name__}: no bound; {f'it {why}' if why else 'time ran out'}>"
        return (
            f"<{type(self).__name__}: the distance is at most {sqrt_text(best.bound2, 6, 'up')} "
            f"by ({best.equation}), the best of {len(self.bounds)}>"
        )


def try_each(
    steps: Mapping[str, Callable[[], Bound]], deadline: Deadline
) -> tuple[dict[str, Bound], dict[str, str]]:
    """The bounds that hold, and why the others do not. Any that time cut off is in neither."""
    bounds, unmet = {}, {}
    for equation, step in steps.items():
        try:
            deadline.check()
            bounds[equation] = step()
        except UnmetHypothesisError as error:
            unmet[equation] = str(error)
        except TimeLimitError:
            break
    return bounds, unmet
