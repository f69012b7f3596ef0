"""Floating-point guesses at an optimum's basis or active set, which exact pivots then finish.

A wrong, failed or missing hint costs time and nothing else. `log.py` names the hints, `policy.py`
holds the sizes that decide between them, and `asking.py` runs one in a helper process.

No hint is limited by the clock, and which helper ends first never decides whose result is used.
So the same program gives the same basis, and the same duals, on every run.
"""
