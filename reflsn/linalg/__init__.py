"""Exact sparse linear algebra.

Equations are solved by substitution as far as they are triangular, and then by a sparse rational LU
while that is cheap. Where it fills in, each block of the block triangular form is lifted: a float
LU suggests 24 bits of every unknown at a time, and the recovered fractions are substituted exactly.
A dense block that is too badly conditioned for doubles goes to FLINT.

A matrix is proved definite by diagonal dominance, or by a rounded Cholesky factor whose exact error
is diagonally dominant. If it is singular, its null vectors are found modulo a prime, lifted and
tested exactly, and the rest is proved definite. Exact elimination decides what these leave open.
"""
