"""Hypothesis profiles, and the folder of public models, for every test."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent

_COMMON = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("seeded", max_examples=60, derandomize=True, **_COMMON)
settings.register_profile("thorough", max_examples=10_000, derandomize=False, **_COMMON)
settings.load_profile("seeded")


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
