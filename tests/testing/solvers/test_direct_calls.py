"""What a hunt finds through qpsolvers is the solver's own doing: it shows in a direct call too.

Each call here is written from the solver's documentation, and shares no code with the adapters.
"""

import subprocess
import sys
from functools import cache
from itertools import islice

import numpy as np
import pytest
from scipy.sparse import csc_matrix

from reflsn.grading.policy import Standard
from reflsn.model.numbers import exact
from reflsn.testing import Answer, adapter, hunt
from reflsn.testing.hunting.problems import ProblemSource

NO_OPTIMUM = "infeasible or unbounded"
# Without it, HiGHS 1.10 never returns from some of the problems.
HIGHS_LIMIT = {"qp_iteration_limit": 10_000}


class Arrays:
    """Minimise xPx/2 + qx with Gx ≤ h, Ax = b and lb ≤ x ≤ ub."""

    def __init__(self, problem):
        given, n = problem.to_qpsolvers(), problem.n
        absent = {"G": np.zeros((0, n)), "h": np.zeros(0), "lb": np.full(n, -np.inf)}
        absent |= {"A": absent["G"], "b": absent["h"], "ub": -absent["lb"]}
        vars(self).update({k: absent[k] if v is None else v for k, v in given.items()})
        self.n, self.bounded = n, given["lb"] is not None or given["ub"] is not None

    def inequalities(self):
        """Gx ≤ h with the finite bounds."""
        G = np.vstack([self.G, -np.eye(self.n), np.eye(self.n)])
        h = np.concatenate([self.h, -self.lb, self.ub])
        return G[np.isfinite(h)], h[np.isfinite(h)]

    def ranges(self, order):
        """l ≤ Cx ≤ u, from the blocks G, A and I in this order."""
        blocks = {
            "G": (self.G, np.full(len(self.h), -np.inf), self.h),
            "A": (self.A, self.b, self.b),
            "I": (np.eye(self.n), self.lb, self.ub),
        }
        chosen = [blocks[key] for key in order if key != "I" or self.bounded]
        C, low, high = (np.concatenate(parts) for parts in zip(*chosen))
        return csc_matrix(C), low, high


def clarabel(module, p):
    G, h = p.inequalities()
    settings = module.DefaultSettings()
    settings.verbose = False
    cones = [module.ZeroConeT(len(p.b)), module.NonnegativeConeT(len(h))]
    rows, sides = csc_matrix(np.vstack([p.A, G])), np.concatenate([p.b, h])
    found = module.DefaultSolver(csc_matrix(p.P), p.q, rows, sides, cones, settings).solve()
    claims = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": NO_OPTIMUM}
    return claims.get(str(found.status)), found.x


def cvxopt(module, p):
    def sparse(matrix):
        rows, columns = np.nonzero(matrix)
        places = rows.tolist(), columns.tolist()
        return module.spmatrix(matrix[rows, columns].tolist(), *places, matrix.shape)

    G, h = p.inequalities()
    data = sparse(p.P), module.matrix(p.q), sparse(G), module.matrix(h)
    equal = (sparse(p.A), module.matrix(p.b)) if len(p.b) else ()
    found = module.solvers.qp(*data, *equal, options={"show_progress": False})
    return "optimal" if found["status"] == "optimal" else None, list(found["x"])


def daqp(module, p):
    C, low, high = p.ranges("IGA")
    sense = np.zeros(len(low), np.intc)
    sense[len(low) - len(p.b) :] = 5
    x, _, flag, _ = module.solve(p.P, p.q, C.toarray()[p.n * p.bounded :], high, low, sense)
    return {1: "optimal", -1: "infeasible", -3: "unbounded"}.get(flag), x


def ecos(module, p):
    # Minimise t with xPx/2 + qx ≤ t, which is a rotated cone.
    (G, h), root = p.inequalities(), np.linalg.cholesky(p.P).T
    edge, half = np.append(p.q, -1), 1 / np.sqrt(2)
    G, root, A = (np.hstack([each, np.zeros((len(each), 1))]) for each in (G, root, p.A))
    cone = csc_matrix(np.vstack([G, half * edge, -root, -half * edge]))
    sides, dims = np.concatenate([h, [half], np.zeros(p.n), [half]]), {"l": len(h), "q": [p.n + 2]}
    equal = (csc_matrix(A), p.b) if len(p.b) else ()
    found = module.solve(np.eye(p.n + 1)[-1], cone, sides, dims, *equal, verbose=False)
    claims = {0: "optimal", 1: "infeasible", 2: NO_OPTIMUM}
    return claims.get(found["info"]["exitFlag"]), found["x"][:-1]


def highs(module, p):
    solver, (C, low, high), P = module.Highs(), p.ranges("GA"), csc_matrix(np.tril(p.P))
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue(*next(iter(HIGHS_LIMIT.items())))
    solver.addVars(p.n, p.lb, p.ub)
    solver.changeColsCost(p.n, np.arange(p.n), p.q)
    C = C.tocsr()
    solver.addRows(len(low), low, high, C.nnz, C.indptr[:-1], C.indices, C.data)
    if P.nnz:
        solver.passHessian(
            p.n, P.nnz, module.HessianFormat.kTriangular, P.indptr, P.indices, P.data
        )
    solver.run()
    claims = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnbounded": "unbounded"}
    claims["kUnboundedOrInfeasible"] = NO_OPTIMUM
    return claims.get(solver.getModelStatus().name), solver.getSolution().col_value


def osqp(module, p):
    solver = module.OSQP()
    solver.setup(csc_matrix(p.P), p.q, *p.ranges("GAI"), verbose=False)
    found = solver.solve(raise_error=False)
    return claim_in(found.info.status), found.x


def piqp(module, p):
    solver = module.SparseSolver()
    solver.setup(csc_matrix(p.P), p.q, csc_matrix(p.A), p.b, csc_matrix(p.G), None, p.h, p.lb, p.ub)
    return claim_in(solver.solve().name.removeprefix("PIQP_")), solver.result.x


def proxqp(module, p):
    found = module.proxqp.sparse.solve(csc_matrix(p.P), p.q, csc_matrix(p.A), p.b, *p.ranges("GI"))
    return claim_in(found.info.status.name.removeprefix("PROXQP_")), found.x


def qpalm(module, p):
    C, low, high = p.ranges("AGI")
    data, settings = module.Data(p.n, len(low)), module.Settings()
    data.Q, data.q, data.A, data.bmin, data.bmax = csc_matrix(p.P), p.q, C, low, high
    settings.verbose = False
    solver = module.Solver(data, settings)
    solver.solve()
    return claim_in(solver.info.status), solver.solution.x.copy()


def quadprog(module, p):
    G, h = p.inequalities()
    rows = (
        (-np.vstack([p.A, G]).T, -np.concatenate([p.b, h])) if len(h) + len(p.b) else (None, None)
    )
    try:
        return "optimal", module.solve_qp(p.P, -p.q, *rows, len(p.b))[0]
    except ValueError as error:
        return "infeasible" if "inconsistent" in str(error) else None, None


def scs(module, p):
    box = np.vstack([np.zeros(p.n), -np.eye(p.n)])[: (p.n + 1) * p.bounded]
    rows, sides = np.vstack([p.A, p.G, box]), np.concatenate([p.b, p.h, np.arange(len(box)) == 0])
    cone = {"z": len(p.b), "l": len(p.h)} | ({"bl": p.lb, "bu": p.ub} if p.bounded else {})
    data = {"P": csc_matrix(p.P), "c": p.q, "A": csc_matrix(rows), "b": sides}
    found = module.solve(data, cone, verbose=False)
    claims = {1: "optimal", -2: "infeasible", -1: NO_OPTIMUM}
    return claims.get(found["info"]["status_val"]), found["x"]


def claim_in(words):
    claims = {"solved": "optimal", "primal infeasible": "infeasible", "dual infeasible": NO_OPTIMUM}
    return claims.get(words.lower().replace("_", " "))


@cache
def problems(kinds):
    return [case[:2] for case in islice(ProblemSource(kinds, ("random",)).cases(0), 90)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "direct", [clarabel, cvxopt, daqp, ecos, highs, osqp, piqp, proxqp, qpalm, quadprog, scs]
)
def test_each_fault_shows_in_a_direct_call(direct):
    pytest.importorskip("qpsolvers")
    name = direct.__name__
    module = pytest.importorskip({"highs": "highspy", "proxqp": "proxsuite"}.get(name, name))
    solver = adapter(f"qpsolvers-{name}")
    standard = Standard("optimal", exact(max(1e-6, 100 * (solver.default_tolerance or 0))))
    for k, (problem, proof) in enumerate(problems(solver.kinds)):
        arrays = Arrays(problem)
        if name == "ecos" and len(arrays.A) and not arrays.A.any():
            continue  # ECOS then fails on some runs only, in a direct call too.
        answer = solver.solve(problem, options=HIGHS_LIMIT if name == "highs" else None)
        fault = standard.fault(problem, proof, answer)
        # Some right answers are compared too, so that the direct call is known to be sound.
        if answer.status == "unsupported" or not (fault or (k < 12 and problem.m)):
            continue
        try:
            claim, x = direct(module, arrays)
        except (ValueError, RuntimeError) as error:
            assert answer.status == "crash" and str(error)[:30] in answer.detail
            continue
        assert (claim or "gave up") == answer.status, k
        if claim == "optimal":
            again = standard.fault(problem, proof, Answer(claim, tuple(map(float, x))))
            assert (again and again.kind) == (fault and fault.kind), k


def test_a_saved_script_shows_the_fault_with_no_reflsn(tmp_path):
    pytest.importorskip("qpsolvers"), pytest.importorskip("daqp")
    found = hunt("daqp", options={"iter_limit": 1}, first=True, size=3, out=tmp_path).findings[0]
    assert "gives up" in found.message
    script = next(path for path in found.files if path.suffix == ".py")
    assert "import reflsn" not in script.read_text() and "from reflsn" not in script.read_text()
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "exit flag -4: iteration limit" in done.stdout
