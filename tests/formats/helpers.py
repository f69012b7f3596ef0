"""Short ways to read a text, and problems that strain the file formats."""

import warnings
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from hypothesis import strategies as st

from reflsn import InputError, Problem, ReflsnWarning, formats
from reflsn.formats.source import Source

SAMPLES = Path(__file__).parents[2] / "fixtures" / "formats"
COLUMNS, ROWS = ("tables", "chairs", "stools"), ("wood", "labour", "order")
WORKSHOP = Problem(
    [-3, -2, "0.5"],
    [[3, 1, 1], [1, 3, 0], [1, 0, 1]],
    row_lo=[None, None, 1],
    row_hi=[10, 7, None],
    hi=[None, "5.5", None],
    column_names=COLUMNS,
    row_names=ROWS,
)
# Wood and labour are tight: 3t + c = 10 and t + 3c = 7, and their prices solve the transpose.
OPTIMUM = (Fraction(23, 8), Fraction(11, 8), 0)
DUALS = (Fraction(-7, 8), Fraction(-3, 8), 0)

AWKWARD_NAMES = (
    *("RHS", "RNG", "BND", "obj", "NAME", "OBJSENSE", "ENDATA", "RANGES", "QSECTION", "'MARKER'"),
    *("end", "St", "free", "inf", "inflow", "nancy", "bin", "max", "subject", "to", "sos", "e1"),
    *("a b", "a_b", "a_b_2", "ab", " a", "x[1]", "x(1)", "x(1,2)", "(", "x/2", "a;", "a-b", "a:b"),
    *("*", "*x", "$x", "#x", "=A1", "-", '"', "\\", "1", "2", "1e5", ".5", "r1", "r1_upper"),
    *("größe", "变量", "a\nb", "\x1b[2J", "\ud800", "n" * 300, "value", "status", "objective", "x"),
)


@contextmanager
def heard():
    """The messages of the warnings given inside."""
    messages = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", ReflsnWarning)
        warnings.showwarning = lambda message, *_, **__: messages.append(str(message))
        yield messages


def parse(text, name="model", *, warns=None, **options):
    """Read a text, which must give a warning that holds `warns`, or else none."""
    with heard() as messages:
        problem = formats.parse(Source(name, text), **options)
    assert any(warns in message for message in messages) if warns else not messages, messages
    return problem


def refusal(action, *arguments, **options):
    try:
        with heard():
            result = action(*arguments, **options)
    except InputError as error:
        return str(error)
    raise AssertionError(f"accepted, as {result!r}")


def model_refusal(text, name="model", **options):
    return refusal(formats.parse, Source(name, text), **options)


def as_kept_by(kind, problem):
    """What a format keeps. LP splits a ranged row, and adds the row 0 >= 0 if there is none."""
    if kind != "lp":
        return problem
    rows = []
    for row, low, high in zip(problem.rows, problem.row_lo, problem.row_hi):
        is_ranged = low is not None and high is not None and low != high
        rows += [(row, low, None), (row, None, high)] if is_ranged else [(row, low, high)]
    return problem.replace_exact(rows=(), row_lo=(), row_hi=(), row_names=()), rows or [
        ((), 0, None)
    ]


tame_numbers = st.integers(-40, 40).map(lambda k: Fraction(k, 4)) | st.fractions(
    -9, 9, max_denominator=9
)
wild_numbers = tame_numbers | st.sampled_from(
    [
        *(Fraction(sign * 10**power) for sign in (1, -1) for power in (20, 30, 400)),
        *(Fraction(1, 3) + Fraction(k, 10**40) for k in range(3)),
        *(Fraction(10**21, 3), 10**20 - Fraction(1, 3), Fraction("0.33333333333333333333")),
        *(Fraction(1, 10**400), Fraction(5e-324), Fraction(0.1), Fraction(6 * 10**19)),
    ]
)


def name_lists(size):
    names = st.sampled_from(AWKWARD_NAMES) | st.text(min_size=1, max_size=4)
    return st.lists(names, min_size=size, max_size=size, unique=True)


@st.composite
def problems(draw, numbers=wild_numbers, *, min_columns=0, plain=False):
    """Any Problem: limits may be absent, equal or crossed. `plain` is a minimising LP."""
    n, m = draw(st.integers(min_columns, 4)), draw(st.integers(0, 4))
    entries = st.just(0) | numbers

    def vector(size, values):
        return draw(st.lists(values, min_size=size, max_size=size))

    def ranges(size):
        limits = st.none() | entries
        pairs = vector(size, st.tuples(limits, limits) | numbers.map(lambda v: (v, v)))
        return [low for low, _ in pairs], [high for _, high in pairs]

    extras = {}
    if not plain:
        half = [vector(n, entries) for _ in range(n)]
        hessian = [[half[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
        extras = {
            "P": hessian if draw(st.booleans()) else None,
            "offset": draw(entries),
            "maximize": draw(st.booleans()),
        }
    return Problem(
        vector(n, entries),
        [vector(n, entries) for _ in range(m)],
        *ranges(m),
        *ranges(n),
        column_names=draw(name_lists(n)),
        row_names=draw(name_lists(m)),
        name=draw(st.sampled_from(("", *AWKWARD_NAMES))),
        **extras,
    )
