"""Finds a·log(a/b) in its plain spellings, and makes it one node that is 0 at a = 0.

This is where 0·log 0 gets its meaning, so it is done once, when a program is read. Only an affine a
is looked for. The logarithm of one is never defined on all of Rⁿ, so no smooth program changes.
"""

from functools import cache

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.nonlinear.expressions.tree import (
    Node,
    entropy,
    negated,
    nonneg,
    power,
    product,
    proportion,
    rational,
    rebuilt,
    summands,
    walk,
    weighted_sum,
)

_UNIT = rational(1)


def with_entropies(root: Node) -> Node:
    """Rewrites x*log(x/y), x*log(y/x), x*log(1 + y/x), x*(c + log(x)), x*log(x) - x*log(y) and
    x*log(x) + y*log(y) - (x + y)*log(x + y), with any constant factors."""
    if not any(node.kind == "log" and not node.is_constant for node in walk([root])):
        return root

    @cache
    def rewrite(node: Node) -> Node:
        node = rebuilt(node, [rewrite(child) for child in node.children])
        if node.kind == "product":
            return _from_product(node)
        return _merged(node) if node.kind == "sum" else node

    return rewrite(root)


def _is_affine(node: Node) -> bool:
    """With rational slopes, and not constant."""
    terms = [child for weight, child in summands(node) if weight and not child.is_constant]
    return bool(terms) and all(child.kind == "variable" for child in terms)


def _from_product(node: Node) -> Node:
    constants = [child for child in node.children if child.is_constant]
    varying = [child for child in node.children if not child.is_constant]
    if len(varying) != 2:
        return node
    for line, other in (varying, varying[::-1]):
        if not _is_affine(line):
            continue
        terms = [(weight, term, _times_log(line, term)) for weight, term in summands(other)]
        if any(found for _, _, found in terms):
            parts = [(weight, found or product([line, term])) for weight, term, found in terms]
            parts.append((other.number if other.kind == "sum" else ZERO, line))
            return product([*constants, _merged(weighted_sum(parts))])
    return node


def _times_log(line: Node, term: Node) -> Node | None:
    """line·term as a multiple of an entropy, if the term is a logarithm that makes it one."""
    if term.kind != "log":
        return None
    ratio = term.child
    if share := proportion(line, ratio):
        return weighted_sum([(share, entropy(ratio, _UNIT))])
    terms = list(summands(ratio))
    constant = ratio.number if ratio.kind == "sum" else ZERO
    if len(terms) == 1 and not constant and terms[0][0]:
        scale, factors = terms[0][0], _factors(terms[0][1])
        for k, factor in enumerate(factors):
            if share := proportion(line, factor):
                below = product(map(_reciprocal, factors[:k] + factors[k + 1 :]))
                found = entropy(weighted_sum([(scale, factor)]), below)
                return weighted_sum([(share / scale, found)])
    # Otherwise the ratio has to be b/line, and then the product is −line·log(line/b).
    b = times_quotients(line, ratio)
    if b is not None and b.is_rational and b.number < 0:
        # The line is never positive. sympy turns -(1 - p)*log(1/(1 - p)) into this spelling.
        return entropy(negated(line), negated(b))
    return None if b is None else weighted_sum([(-1, entropy(line, b))])


def times_quotients(line: Node, ratio: Node) -> Node | None:
    """line·ratio with the line cancelled, if each varying term of the ratio divides by it."""
    parts = [(ratio.number if ratio.kind == "sum" else ZERO, line)]
    for weight, term in summands(ratio):
        if (part := _cancelled(line, term)) is None:
            return None
        parts.append((weight, part))
    return None if ratio.is_constant else weighted_sum(parts)


def _cancelled(line: Node, term: Node) -> Node | None:
    """line·term, if the term is a constant or divides by a multiple of the line."""
    if term.is_constant:
        return product([line, term])
    factors = _factors(term)
    for k, factor in enumerate(factors):
        if _is_reciprocal(factor) and (share := proportion(line, factor.child)):
            return product([rational(share), *factors[:k], *factors[k + 1 :]])
    return None


def _merged(total: Node) -> Node:
    """Joins a·log(a) with −a·log(b), or with its share of −s·log(s) for a sum s that holds a."""
    if total.kind != "sum" or not any(child.kind == "entropy" for child in total.children):
        return total
    weights = {child: weight for weight, child in summands(total)}
    plain = {
        child.child: child
        for _, child in total.terms
        if child.kind == "entropy" and child.children[1] == _UNIT
    }
    joined: list[tuple[Q, Node]] = []
    for weight, child in total.terms:
        lines, below = _multiples_of_log(child) if child in weights else ([], _UNIT)
        pairs = [(share, _find(line, plain)) for share, line in lines]
        matches = [(share * found[0], found[1]) for share, found in pairs if found]
        if not matches or len(matches) < len(pairs):
            continue
        if all(weights.get(plain[a]) == -weight * share for share, a in matches):
            del weights[child]
            joined += [(weights.pop(plain[a]), entropy(a, nonneg(below))) for _, a in matches]
    if not joined:
        return total
    return weighted_sum([*((w, child) for child, w in weights.items()), *joined], total.number)


def _multiples_of_log(term: Node) -> tuple[list[tuple[Q, Node]], Node]:
    """The term as (Σ shareᵢ·lineᵢ)·log(b), where b varies. Returns the pairs, and b."""
    if term.kind == "entropy" and term.children[1] == _UNIT:
        inner = term.child
        if inner.kind == "sum" and len(inner.children) > 1 and not inner.number:
            return list(summands(inner)), inner
    elif term.kind == "product" and len(term.children) == 2:
        for line, log in (term.children, term.children[::-1]):
            if log.kind == "log" and not log.is_constant:
                return [(ONE, line)], log.child
    return [], _UNIT


def _find(line: Node, plain: dict[Node, Node]) -> tuple[Q, Node] | None:
    """The argument of a plain entropy of which the line is a multiple, after that multiple."""
    if line in plain:
        return ONE, line
    return next(((share, a) for a in plain if (share := proportion(line, a))), None)


def _factors(node: Node) -> list[Node]:
    return list(node.children) if node.kind == "product" else [node]


def _is_reciprocal(node: Node) -> bool:
    return node.kind == "power" and node.number == -1


def _reciprocal(node: Node) -> Node:
    return node.child if _is_reciprocal(node) else power(node, -ONE)
