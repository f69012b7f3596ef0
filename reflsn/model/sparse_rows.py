"""The type of a `Problem`'s two matrices."""

from collections.abc import Iterable
from typing import Any

from reflsn.model.lazy import cached_property
from reflsn.model.sparse import Row, transpose


class SparseRows(tuple[Row, ...]):
    """A tuple of rows of (column, value) pairs, which NumPy reads as the matrix they stand for.

    `size` is the matrix's shape. Rows past the end of the tuple are zero, as is all of an LP's P.
    """

    size: tuple[int, int]

    @cached_property
    def transposed(self) -> "SparseRows":
        return sparse_rows(transpose(self, self.size[1]), None, self.size[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        from reflsn.model.exporting import matrix_array

        return matrix_array(self, self.size, dtype)


def sparse_rows(rows: Iterable[Row], height: int | None, width: int) -> SparseRows:
    """With no `height`, the matrix has the rows that are given."""
    if not isinstance(rows, SparseRows) or rows.size != (height or len(rows), width):
        rows = SparseRows(rows)
        rows.size = height or len(rows), width
    return rows
