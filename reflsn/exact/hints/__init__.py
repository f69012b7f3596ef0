"""Floating-point guesses. A wrong, failed or missing one costs time, and nothing else."""
