"""Output files, written whole or not at all."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from reflsn.formats.source import COMPRESSORS, FilePath, path_text
from reflsn.model.errors import InputError

# Characters that are encoded, compressed and written at a time.
_PIECE = 2**18
_DESCRIPTORS, _MOST_LINKS = "/dev/fd", 40


def write_whole(path: FilePath, data: str | bytes) -> None:
    """Replace the file in one step; after any failure the old one is untouched.

    Text is written as UTF-8, and compressed if the name ends in .gz, .bz2 or .xz. "-" is standard
    output.
    """
    name = path_text(path)
    if name == "-":
        _print(data)
        return
    content = _encoded(data, name) if isinstance(data, str) else [data]
    with _explained(name):
        if (descriptor := _descriptor_named(name)) is not None:
            # Opening it anew would empty a file that the shell has opened for appending.
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.writelines(content)
            return
        if _is_stream(name):
            with open(name, "wb") as stream:
                stream.writelines(content)
            return
        target = _target(name)
        with _scratch_beside(target) as scratch:
            with open(scratch, "xb") as file:
                with suppress(OSError):  # There is no old file, or the disk keeps no modes.
                    os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
                file.writelines(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(scratch, target)


def check_writable(path: FilePath) -> None:
    """Fail now, before long work, where `write_whole` would fail for the place."""
    name = path_text(path)
    with _explained(name):
        if (descriptor := _descriptor_named(name)) is not None:
            os.fstat(descriptor)
        elif name != "-" and not _is_stream(name):
            with _scratch_beside(_target(name)) as scratch, open(scratch, "xb"):
                pass


def _print(data: str | bytes) -> None:
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.writelines(_encoded(data, "-") if isinstance(data, str) else [data])
    else:
        sys.stdout.write(data if isinstance(data, str) else data.decode())
    sys.stdout.flush()


def _encoded(text: str, name: str) -> Iterator[bytes]:
    """In pieces, between which a signal or a time limit can end the work."""
    pieces = (
        text[start : start + _PIECE].encode(errors="backslashreplace")
        for start in range(0, len(text), _PIECE)
    )
    if module := COMPRESSORS.get(os.path.splitext(name)[1].lower()):
        compressor = _compressor(module)
        yield from map(compressor.compress, pieces)
        yield compressor.flush()
    else:
        yield from pieces


def _compressor(module: str) -> Any:
    if module == "gzip":  # These window bits ask for gzip's header, which then holds no date.
        return import_module("zlib").compressobj(wbits=31)
    return getattr(import_module(module), f"{module.upper()}Compressor")()


def _descriptor_named(name: str) -> int | None:
    """1 for /dev/stdout, /dev/fd/1, /proc/self/fd/1 or a link to one of them, and so on."""
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        if re.fullmatch("[0-9]{1,9}", last) and os.path.realpath(folder) == os.path.realpath(
            _DESCRIPTORS
        ):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _is_stream(name: str) -> bool:
    """A device or a pipe, which must be written in place."""
    return os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name))


def _target(name: str) -> str:
    target = os.path.realpath(name)
    if os.path.isdir(target) or name.endswith(("/", os.sep)):
        raise OSError(errno.EISDIR, "it is a folder")
    if not os.path.isdir(os.path.dirname(target)):
        raise OSError(errno.ENOENT, "its folder does not exist")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return target


@contextmanager
def _scratch_beside(target: str) -> Iterator[str]:
    scratch = os.path.join(os.path.dirname(target), f".reflsn-{os.urandom(6).hex()}.part")
    try:
        yield scratch
    finally:
        with suppress(OSError):
            os.unlink(scratch)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror or error}.") from error
