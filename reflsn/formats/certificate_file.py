"""A certificate as a JSON value, from whichever of its forms a caller holds."""

import os
from collections.abc import Mapping
from contextlib import suppress

from reflsn.formats import source
from reflsn.model.errors import CertificateError, InputError

# The limit on size guards against a small file that unpacks to a huge one. A true certificate can
# be of any size, but its digits are as good as random, and pack to no less than a fifth or so.
_MOST_UNPACKING = 16


def certificate_document(given: object) -> object:
    """`given` is a JSON value, a path, or a result that holds a certificate. Nothing is checked."""
    document = getattr(given, "certificate", given)
    if document is None and given is not None:
        raise CertificateError("it holds no certificate, and so claims nothing")
    if isinstance(document, str) and document.lstrip().startswith("{"):
        raise InputError("certificate is JSON text. Give json.loads of it, or the path of a file.")
    if isinstance(document, (str, os.PathLike)):
        return read_certificate(document)
    return _out_of_run(document)


def read_certificate(path: str | os.PathLike[str]) -> object:
    """A file that is not JSON is bad input. Any that is JSON is a certificate, if a wrong one."""
    from reflsn.formats.json_text import parse_json

    text = source.read_source(path, size_limit(path))
    return _out_of_run(parse_json(text, refusal=CertificateError))


def size_limit(path: str | os.PathLike[str]) -> int:
    """The most bytes of text that are read from this certificate's file."""
    with suppress(OSError):
        return max(source.MAX_BYTES, _MOST_UNPACKING * os.path.getsize(source.path_text(path)))
    return source.MAX_BYTES


def _out_of_run(document: object) -> object:
    """The certificate in the JSON of a run, which must claim no more than that. Else `document`."""
    if not isinstance(document, Mapping) or document.get("format") != "reflsn-run":
        return document
    certificate = document.get("certificate")
    if not isinstance(certificate, Mapping):
        raise CertificateError("the run holds no certificate, and so claims nothing")
    is_optimal = certificate.get("status") == "optimal"
    status = "proved" if is_optimal else certificate.get("status")
    if any(document.get(key, status) != status for key in ("status", "stop")):
        raise CertificateError("the run's status is not the one that its certificate proves")
    if document.get("x") != (certificate.get("x") if is_optimal else None):
        raise CertificateError("the run's x is not the one that its certificate proves")
    return certificate
