"""`read` and `solve` for both kinds of model: a `Problem`, or a nonlinear program."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from reflsn import formats
from reflsn.formats.detect import is_toml
from reflsn.formats.source import read_source
from reflsn.model.deadline import TimeLimit
from reflsn.model.errors import InputError
from reflsn.model.problem import Problem

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution
    from reflsn.nonlinear import Enclosure, Program

Model: TypeAlias = "Problem | Program"
Path: TypeAlias = str | os.PathLike[str]


def read(path: Path, *, relax: bool = False, infinity: Any = "1e20") -> Model:
    """Read a model exactly: MPS, QPS, LP or JSON as a `Problem`, TOML as a nonlinear program.

    `relax` takes an integer model's continuous relaxation. In MPS and LP files, a limit whose size
    is `infinity` or more is no limit.
    """
    source = read_source(path)
    if is_toml(source):
        from reflsn.nonlinear.toml_format import parse_program

        return parse_program(source)
    return formats.parse(source, relax=relax, infinity=infinity)


@overload
def solve(
    problem: Problem,
    *,
    time_limit: TimeLimit = None,
    hints: bool = True,
    digits: int | None = None,
    repair: Any = None,
    unique: bool = False,
    norm_over: Iterable[str] | None = None,
) -> "Solution": ...
@overload
def solve(
    problem: "Program",
    *,
    time_limit: TimeLimit = None,
    hints: bool = True,
    digits: int | None = None,
    repair: Any = None,
    unique: bool = False,
    norm_over: Iterable[str] | None = None,
) -> "Enclosure": ...
def solve(
    problem: Model,
    *,
    time_limit: TimeLimit = None,
    hints: bool = True,
    digits: int | None = None,
    repair: Any = None,
    unique: bool = False,
    norm_over: Iterable[str] | None = None,
) -> "Solution | Enclosure":
    """The optimum of least 2-norm, or a proof that there is none. The checker has accepted it.

    After `time_limit` seconds the status is "limit". `hints=False` leaves the floating-point
    solvers out, and gives the same x. A nonlinear program is enclosed within 10^−digits instead;
    an exact answer meets any `digits`.

    Three options are for LPs and QPs. `repair` is a tolerance, within which a rounded model is
    given an optimum by the least change; see docs/floats.md. `unique=True` proves that there is no
    other optimum, or gives one. `norm_over` names the columns that count in the norm and for
    `unique`. The others are auxiliary, and take some optimal value.

    >>> solve(Problem([1, 1], [[1, 1]], row_lo=3)).x
    (Fraction(3, 2), Fraction(3, 2))
    """
    if isinstance(problem, Problem):
        from reflsn.exact.solution import solve_problem

        return solve_problem(
            problem, time_limit, hints, repair=repair, unique=unique, norm_over=norm_over
        )
    from reflsn import nonlinear

    program = as_program(problem)
    for name, value in (("repair", repair), ("norm_over", norm_over), ("unique", unique or None)):
        if value is not None:
            raise InputError(f"a nonlinear program takes no `{name}=`. That is for LPs and QPs.")
    options = {} if digits is None else {"digits": digits}
    return nonlinear.solve(program, time_limit=time_limit, **options)


def as_program(problem: object) -> "Program":
    from reflsn.nonlinear import Program

    if not isinstance(problem, Program):
        raise InputError(
            f"problem is a {type(problem).__name__}. Give a reflsn.Problem, or reflsn.read(path)."
        )
    return problem
