"""What got worse since the baseline, and what fails the gate, in words and in a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reflsn.studies.gate import Gate, Setback
from reflsn.studies.reporting.markup import folded, table
from reflsn.studies.reporting.overview import counted, listed, tolerance_name
from reflsn.studies.results import DEFAULT

_MOST_NAMED, _MOST_ROWS = 5, 8


@dataclass(frozen=True)
class Comparison:
    """`unmatched` counts the solvers' runs that the baseline lacks."""

    gate: Gate
    setbacks: Sequence[Setback]
    unmatched: int

    @property
    def failing(self) -> list[Setback]:
        return [each for each in self.setbacks if each.fails_gate]

    def sentences(self) -> Iterator[str]:
        gate, limits = self.gate, []
        if gate.max_loss is not None:
            limits.append(f"a loss of at most {counted(gate.max_loss, 'digit')}")
        if gate.min_digits is not None:
            limits.append(f"at least {counted(gate.min_digits, 'correct digit')}")
        if limits:
            verdict = (
                f"fails: {_where(self.failing)}"
                if self.failing
                else "holds on every run that finished"
            )
            yield f"The gate, of {listed(limits)}, {verdict}."
        if gate.baseline is None or not gate.partners:
            return
        if not self.setbacks:
            yield "No solver is worse than in the baseline."
        elif not self.failing:
            yield f"Worse than in the baseline: {_where(self.setbacks)}."
        for name, partner in gate.partners.items():
            if name != partner:
                yield f"{name} is compared with the baseline's {partner}."
        if self.unmatched:
            yield f"The baseline has nothing to compare with {counted(self.unmatched, 'run')}."

    def tables(self) -> str:
        """The worst in view, and the rest folded."""

        def of(setbacks: Sequence[Setback]) -> str:
            return table(
                ("model", "solver", "before", "now", "gate"),
                map(setback_cells, setbacks),
                "named",
            )

        first, rest = self.setbacks[:_MOST_ROWS], self.setbacks[_MOST_ROWS:]
        return (of(first) if first else "") + (
            folded(f"{len(rest):,} more", of(rest)) if rest else ""
        )


def setback_cells(setback: Setback) -> tuple[str, ...]:
    at = "" if setback.tolerance == DEFAULT else f" at {tolerance_name(setback.tolerance)}"
    verdict = "fails" if setback.fails_gate else "holds"
    return setback.model, setback.solver + at, setback.before or "–", setback.now, verdict


def _where(setbacks: Sequence[Setback]) -> str:
    models: dict[str, list[str]] = {}
    for each in setbacks:
        models.setdefault(each.solver, []).append(each.model)
    for names in models.values():
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = [counted(len(names) - _MOST_NAMED, "more model")]
    return "; ".join(f"{solver} on {listed(names)}" for solver, names in models.items())
