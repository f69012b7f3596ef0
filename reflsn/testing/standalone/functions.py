"""Calling a user's function with the arguments that its signature asks for."""

import importlib
import inspect
import os
import sys
from collections.abc import Callable
from typing import Any

from reflsn.grading.result_parts import Sides, in_model_rows, row_sides
from reflsn.testing.standalone.forms import Model, Reply, as_minimisation, dense, split_rows, vector
from reflsn.testing.standalone.results import read_result, status_in


def load_function(target: Any, folder: str) -> Any:
    """The function named `module:function` or `file.py:function`, looked for in `folder` first."""
    if callable(target):
        return target
    module, _, name = target.rpartition(":")
    folder = folder if os.path.isdir(folder) else os.getcwd()  # The project has moved.
    if module.endswith(".py"):
        folder, module = os.path.split(os.path.join(folder, module[:-3]))
    if folder not in sys.path:
        sys.path.insert(0, folder)
    found = importlib.import_module(module)
    for part in name.split("."):
        found = getattr(found, part)
    return found


def array_arguments(
    model: Model, names: dict[str, str], nonnegative: bool
) -> tuple[dict[str, Any], Sides]:
    """NumPy arrays under the function's own names. What it has no name for becomes rows.

    A function that is known to assume x >= 0 gets no rows for that, unless it has no others.
    The second result says what each row stands for.
    """
    c, P = as_minimisation(model)
    n = len(c)
    A_ub, b_ub, A_eq, b_eq = split_rows(model)
    below, equal = row_sides(model)
    if "A_eq" not in names:
        below, equal = below + equal + [(line, -1) for line, _ in equal], []
        A_ub += A_eq + [{j: -a for j, a in row.items()} for row in A_eq]
        b_ub += b_eq + [0 - level for level in b_eq]
    if "bounds" not in names and "lb" not in names:
        has_rows = A_ub or A_eq or set(model["hi"]) != {None}
        implied = nonnegative and has_rows and set(model["lo"]) == {0}
        for sign, side in ((1, "hi"),) if implied else ((-1, "lo"), (1, "hi")):
            A_ub += [{j: sign} for j, limit in enumerate(model[side]) if limit is not None]
            below += [(j, sign) for j, limit in enumerate(model[side]) if limit is not None]
            b_ub += [sign * limit + 0 for limit in model[side] if limit is not None]
    if A_ub and "A_ub" not in names:
        raise NotImplementedError("the function takes equalities only")
    arrays = {
        "c": vector(c),
        "P": dense(P, n),
        "A_ub": dense(A_ub, n),
        "b_ub": vector(b_ub),
        "A_eq": dense(A_eq, n),
        "b_eq": vector(b_eq),
        "bounds": list(zip(model["lo"], model["hi"])),
        "lb": vector(model["lo"], "-inf"),
        "ub": vector(model["hi"], "inf"),
    }
    return {name: arrays[role] for role, name in names.items()}, below + equal


def call_with_arrays(
    model: Model,
    target: Any,
    folder: str,
    names: dict[str, str],
    options: dict[str, Any],
    nonnegative: bool = False,
) -> Reply:
    function = load_function(target, folder)
    arrays, sides = array_arguments(model, names, nonnegative)
    parameters = inspect.signature(function).parameters
    for name, array in arrays.items():
        if not len(array) and (name not in parameters or parameters[name].default is None):
            arrays[name] = None
    kinds = [p.kind.name for p in parameters.values()]
    by_place = [p.name for p in parameters.values() if p.kind is p.POSITIONAL_ONLY]
    if "VAR_POSITIONAL" in kinds and "VAR_KEYWORD" not in kinds:
        by_place = list(dict.fromkeys([*parameters, *arrays]))
    elif kinds[0] == "VAR_POSITIONAL":
        by_place = ["c"]
    leading = [arrays.pop(name) for name in by_place if name in arrays]
    status, x, native, parts = reply_of(lambda: function(*leading, **arrays, **options))
    return status, x, native, in_model_rows(parts, model, sides)


def call_with_problem(model: Model, target: Any, folder: str, options: dict[str, Any]) -> Reply:
    from reflsn import Problem

    function, problem = load_function(target, folder), Problem(**model, floats="binary")
    status, x, native, parts = reply_of(lambda: function(problem, **options))
    return status, x, native, in_model_rows(parts, model) if "split" in parts else parts


def reply_of(solve: Callable[[], Any]) -> Reply:
    """An exception with a name like InfeasibleError is a status. Any other is a crash."""
    try:
        result = solve()
    except Exception as error:
        name = type(error).__name__
        if status_in(name.replace("Error", "")) in ("optimal", "gave up"):
            raise
        return status_in(name.replace("Error", "")), None, name, {}
    return read_result(result)
