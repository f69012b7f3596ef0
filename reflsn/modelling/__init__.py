"""Models held in CVXPY, Pyomo, PuLP or COBRApy. docs/modelling.md is the guide.

`reflsn.solve`, `check`, `verify` and `write` take such a model as it is. To use reflsn as the
package's own solver, import `reflsn.modelling.cvxpy`, `.pyomo` or `.pulp`.
"""

from typing import TYPE_CHECKING

from reflsn.model.lazy import lazy_names

if TYPE_CHECKING:
    from reflsn.modelling.solving import ModelEnclosure, ModelSolution

__all__ = ["ModelEnclosure", "ModelSolution"]

# Each package, with the name of the class from which its models derive.
_MODEL_CLASSES = {
    ("cvxpy", "Problem"),
    ("pyomo", "BlockData"),
    ("pulp", "LpProblem"),
    ("cobra", "Model"),
}


def package_of(model: object) -> str | None:
    """Internal: the modelling package whose model this is, found without importing any."""
    for base in type(model).__mro__:
        package = base.__module__.partition(".")[0]
        if (package, base.__name__) in _MODEL_CLASSES:
            return package
    return None


__getattr__ = lazy_names(__name__, dict.fromkeys(__all__, "solving"))
