"""A certificate against a package's model."""

from collections.abc import Callable, Mapping
from typing import Any

from reflsn.certificates.verdict import Verdict
from reflsn.model.errors import CertificateError
from reflsn.modelling.confirming import confirm_claim
from reflsn.modelling.conversion import Conversion, convert


def verified(
    model: Any, document: object, check: Callable[[Any], Verdict]
) -> tuple[Conversion, Verdict]:
    """The conversion that the certificate is about, and what `check` finds that it proves."""
    conversion = convert(model)
    try:
        verdict = check(conversion.problem)
    except CertificateError as error:
        if (plain := conversion.written_out()) is None:
            raise
        try:
            conversion, verdict = plain, check(plain.problem)
        except CertificateError:
            raise error from None
    assert isinstance(document, Mapping)
    confirm_claim(conversion, verdict.status, document.get("x"))
    return conversion, verdict
