"""Models and options in the forms that SciPy's linprog and qpsolvers take them."""
