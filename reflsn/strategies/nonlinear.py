"""Hypothesis strategies for nonlinear programs with a planted KKT point.

Each function is a rational affine part plus convex bumps whose value and gradient are 0 at x̄. So
x̄, the multipliers and the Jacobian there are rational, while the values elsewhere are not.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, get_args

from hypothesis import strategies as st

from reflsn.formats.source import Source
from reflsn.model.errors import InputError
from reflsn.model.options import one_of, plain_int
from reflsn.nonlinear import Program, enclose_values
from reflsn.nonlinear.toml_format import parse_program
from reflsn.strategies.drawing import drawn_choices
from reflsn.strategies.planting.choices import Choices

Vector = tuple[Fraction, ...]
Form = Literal["general", "free", "paper"]

_LARGEST = 100
_HALF = Fraction(1, 2)
_SMALL = (0, 1, -1, 2, -2, _HALF, Fraction(-1, 3))
_POSITIVE = (1, 2, _HALF, 3, Fraction(1, 7))
_ROLES = ("active", "slack", "weakly active", "duplicate")
# φ(t + b) − φ(b) − φ′(b)t for each convex φ that the rules know.
_BUMPS = (
    "0",
    "{t}**2",
    "{t}**4",
    "exp({t} + {b}) - exp({b})*(1 + {t})",
    "cosh({t} + {b}) - cosh({b}) - sinh({b})*{t}",
    "log(1 + exp({t} + {b})) - log(1 + exp({b})) - {t}/(1 + exp(-{b}))",
    "sqrt(1 + ({t} + {b})**2) - sqrt(1 + {b}**2) - {b}*{t}/sqrt(1 + {b}**2)",
    "log(exp({t} + {b}) + exp({s})) - log(exp({b}) + 1) - (exp({b})*{t} + {s})/(exp({b}) + 1)",
)
# The same for functions with a domain, where b > 0. Each has curvature at t = 0.
_DOMAIN_BUMPS = (
    "({t} + {b})*log(({t} + {b})/{b}) - {t}",
    "{t}/{b} - log(1 + {t}/{b})",
    "1/nonneg({t} + {b}) - 1/{b} + {t}/{b}**2",
    "{t}/(2*{b}) + {b} - sqrt({t} + {b}**2)",
    "({t} + {b}**2)**1.5 - {b}**3 - 1.5*{b}*{t}",
    "{t}**2/nonneg({s} + {b})",
    "{b} + {t}/2 - sqrt(nonneg({t} + {b})*{b})",
    "norm({t}, {b}) - {b}",
)
# Each is least at x̄, where it has no gradient.
_KINKS = ("0", "abs({t})", "norm({t}, {s})", "max({t}, -2*{t}, {s} - 1)")


@dataclass(frozen=True, repr=False)
class PlantedProgram:
    """A program, as `toml` too, with its optimum `x`, at which the objective is 0.

    ∇f(x) + u·jacobian = v, with the signs and complementarity of (2.2); `g` is g(x). `modulus` is a
    valid k, or 0 for a program with a domain, where ∇f may be a subgradient. `interior` meets the
    equalities, and every inequality and sign strictly.
    """

    program: Program
    toml: str
    x: Vector
    u: Vector
    v: Vector
    g: Vector
    jacobian: tuple[Vector, ...]
    modulus: Fraction
    interior: Vector

    def __repr__(self) -> str:
        return f"<PlantedProgram with x = ({', '.join(map(str, self.x))}):\n{self.toml}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis would otherwise print every field of a failing example."""
        printer.text(repr(self))


@dataclass(frozen=True)
class _Row:
    text: str
    slopes: Vector
    value: Fraction
    multiplier: Fraction
    relation: str = "<="


def nonlinear_programs(
    *, form: Form = "general", max_rows: int = 4, max_columns: int = 4, domain: bool = False
) -> st.SearchStrategy[PlantedProgram]:
    """Convex programs, each built from its answer: no solver runs and nothing is filtered.

    Constraints are active, weakly active, slack or duplicates. `form="paper"` keeps to (1.1),
    "free" adds free variables, and "general" linear equalities too. They shrink towards
    the minimum of x²/2 over x ≥ 0.

    They are strongly convex unless `domain` is true. Then they have logarithms, roots and
    quotients, the objective may have a kink at the optimum, and one constraint may have all the
    curvature.
    """
    one_of(form, "form", get_args(Form))
    plain_int(max_rows, "max_rows", 0, _LARGEST)
    plain_int(max_columns, "max_columns", 1, _LARGEST)
    one_of(domain, "domain", (False, True))
    return _programs(form, max_rows, max_columns, domain)


def nonlinear_points(planted: PlantedProgram) -> st.SearchStrategy[tuple[Vector, Vector]]:
    """Pairs (x, u) with x ≠ x̄ and u ≥ 0: near and far, feasible or not, and of either sign."""
    return _points(planted)


@st.composite
def _points(draw: st.DrawFn, planted: PlantedProgram) -> tuple[Vector, Vector]:
    choices, scales = drawn_choices(draw), (1, Fraction(1, 8), Fraction(1, 10**9), 10)
    x_scale, u_scale = choices.pick(scales, (0, *scales))
    step = _vector(choices, len(planted.x))
    step = step if any(step) else (Fraction(1), *step[1:])
    changes = _vector(choices, len(planted.u))
    return (
        tuple(value + x_scale * change for value, change in zip(planted.x, step)),
        tuple(max(Fraction(0), u + u_scale * change) for u, change in zip(planted.u, changes)),
    )


@st.composite
def _programs(
    draw: st.DrawFn, form: Form, max_rows: int, max_columns: int, domain: bool
) -> PlantedProgram:
    choices = drawn_choices(draw)
    n, m, k = choices.pick(range(1, max_columns + 1), range(max_rows + 1), _POSITIVE)
    free = choices.pick(*[(False, False, form != "paper")] * n)
    x = tuple(value if is_free else abs(value) for value, is_free in zip(_vector(choices, n), free))
    at_bound = [not value and not is_free for value, is_free in zip(x, free)]
    v = tuple(abs(multiplier) * bound for multiplier, bound in zip(_vector(choices, n), at_bound))
    inward = tuple(map(Fraction, choices.pick(*[(1,) if b else (1, -1) for b in at_bound])))
    rows: list[_Row] = []
    for _ in range(m):
        rows.append(_row(choices, x, inward, rows, form == "general", domain))
    if domain:
        offsets = (_offset(j, value) for j, value in enumerate(x))
        curved = " + ".join(_domain_bump(choices, x, t) for t in offsets)
        kink, is_in_row = choices.pick(_KINKS, (False, True))
        if is_in_row and rows:
            outward = tuple(-step for step in inward)
            rows[-1] = _Row(f"{_affine(outward, x)} + {curved}", outward, Fraction(0), Fraction(k))
        t, s = (f"({_affine(_vector(choices, n), x)})" for _ in range(2))
        terms = ["0" if is_in_row and rows else curved, kink.format(t=t, s=s)]
    slopes = [v[j] - sum(row.multiplier * row.slopes[j] for row in rows) for j in range(n)]
    if domain:
        parts = [_affine(slopes, x), *terms]
    else:
        ridge = " + ".join(f"{_offset(j, value)}**2" for j, value in enumerate(x))
        parts = [f"{k}/2*({ridge})", _affine(slopes, x), _bump(choices, x), _bump(choices, x)]
    toml = _toml(free, " + ".join(part for part in parts if part != "0") or "0", rows)
    program = parse_program(Source("planted", toml))
    return PlantedProgram(
        program,
        toml,
        x,
        tuple(row.multiplier for row in rows),
        v,
        tuple(row.value for row in rows),
        tuple(row.slopes for row in rows),
        Fraction(0 if domain else k),
        _interior(program, x, inward),
    )


def _row(
    choices: Choices, x: Vector, inward: Vector, rows: list[_Row], general: bool, domain: bool
) -> _Row:
    """Every inequality falls along `inward`, and every equality is level along it."""
    role, size = choices.pick((*_ROLES, "equality") if general else _ROLES, _POSITIVE)
    size, slopes = Fraction(size), _vector(choices, len(x))
    rise = sum(a * d for a, d in zip(slopes, inward))
    if role == "duplicate" and rows:
        twin, share = choices.pick(rows, (1, 0))
        multiplier = Fraction(0 if twin.value else share)
        slopes = tuple(size * slope for slope in twin.slopes)
        return _Row(f"{size}*({twin.text})", slopes, size * twin.value, multiplier, twin.relation)
    if role == "equality":
        slopes = (slopes[0] - rise / inward[0], *slopes[1:])
        return _Row(_affine(slopes, x), slopes, Fraction(0), size - 2, "==")
    if rise >= 0:
        slopes = (slopes[0] - (rise + 1) / inward[0], *slopes[1:])
    value = -size if role == "slack" else Fraction(0)
    bump = _domain_bump(choices, x) if domain else _bump(choices, x)
    text = f"{_affine(slopes, x)} + {bump} - {-value}"
    return _Row(text, slopes, value, size if role == "active" else Fraction(0))


def _bump(choices: Choices, x: Vector) -> str:
    shape, shift = choices.pick(_BUMPS, _SMALL)
    t, s = (f"({_affine(_vector(choices, len(x)), x)})" for _ in range(2))
    return str(shape.format(t=t, s=s, b=f"({shift})"))


def _domain_bump(choices: Choices, x: Vector, t: str | None = None) -> str:
    shape, shift = choices.pick(_DOMAIN_BUMPS, _POSITIVE)
    drawn, s = (f"({_affine(_vector(choices, len(x)), x)})" for _ in range(2))
    return str(shape.format(t=t or drawn, s=s, b=f"({shift})"))


def _interior(program: Program, x: Vector, inward: Vector) -> Vector:
    """The bumps are of second order, so a short enough step along `inward` is strictly feasible."""
    length = Fraction(1)
    while True:
        point = tuple(value + length * step for value, step in zip(x, inward))
        with suppress(InputError):  # The step may leave the domain.
            values = zip(program.constraints, enclose_values(program, point).constraints)
            positive = all(point[j] > 0 for j in program.nonnegative)
            if positive and all(constraint.equality or g.hi < 0 for constraint, g in values):
                return point
        length /= 4


def _vector(choices: Choices, size: int) -> Vector:
    return tuple(map(Fraction, choices.pick(*[_SMALL] * size)))


def _offset(j: int, value: Fraction) -> str:
    return f"(x{j + 1} {'-' if value > 0 else '+'} {abs(value)})" if value else f"x{j + 1}"


def _affine(slopes: Sequence[Fraction], x: Vector) -> str:
    return " + ".join(f"{a}*{_offset(j, x[j])}" for j, a in enumerate(slopes) if a) or "0"


def _toml(free: Sequence[bool], objective: str, rows: Sequence[_Row]) -> str:
    names = [f"x{j + 1}" for j in range(len(free))]
    entries = {
        "variables": names,
        "free": [name for name, is_free in zip(names, free) if is_free],
        "minimize": objective,
        "subject_to": [f"{row.text} {row.relation} 0" for row in rows],
    }
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in entries.items() if value)
