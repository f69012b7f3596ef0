"""`reflsn bounds` on a nonlinear program."""

import argparse
from collections.abc import Sequence
from typing import Any

from reflsn import nonlinear
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.cli import bounds_text, common
from reflsn.cli.common import say, say_table
from reflsn.cli.nonlinear_text import facts
from reflsn.model.display import decimal_text, exact_text, sqrt_text
from reflsn.model.errors import LimitError
from reflsn.model.numbers import Q
from reflsn.nonlinear import Enclosure, PointBounds, Program
from reflsn.nonlinear.at_point import explicit_constants
from reflsn.nonlinear.proof.distance import distance_factor

_RESULTS = {
    **{key: f"({key}) {bounds_text.RESULTS[key]}:" for key in ("2.7", "2.13", "2.15", "2.19")},
    "lagrangian": "The Lagrangian bound:",
}
# By the name of each constant of Theorem 2.5: its name in JSON, its symbol and its equation.
_CONSTANTS = {
    "alpha": ("alpha", "α(x⁰)", "(2.16)", "bounds ‖x̄‖∞"),
    "beta": ("slater_beta", "β(x̂, û)", "(2.17)", "bounds every ‖u‖₁ in W"),
    "gamma": ("slater_gamma", "γ(x̂, û)", "(2.18)", "bounds every ‖v‖₁ in W"),
}


def run(
    program: Program, x: Sequence[Q] | None, dual: Sequence[Q] | None, arguments: argparse.Namespace
) -> int:
    header = bounds_text.header(program.name)
    try:
        with common.watched(arguments) as deadline:
            if x is None:
                point, enclosure = None, nonlinear.solve(program, time_limit=deadline)
            else:
                point = nonlinear.bounds_at(program, x, dual=dual, time_limit=deadline)
                enclosure = point.enclosure
    except LimitError:
        if arguments.json:
            common.say_json(header | {"status": "limit"})
        raise
    try:
        constants, why_not = explicit_constants(enclosure), ""
    except UnmetHypothesisError as error:
        constants, why_not = {}, str(error)
    if arguments.json:
        document = header | _document(program, enclosure, constants, why_not, point)
        common.say_json(document)
        return common.OK
    say_table(facts(program, enclosure))
    _show_constants(program, constants, why_not)
    if point:
        _show_point(point, has_duals=dual is not None)
    return common.OK


def _document(
    program: Program,
    enclosure: Enclosure,
    constants: dict[str, Q],
    why_not: str,
    point: PointBounds | None,
) -> dict[str, Any]:
    result: dict[str, Any] = {
        "status": "complete",
        "convexity": enclosure.convexity,
        "distance_factor": distance_factor(program),
        "modulus": exact_text(enclosure.modulus),
    }
    unmet: dict[str, str] = {}
    for name, (key, *_) in _CONSTANTS.items():
        result[key] = exact_text(constants[name]) if constants else None
        unmet |= {} if constants else {key: why_not}
    if point:
        found = point.bounds.items()
        result["distance2"], result["distance2_upper"] = map(exact_text, point.distance2)
        result["bound2"] = {name: exact_text(bound.bound2) for name, bound in found}
        result["terms"] = {name: bounds_text.bound_document(bound) for name, bound in found}
        unmet |= point.unmet
    return result | {"unmet": unmet, "unfinished": []}


def _show_constants(program: Program, constants: dict[str, Q], why_not: str) -> None:
    say()
    if not constants:
        say(f"Theorem 2.5 has no constants here. It {why_not}.")
        return
    say(f"Constants{', with the free variables split' if program.free else ''}:")
    rows = (
        (symbol, equation, decimal_text(constants[name], 6, "up"), meaning)
        for name, (_, symbol, equation, meaning) in _CONSTANTS.items()
    )
    say_table(rows, "  ")


def _show_point(point: PointBounds, has_duals: bool) -> None:
    low, high = point.distance2
    say()
    if sqrt_text(low, 6) == sqrt_text(high, 6):
        say(f"The true distance ‖x − x̄‖ is {sqrt_text(low, 6)}.")
    else:
        ends = f"{sqrt_text(low, 6, 'down')} and {sqrt_text(high, 6, 'up')}"
        say(f"The true distance ‖x − x̄‖ is between {ends}.")
    own = "that of (2.20), and the enclosure's in the Lagrangian bound"
    say(f"u is {'from the duals given' if has_duals else own}.")
    for equation, heading in _RESULTS.items():
        if equation in point.bounds:
            bounds_text.show_bound(heading, point.bounds[equation], low)
        else:
            say(f"{heading} no bound. It {point.unmet[equation]}.")
