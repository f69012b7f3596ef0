"""Expressions as text."""

from collections.abc import Sequence

from reflsn.model.display import exact_text
from reflsn.nonlinear.expressions.tree import Node, negated, rational


def expression_text(node: Node, names: Sequence[str]) -> str:
    """The expression as the parser would read it, given names that it accepts."""

    def operand(child: Node) -> str:
        text = expression_text(child, names)
        return f"({text})" if child.kind in ("sum", "product", "power", "entropy") else text

    if node.kind == "variable":
        return names[node.index]
    if node.kind == "product":
        return "*".join(map(operand, node.children))
    if node.kind == "power":
        exponent = exact_text(node.number)
        return f"{operand(node.child)}**{exponent if exponent.isdigit() else f'({exponent})'}"
    if node.kind == "entropy":
        a, b = node.children
        ratio = expression_text(a, names) if b == rational(1) else f"{operand(a)}/{operand(b)}"
        return f"{operand(a)}*log({ratio})"
    if node.kind == "max" and node.children[1:] == (negated(node.child),):
        return f"abs({expression_text(node.child, names)})"
    if node.kind != "sum":
        return f"{node.kind}({', '.join(expression_text(c, names) for c in node.children)})"
    parts = [
        {1: "", -1: "-"}.get(weight, f"{exact_text(weight)}*") + expression_text(child, names)
        for weight, child in zip(node.weights, node.children)
    ]
    if node.number or not parts:
        parts.append(exact_text(node.number))
    return " + ".join(parts).replace("+ -", "- ")


def short_text(node: Node, names: Sequence[str]) -> str:
    """For a message."""
    text = expression_text(node, names)
    return text if len(text) <= 60 else text[:57] + "..."
