"""Models held in CVXPY, Pyomo, PuLP or COBRApy. docs/modelling.md is the guide.

`reflsn.solve`, `check`, `verify` and `write` take such a model as it is. To use reflsn as the
package's own solver, import `reflsn.modelling.cvxpy`, `.pyomo` or `.pulp`.
"""

from typing import TYPE_CHECKING

from reflsn.model.lazy import lazy_names
from reflsn.modelling.packages import package_of as package_of

if TYPE_CHECKING:
    from reflsn.modelling.alarm import TranslationError
    from reflsn.modelling.solving import ModelEnclosure, ModelSolution

__all__ = ["ModelEnclosure", "ModelSolution", "TranslationError"]

__getattr__ = lazy_names(
    __name__, dict.fromkeys(__all__, "solving") | {"TranslationError": "alarm"}
)
