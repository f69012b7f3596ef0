"""Hypothesis profiles, and the folder of public models, for every test."""

import os
import signal
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

from reflsn.linalg import modular

ROOT = Path(__file__).parent

# The search for doctests imports every module, and this one needs the compiled kernel.
collect_ignore = [] if modular.IS_COMPILED else ["reflsn/linalg/modular/factors.py"]

_HARMLESS = [HealthCheck.too_slow, HealthCheck.function_scoped_fixture]
_COMMON = {"deadline": None, "database": None, "suppress_health_check": _HARMLESS}
settings.register_profile("seeded", max_examples=60, derandomize=True, **_COMMON)
settings.register_profile("thorough", max_examples=10_000, derandomize=False, **_COMMON)
settings.load_profile("seeded")
# Hypothesis also draws literals from the local modules that are loaded. Then a seeded test would
# depend on which tests its worker had run before.
if providers := sys.modules.get("hypothesis.internal.conjecture.providers"):
    providers.is_local_module_file = lambda _: False

# A shell starts a background job with SIGINT ignored, and the tests of Ctrl-C would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public models, which are not part of this repository."""
    folder = Path(os.environ.get("REFLSN_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no public models here; name their folder in REFLSN_DATA")
    return folder


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(params=[True, False], ids=["kernel", "no kernel"])
def with_and_without_kernel(request):
    """A machine with no C compiler takes other routes through the linear algebra."""
    if request.param and not modular.IS_COMPILED:
        pytest.skip("the kernel needs a C compiler")
    with patch.object(modular, "IS_COMPILED", request.param):
        yield
