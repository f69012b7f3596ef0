"""Matching the names in a solution file with a model's."""

from collections.abc import Callable, Sequence
from unicodedata import normalize

from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import quoted

_AMBIGUOUS = -1


class Names:
    """A model's columns or rows. `space` is what the file's writer puts for a space, if known."""

    def __init__(self, names: Sequence[str], kind: str, space: str | None = None) -> None:
        self.names, self.kind = names, kind
        self._exact = {name: k for k, name in enumerate(names)}
        if space is not None:
            spaced = [k for k, name in enumerate(names) if " " in name]
            for k in spaced:
                written = names[k].replace(" ", space)
                if written in self._exact:
                    self._exact[written] = _AMBIGUOUS

    def __contains__(self, name: str) -> bool:
        return name in self._exact or normalize("NFC", name) in self._respelled

    def index(self, name: str) -> int:
        index = self._exact.get(name)
        if index is None:
            index = self._respelled.get(normalize("NFC", name))
        if index is None:
            twin = next((known for known in self.names if known.lower() == name.lower()), None)
            hint = f". Names are case sensitive, and it has {quoted(twin)}" if twin else ""
            raise InputError(f"the model has no {self.kind} {quoted(name)}{hint}")
        if index == _AMBIGUOUS:
            raise InputError(f"{quoted(name)} could stand for two of the model's {self.kind}s")
        return index

    @cached_property
    def _respelled(self) -> dict[str, int]:
        """The names as solvers, editors and reflsn's own writers alter them."""
        from reflsn.formats.lp.writer import lp_name
        from reflsn.formats.mps.writer import mps_name
        from reflsn.formats.spelling import fitted_names

        spellings: list[Callable[[str], str]] = [
            lambda name: name.replace(" ", ""),
            lambda name: name.replace(" ", "_"),
            lambda name: " ".join(name.split()),
            lambda name: printable(name).strip(),
            lambda name: f"'{printable(name)}".strip(),
        ]
        families = [list(map(spell, self.names)) for spell in spellings]
        families += [fitted_names(self.names, mend) for mend in (mps_name, lp_name)]
        table: dict[str, int] = {}
        for k, variants in enumerate(zip(*families)):
            for written in {normalize("NFC", variant) for variant in variants}:
                table[written] = _AMBIGUOUS if written in table else k
        return table
