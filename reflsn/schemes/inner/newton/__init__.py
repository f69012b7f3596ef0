"""The proximal point method on (3.12) with Newton steps, as an inner solver.

`refinement` keeps an exact iterate, and has `proximal` and `interior` correct it in doubles with
the sparse factorisation of `system`. `multiple` takes semismooth steps in any arithmetic, with the
slow factorisation of `factor`. It serves where doubles fail, or another arithmetic is asked for.
"""
