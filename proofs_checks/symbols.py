"""Symbolic vectors for the algebraic steps of the proofs.

Each step is a polynomial identity whose terms are sums over the indices. It is checked with 2 rows
and 3 columns: the sizes differ so that a transposition cannot pass.
"""

import sympy

M, N = 2, 3


def vector(name, size, **assumptions):
    return sympy.Matrix(sympy.symbols(f"{name}1:{size + 1}", real=True, **assumptions))


def matrix(name):
    return sympy.Matrix(M, N, sympy.symbols(f"{name}1:{M * N + 1}", real=True))


def gradient(expression, variables):
    return sympy.Matrix([expression.diff(variable) for variable in variables])


def same(left, right):
    difference = sympy.expand(left - right)
    return difference.is_zero_matrix if difference.is_Matrix else difference == 0


def never_negative(expression):
    """True only if sympy proves it from the signs of the symbols."""
    return sympy.expand(expression).is_nonnegative is True
