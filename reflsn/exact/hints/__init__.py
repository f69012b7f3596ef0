"""Floating-point guesses. A wrong, failed or missing one costs time, and nothing else.

Rows, limits and costs of extreme size are first scaled by powers of two. Then the hint depends on
the program, and exact pivots finish from it wherever it is not exactly optimal.

- A small LP gets a basis from our own tableau in doubles.
- A larger LP gets one from HiGHS: by the simplex method if about a pivot a row is enough, or else
  by its interior-point method. Two helper processes try both at once. Iterative refinement follows.
- A larger QP gets an active set from HiGHS (up to 2,500 rows plus columns), and then from PIQP. The
  wrong bounds are switched, and failing that our own interior-point method runs in long doubles.
- HiGHS may start while the file is still being read, and PIQP while P is still being tested.
- With no optimum in sight, HiGHS solves the LPs of the least total violation and of the best ray.
"""
