"""`reflsn bounds` on a nonlinear program."""

import argparse
from collections.abc import Sequence
from functools import cache

from reflsn import nonlinear
from reflsn.bounds.of_model import Survey
from reflsn.cli import bounds_document, bounds_text, common
from reflsn.cli.common import say, say_table
from reflsn.cli.nonlinear_text import facts
from reflsn.model.display import exact_text
from reflsn.model.errors import LimitError
from reflsn.model.numbers import Q
from reflsn.nonlinear import Enclosure, Program
from reflsn.nonlinear.at_point import explicit_constants, require_optimum
from reflsn.nonlinear.proof.distance import distance_factor

# The constants of Theorem 2.5. Here α is only known at one feasible point.
_FIGURES = {
    "alpha": ("α(x⁰)", "2.16", "bounds ‖x̄‖∞"),
    **{name: bounds_text.FIGURES[name] for name in ("slater_beta", "slater_gamma")},
}


def run(
    program: Program, x: Sequence[Q] | None, dual: Sequence[Q] | None, arguments: argparse.Namespace
) -> int:
    try:
        enclosure, found = _survey(program, x, dual, arguments)
    except LimitError:
        if arguments.json:
            common.say_json(bounds_document.header(program.name) | {"status": "limit"})
        raise
    if arguments.json:
        own = {
            "convexity": enclosure.convexity,
            "distance_factor": distance_factor(program),
            "modulus": exact_text(enclosure.modulus),
        }
        common.say_json(bounds_document.document(program.name, found, own))
        return common.OK
    say_table(facts(program, enclosure))
    if found.point:
        best = "that of (2.20), and the enclosure's in the Lagrangian bound"
        source = best if dual is None else "from the duals given"
        bounds_text.show_point(found, f"u is {source}.", terms=arguments.terms)
    say()
    say(f"Constants{', with the free variables split' if program.free else ''}:")
    bounds_text.show_figures(found, _FIGURES)
    return common.OK


def _survey(
    program: Program, x: Sequence[Q] | None, dual: Sequence[Q] | None, arguments: argparse.Namespace
) -> tuple[Enclosure, Survey]:
    found = Survey()
    with common.watched(arguments) as deadline:
        if x is None:
            enclosure = require_optimum(nonlinear.solve(program, time_limit=deadline))
        else:
            point = found.point = nonlinear.bounds_at(program, x, dual=dual, time_limit=deadline)
            enclosure = point.enclosure
            found.unmet.update(point.unmet)
    constants = cache(lambda: explicit_constants(enclosure))
    found.attempt("alpha", lambda: constants()["alpha"])
    found.attempt("slater_beta", lambda: constants()["beta"])
    found.attempt("slater_gamma", lambda: constants()["gamma"])
    return enclosure, found
