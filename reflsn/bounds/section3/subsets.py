"""Subsets of {0, …, universe − 1} by their numbers, many at a time.

An array of shape (count, size) holds one subset a row, in rising order. The *rank* of
c₁ < c₂ < … is C(c₁, 1) + C(c₂, 2) + …, which numbers the subsets of one size from 0 with no gap
(colexicographic order). A range of ranks therefore names a batch of subsets without listing them.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def ranks_of(subsets: Array, universe: int) -> Array:
    """(count, size) → (count,): the rank of each subset.

    >>> ranks_of(np.array([[0, 1], [0, 2], [1, 2], [0, 3]]), 4).tolist()
    [0, 1, 2, 3]
    """
    size = subsets.shape[1]
    ranks: Array = _binomials(universe, size)[np.arange(1, size + 1), subsets].sum(axis=1)
    return ranks


def subsets_at(ranks: Array, universe: int, size: int) -> Array:
    """(count,) → (count, size): the inverse of `ranks_of`. The largest element is found first."""
    binomials, subsets = _binomials(universe, size), np.empty((len(ranks), size), dtype=np.int64)
    for place in range(size, 0, -1):
        subsets[:, place - 1] = np.searchsorted(binomials[place], ranks, side="right") - 1
        ranks = ranks - binomials[place, subsets[:, place - 1]]
    return subsets


def less_one_element(subsets: Array, universe: int) -> tuple[Array, Array]:
    """Every way to remove one element from a subset, with repeats merged.

    Returns `distinct`, the ranks of the smaller subsets, and `index`, of shape (count, size):
    subset s without its element number p has the rank `distinct[index[s, p]]`.
    """
    size = subsets.shape[1]
    binomials, places = _binomials(universe, size), np.arange(size)
    # An element before the removed one keeps its term of the rank. One after it moves down a place.
    staying, moving_down = binomials[places + 1, subsets], binomials[places, subsets]
    before = staying.cumsum(axis=1) - staying
    after = moving_down.sum(axis=1, keepdims=True) - moving_down.cumsum(axis=1)
    distinct, index = np.unique((before + after).ravel(), return_inverse=True)
    return distinct, index.reshape(subsets.shape)


@lru_cache(maxsize=64)
def _binomials(universe: int, size: int) -> Array:
    """(size + 1, universe): the entry [p, c] is C(c, p)."""
    table = [[math.comb(c, place) for c in range(universe)] for place in range(size + 1)]
    return np.array(table, dtype=np.int64)
