"""Choose edits that matter: those that change the status, the final basis, or nothing at all."""

import math
from collections.abc import Callable, Sequence
from itertools import count

from reflsn.certificates.proof import Proof
from reflsn.model.problem import Problem
from reflsn.strategies.planting.choices import Choices
from reflsn.testing.edits.steps import CREATE, SOLVE, EditedModel, Step

_ENTRIES = (1, -1, 0, 2, -3, 0, 1, -2, 3, 0)
_COSTS = (1, -1, 2, -2, 0, 3, -3)
_OFFSETS = (0, 1, -1, 2, -2, 3, -4)
# An edit is drawn up to this many times, until it has the effect that is wanted of it.
_TRIES = 5
_EFFECTS_ON_AN_OPTIMUM = ("basis", "basis", "basis", "status", "nothing", "nothing")
_EFFECTS_WITHOUT_ONE = ("status", "basis", "status", "basis", "nothing")
_SOLVES = 8


class Editor:
    """Draws a small LP and edits to it. `steps` are those so far, and `proof` is the exact answer.

    Numbers are small integers, which any sound solver gets right. Limits are drawn near the last
    feasible point, so that they are likely to touch it or to cut it off.
    """

    def __init__(
        self, choices: Choices, methods: Sequence[str], size: int, prove: Callable[[Problem], Proof]
    ) -> None:
        self.methods, self.size, self._prove = methods, size, prove
        self.model, self.steps, self._labels = EditedModel(), list[Step](), count()
        self._point: dict[int, float] = {}
        columns, rows = choices.pick(range(1, size + 1), range(size))
        # Rows cannot be edited unless there are some.
        for method in ["add_column"] * columns + ["add_row"] * max(rows, "add_row" not in methods):
            step = self._drawn(choices, method, is_feasible=True)
            self.model.apply(step)
            self.steps.append(step)
        self.steps.append(CREATE)
        self._settle(self.model, prove(self.model.problem()))

    def edit(self, choices: Choices) -> Step | None:
        """Make one edit. None if the solver has no method that applies."""
        if not (methods := [method for method in self.methods if self._allows(method)]):
            return None
        has_optimum = self.proof.status == "optimal"
        wanted = choices.one(_EFFECTS_ON_AN_OPTIMUM if has_optimum else _EFFECTS_WITHOUT_ONE)
        for _ in range(_TRIES):
            step, model = self._drawn(choices, choices.one(methods)), self.model.copy()
            model.apply(step)
            proof = self._prove(model.problem())
            if self._effect(model, proof) == wanted:
                break
        self.steps.append(step)
        self._settle(model, proof)
        return step

    def _settle(self, model: EditedModel, proof: Proof) -> None:
        self.model, self.proof = model, proof
        self._point |= dict(zip(model.columns, map(float, proof.x)))

    def _allows(self, method: str) -> bool:
        rows, columns = len(self.model.rows), len(self.model.columns)
        needs = {
            "add_row": rows < self.size,
            "add_column": columns < self.size,
            "delete_column": columns > 1,
        }
        return needs.get(method, rows > 0 or method in ("set_cost", "set_bounds"))

    def _effect(self, model: EditedModel, proof: Proof) -> str:
        if proof.status != self.proof.status:
            return "status"
        return "nothing" if _basis(model, proof) == _basis(self.model, self.proof) else "basis"

    def _drawn(self, choices: Choices, method: str, *, is_feasible: bool = False) -> Step:
        model, point = self.model, self._point
        if method == "add_row":
            entries = dict(zip(model.columns, choices.many(_ENTRIES, len(model.columns))))
            value = sum(entry * point.get(j, 0) for j, entry in entries.items())
            lo, hi = _limits(choices, value, is_feasible)
            return Step(method, next(self._labels), None, 0, lo, hi, tuple(entries.items()))
        if method == "add_column":
            label, entries = (
                next(self._labels),
                dict(zip(model.rows, choices.many(_ENTRIES, len(model.rows)))),
            )
            point[label] = choices.one(_OFFSETS) if is_feasible else 0
            lo, hi = _limits(choices, point[label], is_feasible)
            return Step(method, None, label, choices.one(_COSTS), lo, hi, tuple(entries.items()))
        row = choices.one(list(model.rows)) if "row" in method or "coefficient" in method else None
        column = None if "row" in method else choices.one(list(model.columns))
        if method.endswith("bounds"):
            weights = (
                {column: 1}
                if row is None
                else {j: model.cells.get((row, j), 0) for j in model.columns}
            )
            value = sum(weight * point.get(j or 0, 0) for j, weight in weights.items())
            return Step(method, row, column, 0, *_limits(choices, value, is_feasible))
        if method.startswith("delete"):
            return Step(method, row, column)
        return Step(method, row, column, choices.one(_COSTS if method == "set_cost" else _ENTRIES))


def _limits(choices: Choices, value: float, is_feasible: bool) -> tuple[int | None, int | None]:
    """One limit, two, an equality or none, near the value. With `is_feasible` they hold it."""
    shape, *offsets = choices.pick(
        ("lo", "hi", "both", "both", "lo", "hi", "equal", "free"), _OFFSETS, _OFFSETS
    )
    lo, hi = sorted(math.floor(value) + offset for offset in offsets)
    if is_feasible:
        lo, hi = min(lo, math.floor(value)), max(hi, math.ceil(value))
    if shape == "equal":
        return (round(value),) * 2 if is_feasible else (lo, lo)
    return lo if shape in ("lo", "both") else None, hi if shape in ("hi", "both") else None


def _basis(model: EditedModel, proof: Proof) -> set[tuple[int, int]]:
    """The limits that the proof's point meets or its Farkas vector uses, by label and side."""
    if proof.status == "infeasible":
        return {(label, y < 0) for label, y in zip(model.rows, proof.farkas) if y}
    problem = model.problem()
    lines = zip([*model.columns, *model.rows], problem.line_values(proof.x), problem.line_limits)
    return {(label, side) for label, value, ends in lines for side in (0, 1) if value == ends[side]}


def drawn_steps(editor: Editor, choices: Choices) -> list[Step]:
    """Several solves, each after a few edits. The first mostly follows none, and others may too."""
    for number in range(_SOLVES):
        for _ in range(choices.one((1, 1, 1, 1, 2, 2, 3, 0) if number else (0, 0, 0, 1))):
            editor.edit(choices)
        editor.steps.append(SOLVE)
    return editor.steps
