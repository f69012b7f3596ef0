"""Build a program from its answer: options, random draws, matrices, and then the data.

`data` derives a program with a given optimum of least norm. Each outcome starts from such a one:

- One optimum: P is definite, or the constraints with positive multipliers form a triangular system
  of full rank.
- Several optima: P and those constraints vanish on a drawn direction z, which no other blocks.
- Unbounded: the same, with no bound anywhere along z, and c tilted down it.
- Infeasible: one more row demands a lower value of (Aᵀy + d)·x than the multipliers y and d allow.
"""
