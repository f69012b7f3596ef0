"""What a solve is asked for, as one value that passes unchanged from the caller to the solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from reflsn.model.options import one_of, tolerance


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """The keywords of `reflsn.solve`, which documents them. The time limit is a `Deadline`.

    They are checked here, and `repair` becomes an exact number. `norm_over` and `digits` depend on
    the kind of model, so the code that uses them checks them.
    """

    hints: bool = True
    digits: int | None = None
    repair: Any = None
    unique: bool = False
    norm_over: Iterable[Any] | None = None
    least_norm_dual: bool = False
    enclose: bool = False
    start: Any = None

    @property
    def for_program(self) -> dict[str, Any]:
        """The keywords of `nonlinear.solve`."""
        accuracy = {} if self.digits is None else {"digits": self.digits}
        return {"repair": self.repair, "hints": self.hints, **accuracy}

    def __post_init__(self) -> None:
        if self.repair is not None:
            object.__setattr__(self, "repair", tolerance(self.repair, "repair"))
        one_of(self.unique, "unique", (True, False))
        one_of(self.least_norm_dual, "least_norm_dual", (True, False))
        one_of(self.enclose, "enclose", (True, False))
