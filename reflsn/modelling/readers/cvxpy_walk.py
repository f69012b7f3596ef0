"""A CVXPY expression as an array of exact values, read from the user's own tree.

CVXPY's canonical form is of no use here. It multiplies constants and parameters together in
floats, and may replace the matrix of a `quad_form` by a rounded factor.
"""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
from cvxpy import Constant, Parameter, Variable
from scipy import sparse

from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.modelling import products
from reflsn.modelling.expressions import (
    Term,
    Value,
    are_numbers,
    is_affine,
    largest,
    numbers_in,
    parts,
    term,
    total,
)
from reflsn.modelling.products import SparseRow
from reflsn.modelling.readers import cvxpy_atoms as atoms
from reflsn.modelling.readers.cvxpy_arrays import (
    Array,
    data_of,
    data_rows,
    dense,
    entries,
    exact_array,
    fibres,
    matrix_product,
    rows_times,
    shaped,
)
from reflsn.modelling.statement import LARGE_DOUBLE, ById

_CLIPPED = (
    "CVXPY's solvers take a power of a convex h that has no sign as that of pos(h), and so does "
    "reflsn. CVXPY's .value differs where h < 0. Write cp.pos(h) to say so."
)


class Reader(Protocol):
    """What the walk needs of the statement that it serves."""

    rounded: list[str]
    caveats: list[str]
    clipped: ById

    def sign(self, value: Value) -> int: ...

    def variable_array(self, variable: Any) -> Array: ...

    def keep_nonnegative(self, value: Value, atom: str) -> None: ...

    def note_large_doubles(self, values: Iterable[Any]) -> None: ...


class Walk:
    """Reads the expressions of one problem, each shared part once."""

    def __init__(self, problem: Any, reader: Reader) -> None:
        self._problem, self._reader = problem, reader
        # These go by the identity of CVXPY's objects, since == on them builds a constraint.
        self._arrays: dict[int, Array] = {}
        self._infinite: set[int] = set()
        self._rows: dict[tuple[int, bool], list[SparseRow]] = {}

    def array(self, expression: Any) -> Array:
        found = self.limits(expression)
        if id(expression) in self._infinite:
            raise InputError("it computes with an infinity, which may only be a whole side of it")
        return found

    def limits(self, expression: Any) -> Array:
        """Like `array`, but an entry may be an infinite float, as in `x <= upper`."""
        # Arguments are read first, from a stack, since a recurrence nests deeper than Python's.
        stack = [(expression, False)]
        while stack:
            node, is_ready = stack.pop()
            if id(node) in self._arrays:
                continue
            if is_ready:
                self._arrays[id(node)] = _fitted(self._read(node), node)
            else:
                stack.append((node, True))
                stack += ((arg, False) for arg in reversed(_operands(node)))
        return self._arrays[id(expression)]

    def _read(self, expression: Any) -> Any:
        kind = atoms.kind_of(expression)
        if isinstance(expression, Variable):
            return self._reader.variable_array(expression)
        if isinstance(expression, (Constant, Parameter)):
            floats = dense(self._data(expression))
            if np.isinf(floats).any():
                self._infinite.add(id(expression))
            return exact_array(floats)
        if kind in atoms.MOVES:
            moved = atoms.MOVES[kind](expression, [self.limits(arg) for arg in expression.args])
            if self._infinite and float in map(type, _fitted(moved, expression).flat):
                self._infinite.add(id(expression))
            return moved
        if kind == "mulexpression":
            return self._product(*expression.args)
        if kind == "quadform":
            return self._quadratic_form(*expression.args)
        if not atoms.is_applied(kind):
            raise InputError(
                f"reflsn does not cover CVXPY's {type(expression).__name__}. State it with linear, "
                "piecewise linear, quadratic, power, exponential or logarithmic atoms"
            )
        args = [self.array(arg) for arg in expression.args]
        if kind == "huber":
            args.append(self.array(expression.M))
        if kind == "power":
            args[0] = self._clipped(expression, args[0])
        if not self._impose_domain(kind, expression, args):
            return np.full(expression.shape, ZERO, dtype=object)  # No point is feasible anyway.
        if caveat := atoms.approximation(kind, expression):
            self._reader.caveats.append(caveat)
        result = _fitted(_applied(kind, expression, args), expression)
        if all(are_numbers(arg.flat) for arg in args) and not are_numbers(result.flat):
            return self._rounded(kind, expression, args)
        return result

    def _data(self, leaf: Any) -> Any:
        data = data_of(leaf)
        if isinstance(data, float) or not leaf.shape:
            self._reader.note_large_doubles([float(np.asarray(data).item())])
        else:
            floats = np.asarray(data.tocoo().data if sparse.issparse(data) else data, dtype=float)
            self._reader.note_large_doubles(floats[abs(floats) >= LARGE_DOUBLE])
        return data

    def _clipped(self, power: Any, bases: Array) -> Array:
        """For a convex base h, the domain h ≥ 0 is not convex. CVXPY's solvers get a variable that
        lies above h in its place, so their power is that of max(h, 0)."""
        values, sign = bases.ravel().tolist(), self._reader.sign
        if all(is_affine(v) or sign(v) > 0 for v in values) or not atoms.is_rising_power(power):
            return bases
        for value in filter(is_affine, values):
            self._reader.keep_nonnegative(value, "power")
        self._reader.clipped[id(power)] = power
        self._reader.caveats.append(_CLIPPED)
        return shaped((largest([value, ZERO]) for value in values), bases.shape)

    def _impose_domain(self, kind: str, atom: Any, args: list[Array]) -> bool:
        """Return False if the atom is outside its domain whatever the variables are.

        That is so of inv_pos(0·x − 1), and CVXPY's solvers then say infeasible. An atom with no
        variable they evaluate as NumPy would, unless the problem follows the rules of DPP, under
        which a parameter is treated like a variable. Such data are surely a mistake.
        """
        can_hold = True
        for position, values in atoms.nonnegative_parts(kind, atom, args).items():
            is_outside = any(value < 0 for value in numbers_in(values))
            if is_outside and not atom.args[position].variables():
                if atom.variables() or (atom.parameters() and self._problem.is_dpp()):
                    raise InputError(f"a constant argument of its {kind} is outside the domain")
                continue
            for value in values:
                self._reader.keep_nonnegative(value, kind)
            can_hold = can_hold and not is_outside
        return can_hold

    def _rounded(self, kind: str, atom: Any, args: list[Array]) -> Array:
        """An irrational constant, such as the logarithm of a parameter, as CVXPY computes it."""
        with np.errstate(all="ignore"):
            floats = dense(atom.numeric([arg.astype(float) for arg in args]))
        if not np.isfinite(floats).all():
            raise InputError(f"it takes {kind} of a constant, and that has no finite value")
        self._reader.rounded.append(f"{kind} of a constant")
        return exact_array(floats)

    def _product(self, left: Any, right: Any) -> Any:
        if not left.shape or not right.shape:
            return self.array(left) * self.array(right)
        if left.ndim <= 2 and right.ndim <= 2:
            if (rows := self._data_rows(left, transposed=False)) is not None:
                return rows_times(rows, _as_matrix(self.array(right), -1))
            if (rows := self._data_rows(right, transposed=True)) is not None:
                return rows_times(rows, _as_matrix(self.array(left), 0).T).T
        return matrix_product(_as_matrix(self.array(left), 0), _as_matrix(self.array(right), -1))

    def _quadratic_form(self, vector: Any, matrix: Any) -> Value:
        values = self.array(vector).ravel().tolist()
        rows = self._data_rows(matrix, transposed=False)
        if rows is None:
            rows = [products.sparse(row) for row in self.array(matrix).tolist()]
        if all(list(positions) in ([], [i]) for i, (positions, _) in enumerate(rows)):
            return total(value * value * a for value, row in zip(values, rows) for a in row[1])
        if side := self._rising_side(vector, values, rows):
            values = [v * side if is_affine(v) else term("above", v * side) for v in values]
        return total(a * b for a, b in zip(values, products.times(rows, values)))

    def _rising_side(self, vector: Any, values: list[Value], rows: list[SparseRow]) -> int:
        """The s for which each s·value is convex and nonnegative, if the matrix has one sign too.

        The form's size then rises with each s·value, and a problem that follows the rules of DCP
        keeps that size small. So a variable above s·value may take its place. The result is 0
        otherwise, and also where the cross terms are convex as they stand.
        """
        keys = {key for value in values for key in parts(value)[0]}
        if all(map(is_affine, values)) or len(keys) < 2 or all(map(_is_log_convex, keys)):
            return 0
        is_mixed = len({entry > 0 for _, row in rows for entry in row if entry}) > 1
        if is_mixed or not self._problem.is_dcp():
            return 0
        side: int = vector.is_convex() - vector.is_concave()
        return side if all(self._reader.sign(value * side) > 0 for value in values) else 0

    def _data_rows(self, matrix: Any, *, transposed: bool) -> list[SparseRow] | None:
        """The rows of a matrix of data, perhaps scaled or transposed, never made dense."""
        if matrix.ndim != 2:
            return None
        kind = atoms.kind_of(matrix)
        if isinstance(matrix, (Constant, Parameter)):
            if (id(matrix), transposed) not in self._rows:
                data = self._data(matrix)
                self._rows[id(matrix), transposed] = data_rows(data.T if transposed else data)
            return self._rows[id(matrix), transposed]
        if kind in atoms.WRAPS or (kind == "transpose" and matrix.axes is None):
            return self._data_rows(matrix.args[0], transposed=transposed ^ (kind == "transpose"))
        if kind == "negexpression":
            return self._scaled_rows(matrix.args[0], -ONE, transposed)
        if kind == "multiply":
            for scalar, other in (matrix.args, matrix.args[::-1]):
                if atoms.kind_of(scalar) == "promote" and other.shape == matrix.shape:
                    factor = self.array(scalar.args[0]).item()
                    if are_numbers([factor]) and factor:
                        return self._scaled_rows(other, factor, transposed)
        return None

    def _scaled_rows(self, matrix: Any, factor: Q, transposed: bool) -> list[SparseRow] | None:
        rows = self._data_rows(matrix, transposed=transposed)
        return rows and [(positions, [factor * a for a in values]) for positions, values in rows]


def _is_log_convex(key: int | Term) -> bool:
    """Products of these are convex."""
    return isinstance(key, Term) and (key.kind == "exp" or (key.kind == "power" and key.number < 0))


def _operands(node: Any) -> list[Any]:
    """The arguments that are needed as dense arrays, which a matrix of data in a product is not."""
    kind = atoms.kind_of(node)
    if kind in ("mulexpression", "quadform"):
        return [arg for arg in node.args if arg.ndim != 2 or not arg.is_constant()]
    return list(node.args) if kind in atoms.MOVES or atoms.is_applied(kind) else []


def _applied(kind: str, atom: Any, args: list[Array]) -> Any:
    if kind in atoms.ON_ARRAYS:
        return atoms.ON_ARRAYS[kind](atom, *args)
    shape = atom.shape
    if kind in atoms.REDUCTIONS:
        return shaped((atoms.REDUCTIONS[kind](atom, f) for f in fibres(args[0], atom.axis)), shape)
    return shaped(map(atoms.ELEMENTWISE[kind](atom), *(entries(a, shape) for a in args)), shape)


def _as_matrix(array: Array, new_axis: int) -> Array:
    return np.expand_dims(array, new_axis) if array.ndim == 1 else array


def _fitted(result: Any, expression: Any) -> Array:
    """The result in the expression's shape, from which it may differ by axes of length 1 alone."""
    shape = expression.shape
    array = result if isinstance(result, np.ndarray) else shaped([result], ())
    if array.shape == shape:
        return array
    if np.squeeze(array).shape != tuple(length for length in shape if length != 1):
        raise InputError(
            f"reflsn reads {type(expression).__name__} with the shape {array.shape}, and CVXPY "
            f"with {shape}. Give its arguments the shapes that NumPy would need"
        )
    return array.reshape(shape)
