"""Shrink a sequence of edits while it keeps a property."""

from collections.abc import Callable, Iterator
from typing import Any

from reflsn.testing.edits.steps import CREATE, SOLVE, Step


def shrink_steps(steps: list[Step], fails: Callable[[list[Step]], list[Step] | None]) -> None:
    """`fails` gives the steps up to the solve that fails, or None. The caller keeps the last."""
    tried = {tuple(steps)}
    while True:
        size = _complexity(steps)
        for candidate in _simpler(steps):
            if tuple(candidate) in tried or _complexity(candidate) >= size:
                continue
            tried.add(tuple(candidate))
            if (shorter := fails(candidate)) is not None:
                steps = shorter
                break
        else:
            return


def _complexity(steps: list[Step]) -> tuple[int, ...]:
    numbers = [
        n for step in steps for n in (step.value, step.lo, step.hi, *dict(step.entries).values())
    ]
    return (
        len(steps) - steps.index(CREATE),
        len(steps),
        sum(number is not None for number in numbers),
        sum(2 * abs(number) + (number < 0) for number in numbers if number),
    )


def _simpler(steps: list[Step]) -> Iterator[list[Step]]:
    start, last = steps.index(CREATE), len(steps) - 1
    # The early edits are made before the solver is, and then each single one.
    for k in range(last, start + 1, -1):
        early = [step for step in steps[:k] if step not in (CREATE, SOLVE)]
        yield [*early, CREATE, *steps[k:]]
    for k in reversed(range(last)):
        if k != start:
            yield steps[:k] + steps[k + 1 :]
    for k in range(start + 1, last):
        if steps[k] != SOLVE:
            yield [*steps[:start], steps[k], *steps[start:k], *steps[k + 1 :]]
    for k, step in enumerate(steps):
        for changes in _plainer_numbers(step):
            yield [*steps[:k], step._replace(**changes), *steps[k + 1 :]]


def _plainer_numbers(step: Step) -> Iterator[dict[str, Any]]:
    def smaller(number: int | None) -> tuple[int, ...]:
        return (
            (0, 1, -1, int(number / 2), abs(number), number - number // abs(number))
            if number
            else ()
        )

    for side in ("lo", "hi"):
        yield from ({side: end} for end in (None, *smaller(getattr(step, side))))
    yield from ({"lo": end, "hi": end} for end in smaller(step.lo) if step.lo == step.hi)
    yield from ({"value": value} for value in smaller(step.value))
    for label, entry in step.entries:
        for value in smaller(entry):
            yield {"entries": tuple((dict(step.entries) | {label: value}).items())}
