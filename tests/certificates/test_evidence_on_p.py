"""The checker decides for itself whether P is semidefinite, whatever the solver hands it."""

import pytest
from gmpy2 import mpq

from reflsn import CertificateError, Problem
from reflsn.certificates.checker import check_proof
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.linalg.definiteness.ldl import Inertia

ORIGIN = {"x": [mpq(0)] * 3, "objective": mpq(0), "epsilon": mpq(1), "curvature": [mpq(0)] * 3}


def free(P):
    return Problem([0, 0, 0], lo=None, P=P)


def vector(*values):
    return tuple((j, mpq(value)) for j, value in enumerate(values))


def test_true_null_vectors_are_accepted():
    proof = Proof("optimal", **ORIGIN, null_space=((1, vector(1, -1, 0)),))
    check_proof(free([[1, 1, 0], [1, 1, 0], [0, 0, 1]]), proof)


@pytest.mark.parametrize(
    "null_space",
    [
        pytest.param(((1, vector(0, 1, 0)), (2, vector(0, 0, 1))), id="Pv is not 0"),
        pytest.param(((1, vector(0, 0, 0)), (2, vector(0, 0, 0))), id="v is 0 at its own index"),
        pytest.param(((1, vector(0, 1, -1)), (2, vector(0, 1, -1))), id="v uses another's index"),
    ],
)
def test_forged_null_vectors_do_not_hide_a_negative_block(null_space):
    saddle = free([[1, 0, 0], [0, -1, -1], [0, -1, -1]])
    with pytest.raises(CertificateError, match="not convex"):
        check_proof(saddle, Proof("optimal", **ORIGIN, null_space=null_space))


def test_a_wrong_verdict_of_the_solver_does_not_reach_the_checker():
    saddle = free([[1, 2, 0], [2, 1, 0], [0, 0, 1]])

    class Mistaken(Workspace):
        def inertia(self, model):
            return Inertia(definite=True, pivots=(0, 1, 2))

    with pytest.raises(CertificateError, match=r"own proof failed.*not convex"):
        prove(saddle, Mistaken())
