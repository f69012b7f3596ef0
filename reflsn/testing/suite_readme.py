"""The README with which a suite explains itself."""

TITLE = "# A test suite for LP and QP solvers, written by `reflsn suite`\n"
"""It marks a folder as one that an earlier run wrote, so it must never change."""

BODY = """
Each problem is

    minimise c·x + x·P·x/2   subject to   A_ub x <= b_ub,   A_eq x = b_eq,   lower <= x <= upper

and its answer is proved in exact arithmetic. Every number in a problem is exactly a double.

`index.json` has `families`, which says what each family stresses in a solver, and `problems`:

| field | holds |
|---|---|
| `name`, `family`, `rows`, `columns` | what the problem is |
| `kind` | `lp`, or for a QP whether P is `definite` or `singular` |
| `model` | the path of the problem in free MPS, with P in a QUADOBJ section |
| `arrays` | the path of the same problem in JSON |
| `certificate` | the path of the proof, which has the answer as exact fractions |
| `status` | `optimal`, `infeasible` or `unbounded` |
| `objective`, `x` | the optimal value and the optimum of least 2-norm as doubles; or null |
| `unique` | whether x is the only optimum; or null |
| `demanding` | whether a sound solver may give up, at many pivots or scales far apart |

The arrays are `c`, `A_ub`, `b_ub`, `A_eq`, `b_eq`, `bounds`, and for a QP `P`. A matrix is a dense
list of rows. With no rows it is null, as is its right-hand side. `bounds` has a pair [lower, upper]
for each column, in which null is no bound.

To test a solver, compare its status. At an optimum, also check that its point misses no bound by
more than 1e-6·max(1, |bound|), and that its objective is within 1e-6·max(1, |objective|). Compare
the point itself with `x` only where `unique` is true.

None of that needs reflsn. With it, `reflsn verify MODEL CERTIFICATE` checks a proof.
"""
