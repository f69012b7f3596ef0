"""What `reflsn.path` returns: all of x̄(ε), the minimiser of cx + ε‖x‖²/2, for an LP."""

import math
import os
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from reflsn.certificates.path import PathPoint, check_path, path_document
from reflsn.exact.analysis.path_tracing import trace_path
from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import Solution, answer
from reflsn.exact.solver import checked
from reflsn.exact.workspace import Workspace
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Q, to_fraction, to_fractions
from reflsn.model.options import between
from reflsn.model.problem import Problem
from reflsn.model.sparse import add_multiple


class Breakpoint(NamedTuple):
    """x̄(ε) where its slope changes. The first has the `epsilon` `math.inf`."""

    epsilon: Fraction | float
    x: tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class PerturbationPath:
    """A checked path, or with a `status` other than "optimal" an empty one.

    `solution` is the LP's own answer, where the path ends. `points` is internal.
    """

    solution: Solution
    points: Sequence[PathPoint] = ()

    @property
    def status(self) -> str:
        """One of "optimal", "infeasible", "unbounded" and "limit"."""
        return self.solution.status

    @cached_property
    def breakpoints(self) -> tuple[Breakpoint, ...]:
        """By falling ε, from the feasible point nearest to 0 to ε̄ with x̄."""
        return tuple(Breakpoint(_epsilon(point.t), to_fractions(point.x)) for point in self.points)

    @property
    def epsilon_bar(self) -> Fraction | float | None:
        """The largest ε with x̄(ε) = x̄, or `math.inf` if every ε has it."""
        return _epsilon(self.points[-1].t) if self.points else None

    def at(self, epsilon: Any) -> tuple[Fraction, ...]:
        """x̄(ε), for any ε > 0 or `math.inf`."""
        is_infinite = isinstance(epsilon, (float, str)) and epsilon in (math.inf, "inf")
        return to_fractions(self.x_at(ZERO if is_infinite else 1 / between(epsilon, "epsilon", 0)))

    def x_at(self, t: Q) -> Sequence[Q]:
        """Internal: the same at t = 1/ε, in which x is affine between two breakpoints."""
        self._require_points()
        k = bisect(self.points, t, key=lambda point: point.t)
        if k == len(self.points):
            return self.points[-1].x
        start, end = self.points[k - 1], self.points[k]
        share = (t - start.t) / (end.t - start.t)
        return add_multiple(start.x, share, add_multiple(end.x, -ONE, start.x))

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The LP's certificate with the field `breakpoints`, for `reflsn.verify` or `json.dump`."""
        breakpoints = path_document(self.solution.problem, self.points)
        return self.solution.certificate | {"breakpoints": breakpoints}

    def plot(self, file: str | os.PathLike[str], run: Any = None) -> None:
        """Draw the path as .png, .svg or .pdf.

        `run` adds a scheme's iterates. It is a result of `schemes.iterate`, or its JSON file.
        """
        from reflsn import plotting
        from reflsn.exact.analysis.path_plot import draw_path, iterates_of
        from reflsn.formats.output import write_whole

        self._require_points()
        problem, format = self.solution.problem, plotting.figure_format(os.fspath(file))
        figure = draw_path(problem, self.points, self.x_at, iterates_of(run, problem))
        write_whole(file, plotting.figure_bytes(figure, format))

    def _require_points(self) -> None:
        if not self.points:
            raise InputError(f"there is no path, as the status is {self.status!r}.")

    def __repr__(self) -> str:
        if not self.points:
            return f"<PerturbationPath: {self.status}>"
        end = decimal_text(1 / self.points[-1].t) if self.points[-1].t else "inf"
        return f"<PerturbationPath: {len(self.points):,} breakpoints, epsilon_bar {end}>"


def _epsilon(t: Q) -> Fraction | float:
    return to_fraction(1 / t) if t else math.inf


def find_path(problem: Problem, work: Workspace) -> PerturbationPath:
    """The path of an LP, once the checker has accepted it. It raises at the deadline."""
    solution = answer(problem, SolveOptions(), work)
    if solution.proof is None or solution.status != "optimal":
        return PerturbationPath(solution)
    points = trace_path(problem, solution.proof.x, work)
    checked(
        problem, solution.proof, work, lambda lp, proof, limit: check_path(lp, proof, points, limit)
    )
    return PerturbationPath(solution, points)
