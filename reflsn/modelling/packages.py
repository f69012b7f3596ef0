"""Which modelling package a model belongs to."""

# Each package, with the name of the class from which its models derive.
_MODEL_CLASSES = {
    ("cvxpy", "Problem"),
    ("pyomo", "BlockData"),
    ("pyomo", "IBlock"),
    ("pulp", "LpProblem"),
    ("cobra", "Model"),
}


def package_of(model: object) -> str | None:
    """The modelling package whose model this is, found without importing any."""
    for base in type(model).__mro__:
        package = base.__module__.partition(".")[0]
        if (package, base.__name__) in _MODEL_CLASSES:
            return package
    return None
