"""The problems of a hunt or a suite: seeded, distinct, exact in doubles, with proved answers.

They come in passes. A pass takes each pattern of each family once, with planted random programs in
between. The first pass starts small, grows to full size, and goes as far as is fair to a sound
solver. The later ones draw their sizes and scales.
"""

import heapq
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count, cycle
from typing import NamedTuple, get_args

from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.formats.models import model_text
from reflsn.formats.spelling import finite_decimal
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, quoted
from reflsn.model.options import one_of, plain_int
from reflsn.model.problem import Problem
from reflsn.strategies import plant
from reflsn.strategies.families.builder import Demand, Kind, Request
from reflsn.strategies.families.catalogue import CATALOGUE, RANDOM, Pattern
from reflsn.strategies.planting.assembly import fits_doubles, numbers_in
from reflsn.strategies.planting.choices import Choices
from reflsn.strategies.planting.options import LARGEST, Conditioning, WantedStatus
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.solvers.catalogue import kind_of

_STATUSES: tuple[WantedStatus, ...] = ("optimal",) * 4 + ("infeasible",) * 2 + ("unbounded",) * 3
_MOST_REPEATS = 1000
_FIRST_SIZE = 4
# Ill-conditioned scales are 2⁸ times further apart, which takes small entries below 1e-9.
_ILL_BITS = 8
# Sparse problems are proved by pivoting alone, so that no other solver is loaded for them.
_MOST_NONZEROS_UNHINTED = 700


Origins = Mapping[str, tuple[str, ...]]
"""The `column_names` and `row_names` that a problem's lines have in the user's own model."""


class Case(NamedTuple):
    problem: Problem
    proof: Proof
    family: str
    demand: Demand | None = None
    origins: Origins = {}  # noqa: RUF012 (it is never changed)


class _Slot(NamedTuple):
    """`progress`, from 0 to 1, is the place in the pass."""

    progress: float
    family: str
    pattern: Pattern | None
    kind: Kind


@dataclass(frozen=True)
class ProblemSource:
    """`size` limits both the rows and the columns. If it is None, each family has its own limit.

    With a `file_format`, the problems are minimisations that it holds just as they are. Their
    scales are closer by `milder_bits` powers of 2, for a solver that is held to a loose tolerance.
    """

    kinds: tuple[Kind, ...]
    families: tuple[str, ...]
    size: int | None = None
    conditioning: Conditioning = "well"
    form: ProblemForm = ProblemForm()  # noqa: RUF009 (it is frozen)
    file_format: str | None = None
    milder_bits: int = 0
    takes_constants: bool = False
    takes_decimals: bool = False
    """Whether shrinking may make numbers that are no doubles, as a user's own model has them."""
    random_opening: int = 8
    """Random programs come first, since they find the plainest faults."""
    patterns_per_random: int = 2
    deadline: Deadline = NEVER

    def __post_init__(self) -> None:
        one_of(self.conditioning, "conditioning", get_args(Conditioning))
        if self.size is not None:
            plain_int(self.size, "size", 2, LARGEST)

    def cases(self, seed: int) -> Iterator[Case]:
        """Ends only if the families are so small that they have nothing new."""
        shared, own, repeats = random.Random(seed), random.Random(f"{seed} inserted"), 0
        seen: set[Problem] = set()
        for number in count():
            for slot in self._slots(number):
                self.deadline.check()
                generator = own if CATALOGUE[slot.family].is_inserted else shared
                problem, proof, demand = self._draw(generator, slot, is_first_pass=number == 0)
                repeats += 1
                if problem not in seen and self._fits(problem):
                    seen.add(problem)
                    repeats = 0
                    yield Case(problem, proof or self.prove(problem), slot.family, demand)
                elif repeats == _MOST_REPEATS:
                    return

    def prove(self, problem: Problem) -> Proof:
        nonzeros = problem.nonzeros + sum(map(len, problem.hessian))
        return prove(problem, Workspace(self.deadline, hints=nonzeros > _MOST_NONZEROS_UNHINTED))

    def admits(self, problem: Problem) -> bool:
        """Whether the solver may be given this problem, which shrinking has made."""
        # A file gives a free row the limit 1e30, which some programs take for finite.
        if self.file_format and (None, None) in zip(problem.row_lo, problem.row_hi):
            return False
        if self.takes_decimals:
            is_exact = all(map(finite_decimal, numbers_in(problem)))
        else:
            is_exact = fits_doubles(problem)
        return is_exact and self._is_fair(problem) and kind_of(problem) in self.kinds

    def _fits(self, problem: Problem) -> bool:
        is_small = self.size is None or max(problem.m, problem.n) <= self.size
        return is_small and fits_doubles(problem) and self._is_fair(problem)

    def _is_fair(self, problem: Problem) -> bool:
        """Many solvers refuse crossed bounds as bad input, and that is their right."""
        if self.file_format and model_text(problem, self.file_format)[1]:
            return False
        return self.form.holds(problem) and problem.crossed_line() is None

    def _slots(self, number: int) -> Iterator[_Slot]:
        slots = []
        for family in self.families:
            patterns = CATALOGUE[family].patterns
            for k, pattern in enumerate(patterns):
                kinds = [kind for kind in pattern.kinds if kind in self.kinds]
                if "definite" in kinds and "singular" in kinds:  # They take turns.
                    kinds.remove("singular" if (number + k) % 2 else "definite")
                slots += [
                    _Slot((k + turn / 2) / len(patterns), family, pattern, kind)
                    for turn, kind in enumerate(kinds)
                ]
        slots.sort(key=lambda slot: slot.progress)
        inserted = [slot for slot in slots if CATALOGUE[slot.family].is_inserted]
        others = self._with_random([slot for slot in slots if slot not in inserted], number)
        return heapq.merge(others, inserted, key=lambda slot: slot.progress)

    def _with_random(self, slots: list[_Slot], number: int) -> Iterator[_Slot]:
        random_kinds = cycle(self.kinds)
        if RANDOM in self.families and (number == 0 or not slots):
            for _ in range(self.random_opening if slots else len(self.kinds)):
                yield _Slot(0, RANDOM, None, next(random_kinds))
        for k, slot in enumerate(slots):
            if RANDOM in self.families and k % self.patterns_per_random == 0:
                yield _Slot(slot.progress, RANDOM, None, next(random_kinds))
            yield slot

    def _draw(
        self, generator: random.Random, slot: _Slot, is_first_pass: bool
    ) -> tuple[Problem, Proof | None, Demand | None]:
        """The problem, its proof if that was planted, and what it demands of a solver."""
        size, proof, demand = self.size or CATALOGUE[slot.family].size, None, None
        if self.size and self.form.equalities_only:  # Leave room for the slacks.
            size = max(2, size // 2)
        if slot.pattern is None:
            drawn, proof = self._planted(generator, slot.kind, size)
        else:
            # The size doubles six times in the first pass.
            grown = round(_FIRST_SIZE * 64**slot.progress)
            size = min(size, grown) if is_first_pass else generator.randint(min(size, 3), size)
            is_ill = generator.random() < {"well": 0, "any": 0.25, "ill": 1}[self.conditioning]
            extra_bits = _ILL_BITS if is_ill else -self.milder_bits
            choices = Choices(generator.randbytes)
            request = Request(choices, slot.kind, size, is_first_pass, extra_bits)
            drawn = slot.pattern.build(request).problem()
            drawn = drawn if self.takes_constants else drawn.replace_exact(offset=ZERO)
            demand = request.demand
        problem = self.form.of(drawn)
        return problem.replace_exact(name="finding"), proof if problem is drawn else None, demand

    def _planted(self, generator: random.Random, kind: Kind, size: int) -> tuple[Problem, Proof]:
        columns = generator.randint(2 if kind == "singular" else 1, size)
        if kind == "singular":
            rank = generator.randint(1, columns - 1)
        else:
            rank = columns if kind == "definite" else 0
        statuses = [status for status in _STATUSES if (kind, status) != ("definite", "unbounded")]
        paper_share = 0.6 if self.form.nonnegative else 0.25
        planted = plant(
            generator.getrandbits(64),
            rank=rank,
            form="paper" if generator.random() < paper_share else "general",
            status=generator.choice(statuses),
            conditioning=self.conditioning,
            min_columns=columns,
            max_columns=columns,
            max_rows=size,
        )
        # A constant would only loosen the relative gap, and file formats disagree on its sign.
        problem, proof = planted.problem.replace_exact(offset=ZERO), planted.proof
        problem = problem.minimizing() if self.file_format else problem
        if proof.status == "optimal":
            proof = replace(proof, objective=problem.objective(proof.x))
        return problem, proof


def chosen_kinds(asked: Iterable[str] | None, possible: tuple[Kind, ...]) -> tuple[Kind, ...]:
    names = _chosen(possible if asked is None else asked, "kinds", possible)
    return tuple(kind for name in names for kind in possible if kind == name)


def chosen_families(
    asked: Iterable[str] | None, kinds: tuple[Kind, ...], conditioning: str = "well"
) -> tuple[str, ...]:
    """By default, all that have problems of these kinds and this conditioning."""
    possible = tuple(
        name
        for name, family in CATALOGUE.items()
        if name == RANDOM or any(set(kinds) & set(pattern.kinds) for pattern in family.patterns)
    )
    if asked is not None:
        return _chosen(asked, "families", possible)
    return tuple(name for name in possible if conditioning != "ill" or CATALOGUE[name].has_scales)


def _chosen(asked: object, what: str, possible: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(asked) if isinstance(asked, Iterable) and not isinstance(asked, str) else (asked,)
    for name in names or (names,):
        if name not in possible:
            raise InputError(f"{what} has {quoted(name)}. Choose from: {', '.join(possible)}.")
    return tuple(dict.fromkeys(map(str, names)))
