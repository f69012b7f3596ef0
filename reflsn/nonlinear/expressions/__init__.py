"""Expression trees: how they are built from text or sympy, and differentiated."""
