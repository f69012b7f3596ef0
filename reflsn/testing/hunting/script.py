"""The source of a script that shows a fault, and needs the solver alone."""

import inspect
import pprint
import textwrap
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

from reflsn.grading.part_residuals import fault_in
from reflsn.model.display import printable
from reflsn.testing.answer import Call
from reflsn.testing.hunting.findings import Finding

MARK = "# Found by `reflsn"
"""Every saved script starts so."""

_IMPORTS = ("import faulthandler", "import sys", "from fractions import Fraction")
# The script's clock also runs while the solver is imported.
_IMPORT_SECONDS = 5

_MAIN = """
if __name__ == "__main__":
    point = f"at x = ({{', '.join(map(str, RIGHT['x']))}})" if "x" in RIGHT else ""
    print("the right answer:", RIGHT["status"], point, flush=True)
    faulthandler.enable()
    faulthandler.dump_traceback_later({seconds!r}, exit=True)  # A hang ends here.
    try:
        status, x, native, parts = {reply}
    except SystemExit as ending:  # With any exit status, this is no answer.
        sys.exit(ending.code or "FAULT: the solver exits")
    print("the solver:", status, f"({{native}})" if native else "", "" if x is None else x)
    for name in ("objective", "dual", "reduced_costs", "ray", "farkas", "basis"):
        if name in parts and RIGHT["claim"] in ("objective", "duals", "ray", "basis"):
            print(f"  {{name}}:", parts[name])
    fault = fault_in(MODEL, RIGHT, status, x, parts)
    print(f"FAULT: {{fault}}" if fault else "The fault does not show.")
    sys.exit(1 if fault else 0)
"""


def script_text(
    finding: Finding, solver: str, call: Call, right: dict[str, Any], timeout: float
) -> str:
    """`right` is from `Standard.right_answer`."""
    imports, sources = set(_IMPORTS), dict[str, str]()
    for function in (call.function, fault_in):
        _gather(function, imports, sources)
    data = {"MODEL": call.model(finding.problem), "RIGHT": right, "SOLVER": dict(call.keywords)}
    solve = call.function.__name__
    reply = f"list({solve}(**SOLVER))[-1]" if finding.edits else f"{solve}(MODEL, **SOLVER)"
    parts = [
        "\n".join(_header(finding, solver)),
        "from __future__ import annotations\n",
        "\n".join(sorted(imports, key=lambda line: (line.startswith("from"), line))) + "\n",
        "# Minimise cx + xPx/2 with row_lo <= Ax <= row_hi and lo <= x <= hi. None is no limit.",
        *(f"{name} = {_literal(value)}\n" for name, value in data.items()),
        *(f"\n{source}" for source in sources.values()),
        _MAIN.format(seconds=timeout + _IMPORT_SECONDS, reply=reply),
    ]
    return "\n".join(parts)


def _header(finding: Finding, solver: str) -> Iterator[str]:
    """Comments, so that nothing a solver said can become code."""
    verb = "shrink" if finding.origins else "hunt"
    lines = [
        f"Found by `reflsn {verb}`. This script exits with 0 once the fault is gone.",
        "",
        *textwrap.wrap(printable(f"{solver}: {finding.kind}: {finding.message}"), 96),
        *textwrap.wrap(
            finding.stresses and f"The family {finding.family} stresses {finding.stresses}.", 96
        ),
        "",
        *(f"    {line}" for line in finding.model_lines()),
    ]
    yield from (f"# {printable(line)}".rstrip() for line in lines)
    yield ""


def _literal(mapping: dict[str, Any]) -> str:
    texts = (pprint.pformat(value, width=88, compact=True) for value in mapping.values())
    return "{\n" + "".join(f"    {key!r}: {text},\n" for key, text in zip(mapping, texts)) + "}"


def _gather(function: Callable[..., Any], imports: set[str], sources: dict[str, str]) -> None:
    """Collect the source of a standalone function, and of all that it uses."""
    if function.__name__ in sources:
        return
    sources[function.__name__] = inspect.getsource(function)
    for name in _names(function.__code__):
        used = function.__globals__.get(name)
        if isinstance(used, ModuleType):
            imports.add(f"import {name}")
        elif inspect.isfunction(used):
            _gather(used, imports, sources)
        elif isinstance(used, type):
            imports.add(f"from {used.__module__.partition('._')[0]} import {name}")


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
