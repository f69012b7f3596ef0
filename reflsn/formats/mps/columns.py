"""The columns of an MPS file, numbered in the order in which they first appear."""

from reflsn.formats.reading import Reading, near_spelling
from reflsn.model.numbers import quoted

_NAMED_IN_WARNINGS = 5
"""Each of these costs a search through all names for a near spelling. The rest are counted."""


class Columns(dict[str, int]):
    """Maps a name to its column."""

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self._reading = reading
        self._late = 0

    def admit(self, name: str) -> int:
        """The column of a name in BOUNDS or the quadratic section, which may be a new one.

        Pyomo leaves out of COLUMNS a column that only the quadratic objective uses. A mistyped name
        looks just the same, hence the warning.
        """
        if name not in self:
            self._late += 1
            twin = near_spelling(name, self) if self._late <= _NAMED_IN_WARNINGS else None
            self._reading.assume(
                f"late column {min(self._late, _NAMED_IN_WARNINGS)}",
                f"the column {quoted(name)} is not declared in COLUMNS, and is added"
                + (f", although it may be a slip for {quoted(twin)}" if twin else ""),
            )
            self[name] = len(self)
        return self[name]
