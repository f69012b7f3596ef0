"""`reflsn ranges`."""

import argparse
from collections.abc import Mapping, Sequence
from typing import Any

from reflsn.api.ranging import wanted_of
from reflsn.cli import common
from reflsn.exact.analysis.range_jobs import find_ranges
from reflsn.exact.analysis.ranges import Range, Ranges, is_undetermined
from reflsn.exact.analysis.ranging import Finding, Wanted
from reflsn.exact.workspace import Workspace
from reflsn.formats.tables import figure_for_people
from reflsn.model.errors import LimitError
from reflsn.model.problem import Problem

_DIGITS = 10
_HEADINGS = {
    "value": "over all optima",
    "cost": "cost for which x̄ stays optimal",
    "dual": "over all optimal duals",
    "shift": "shift for which that holds",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    add = parser.add_argument
    for kind, names in (("columns", "A,B"), ("rows", "C,D")):
        help_text = f"range these {kind}; with this flag, what is not listed is left out"
        add(f"--{kind}", action="append", metavar=names, help=help_text)
    add(
        "--sensitivity",
        action="store_true",
        help="for an LP, add how far each cost and each row's limits may move",
    )
    add("--jobs", type=common.positive_int, default=1, metavar="N", help="use N processes")
    add("--no-hints", action="store_true", help="use no floating-point solver")
    add("--digits", type=common.digits, default=_DIGITS, metavar="N", help="digits to show")
    common.add_time_limit(parser)
    common.add_json(parser, "the ranges")


def run(arguments: argparse.Namespace) -> int:
    model: Any = Problem([])
    wanted, found = Wanted((), (), False), list[Finding]()
    try:
        with common.watched(arguments) as deadline:
            deadline.report("reading")
            model = common.load_model(arguments)
            columns = _listed(arguments.columns, model.column_names)
            rows = _listed(arguments.rows, getattr(model, "row_names", ()))
            wanted = wanted_of(model, columns, rows, arguments.sensitivity)
            work = Workspace(deadline, hints=not arguments.no_hints)
            status = find_ranges(model, wanted, arguments.jobs, work, found)
    except (LimitError, KeyboardInterrupt) as error:
        result = Ranges.of(model, "limit", wanted, found)
        _emit(result, arguments)
        if not found:
            raise
        common.tell(f"{str(error) or 'interrupted'}; the finished ranges are proved")
        return common.LIMIT
    _emit(Ranges.of(model, status, wanted, found), arguments)
    return common.OK


def _listed(flags: Sequence[str] | None, names: Sequence[str]) -> list[str] | None:
    """The names between the commas. One of the model's names may have commas of its own.

    >>> _listed(["x(1,2),y", "z"], ["x(1,2)", "y", "z"])
    ['x(1,2)', 'y', 'z']
    """
    if flags is None:
        return None
    known, most = set(names), 1 + max((name.count(",") for name in names), default=0)
    listed = []
    for flag in filter(None, flags):
        words = flag.split(",")
        while words:
            count = next((k for k in range(most, 1, -1) if ",".join(words[:k]) in known), 1)
            name = ",".join(words[:count])
            listed.append(name if name in known else name.strip())
            del words[:count]
    return listed


def _emit(result: Ranges, arguments: argparse.Namespace) -> None:
    if arguments.json:
        common.say_json(result.to_json())
        return
    unfinished = f", with {result.unfinished:,} ranges unfinished" if result.unfinished else ""
    no_optimum = ", so there are no ranges" if result.status in ("infeasible", "unbounded") else ""
    common.say(f"status  {result.status}{unfinished}{no_optimum}")
    for undetermined in (True, False):
        for kind, part in (("column", result.columns), ("row", result.rows)):
            _show_part(kind, part, undetermined, arguments.digits)


def _show_part(kind: str, part: Mapping[str, Any], undetermined: bool, digits: int) -> None:
    shown = {name: entry for name, entry in part.items() if is_undetermined(entry) == undetermined}
    if not shown:
        return
    what = "columns" if kind == "column" else "rows' duals"
    common.say()
    common.say(
        f"{'Not determined' if undetermined else 'Determined'}: "
        f"{len(shown):,} of {len(part):,} {what}"
    )
    entries = list(shown.values())
    fields = [field for field in entries[0]._fields if any(getattr(e, field) for e in entries)]
    lines = [
        [name, *(_range_text(getattr(entry, field), digits) for field in fields)]
        for name, entry in shown.items()
    ]
    common.say_table([[kind, *(_HEADINGS[field] for field in fields)], *lines], indent="  ")


def _range_text(ends: Range | None, digits: int) -> str:
    if ends is None:
        return "unfinished"
    lo, hi = (figure_for_people(end, digits) for end in ends)
    if ends[0] == ends[1]:
        return lo
    if lo == hi:  # The digits shown cannot tell the ends apart.
        return f"{lo} to that + {figure_for_people(ends[1] - ends[0], 3)}"
    return f"{lo} to {hi}"
