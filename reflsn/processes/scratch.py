"""Temporary folders for children, which cannot remove their own files once they are killed."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

# Each folder that may exist, with the process that owns it: a fork must leave it alone.
_owners: dict[str, int] = {}


@contextmanager
def scratch_folder() -> Iterator[str]:
    """Unlike `TemporaryDirectory`, it also goes if Ctrl-C comes while it is made or removed."""
    folder = os.path.join(tempfile.gettempdir(), f"reflsn-{os.urandom(8).hex()}")
    _owners[folder] = os.getpid()
    try:
        os.mkdir(folder, 0o700)
        yield folder
    finally:
        _remove(folder)


@atexit.register
def remove_scratch_folders() -> None:
    for folder in list(_owners):
        _remove(folder)


def _remove(folder: str) -> None:
    if _owners.get(folder) == os.getpid():
        shutil.rmtree(folder, ignore_errors=True)
        _owners.pop(folder, None)
