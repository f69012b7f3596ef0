"""Exact sparse linear algebra.

Equations are solved by substitution as far as they are triangular, and then by a sparse rational LU
while that is cheap. Where it fills in, the solution is lifted, and the recovered fractions are
substituted exactly. The compiled kernel in `modular/` lifts from an LU modulo a prime. Without it,
a float LU suggests 24 bits of every unknown at a time, and a dense block that is too badly
conditioned for doubles goes to FLINT.

`definiteness/` suggests evidence that a matrix is semidefinite, for the checker to test.
"""
