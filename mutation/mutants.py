"""The mutants of a file, as mutmut makes them, and how one is put into a running interpreter."""

import ast
import hashlib
import re
from collections import Counter
from itertools import takewhile
from pathlib import Path
from types import CodeType
from typing import NamedTuple

import libcst as cst
from mutmut.mutation.file_mutation import MutationVisitor
from mutmut.mutation.mutators import mutation_operators
from mutmut.mutation.pragma_handling import get_ignored_lines

# Arguments that can only stop the work: time limits, and zip's assertion of equal lengths.
_GUARD = re.compile(
    r"((deadline=|time_limit=)?(self\.)?_?deadline|(time_limit=)?time_limit|strict=True),?"
)
_OPPOSITES = {"all": "any", "any": "all", "min": "max", "max": "min"}
_TOKEN = r"\w+|[<>=!*/+|&%-]+|."
_LONGEST_QUOTE = 40


class Mutant(NamedTuple):
    """`text` takes the place of the characters from `start` to `end` of the file.

    `name` shows the change within its line, so it outlasts edits to other lines. `digest` changes
    with the function's source.
    """

    name: str
    function: str
    digest: str
    start: int
    end: int
    text: str


def _drop_statement(node):
    """A check that is left out is the likeliest slip in a checker, and mutmut makes none."""
    if isinstance(node, cst.Raise) or isinstance(node.value, cst.Call):
        yield cst.Pass()


def _swap_builtin(node):
    if isinstance(node.func, cst.Name) and node.func.value in _OPPOSITES:
        yield node.with_changes(func=cst.Name(_OPPOSITES[node.func.value]))


_OPERATORS = [
    *mutation_operators,
    ((cst.Raise, cst.Expr), "statement", _drop_statement),
    (cst.Call, "builtin", _swap_builtin),
]


class _Visitor(MutationVisitor):
    def _skip_node_and_children(self, node):
        # mutmut passes over properties and cached functions, which it could not switch. We can.
        if isinstance(node, cst.FunctionDef):
            return False
        if isinstance(node, cst.Arg) and node.keyword and node.keyword.value == "strict":
            return True
        return isinstance(node, cst.Assert) or super()._skip_node_and_children(node)

    def _removes_ignored_code(self, node, mutated_node):
        if isinstance(node, cst.Raise):
            return False
        if isinstance(node, cst.Call):
            kept = set(map(id, mutated_node.args))
            lost = (_code(arg).strip() for arg in node.args if id(arg) not in kept)
            if any(map(_GUARD.fullmatch, lost)):
                return True
        return super()._removes_ignored_code(node, mutated_node)


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def mutants_of(path):
    source = Path(path).read_text("utf-8")
    wrapper = cst.MetadataWrapper(cst.parse_module(source))
    visitor = _Visitor(_OPERATORS, get_ignored_lines(path, source, wrapper))
    wrapper.visit(visitor)
    line_starts = [0, 0, *(match.end() for match in re.finditer("\n", source))]
    owners = {}
    for name, node in _functions(ast.parse(source)):
        lines = range(node.lineno, node.end_lineno + 1)
        owners |= dict.fromkeys(lines, (name, digest(ast.dump(node))))
    mutants, seen = [], Counter()
    for mutation in visitor.mutations:
        span = mutation.source_span
        if span.start_line not in owners:
            continue
        function, version = owners[span.start_line]
        start = line_starts[span.start_line] + span.start_column
        end = line_starts[span.end_line] + span.end_column
        text = _replacement(mutation, source[start:end])
        if isinstance(mutation.original_node, cst.Match):
            text = text.strip().replace("\n", "\n" + " " * span.start_column)
        name = f"{function}: {_marked(source, start, end, text)}"
        seen[name] += 1
        name += f" (no. {seen[name]})" * (seen[name] > 1)
        mutants.append(Mutant(name, function, version, start, end, text))
    return mutants


def install(mutant, path, function):
    """Give the function object the mutant's code and defaults, so that every caller sees them."""
    source = Path(path).read_text("utf-8")
    tree = ast.parse(source[: mutant.start] + mutant.text + source[mutant.end :])
    node = dict(_functions(tree))[mutant.function]
    if function.__closure__:  # It must keep the cell that super() needs, even with no such call.
        node.body.append(ast.parse("__class__").body[0])
    tree.body = [top for top in tree.body if top.lineno <= node.lineno <= top.end_lineno]
    code = compile(tree, function.__code__.co_filename, "exec")
    for part in mutant.function.split("."):
        code = next(c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == part)
    function.__code__ = code

    def value(default):
        return eval(compile(ast.Expression(default), path, "eval"), function.__globals__)

    keywords = zip(node.args.kwonlyargs, node.args.kw_defaults)
    function.__defaults__ = tuple(map(value, node.args.defaults))
    function.__kwdefaults__ = {name.arg: value(default) for name, default in keywords if default}


def _functions(tree, prefix=""):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from _functions(node, f"{prefix}{node.name}.")


def _code(node):
    return cst.Module([]).code_for_node(node)


def _replacement(mutation, spanned):
    """The new text of a span, which may lack the outer brackets and spaces of its node."""
    old, new = _code(mutation.original_node), _code(mutation.mutated_node)
    before, found, after = old.partition(spanned)
    if found and new.startswith(before) and new.endswith(after):
        return new[len(before) : len(new) - len(after)]
    return new


def _shared(a, b):
    return [token for token, _ in takewhile(lambda pair: pair[0] == pair[1], zip(a, b))]


def _marked(source, start, end, text):
    """The changed line, with the change as «old → new»."""
    first, last = source.rfind("\n", 0, start) + 1, source.find("\n", end)
    old, new = (
        re.findall(_TOKEN, " ".join((source[first:start] + part + source[end:last]).split()))
        for part in (source[start:end], text)
    )
    head = _shared(old, new)
    old, new = old[len(head) :], new[len(head) :]
    tail = _shared(old[::-1], new[::-1])[::-1]
    old, new = ("".join(part[: len(part) - len(tail)])[:_LONGEST_QUOTE] for part in (old, new))
    return f"{''.join(head)[-_LONGEST_QUOTE:]}«{old} → {new}»{''.join(tail)[:_LONGEST_QUOTE]}"
