"""Expressions as immutable trees, and the constructors that keep them within the limits.

The constructors rewrite only what holds on all of Rⁿ. So `x/x`, `0*log(x)` and `sqrt(x)**2` keep
the parts that are undefined somewhere, which make up their domain.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

import gmpy2
from gmpy2 import mpq

from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q

MAX_DEPTH = 100
MAX_POWER = 1_000
MAX_NUMBER_DIGITS = 10_000
MAX_NODES = 2_000_000

FUNCTIONS = ("exp", "log", "cosh", "sinh", "tanh", "sin", "cos", "atan")
_NUMBER_CEILING = gmpy2.mpz(10) ** MAX_NUMBER_DIGITS
_RATIONAL_VALUES = {("log", ONE): ZERO, ("exp", ZERO): ONE, ("cosh", ZERO): ONE, ("cos", ZERO): ONE}


@dataclass(frozen=True, slots=True)
class Node:
    """One operation. By `kind`, it stands for:

    - "variable": the variable `index`;
    - "sum": `number` + Σ weights[i]·children[i], which is a rational when there are no children;
    - "product": the product of two or more children;
    - "power": its child to the power `number`;
    - one of FUNCTIONS: that function of its child;
    - "max": the largest of two or more children;
    - "entropy": a·log(a/b) for its children a and b, and 0 where a = 0 and b ≥ 0;
    - "nonneg": its child where that is at least 0, and undefined elsewhere.
    """

    kind: str
    children: tuple["Node", ...] = ()
    weights: tuple[Q, ...] = ()
    number: Q = ZERO
    index: int = -1
    # Derived from the above. `degree` is what a polynomial of this shape would have.
    is_constant: bool = field(default=True, compare=False)
    depth: int = field(default=0, compare=False)
    size: int = field(default=1, compare=False)
    degree: Q = field(default=ONE, compare=False)
    digest: int = field(default=0, compare=False)

    def __hash__(self) -> int:
        return self.digest

    @property
    def is_rational(self) -> bool:
        return self.kind == "sum" and not self.children

    @property
    def child(self) -> "Node":
        return self.children[0]

    @property
    def terms(self) -> Iterator[tuple[Q, "Node"]]:
        """The terms of a sum that count towards its value."""
        return ((weight, child) for weight, child in zip(self.weights, self.children) if weight)


@cache  # Sums then compare their variables by identity.
def variable(index: int) -> Node:
    return Node("variable", index=index, is_constant=False, digest=index)


def rational(value: Q | int) -> Node:
    return _node("sum", (), number=mpq(value))


def weighted_sum(terms: Iterable[tuple[Q | int, Node]], constant: Q | int = 0) -> Node:
    """Flattens inner sums and collects like terms."""
    total = mpq(constant)
    weights: dict[Node, Q] = {}
    for weight, term in terms:
        if term.kind == "variable" and term not in weights:  # The common case.
            weights[term] = _bounded(mpq(weight))
            continue
        if term.kind == "sum":
            total = _bounded(total + weight * term.number)
        for inner, child in summands(term):
            weights[child] = _bounded(weights.get(child, ZERO) + weight * inner)
    kept = {child: weight for child, weight in weights.items() if weight or child.children}
    if not total and list(kept.values()) == [ONE]:
        return next(iter(kept))
    return _node("sum", tuple(kept), tuple(kept.values()), total)


def product(factors: Iterable[Node]) -> Node:
    """Takes rational factors outside, and collects the whole powers of each factor."""
    scale = ONE
    counts: Counter[Node] = Counter()
    for factor in factors:
        if factor.is_rational:
            scale = _bounded(scale * factor.number)
            continue
        if factor.kind == "sum" and len(factor.children) == 1 and not factor.number:
            scale, factor = _bounded(scale * factor.weights[0]), factor.child
        for part in factor.children if factor.kind == "product" else (factor,):
            repeats = part.kind == "power" and is_whole(part.number)
            counts[part.child if repeats else part] += int(part.number) if repeats else 1
    rest = tuple(power(factor, mpq(count)) for factor, count in counts.items())
    if not rest:
        return rational(scale)
    return weighted_sum([(scale, rest[0] if len(rest) == 1 else _node("product", rest))])


def power(base: Node, exponent: Q) -> Node:
    if exponent == 1:
        return base
    if base.is_rational and (value := _rational_power(base.number, exponent)) is not None:
        return rational(value)
    if base.kind == "power" and is_whole(base.number) and is_whole(exponent):
        return power(base.child, base.number * exponent)
    return _node("power", (base,), number=exponent)


def raised(base: Node, exponent: Node) -> Node:
    """base**exponent, where the exponent is any expression."""
    if exponent.is_rational:
        return power(base, exponent.number)
    return call("exp", product([exponent, call("log", base)]))


def call(function: str, argument: Node) -> Node:
    if argument.is_rational:
        if function == "log" and argument.number <= 0:
            raise InputError(f"log({decimal_text(argument.number)}) is undefined")
        if (function, argument.number) in _RATIONAL_VALUES:
            return rational(_RATIONAL_VALUES[function, argument.number])
    return _node(function, (argument,))


def negated(node: Node) -> Node:
    return weighted_sum([(-1, node)])


def maximum(terms: Iterable[Node]) -> Node:
    parts = [part for term in terms for part in (term.children if term.kind == "max" else [term])]
    numbers = [part.number for part in parts if part.is_rational]
    kept = [part for part in dict.fromkeys(parts) if not part.is_rational]
    kept += [rational(max(numbers))] if numbers else []
    return kept[0] if len(kept) == 1 else _node("max", tuple(kept))


def entropy(a: Node, b: Node) -> Node:
    return _node("entropy", (a, b))


def nonneg(node: Node) -> Node:
    is_redundant = node.kind == "nonneg" or (node.is_rational and node.number >= 0)
    return node if is_redundant else _node("nonneg", (node,))


def rebuilt(node: Node, children: Sequence[Node]) -> Node:
    """The same operation on other children."""
    if tuple(children) == node.children:
        return node
    if node.kind == "sum":
        return weighted_sum(zip(node.weights, children), node.number)
    if node.kind == "product":
        return product(children)
    if node.kind == "power":
        return power(children[0], node.number)
    if node.kind == "max":
        return maximum(children)
    return call(node.kind, *children) if node.kind in FUNCTIONS else _node(node.kind, (*children,))


def proportion(a: Node, b: Node) -> Q | None:
    """The rational s ≠ 0 for which a and s·b are the same sum, if there is one."""
    left, right = (
        {child: weight for weight, child in summands(node)}
        | ({rational(1): node.number} if node.kind == "sum" and node.number else {})
        for node in (a, b)
    )
    if left.keys() != right.keys() or not all(right.values()):
        return None
    shares = {left[child] / right[child] for child in left}
    return (shares.pop() or None) if len(shares) == 1 else None


def pi() -> Node:
    return weighted_sum([(4, call("atan", rational(1)))])


def is_whole(exponent: Q) -> bool:
    """Is t**exponent a polynomial in t?"""
    return bool(exponent.denominator == 1 and exponent >= 0)


def summands(node: Node) -> Iterable[tuple[Q, Node]]:
    """The weighted terms of a sum, without its constant. Any other node is its own one term."""
    return zip(node.weights, node.children) if node.kind == "sum" else [(ONE, node)]


def walk(roots: Iterable[Node]) -> Iterator[Node]:
    """Each distinct node once, children before their parents."""
    seen: set[Node] = set()

    def visit(node: Node) -> Iterator[Node]:
        seen.add(node)
        for child in node.children:
            if child not in seen:
                yield from visit(child)
        yield node

    for root in roots:
        if root not in seen:
            yield from visit(root)


def number_bits(value: Q) -> int:
    return int(max(value.numerator.bit_length(), value.denominator.bit_length()))


def _node(
    kind: str, children: tuple[Node, ...], weights: tuple[Q, ...] = (), number: Q = ZERO
) -> Node:
    depth = 1 + max((child.depth for child in children), default=0)
    size = 1 + sum(child.size for child in children)
    degree = max((child.degree for child in children), default=ONE)
    if kind == "product":
        degree = sum(child.degree for child in children)
    elif kind == "power":
        degree *= max(ONE, abs(number))
    if depth > MAX_DEPTH:
        raise InputError(f"operations are nested deeper than the limit of {MAX_DEPTH}")
    if size > MAX_NODES:
        raise InputError(f"the expression has more than the limit of {MAX_NODES:,} operations")
    if degree > MAX_POWER:
        raise InputError(f"the degree of a power or a product is past the limit of {MAX_POWER:,}")
    constant = all(child.is_constant for child in children)
    # The digest avoids a string's hash, which differs between the processes that share a pickle.
    numerators = tuple([weight.numerator for weight in weights])  # A fraction is slow to hash.
    digest = hash((sum(kind.encode()), children, numerators, _bounded(number)))
    return Node(kind, children, weights, number, -1, constant, depth, size, degree, digest)


def _rational_power(base: Q, exponent: Q) -> Q | None:
    """base**exponent if that is rational."""
    if (not base and exponent < 0) or (base < 0 and exponent.denominator != 1):
        raise InputError(
            f"{decimal_text(base)} has no real power {decimal_text(exponent)}"
            if base
            else "there is a division by zero"
        )
    if exponent.denominator != 1:
        if exponent.denominator > MAX_POWER:
            return None if base else ZERO
        roots = [gmpy2.iroot(part, exponent.denominator) for part in base.as_integer_ratio()]
        if not all(is_exact for _, is_exact in roots):
            return None
        base = mpq(roots[0][0], roots[1][0])
    times = exponent.numerator
    if abs(times) > 4 * MAX_NUMBER_DIGITS or (
        abs(times) * (number_bits(base) - 1) > _NUMBER_CEILING.bit_length()
    ):
        raise InputError(f"a power of a number is past the limit of {MAX_NUMBER_DIGITS:,} digits")
    return base**times


def _bounded(value: Q) -> Q:
    if abs(value.numerator) > _NUMBER_CEILING or value.denominator > _NUMBER_CEILING:
        raise InputError(f"a number has more than the limit of {MAX_NUMBER_DIGITS:,} digits")
    return value
