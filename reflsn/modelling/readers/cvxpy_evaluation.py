"""A CVXPY problem at a point, by CVXPY's own `numeric` and `domain` of each atom.

Reading `.value` would do the same, but needs the point to be stored in the user's variables.
"""

import math
from collections.abc import Container, Mapping, Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.elementwise.power import Power
from cvxpy.constraints import Equality, Inequality
from scipy import sparse, special

from reflsn.modelling.evaluation import Condition, Evaluation, Noise
from reflsn.modelling.readers.cvxpy_arrays import dense, leaf_value
from reflsn.modelling.readers.cvxpy_atoms import WRAPS, kind_of

# The atoms through which a large sparse matrix reaches a product. Many others mistake one.
_TAKING_SPARSE = {"mulexpression", "quadform", "multiply", "transpose", "negexpression", *WRAPS}
_SORTING = (cp.sum_largest, cp.dotsort)


def evaluate_problem(
    objective: Any,
    constraints: Sequence[Any],
    values: Mapping[int, Any],
    noise: Noise | None,
    clipped: Container[int],
) -> Evaluation:
    """`values` has an array for each variable's id. `clipped` has the `id` of each power that is 0
    at a negative base, as it is for CVXPY's solvers."""
    evaluator, found = _Evaluator(values, noise, clipped), Evaluation()
    with np.errstate(all="ignore"):
        found.objective = evaluator.dense(objective.args[0]).item()
        for constraint in constraints:
            found.excesses += evaluator.excess(constraint).ravel().tolist()
    found.conditions = evaluator.conditions
    return found


class _Evaluator:
    def __init__(
        self, values: Mapping[int, Any], noise: Noise | None, clipped: Container[int]
    ) -> None:
        self._values, self._noise, self._clipped = values, noise, clipped
        self._random = np.random.default_rng(noise.seed) if noise else None
        # Each node is kept beside its value, so that its id is not reused.
        self._known: dict[int, tuple[Any, Any]] = {}
        self._varying: set[int] = set()
        self._without_domain: set[type] = set()
        self.conditions: list[Condition] = []

    def dense(self, expression: Any) -> Any:
        """The walk keeps a stack of its own, since a recurrence nests deeper than Python's."""
        known, stack = self._known, [expression]
        while stack:
            node = stack[-1]
            if waiting := [arg for arg in node.args if id(arg) not in known]:
                stack += waiting
            elif id(stack.pop()) not in known:
                known[id(node)] = node, self._perturbed(self._value(node))
                if isinstance(node, cp.Variable):
                    self._note_attributes(node)
        return dense(known[id(expression)][1])

    def excess(self, constraint: Any) -> Any:
        args = [self.dense(arg) for arg in constraint.args]
        if isinstance(constraint, cp.SOC):
            top, vectors = args
            axis = constraint.axis if vectors.ndim > 1 else None
            return np.ravel(np.linalg.norm(np.atleast_1d(vectors), axis=axis)) - top.ravel()
        if isinstance(constraint, (cp.ExpCone, cp.PowCone3D, cp.PowConeND)):
            return self._cone_excess(constraint, args)
        if isinstance(constraint, cp.PSD):
            return -np.linalg.eigvalsh((args[0] + args[0].T) / 2)
        difference = np.broadcast_to(args[0] - sum(args[1:]), constraint.shape)
        if isinstance(constraint, (Equality, cp.Zero)):
            return abs(difference)
        return -difference if isinstance(constraint, cp.NonNeg) else difference

    def _cone_excess(self, constraint: Any, args: list[Any]) -> Any:
        """By the cone's definition. CVXPY's own residual would solve a projection."""
        is_exponential = isinstance(constraint, cp.ExpCone)
        signed = args[1:] if is_exponential else args[:-1]
        lowest = min(float(np.min(arg)) for arg in signed)
        self.conditions.append(Condition(constraint, -lowest, is_domain=True))
        bases = [np.maximum(arg, 0) for arg in signed]
        if is_exponential:
            return args[0] + special.rel_entr(*bases)
        alpha = dense(constraint.alpha.value)
        if isinstance(constraint, cp.PowCone3D):
            mean = bases[0].ravel() ** alpha.ravel() * bases[1].ravel() ** (1 - alpha.ravel())
        else:
            mean = np.prod(bases[0] ** alpha, axis=constraint.axis if alpha.ndim > 1 else None)
        return abs(args[-1]).ravel() - np.ravel(mean)

    def _value(self, node: Any) -> Any:
        if isinstance(node, cp.Variable):
            self._varying.add(id(node))
            return self._values[node.id]
        if not node.args:
            return leaf_value(node)
        if 0 in node.shape:
            return np.zeros(node.shape)
        args = [self._known[id(arg)][1] for arg in node.args]
        if kind_of(node) not in _TAKING_SPARSE:
            args = [dense(arg) if sparse.issparse(arg) else arg for arg in args]
        if not self._varying.isdisjoint(map(id, node.args)):
            self._varying.add(id(node))
            if not isinstance(node, AffAtom) and type(node) not in self._without_domain:
                args = self._within_domain(node, args)
            # An atom that sorts would pass over a NaN.
            if isinstance(node, _SORTING) and np.isnan(dense(args[0])).any():
                return np.full(node.shape, math.nan)
        try:
            value = node.numeric(args)
        except (ArithmeticError, IndexError, TypeError, ValueError):
            return np.full(node.shape, math.nan)
        if sparse.issparse(value) or np.shape(value) == node.shape:
            return value
        fits = np.size(value) == node.size
        return np.reshape(value, node.shape) if fits else np.full(node.shape, math.nan)

    def _within_domain(self, atom: Any, args: list[Any]) -> list[Any]:
        """Note the atom's domain, and move the arguments onto it, since rounding may miss it."""
        if id(atom) in self._clipped:
            return [np.maximum(args[0], 0)]
        if isinstance(atom, Power) and atom.p.value >= 0 and atom.p.value % 2 == 0:
            return (
                args  # CVXPY's solvers let x**2.0 take a negative x, though its `domain` does not.
            )
        # On new variables the domain is the atom's own, without those of all the atoms below it.
        operands = [cp.Variable(a.shape) if id(a) in self._varying else a for a in atom.args]
        domain = atom.copy(operands).domain
        domain = domain[: len(domain) - sum(len(operand.domain) for operand in operands)]
        if not domain and not hasattr(atom, "p"):
            self._without_domain.add(type(atom))
        self._known.update((id(operand), (operand, arg)) for operand, arg in zip(operands, args))
        for constraint in domain:
            self._note(atom, self.excess(constraint), is_domain=True)
            if isinstance(constraint, Inequality):
                floor, bounded = (
                    self.dense(constraint.args[0]),
                    set(map(id, constraint.variables())),
                )
                args = [
                    np.maximum(dense(arg), floor) if id(operand) in bounded else arg
                    for operand, arg in zip(operands, args)
                ]
        return args

    def _note_attributes(self, variable: Any) -> None:
        value = self._known[id(variable)][1]
        if variable.bounds is not None:
            for constraint in variable.domain:
                self._note(variable, self.excess(constraint))
        elif variable.is_nonneg() or variable.is_nonpos():
            self._note(variable, -value if variable.is_nonneg() else value)
        if variable.attributes["symmetric"]:
            self._note(variable, abs(value - np.swapaxes(value, -1, -2)))

    def _note(self, subject: Any, excess: Any, *, is_domain: bool = False) -> None:
        worst = float(np.max(excess, initial=-math.inf))
        self.conditions.append(Condition(subject, worst, is_domain))

    def _perturbed(self, value: Any) -> Any:
        if self._noise is None or self._random is None:
            return value
        if not sparse.issparse(value):
            return value * (1 + self._noise.size * self._random.uniform(-1, 1, np.shape(value)))
        value = sparse.coo_array(value, dtype=float, copy=True)
        value.data = self._perturbed(value.data)
        return value.tocsr()
