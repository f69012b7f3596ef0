"""Keep OpenBLAS from running out of address space, which it does not survive.

NumPy and SciPy each bring a copy. It maps one buffer as it loads and another at its first call. If
that fails, it exits with status 1 or tries again for ever, depending on its version.
"""

import sys
from importlib import import_module

# Either package, with its OpenBLAS and both buffers, takes about 125 MiB on x86-64.
_ROOM = 150 * 2**20


def guard_blas() -> None:
    """Under `ulimit -v` or `-d`, importing NumPy or SciPy with no room raises MemoryError.

    An audit hook is for good, so this is only for a process of our own.
    """
    if sys.platform != "win32":
        from resource import RLIM_INFINITY, RLIMIT_AS, RLIMIT_DATA, getrlimit

        if any(getrlimit(kind)[0] != RLIM_INFINITY for kind in (RLIMIT_AS, RLIMIT_DATA)):
            sys.addaudithook(_before_import)


def _before_import(event: str, details: tuple[object, ...]) -> None:
    if event != "import" or details[0] not in ("numpy", "scipy") or details[0] in sys.modules:
        return
    # `import_module` raises no such event for the module that it is given.
    if details[0] == "scipy":
        import numpy  # noqa: F401
    bytes(_ROOM)  # This is mapped but never touched, and freed at once.
    # The first call is made now, while there is room for its buffer.
    if details[0] == "numpy":
        import_module("numpy").linalg.solve([[1.0]], [1.0])
    else:
        import_module("scipy")
        import_module("scipy.linalg").lu_factor([[1.0, 2.0], [3.0, 4.0]])
