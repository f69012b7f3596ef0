"""What goes to a solver and what comes back: a model in plain lists or arrays, and a reply."""

from typing import Any

from reflsn.model.plain import Model, as_minimisation, dense, sparse, split_rows, vector

__all__ = ["Model", "Reply", "as_minimisation", "dense", "sparse", "split_rows", "vector"]

Reply = tuple[str, Any, str, dict[str, Any]]
"""The status in reflsn's words, the point or None, the status in the solver's words, and any of the
other parts of an `Answer`, by name.
"""
