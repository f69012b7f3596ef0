"""A proof of an LP's optimal value or infeasibility, in the certificate format VIPR 1.1.

VIPR has no implied bounds and no ranged rows, so each finite side of a line is a constraint of its
own. The one derivation adds those constraints up, with the proof's multipliers.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reflsn.certificates.proof import Proof
from reflsn.formats.spelling import Namespace, fitted_names, label
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, dot, reduced_costs, sparse_row

_LIMITS = """\
% VIPR cannot state that an optimum has the least norm, and this file does not prove that.
% Nor can it hold a constant in the objective, a quadratic term or a claim of unboundedness."""


class _Constraint(NamedTuple):
    """One side of a line. `sense` is "G" for ≥, "L" for ≤, or "E" for a row's two equal limits."""

    line: int
    sense: str
    limit: Q


def vipr_text(problem: Problem, proof: Proof, *, is_repaired: bool = False) -> str:
    """The file for an LP with a checked proof of the status "optimal" or "infeasible"."""
    constraints = list(_constraints(problem))
    columns = fitted_names(problem.column_names, _mended)
    namespace = Namespace(())
    lines = [f"% The LP {label(problem.name) or '(unnamed)'}, with a proof by reflsn.", _LIMITS]
    if problem.offset:
        lines.append(f"% Add the model's constant, {problem.offset}, to the objective below.")
    if is_repaired:
        lines.append("% The model below is the repaired one, and not the one that was given.")
    lines += ["VER 1.1", f"VAR {problem.n}", *columns, "INT 0"]
    lines += [f"OBJ {'max' if problem.maximize else 'min'}", _pairs(_sparse(problem.c))]
    lines.append(f"CON {len(constraints)} {sum(each.line < problem.n for each in constraints)}")
    for line, sense, limit in constraints:
        row: Row
        if line < problem.n:
            name, row = columns[line], ((line, ONE),)
        else:
            name, row = _mended(problem.row_names[line - problem.n]), problem.rows[line - problem.n]
        suffix = {"G": ".lo", "L": ".hi", "E": ""}[sense]
        lines.append(f"{namespace.fresh(name + suffix)} {sense} {limit} {_pairs(row)}")
    weights = _weights(problem, proof, constraints)
    total = dot(weights, [each.limit for each in constraints])
    if proof.status == "optimal":
        lines += [f"RTP range {total} {total}", "SOL 1", f"optimum {_pairs(_sparse(proof.x))}"]
        claim = f"{'L' if problem.maximize else 'G'} {total} OBJ"
    else:
        lines += ["RTP infeas", "SOL 0"]
        claim = f"G {total} 0"
    lines += ["DER 1", f"{namespace.fresh('sum')} {claim} {{ lin {_pairs(_sparse(weights))} }} -1"]
    return "\n".join(lines) + "\n"


def _constraints(problem: Problem) -> Iterator[_Constraint]:
    """Columns come before rows, since VIPR wants the bounds first."""
    for k, (lo, hi) in enumerate(problem.line_limits):
        if k >= problem.n and lo is not None and lo == hi:
            yield _Constraint(k, "E", lo)
        else:
            sides = (("G", lo), ("L", hi))
            yield from (_Constraint(k, sense, limit) for sense, limit in sides if limit is not None)


def _weights(problem: Problem, proof: Proof, constraints: Sequence[_Constraint]) -> list[Q]:
    """Each constraint's multiple in the sum: the objective's bound, or 0 ≥ a positive number."""
    if (crossed := problem.crossed_line()) is not None:
        return [(ONE if c.sense == "G" else -ONE) * (c.line == crossed) for c in constraints]
    if proof.status == "optimal":
        multipliers, scale = reduced_costs(problem.columns, problem.minimizing().c, proof.dual)
        scale = -scale if problem.maximize else scale
    else:
        multipliers, scale = reduced_costs(problem.columns, [ZERO] * problem.n, proof.farkas)
    # As a minimisation, a positive multiplier belongs to the lower side of its line.
    return [
        multipliers[line] / scale if sense in ("E", "G" if multipliers[line] > 0 else "L") else ZERO
        for line, sense, _ in constraints
    ]


def _sparse(vector: Sequence[Q]) -> Row:
    return sparse_row(dict(enumerate(vector)))


def _pairs(row: Row) -> str:
    return " ".join([str(len(row)), *(f"{k} {value}" for k, value in row)])


def _mended(name: str) -> str:
    """One word of printable ASCII, with no sign that opens a comment or a reason."""
    return re.sub(r"[^!-~]|[%{}]", "_", name) or "_"
