"""The one build option that depends on the interpreter. The rest is in pyproject.toml."""

import sys
import sysconfig

from setuptools import setup

# The kernel uses the stable ABI of Python 3.11, so one wheel serves that and every later CPython.
# A free-threaded build has no such ABI.
is_stable = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
setup(options={"bdist_wheel": {"py_limited_api": "cp311"}} if is_stable else {})
