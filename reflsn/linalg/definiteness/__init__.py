"""Searches for evidence that a matrix is semidefinite. `certificates/definiteness.py` tests it."""
