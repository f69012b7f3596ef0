"""Files in and out: models in MPS, QPS, LP and JSON, and other solvers' solutions."""

from reflsn.formats.models import parse, read, write

__all__ = ["parse", "read", "write"]
