"""A COBRApy model, read exactly from its solver, where any added constraints are too.

COBRApy gives each reaction a forward variable f and a reverse variable r. The column here is the
net flux v = f − r, and f is replaced by v + r. In the mass balances r cancels. Only where it does
not, as in a limit on total flux, is r kept, as a column outside the norm.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import mul
from typing import Any

from gmpy2 import mpq

from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, quoted, to_float
from reflsn.modelling import expressions as algebra
from reflsn.modelling.evaluation import Bounds, Evaluation, Noise, excess, perturbation
from reflsn.modelling.expressions import (
    Evaluator,
    Value,
    are_numbers,
    column,
    from_weights,
    power,
    total,
)
from reflsn.modelling.statement import (
    CLAIMS,
    Found,
    LastSolve,
    Row,
    Statement,
    at,
    integer_error,
    limit,
    number,
)


class CobraStatement(Statement):
    """The columns are the reactions in order, and then the variables that are not fluxes."""

    how_to_solve = "model.optimize()"

    def __init__(self, model: Any) -> None:
        super().__init__(str(model.id or ""))
        self._solver = solver = model.solver
        self._variables = list(solver.variables)
        self._position = {variable.name: k for k, variable in enumerate(self._variables)}
        self._limits = [_bounds(variable) for variable in self._variables]
        self._reactions = {reaction.id: reaction for reaction in model.reactions}
        self._metabolites = {metabolite.id: metabolite for metabolite in model.metabolites}
        # By position among the solver's variables: the net flux and the reverse variable of each
        # forward variable, the forward variable of each reverse one, and what any other stands for.
        self._split: dict[int, tuple[int, int]] = {}
        self._forward_of: dict[int, int] = {}
        self._kept: dict[int, Value] = {}
        self._forward_rows: list[Row] = []
        for reaction in self._reactions.values():
            self._add_flux(reaction)
        for k, variable in enumerate(self._variables):
            if k not in self._split and k not in self._forward_of:
                self._kept[k] = column(self.add_column(variable.name, *self._limits[k]))
        self.maximize = solver.objective.direction == "max"
        self._constraints = list(solver.constraints)
        place = "the objective"
        try:
            self._objective = _objective_of(solver)
            self.objective = self._symbolic(self._objective)
            self._bodies = list(self._stated_bodies())
            for constraint, stated in zip(self._constraints, self._bodies):
                place = f"constraint {quoted(constraint.name)}"
                if isinstance(stated, dict):
                    self.note_large_doubles((*stated.values(), constraint.lb, constraint.ub))
                    body = self._linear({k: number(a) for k, a in stated.items()})
                else:
                    body = self._symbolic(stated)
                if constraint.indicator_variable is not None:
                    raise InputError("it has an indicator variable. Remove that")
                lo, hi = limit(constraint.lb, upper=False), limit(constraint.ub, upper=True)
                self.rows.append(Row(constraint.name, body, lo, hi))
        except InputError as error:
            raise at(place, error) from None
        self._row_of = {row.name: i for i, row in enumerate(self.rows)}
        self.rows += self._forward_rows
        self.auxiliary_rows = len(self._forward_rows)
        self.auxiliaries = len(self.lo) - len(self._reactions)

    def find(self, key: Any) -> Found | None:
        # COBRApy's users copy models freely, so its objects are matched by their identifiers.
        kinds = {base.__name__ for base in type(key).__mro__}
        if "Reaction" in kinds and key.id in self._reactions:
            return Found(column(self._split[self._position[key.id]][0]))
        if "Metabolite" in kinds and key.id in self._row_of:
            return Found(self._row_of[key.id], True)
        if not type(key).__module__.startswith("optlang"):
            return None
        if "Constraint" in kinds and key.name in self._row_of:
            return Found(self._row_of[key.name], True)
        if "Variable" in kinds and key.name in self._position:
            return Found(self._solver_variable(self._position[key.name]))
        return None

    def last_solve(self) -> LastSolve:
        status = self._solver.status
        if status != "optimal":
            return LastSolve(CLAIMS.get(status), [None] * len(self.lo))
        held = list(self._solver.primal_values.values())
        fluxes = [held[forward] - held[reverse] for forward, (_, reverse) in self._split.items()]
        return LastSolve("optimal", fluxes + [None] * self.auxiliaries)

    def evaluate(self, point: Sequence[float], noise: Noise | None) -> Evaluation:
        """The solver's own problem, with each flux split into its forward and reverse variables."""
        if not all(map(math.isfinite, point)):
            return Evaluation(math.nan)
        perturbed, values = perturbation(noise), self._solver_values(list(map(mpq, point)))

        def at_point(stated: Any) -> float:
            if isinstance(stated, dict):
                return sum(perturbed(a) * values[k] for k, a in stated.items())
            if stated.is_Number or stated.is_Symbol:
                return perturbed(
                    stated if stated.is_Number else values[self._position[stated.name]]
                )
            args = list(map(at_point, stated.args))
            if stated.is_Pow:
                exponent = float(stated.args[1])
                return (
                    args[0] ** exponent
                    if args[0] > 0 or (exponent.is_integer() and exponent > 0)
                    else math.nan
                )
            return sum(args) if stated.is_Add else math.prod(args)

        return Evaluation(
            at_point(self._objective),
            [
                excess(at_point(body), c.lb, c.ub)
                for c, body in zip(self._constraints, self._bodies)
            ],
            Bounds(list(self._position), ((v.lb, v.ub) for v in self._variables)).worst(values),
        )

    def result_of(self, given: Any) -> LastSolve | None:
        if not hasattr(given, "fluxes"):
            return None
        fluxes = {} if given.fluxes is None else given.fluxes.to_dict()
        for name in fluxes.keys() - self._reactions.keys():
            raise InputError(f"the solution has a flux for {quoted(name)}, which the model lacks.")
        duals = {} if given.shadow_prices is None else given.shadow_prices.dropna().to_dict()
        return LastSolve(
            CLAIMS.get(given.status),
            [fluxes.get(name) for name in self._reactions] + [None] * self.auxiliaries,
            [duals.get(row.name) for row in self.rows],
        )

    def _add_flux(self, reaction: Any) -> None:
        forward, reverse = self._position[reaction.id], self._position[reaction.reverse_id]
        (f_lo, f_hi), (r_lo, r_hi) = self._limits[forward], self._limits[reverse]
        net = self.add_column(reaction.id, _difference(f_lo, r_hi), _difference(f_hi, r_lo))
        self._split[forward], self._forward_of[reverse] = (net, reverse), forward

    def _stated_bodies(self) -> Iterator[Any]:
        """Each constraint's symbolic expression, or its floats by the position of the variable."""
        if self._solver.interface.__name__ not in (
            "optlang.glpk_interface",
            "optlang.glpk_exact_interface",
        ):
            yield from (constraint.expression for constraint in self._constraints)
            return
        # optlang would build a symbolic sum from each of GLPK's rows, which is 50 times slower.
        import swiglpk as glpk

        size = len(self._variables) + 1
        indices, values, problem = glpk.intArray(size), glpk.doubleArray(size), self._solver.problem
        for constraint in self._constraints:
            row = glpk.glp_find_row(problem, constraint.name)
            entries = range(1, glpk.glp_get_mat_row(problem, row, indices, values) + 1)
            yield {indices[k] - 1: values[k] for k in entries}

    def _linear(self, coefficients: dict[int, Q]) -> Value:
        """A combination of the solver's variables, by position, in terms of the columns."""
        weights: algebra.Weights = {}
        others = []
        for k, weight in coefficients.items():
            if k in self._split:
                net, reverse = self._split[k]
                weights[net] = weight
                if left_over := weight + coefficients.get(reverse, ZERO):
                    others.append(self._reverse(reverse) * left_over)
            elif k not in self._forward_of:
                others.append(self._kept[k] * weight)
            elif self._forward_of[k] not in coefficients:
                others.append(self._reverse(k) * weight)
        return total([from_weights(weights), *others])

    def _reverse(self, k: int) -> Value:
        """A reverse variable. Unless it or its partner is fixed, that takes a column and a row."""
        if k not in self._kept:
            forward = self._forward_of[k]
            flux = column(self._split[forward][0])
            (f_lo, f_hi), (r_lo, r_hi) = self._limits[forward], self._limits[k]
            if r_lo is not None and r_lo == r_hi:
                self._kept[k] = r_lo
            elif f_lo is not None and f_lo == f_hi:
                self._kept[k] = f_lo - flux
            else:
                name = self._variables[forward].name
                self._kept[k] = column(self.add_column(f"{name}.reverse", r_lo, r_hi))
                self._forward_rows.append(Row(f"{name}.forward", flux + self._kept[k], f_lo, f_hi))
        return self._kept[k]

    def _solver_variable(self, k: int) -> Value:
        """Where the split was removed, the least forward and reverse values that give the flux."""
        if k in self._kept:
            return self._kept[k]
        if k in self._split:
            net, reverse = self._split[k]
            return column(net) + self._solver_variable(reverse)
        forward = self._forward_of[k]
        f_lo, r_lo = self._limits[forward][0], self._limits[k][0]
        return algebra.largest([r_lo or ZERO, (f_lo or ZERO) - column(self._split[forward][0])])

    def _solver_values(self, point: list[Q]) -> list[float]:
        """The value of each `_solver_variable`, without the cost of building its expression."""
        value_of = Evaluator(point)
        values = {k: value_of(kept) for k, kept in self._kept.items()}
        for forward, (net, reverse) in self._split.items():
            if reverse not in values:
                f_lo, r_lo = self._limits[forward][0], self._limits[reverse][0]
                values[reverse] = max(r_lo or ZERO, (f_lo or ZERO) - point[net])
            values.setdefault(forward, point[net] + values[reverse])
        return [to_float(values[k]) for k in range(len(self._variables))]

    def _symbolic(self, node: Any) -> Value:
        """A polynomial of sympy's or symengine's."""
        coefficients: dict[int, Q] = {}
        others = []
        for summand in node.args if node.is_Add else (node,):
            factors = summand.args if summand.is_Mul else (summand,)
            weight = reduce(mul, (_rational(f) for f in factors if f.is_Number), ONE)
            rest = [factor for factor in factors if not factor.is_Number]
            if len(rest) == 1 and rest[0].is_Symbol:
                k = self._position[rest[0].name]
                coefficients[k] = coefficients.get(k, ZERO) + weight
            else:
                others.append(reduce(mul, map(self._factor, rest), weight))
        return total([self._linear(coefficients), *others])

    def _factor(self, node: Any) -> Value:
        if node.is_Add or node.is_Symbol:
            return self._symbolic(node)
        if node.is_Pow and are_numbers([exponent := self._symbolic(node.args[1])]):
            return power(self._symbolic(node.args[0]), exponent)
        raise InputError(f"reflsn does not cover {quoted(str(node))}. Use linear or square terms")


def _objective_of(solver: Any) -> Any:
    """The objective with its constant.

    Once a coefficient has been edited, optlang's hybrid interface leaves the constant out of the
    expression, and still adds it to the optimal value. No public attribute has it before a solve.
    """
    expression, constant = solver.objective.expression, getattr(solver, "_objective_offset", 0)
    if constant and expression.xreplace(dict.fromkeys(expression.free_symbols, 0)) == 0:
        return expression + constant
    return expression


def _bounds(variable: Any) -> tuple[Q | None, Q | None]:
    if variable.type != "continuous":
        raise integer_error(variable.name, 'set its type to "continuous"')
    try:
        return limit(variable.lb, upper=False), limit(variable.ub, upper=True)
    except InputError as error:
        raise at(f"variable {quoted(variable.name)}", error) from None


def _difference(a: Q | None, b: Q | None) -> Q | None:
    return None if a is None or b is None else a - b


def _rational(node: Any) -> Q:
    return number(int(node.p)) / int(node.q) if node.is_Rational else number(float(node))
