from typing import NewType

Handle = NewType("Handle", object)

PRIME: int
DIGIT_BITS: int
MOST_TERMS: int
"""The lifting overflows if a row or a column has more nonzero digits."""
MOST_DIGITS: int
"""The most that one call of `digits` converts."""

def start(rows: list[list[tuple[int, int]]], height: int, width: int, places: int, /) -> Handle:
    """Take a matrix in base PRIME: the rows of its lowest digit, then of the next, and so on."""

def eliminate(factors: Handle, work: int, /) -> bool:
    """Go on for about so many products. True means that the elimination is complete."""

def pivots(factors: Handle, /) -> list[tuple[int, int]]:
    """The row and the column of each pivot."""

def nonzeros(factors: Handle, /) -> int:
    """How many entries L and U have."""

def begin(factors: Handle, transposed: bool, places: int, /) -> None:
    """Begin a system whose right-hand side has at most so many digits, and is 0 until it is set."""

def set_rhs(factors: Handle, index: int, value: bytes, /) -> None:
    """Set an entry, once. `value` is in two's complement, little-endian, and of whole digits."""

def lift(factors: Handle, steps: int, /) -> None:
    """Go on until each unknown has so many digits."""

def digits(factors: Handle, index: int, first: int, count: int, /) -> bytes:
    """The number that some digits of an unknown make, little-endian.

    The index after the last unknown is a random sum of them all.
    """
