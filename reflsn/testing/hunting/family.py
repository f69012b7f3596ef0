"""The problems of a hunt: seeded, distinct, with planted answers, and exact in doubles."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace

from reflsn.certificates.proof import Proof
from reflsn.formats.models import model_text
from reflsn.model.numbers import ZERO
from reflsn.model.options import plain_int
from reflsn.model.problem import Problem
from reflsn.strategies import plant
from reflsn.strategies.planting.options import LARGEST, Conditioning, WantedStatus
from reflsn.testing.solvers.catalogue import Kind, kind_of

_OUTCOMES: tuple[WantedStatus, ...] = ("optimal", "optimal", "optimal", "infeasible", "unbounded")
_REPEATS = 1000


@dataclass(frozen=True)
class Family:
    """`size` limits both the rows and the columns.

    With a `file_format`, the problems are minimisations that it holds just as they are.
    """

    kinds: tuple[Kind, ...]
    size: int
    conditioning: Conditioning
    nonnegative: bool
    file_format: str | None

    def __post_init__(self) -> None:
        plain_int(self.size, "size", 2, LARGEST)

    def problems(self, seed: int) -> Iterator[tuple[Problem, Proof]]:
        """Ends only if the family is so small that it has nothing new."""
        generator, repeats = random.Random(seed), 0
        seen: set[Problem] = set()
        while repeats < _REPEATS:
            problem, proof = self._draw(generator, self.kinds[len(seen) % len(self.kinds)])
            repeats += 1
            if problem not in seen and self._is_fair(problem):
                seen.add(problem)
                repeats = 0
                yield problem, proof

    def admits(self, problem: Problem) -> bool:
        return self._is_fair(problem) and kind_of(problem) in self.kinds

    def _is_fair(self, problem: Problem) -> bool:
        """Many solvers refuse crossed bounds as bad input, and that is their right."""
        if self.nonnegative and any(lo != 0 for lo in problem.lo):
            return False
        if self.file_format and model_text(problem, self.file_format)[1]:
            return False
        return problem.crossed_line() is None

    def _draw(self, generator: random.Random, kind: Kind) -> tuple[Problem, Proof]:
        columns = generator.randint(2 if kind == "singular" else 1, self.size)
        if kind == "singular":
            rank = generator.randint(1, columns - 1)
        else:
            rank = columns if kind == "definite" else 0
        planted = plant(
            generator.getrandbits(64),
            rank=rank,
            form="paper" if self.nonnegative or generator.random() < 0.25 else "general",
            status=generator.choice(_OUTCOMES[:-1] if kind == "definite" else _OUTCOMES),
            conditioning=self.conditioning,
            min_columns=columns,
            max_columns=columns,
            max_rows=self.size,
        )
        # A constant would only loosen the relative gap, and file formats disagree on its sign.
        problem, proof = planted.problem.replace_exact(offset=ZERO, name="finding"), planted.proof
        problem = problem.minimizing() if self.file_format else problem
        if proof.status == "optimal":
            proof = replace(proof, objective=problem.objective(proof.x))
        return problem, proof
