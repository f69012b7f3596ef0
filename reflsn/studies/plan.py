"""The runs that a study consists of, in the order of its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from reflsn.model.display import decimal_text
from reflsn.studies.models import StudyModel
from reflsn.studies.results import Row
from reflsn.studies.settings import Settings
from reflsn.studies.solvers import StudySolver

PATHS = ("any", "feasible", "optimal")


@dataclass(frozen=True, eq=False)
class Task:
    """One run. It can start once the run that it `needs`, for x̄ or the constants, is done."""

    model: StudyModel
    part: str
    run: str
    parameters: dict[str, Any] = field(default_factory=dict)
    needs: "Task | None" = None

    @property
    def solver(self) -> StudySolver | None:
        return self.parameters.get("solver")

    @property
    def labels(self) -> Row:
        cells = {"model": self.model.name, "part": self.part, "run": self.run}
        return cells | {name: cell_of(value) for name, value in self.parameters.items()}


def cell_of(parameter: object) -> str:
    """As a decimal, since a spreadsheet takes 3/2 for a date."""
    return decimal_text(parameter) if isinstance(parameter, Fraction) else str(parameter)


def plan(
    models: Sequence[StudyModel], settings: Settings, solvers: Sequence[StudySolver]
) -> list[Task]:
    return [
        task
        for number, model in enumerate(models, 1)
        for task in _tasks(f"m{number}", model, settings, solvers)
    ]


def _tasks(
    prefix: str, model: StudyModel, settings: Settings, solvers: Sequence[StudySolver]
) -> Iterator[Task]:
    solve = constants = Task(model, "solve", f"{prefix}-solve")
    yield solve
    is_lp = model.problem.is_lp
    if is_lp and settings.parts != ("solvers",):
        constants = Task(model, "constants", f"{prefix}-constants", needs=solve)
        yield constants
    for part in settings.parts:
        if part == "solvers":
            needs, variations = solve, [{"solver": each} for each in solvers]
        else:
            needs, variations = constants, _variations(part, settings, is_lp)
        for number, parameters in enumerate(variations, 1):
            yield Task(model, part, f"{prefix}-{part}-{number}", parameters, needs)


def _variations(part: str, settings: Settings, is_lp: bool) -> list[dict[str, Any]]:
    if part == "tightness":
        return [{"path": path} for path in PATHS if is_lp or path != "optimal"]
    if not is_lp:
        return [{}]  # One row says that the schemes are for LPs.
    if part == "precision":
        pairs = ((inner, bits) for inner in settings.inner for bits in settings.bits)
        return [_scheme(settings, inner=inner, bits=bits) for inner, bits in pairs]
    varied = [run for runs in convergence_series(settings).values() for run in runs]
    return [run for place, run in enumerate(varied) if run not in varied[:place]]


def convergence_series(settings: Settings) -> dict[str, list[dict[str, Any]]]:
    """For each thing that varies, the runs that differ from the baseline in that alone."""
    omegas = settings.omega if "sor" in settings.inner else ()
    return {
        "scheme": [
            _scheme(settings, scheme=scheme, inner=inner)
            for scheme in ("linear", "superlinear")
            for inner in settings.inner
        ],
        "omega": [_scheme(settings, inner="sor", omega=omega) for omega in sorted(omegas)],
        "mu": [_scheme(settings, mu=mu) for mu in sorted(settings.mu)],
        "nu": [_scheme(settings, nu=nu) for nu in sorted(settings.nu)],
    }


def _scheme(settings: Settings, **changes: Any) -> dict[str, Any]:
    """The baseline with some changes, less the parameters that then have no effect."""
    firsts = {name: getattr(settings, name)[0] for name in ("inner", "omega", "mu", "nu")}
    parameters = {"scheme": "linear", **firsts, **changes}
    if parameters["inner"] != "sor":
        del parameters["omega"]
    if parameters["scheme"] != "linear":
        del parameters["nu"]
    return parameters
