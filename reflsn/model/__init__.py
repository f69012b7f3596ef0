"""Exact numbers and their one door, the frozen `Problem`, errors and time limits."""
