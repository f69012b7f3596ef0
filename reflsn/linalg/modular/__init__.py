"""Exact linear algebra by a compiled LU modulo a prime, which no conditioning troubles.

The kernel is built at installation where there is a C compiler. Elsewhere `IS_COMPILED` is False,
and floats suggest the digits instead, with the same results.
"""

from importlib.util import find_spec

IS_COMPILED = find_spec(f"{__name__}.kernel") is not None
