"""The exact solver, and the floating-point hints that start it."""
