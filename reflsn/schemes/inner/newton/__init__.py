"""The proximal point method on (3.12) with semismooth Newton steps, as an inner solver.

`refinement` keeps an exact iterate, and has `proximal` and `interior` correct it in doubles with
the sparse factorisation of `system`.
 `multiple` is the same method in any arithmetic, with the slow
factorisation of `factor`. It serves where doubles fail, and where another arithmetic is asked for.
"""
