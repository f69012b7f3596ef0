"""`write_vipr=` of `solve`, and its flag."""

import os
from typing import Any

from reflsn.formats.output import check_writable, write_whole
from reflsn.formats.source import warn
from reflsn.model.errors import InputError
from reflsn.model.problem import Problem
from reflsn.modelling import package_of


def check_vipr_request(model: object, path: str | os.PathLike[str], enclose: bool) -> None:
    """Fail before the solve where no file could be written. A package's model is tested later."""
    if enclose:
        raise InputError("VIPR needs the exact answer. Give `enclose=True` or `write_vipr=`.")
    if package_of(model) is None:
        _require_lp(model)
    check_writable(path)


def save_vipr(solution: Any, path: str | os.PathLike[str]) -> None:
    _require_lp(problem := getattr(solution, "solved", None))
    if solution.status in ("optimal", "infeasible"):
        from reflsn.formats.vipr import vipr_text

        assert isinstance(problem, Problem)
        is_repaired = solution.repair is not None
        write_whole(path, vipr_text(problem, solution.proof, is_repaired=is_repaired))
    else:
        warn(f"VIPR has no claim for the status {solution.status}, so {path} is not written")


def _require_lp(model: object) -> None:
    if not (isinstance(model, Problem) and model.is_lp):
        kind = "a QP" if isinstance(model, Problem) else "not an LP"
        raise InputError(f"the model is {kind}, and VIPR holds LPs alone. Leave out `write_vipr=`.")
