"""The one place where a file is opened, decompressed, limited in size and decoded."""

import codecs
import io
import os
import sys
import warnings
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from typing import IO, NamedTuple, TypeAlias

from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.model.numbers import quoted

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20
COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}

_CHUNK = 2**20
# Characters whose lines are held at once. So few stay in the processor's cache.
_LINES_AT_ONCE = 2**16
_MAX_LAYERS = 3
_SIGNATURES = {
    "gzip": (b"\x1f\x8b",),
    "bz2": tuple(
        b"BZh%d%b" % (level, start) for level in range(1, 10) for start in (b"1AY&", b"\x17rE8")
    ),
    "lzma": (b"\xfd7zXZ\0",),
}
_OTHER_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document. Save the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it, or use gzip, bzip2 or xz",
}
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}


class Source(NamedTuple):
    """A file's text, with \\n for every line end, and its name for messages."""

    name: str
    text: str


def read_source(path: FilePath, limit: int | None = None) -> Source:
    """The text of a file, or of standard input for "-"."""
    return decode(*read_bytes(path, limit))


def path_text(path: FilePath) -> str:
    try:
        text = os.fsdecode(path)
    except TypeError:
        raise InputError(f"the path is {quoted(path)}. Give the name of a file.") from None
    if not text or "\0" in text or "\n" in text:
        raise InputError(f"the path is {quoted(text)}. Give the name of a file.")
    return text


def read_bytes(path: FilePath, limit: int | None = None) -> tuple[str, bytes]:
    """The name for messages, and the decompressed content, of at most `limit` or else MAX_BYTES."""
    given, limit = path_text(path), limit or MAX_BYTES
    name = "standard input" if given == "-" else given
    try:
        if given != "-":
            with open(given, "rb") as file:
                data = _drain(file, name, limit)
        elif sys.stdin is None:
            data = b""
        elif hasattr(sys.stdin, "buffer"):
            data = _drain(sys.stdin.buffer, name, limit)
        else:
            data = sys.stdin.read().encode()
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}.") from error
    return name, _decompressed(data, name, limit)


def decode(name: str, data: bytes) -> Source:
    for signature, what in _OTHER_CONTAINERS.items():
        if data.startswith(signature):
            raise InputError(f"{name}: this is {what}.")
    encoding = _marked_encoding(data)
    if encoding is None and b"\0" in data:
        raise InputError(f"{name}: this is not a text file; it holds a NUL byte.")
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{name}: byte {error.start} is not valid {encoding}. "
                "The file is damaged or cut short, or is not text."
            ) from None
        text = _legacy_text(name, data, error.start)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Old DOS tools end a file with Ctrl-Z.
    return Source(name, text.lstrip("\ufeff").removesuffix("\x1a"))


def lines_of(text: str, start: int = 0, end: int | None = None) -> Iterator[str]:
    """The lines of text[start:end], without holding them all at once."""
    return chain.from_iterable(_chunks(text, start, len(text) if end is None else end))


def _chunks(text: str, start: int, end: int) -> Iterator[list[str]]:
    while (cut := text.find("\n", start + _LINES_AT_ONCE, end)) >= 0:
        yield text[start:cut].split("\n")
        start = cut + 1
    yield text[start:end].split("\n")


def split_name(name: str) -> tuple[str, str]:
    """A file's stem and lower-case suffix, leaving out a compressor's suffix.

    >>> split_name("models/afiro.MPS.gz")
    ('afiro', '.mps')
    """
    stem, suffix = os.path.splitext(os.path.basename(name))
    if suffix.lower() in COMPRESSORS:
        stem, suffix = os.path.splitext(stem)
    return stem, suffix.lower()


def warn(message: str) -> None:
    warnings.warn(message, ReflsnWarning, stacklevel=3)


def _drain(stream: IO[bytes], name: str, limit: int) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        if content.tell() > limit:
            raise InputError(
                f"{name}: its size after decompression is past the limit of {limit >> 20} MiB."
            )
    return content.getvalue()


def _decompressed(data: bytes, name: str, limit: int) -> bytes:
    for _ in range(_MAX_LAYERS + 1):
        module = next((m for m, starts in _SIGNATURES.items() if data.startswith(starts)), None)
        if module is None:
            return data
        try:
            with import_module(module).open(io.BytesIO(data)) as stream:
                data = _drain(stream, name, limit)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zlib, lzma and bz2 share no narrower base.
            raise InputError(
                f"{name}: the compressed data is damaged or cut short ({error})."
            ) from None
    raise InputError(f"{name}: it is compressed more than {_MAX_LAYERS} times over.")


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the NUL bytes of mostly-ASCII wide text, give."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) <= len(head) or 8 * min(even, odd) > len(head):
        return None
    return "UTF-16-LE" if odd > even else "UTF-16-BE"


def _legacy_text(name: str, data: bytes, position: int) -> str:
    line = data.count(b"\n", 0, position) + 1
    warn(f"{name}, line {line}: the text is not UTF-8; it is read as Latin-1 (Windows-1252).")
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")
