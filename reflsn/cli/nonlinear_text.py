"""An enclosure, a bracket or a proof of infeasibility, as a summary for people."""

from fractions import Fraction

from reflsn.cli.common import say, say_table
from reflsn.model.display import decimal_text, exact_text
from reflsn.model.numbers import digits_in, exact, log2
from reflsn.nonlinear import Bracket, Enclosure, Program

_SCREENFUL = 20
_CONVEXITY = {
    "proved": "proved",
    "assumed": "assumed, as the model says; all that follows rests on it",
}


def show_enclosure(program: Program, enclosure: Enclosure | Bracket, digits: int) -> None:
    sense = " (maximum)" if program.maximize else ""
    objective = _to_places(enclosure.objective, _places(enclosure.objective_radius, digits))
    if isinstance(enclosure, Bracket):
        head, title = [_model(program), ("convexity", "proved")], "One feasible x with that value"
        spread = decimal_text(enclosure.objective_radius, 3, "up")
        bound = "objective_radius", f"{spread} (there seem to be many optima, so x has no radius)"
    else:
        head, title = facts(program, enclosure), "x"
        radius = decimal_text(enclosure.radius, 3, "up")
        bound = "radius", f"{radius} (a bound on ‖x − x̄‖₂)" if enclosure.radius else "0 (x is x̄)"
    rows = [("status", enclosure.status), ("objective", objective + sense), bound]
    repair = [("repair", str(enclosure.repair))] if enclosure.repair else []
    say_table([*head, *repair, *rows])
    say()
    say(f"{title}, rounded to {digits} decimal places:")
    shown = zip(program.column_names, enclosure.x[:_SCREENFUL])
    say_table(((name, _to_places(value, digits)) for name, value in shown), "  ")
    if program.n > _SCREENFUL:
        say(f"  ... and {program.n - _SCREENFUL} more; --json has the whole certificate")
    say()
    about = " for the repaired model, not for the one given" if enclosure.repair else ""
    caveat = ", with convexity assumed" if enclosure.convexity == "assumed" else ""
    say(f"verified{about}: the certificate passed the interval checker{caveat}")


def show_infeasibility(program: Program) -> None:
    say_table([_model(program), ("convexity", "proved"), ("status", "infeasible")])
    say()
    say("No point of the domain meets all of the constraints.")
    say("verified: the certificate passed the interval checker")


def facts(program: Program, enclosure: Enclosure) -> list[tuple[str, str]]:
    where = " (on a small ball around x)" if enclosure.is_local else ""
    return [
        _model(program),
        ("convexity", _CONVEXITY[enclosure.convexity]),
        ("modulus", decimal_text(enclosure.modulus, 12, "down") + where),
    ]


def _model(program: Program) -> tuple[str, str]:
    size = f"nonlinear; variables {program.n}, constraints {program.m}"
    return "model", f"{program.name} ({size})" if program.name else size


def _places(error: Fraction, most: int) -> int:
    """The decimal places that an error leaves meaningful."""
    return min(most, digits_in(-log2(exact(error)) - 2)) if error else most


def _to_places(value: Fraction, places: int) -> str:
    """A decimal, followed by the fraction if it is a short one."""
    scale = exact(10) ** places
    rounded = round(exact(value) * scale) / scale
    text = decimal_text(rounded, max(1, places + abs(log2(rounded)) // 3 + 2))
    is_short = value.denominator < 10**9 and abs(value) < 10**12
    return f"{text} ({exact_text(value)})" if is_short and rounded != exact(value) else text
