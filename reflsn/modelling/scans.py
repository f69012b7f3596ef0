"""Running sums and maxima in space that is linear in their length.

Written out, the n entries of a scan have n²/2 operands. So a long one is cut into blocks, and each
entry is one carried value, which stands for all the blocks before it, with part of its own block.
The carried values are a scan of the blocks' results in turn, which keeps the nesting shallow.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate

from reflsn.model.numbers import ONE
from reflsn.modelling.expressions import (
    Expression,
    Term,
    Value,
    is_affine,
    largest,
    partial_sum,
    parts,
    substitution,
    term,
    total,
)

# Up to this length a scan is written out, so that a small model has no helper column for it.
_LONGEST_WRITTEN_OUT = 100
_BLOCK = 8


def running_sums(values: Sequence[Value], curvature: Callable[[], int]) -> list[Value]:
    """`curvature` gives 1 or −1 if the values are piecewise linear and convex or concave, else 0.

    It is a hint. A wrong one has the model refused as not convex, and cannot change an answer.
    """
    if len(values) <= _LONGEST_WRITTEN_OUT:
        return list(accumulate(values))
    sign = 1 if all(map(is_affine, values)) else curvature()
    if not sign:
        return list(accumulate(values))

    def shared(value: Value) -> Value:
        # The maximum of one value is that value, and an LP gives it a helper that lies above it.
        return partial_sum(value) if is_affine(value) else term("max", value * sign) * sign

    return _in_blocks(values, total, shared)


def running_maxima(values: Sequence[Value]) -> list[Value]:
    if len(values) <= _LONGEST_WRITTEN_OUT:
        return _prefixes([], values, largest)
    found = _in_blocks(values, largest, lambda value: value)
    for k in range(_BLOCK, len(values)):
        for key in parts(found[k])[0]:
            assert isinstance(key, Term)
            found[k] = Expression({replace(key, prefix=(values, k + 1)): ONE})
    return found


def is_carried(key: int | Term) -> bool:
    """Whether this is a term that only a long scan has."""
    if not isinstance(key, Term):
        return False
    return key.prefix is not None or (key.kind in ("sum", "max") and len(key.args) == 1)


def writing_out() -> Callable[[Value], Value]:
    """The map that gives each entry of a long scan all its operands, as a short scan has them."""

    def rule(key: Term) -> "Value | None":
        if key.prefix is not None:
            values, end = key.prefix
            return largest(list(map(written_out, values[:end])))
        return key.args[0] if is_carried(key) else None

    written_out = substitution(rule)
    return written_out


def _in_blocks(
    values: Sequence[Value],
    combine: Callable[[Sequence[Value]], Value],
    shared: Callable[[Value], Value],
) -> list[Value]:
    if len(values) <= _BLOCK:
        return _prefixes([], values, combine)
    blocks = [values[start : start + _BLOCK] for start in range(0, len(values), _BLOCK)]
    carried = _in_blocks([shared(combine(block)) for block in blocks[:-1]], combine, shared)
    found = _prefixes([], blocks[0], combine)
    for before, block in zip(carried, blocks[1:]):
        found += _prefixes([shared(before)], block, combine)
    return found


def _prefixes(
    before: list[Value], values: Sequence[Value], combine: Callable[[Sequence[Value]], Value]
) -> list[Value]:
    return [combine([*before, *values[:end]]) for end in range(1, len(values) + 1)]
