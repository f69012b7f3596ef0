"""The frozen nonlinear program."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Floats, Q, check_floats, exact, quoted
from reflsn.model.problem import checked_names
from reflsn.nonlinear.expressions import parser, tree
from reflsn.nonlinear.expressions.entropies import with_entropies
from reflsn.nonlinear.expressions.tree import Node, weighted_sum

if TYPE_CHECKING:
    from reflsn.nonlinear.expressions.from_sympy import Converter

MAX_VARIABLES = 50_000


class Comparison(NamedTuple):
    """A constraint as trees, for the package's own translators. `relation` is <=, >= or ==."""

    left: Node
    relation: str
    right: Node


@dataclass(frozen=True)
class Constraint:
    """g(x) ≤ 0, or g(x) = 0 for an equality.

    `limit` is the side that is a number, or 0. `limit_sign` is the sign with which that side, or
    failing that the right side, enters g.
    """

    name: str
    g: Node = field(repr=False)
    equality: bool
    limit: Q = field(repr=False)
    limit_sign: int = field(repr=False)

    @property
    def label(self) -> str:
        return f"constraint {quoted(self.name)}"


@dataclass(frozen=True, init=False, repr=False)
class Program:
    """Minimise a convex f subject to convex g(x) ≤ 0 and linear equalities; (1.1).

    Variables are names or sympy symbols, and are nonnegative unless they are in `free`. The
    objective and the constraints are text or sympy expressions. `subject_to` is a list, whose rows
    get the names c1, c2, …, or a mapping from names. With `assume_convex`, the caller vouches for
    convexity and for `modulus`, the k of (1.2), where the rules cannot prove them. Write a sympy
    equality as `sympy.Eq(a, b)`. `floats` says whether a float means its shortest decimal or its
    binary value.

    >>> Program(["x", "y"], minimize="exp(x) + x**2 + y**2", subject_to=["x + y >= 1"], name="a")
    <Program 'a': minimise over 2 variables with 1 constraints>
    """

    column_names: tuple[str, ...]
    free: frozenset[int]
    f: Node
    """The objective as a minimisation: when maximising, it is negated."""
    maximize: bool
    constraints: tuple[Constraint, ...]
    modulus: Q | None
    assume_convex: bool
    name: str = field(compare=False)
    floats: Floats = field(compare=False)

    def __init__(
        self,
        variables: Iterable[Any],
        *,
        minimize: Any = None,
        maximize: Any = None,
        subject_to: Any = (),
        free: Iterable[Any] = (),
        modulus: Any = None,
        assume_convex: bool = False,
        name: str = "",
        floats: Floats = "decimal",
    ) -> None:
        check_floats(floats)
        if (minimize is None) == (maximize is None):
            raise InputError("give the objective as either minimize or maximize.")
        reader = _Reader(_names(variables, "variables"), _names(free, "free"), floats)
        with _at("minimize" if maximize is None else "maximize"):
            objective = reader.expression(minimize if maximize is None else maximize)
            f = with_entropies(objective if maximize is None else tree.negated(objective))
        vars(self).update(
            column_names=reader.names,
            free=reader.free,
            f=f,
            maximize=maximize is not None,
            constraints=tuple(_constraints(subject_to, reader)),
            modulus=_modulus(modulus, assume_convex, reader),
            assume_convex=assume_convex,
            name=str(name),
            floats=floats,
        )
        checked_names(self.row_names, "subject_to", self.m)

    @property
    def m(self) -> int:
        return len(self.constraints)

    @property
    def n(self) -> int:
        return len(self.column_names)

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        return tuple(constraint.name for constraint in self.constraints)

    @cached_property
    def nonnegative(self) -> tuple[int, ...]:
        """The columns that are not free."""
        return tuple(j for j in range(self.n) if j not in self.free)

    @cached_property
    def functions(self) -> tuple[Node, ...]:
        """f, then each g."""
        return (self.f, *(constraint.g for constraint in self.constraints))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What messages call each of `functions`."""
        return ("the objective", *(constraint.label for constraint in self.constraints))

    @cached_property
    def base_precision(self) -> int:
        """The bits from which working precisions start, which grow with the longest number."""
        nodes = tree.walk(self.functions)
        numbers = (value for node in nodes for value in (node.number, *node.weights))
        return 128 + 2 * max(map(tree.number_bits, numbers))

    def _with_functions(self, f: Node, constraints: Iterable[Constraint]) -> "Program":
        """The same variables and options, with these trees taken as they are."""
        changed = object.__new__(Program)
        given = {part.name: getattr(self, part.name) for part in fields(self)}
        vars(changed).update(given, f=f, constraints=tuple(constraints))
        return changed

    def __repr__(self) -> str:
        return (
            f"<Program {self.name!r}: {'maximise' if self.maximize else 'minimise'} "
            f"over {self.n} variables with {self.m} constraints>"
        )


def require_program(program: object) -> None:
    if not isinstance(program, Program):
        raise InputError(f"program is {quoted(program)}. Give a reflsn.nonlinear.Program.")


class _Reader:
    """Turns text, numbers and sympy's objects into nodes over the program's variables."""

    def __init__(self, names: tuple[str, ...], free: tuple[str, ...], floats: Floats) -> None:
        if not 1 <= len(names) <= MAX_VARIABLES:
            raise InputError(f"variables has {len(names):,} names. Give 1 to {MAX_VARIABLES:,}.")
        self.names = names
        self._floats = floats
        self._variables = {parser.name_key(s): tree.variable(j) for j, s in enumerate(names)}
        for name in free:
            if parser.name_key(name) not in self._variables:
                raise InputError(f"free has {quoted(name)}, which is not one of the variables.")
        self.free = frozenset(self._variables[parser.name_key(name)].index for name in free)

    def expression(self, given: Any) -> Node:
        if isinstance(given, Node):
            return given
        if isinstance(given, str):
            return parser.parse_expression(given, self._variables)
        if _is_sympy(given):
            return self._converter.node(given)
        return tree.rational(self.number(given, "it"))

    def number(self, given: Any, what: str) -> Q:
        """A sympy Float means here what it means in the expressions beside it."""
        if _is_sympy(given) and given.is_Float:
            with _at(what):
                return self._converter.node(given).number
        return exact(given, what, self._floats)

    def comparisons(self, given: Any) -> list[tuple[Node, str, Node]]:
        if isinstance(given, Comparison):
            return [given]
        if isinstance(given, str):
            return parser.parse_comparisons(given, self._variables)
        if _is_sympy(given):
            return [self._converter.comparison(given)]
        hint = ". Python has decided this ==, so write sympy.Eq" if isinstance(given, bool) else ""
        raise InputError(f"{quoted(given)} is not a comparison{hint}")

    @cached_property
    def _converter(self) -> "Converter":
        from reflsn.nonlinear.expressions.from_sympy import Converter

        return Converter(self._variables, self.free, self._floats)


def _is_sympy(value: object) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {str(error).rstrip('.')}.") from None


def _listed(given: Any, what: str) -> list[Any]:
    if isinstance(given, str) or (_is_sympy(given) and not isinstance(given, Iterable)):
        return [given]
    try:
        return list(given)
    except TypeError:
        raise InputError(f"{what} is {quoted(given)}. Give a list.") from None


def _names(given: Any, what: str) -> tuple[str, ...]:
    names = [getattr(v, "name", v) if _is_sympy(v) else v for v in _listed(given, what)]
    checked_names(names, what, len(names))
    checked_names(map(parser.name_key, names), what, len(names))
    return tuple(names)


def _constraints(subject_to: Any, reader: _Reader) -> Iterator[Constraint]:
    if not isinstance(subject_to, Mapping):
        subject_to = {f"c{i}": row for i, row in enumerate(_listed(subject_to, "subject_to"), 1)}
    checked_names(subject_to, "subject_to", len(subject_to))
    for name, given in subject_to.items():
        with _at(f"constraint {quoted(name)}"):
            comparisons = reader.comparisons(given)
            for k, (left, relation, right) in enumerate(comparisons, 1):
                sign = -1 if relation == ">=" else 1
                yield Constraint(
                    name if len(comparisons) == 1 else f"{name}.{k}",
                    with_entropies(weighted_sum([(sign, left), (-sign, right)])),
                    relation == "==",
                    next((side.number for side in (right, left) if side.is_rational), ZERO),
                    sign if left.is_rational and not right.is_rational else -sign,
                )


def _modulus(given: Any, assume_convex: object, reader: _Reader) -> Q | None:
    if not isinstance(assume_convex, bool):
        raise InputError(f"assume_convex is {quoted(assume_convex)}. Give true or false.")
    if given is None:
        if assume_convex:
            raise InputError("assume_convex needs a modulus: the k > 0 that you vouch for.")
        return None
    if isinstance(given, bool) or (modulus := reader.number(given, "modulus")) <= 0:
        raise InputError(f"modulus is {quoted(given)}. Give a positive number.")
    with _at("modulus"):
        return tree.rational(modulus).number
