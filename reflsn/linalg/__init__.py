"""Exact sparse linear algebra.

Equations are solved by substitution as far as they are triangular, and then by a sparse rational LU
while that is cheap. Where it fills in, the solution is lifted, and the recovered fractions are
substituted exactly. The compiled kernel in `modular/` lifts from an LU modulo a prime. Without it,
a float LU suggests 24 bits of every unknown at a time, and a dense block that is too badly
conditioned for doubles goes to FLINT.

A matrix is proved definite by diagonal dominance, or by a rounded Cholesky factor whose exact error
is diagonally dominant. If it is singular, its null vectors are found modulo a prime, lifted and
tested exactly, and the rest is proved definite. Exact elimination decides what these leave open.
"""
