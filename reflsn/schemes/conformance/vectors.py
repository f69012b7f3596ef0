"""Reference vectors: exact sweeps, residuals and constants, for testing another implementation."""

from itertools import islice
from typing import Any

from reflsn.bounds import perturbed_optimum
from reflsn.bounds.form import PaperForm
from reflsn.bounds.section3.constants import paper_constants
from reflsn.bounds.section3.dual_program import DualPoint, dual_point
from reflsn.model.deadline import Deadline
from reflsn.model.display import exact_text, figure_text, named_texts
from reflsn.model.numbers import Q
from reflsn.schemes.documents import scheme_document
from reflsn.schemes.dual import Dual
from reflsn.schemes.fixed_epsilon import sor_sweeps
from reflsn.schemes.schedules import Schedule
from reflsn.schemes.scheme import envelope_start2

FORMAT, VERSION = "reflsn-vectors", 1
EPSILONS, SWEEPS = 3, 4


def vectors_document(
    form: PaperForm, schedule: Schedule, omega: Any, deadline: Deadline
) -> dict[str, Any]:
    """A few unrounded sweeps at each of the first εᵢ, each ε going on from the last one's end."""
    problem = form.problem
    point = Dual(form).start(schedule._epsilon(0), None)
    start2 = envelope_start2(point)
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem.name,
        "c": named_texts(problem.column_names, problem.c),
        "A": {
            name: {problem.column_names[j]: exact_text(a) for j, a in row}
            for name, row in zip(problem.row_names, problem.rows)
        },
        "b": named_texts(problem.row_names, form.b),
        "scheme": scheme_document(schedule),
        "omega": exact_text(omega),
        "constants": _constants(form, schedule, start2, deadline),
        "epsilons": [],
    }
    for index in range(EPSILONS):
        epsilon = schedule._epsilon(index)
        target2 = schedule._target2(index, start2, point.residual2)
        points = [DualPoint(form, epsilon, point.u, point.v)]
        start = point.u, point.v
        sweeps = sor_sweeps(
            form, epsilon, arithmetic="rational", rounded=False, omega=omega, start=start
        )
        for sweep in islice(sweeps, SWEEPS):
            deadline.report(f"exact sweeps at step {index}")
            point = dual_point(form, epsilon, sweep.u, sweep.v)
            points.append(point)
        optimum = perturbed_optimum(form, epsilon, time_limit=deadline)
        document["epsilons"].append(
            {
                "epsilon": exact_text(epsilon),
                "target2": exact_text(target2),
                "x_bar": named_texts(problem.column_names, optimum),
                "sweeps": list(map(_point_document, points)),
            }
        )
    return document


def _constants(
    form: PaperForm, schedule: Schedule, start2: Q, deadline: Deadline
) -> dict[str, Any]:
    constants = paper_constants(form, schedule._epsilon(0), deadline)
    norm = constants.basis_norm
    return {
        "x_bar": named_texts(form.source.column_names, constants.optimum),
        "epsilon_bar": figure_text(constants.epsilon_bar),
        "first_exact_step": constants.first_exact_step(schedule.mu),
        "basis_norm": None if norm is None else exact_text(norm.value),
        "basis_norm_exact": None if norm is None else norm.exact,
        "tau": figure_text(constants.tau),
        "beta_bar": figure_text(constants.beta_bar),
        "sigma2": figure_text(constants.sigma2),
        "start_residual2": exact_text(start2),
        "delta2": None if norm is None else exact_text(constants.delta2(start2)),
    }


def _point_document(point: DualPoint) -> dict[str, Any]:
    problem = point.form.problem
    return {
        "u": named_texts(problem.row_names, point.u),
        "v": named_texts(problem.column_names, point.v),
        "x": named_texts(problem.column_names, point.x),
        "theta": exact_text(point.theta),
        "residual2": exact_text(point.residual2),
    }
