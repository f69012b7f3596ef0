"""Damaged files give a result or our own error, never another exception."""

import random
import re

import pytest
from hypothesis import settings

from tests.formats.fuzz import SEEDS, WORDS, exercise, seeds


def mutated(data, rng):
    pattern = rng.choice([rb"(\n)", rb"(\s+)", rb"([^\w.])"])
    pieces = re.split(pattern, data)
    i, j = rng.randrange(len(pieces)), rng.randrange(len(pieces))
    word = rng.choice(WORDS).encode()
    pieces[i] = rng.choice(
        [b"", word, word + pieces[i], pieces[j], pieces[i] * 2, rng.randbytes(1)]
    )
    return b"".join(pieces)


@pytest.mark.parametrize("target", SEEDS)
def test_seeded_mutations(target, tmp_path):
    rng, samples = random.Random(1986), seeds(target)
    outcomes = set()
    for _ in range(15 * settings().max_examples):
        data = rng.choice(samples)
        for _ in range(rng.randint(1, 3)):
            data = mutated(data, rng)
        outcomes.add(exercise(target, data, tmp_path))
    assert outcomes == {True, False}
