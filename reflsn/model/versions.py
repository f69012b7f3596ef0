"""The test of a stored format's version, which all readers share."""

from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

CERTIFICATE_FORMAT = "reflsn-certificate"
NEWEST_CERTIFICATE_VERSION = 2
"""Both the checker and the reader of solution files take certificates up to this version."""


def known_version(version: object, newest: int) -> int:
    """The version of a document, if it is one that this release can read.

    >>> known_version(3, 2)
    Traceback (most recent call last):
    reflsn.model.errors.InputError: version 3 is newer than this reflsn reads (2); upgrade reflsn
    """
    if type(version) is not int or version < 1:
        raise InputError(f"version is {quoted(version)}, not a positive whole number")
    if version > newest:
        raise InputError(
            f"version {quoted(version)} is newer than this reflsn reads ({newest}); upgrade reflsn"
        )
    return version
