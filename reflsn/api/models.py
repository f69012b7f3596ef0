"""`read`, `write` and `solve` for a `Problem`, a nonlinear program, or a package's model."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from reflsn import formats
from reflsn.api.progress import deadline_with_progress
from reflsn.api.vipr import check_vipr_request, save_vipr
from reflsn.exact.options import SolveOptions
from reflsn.formats.detect import is_toml
from reflsn.formats.source import read_source, warn
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError
from reflsn.model.problem import Problem
from reflsn.modelling import package_of

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution
    from reflsn.nonlinear import Bracket, Enclosure, Infeasibility, Program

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


def write(problem: Any, path: Path, *, format: str | None = None, fractions: bool = False) -> None:
    """Save an LP or a QP as "mps", "lp" or "json", by default as the path's suffix says.

    `problem` is a `Problem`, or a model of CVXPY, Pyomo, PuLP or COBRApy. A further .gz, .bz2 or
    .xz compresses the file, and "-" is standard output. The file is written whole or not at all.
    Where MPS or LP cannot hold a number or a name, a warning says what other programs will see, and
    a comment lets `read` restore it. `fractions` writes p/q in place of a rounded decimal, which
    only exact solvers read.
    """
    if package_of(problem) is None:
        return formats.write(problem, path, format=format, fractions=fractions)
    from reflsn.modelling.conversion import convert

    conversion = convert(problem)
    if not isinstance(conversion.problem, Problem):
        raise InputError("the model is not an LP or a QP, so MPS, LP and JSON cannot hold it.")
    formats.write(conversion.problem, path, format=format, fractions=fractions)
    if conversion.own_columns < conversion.problem.n:
        warn(
            f"the file has helper columns after the model's own {conversion.own_columns:,}. To get "
            "the same least norm from it, name the model's own in `norm_over=`."
        )
    return None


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
    least_norm_dual: bool = False,
    enclose: bool = False,
    start: "Solution | None" = None,
    write_vipr: Path | None = None,
    progress: bool = False,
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
    least_norm_dual: bool = False,
    enclose: bool = False,
    start: "Solution | None" = None,
    write_vipr: Path | None = None,
    progress: bool = False,
) -> "Enclosure | Bracket | Infeasibility": ...
@overload
def solve(
    problem: object,
    *,
    time_limit: TimeLimit = None,
    hints: bool = True,
    digits: int | None = None,
    repair: Any = None,
    unique: bool = False,
    norm_over: Iterable[Any] | None = None,
    least_norm_dual: bool = False,
    enclose: bool = False,
    start: "Solution | None" = None,
    write_vipr: Path | None = None,
    progress: bool = False,
) -> Any: ...
def solve(
    problem: object,
    *,
    time_limit: TimeLimit = None,
    hints: bool = True,
    digits: int | None = None,
    repair: Any = None,
    unique: bool = False,
    norm_over: Iterable[Any] | None = None,
    least_norm_dual: bool = False,
    enclose: bool = False,
    start: "Solution | None" = None,
    write_vipr: Path | None = None,
    progress: bool = False,
) -> Any:
    """The optimum of least 2-norm, or a proof that there is none. The checker has accepted it.

    After `time_limit` seconds the status is "limit". `hints=False` leaves the floating-point
    solvers out, and gives the same x. A nonlinear program is enclosed within 10^−digits instead;
    an exact answer meets any `digits`. `progress=True` shows the stages on standard error.

    `repair` is a tolerance, within which a rounded model is given an optimum by the least change;
    see docs/floats.md. Three options are for LPs and QPs. `unique=True` proves that there is no
    other optimum, or gives one. `norm_over` names the columns that count in the norm and for
    `unique`. The others are auxiliary, and take some optimal value. `least_norm_dual=True` gives
    the optimal dual of least 2-norm, with its proof; see docs/duals.md.

    `enclose=True` spares an LP or a QP its exact answer, which may be very long. The status is then
    "enclosed", and every optimum is within `radius` ≤ 10^−digits of `x`, by default to 30 digits.
    Where no enclosure is found, the answer is the exact one. See docs/enclosures.md.

    `start` is the solution of a similar LP or QP. It saves time, and x is the same as without it.

    `write_vipr` names a file for a proof of an LP's optimal value or infeasibility, in the format
    that SCIP's checker reads; see docs/certificate.md.

    `problem` may be a model of CVXPY, Pyomo, PuLP or COBRApy, which is left unchanged. Then
    `solution[variable]` gives the value of the package's own variable; see docs/modelling.md.

    >>> solve(Problem([1, 1], [[1, 1]], row_lo=3)).x
    (Fraction(3, 2), Fraction(3, 2))
    """
    options = SolveOptions(
        hints=hints,
        digits=digits,
        repair=repair,
        unique=unique,
        norm_over=norm_over,
        least_norm_dual=least_norm_dual,
        enclose=enclose,
        start=start,
    )
    if write_vipr is not None:
        check_vipr_request(problem, write_vipr, enclose)
    with deadline_with_progress(time_limit, progress) as deadline:
        solution = solve_model(problem, options, deadline)
    if write_vipr is not None:
        save_vipr(solution, write_vipr)
    return solution


def solve_model(problem: object, options: SolveOptions, deadline: Deadline) -> Any:
    """`solve`, once its keywords have been checked."""
    if isinstance(problem, Problem):
        from reflsn.exact.solution import solve_problem

        return solve_problem(problem, options, deadline)
    if package_of(problem) is not None:
        from reflsn.modelling.timed import solve_in_time

        return solve_in_time(problem, options, deadline)
    from reflsn import nonlinear

    program = as_program(problem)
    for name in ("norm_over", "unique", "least_norm_dual", "start"):
        if getattr(options, name) is not None and getattr(options, name) is not False:
            raise InputError(f"a nonlinear program takes no `{name}=`. That is for LPs and QPs.")
    return nonlinear.solve(program, time_limit=deadline, **options.for_program)


def as_program(problem: object) -> "Program":
    from reflsn.nonlinear import Program

    if not isinstance(problem, Program):
        raise InputError(
            f"problem is a {type(problem).__name__}. Give a reflsn.Problem, or reflsn.read(path), "
            "or a cvxpy.Problem, a Pyomo ConcreteModel, a pulp.LpProblem or a cobra.Model."
        )
    return problem
