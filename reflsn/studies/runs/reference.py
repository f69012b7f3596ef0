"""The two runs that the others stand on: the exact answer, and an LP's constants."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from reflsn.bounds import Constants, UnmetHypothesisError, beta_sharp
from reflsn.bounds.auxiliary import adopt_proof
from reflsn.bounds.form import PaperForm, paper_form
from reflsn.bounds.section3.bases import BasisNorm, candidate_count
from reflsn.bounds.section3.constants import paper_constants
from reflsn.certificates.checker import check_proof
from reflsn.certificates.document import from_document, read_number, to_document
from reflsn.certificates.enclosure import EnclosureProof, check_enclosure
from reflsn.certificates.enclosure_document import enclosure_document, read_enclosure
from reflsn.certificates.proof import Proof
from reflsn.exact.enclosing.search import enclose
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text, exact_text, figure_text, sqrt_text
from reflsn.model.errors import CertificateError, TimeLimitError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.studies.results import DIGITS, DONE, Row, RunResult
from reflsn.studies.settings import Settings

REUSED = "the certificate is from the baseline"
_ENCLOSED_DIGITS = 30
_EXACT_SHARE = 0.75


@dataclass(frozen=True)
class Bench:
    """All that a run has to work with. `known` is from the runs before it, as they were saved."""

    problem: Problem
    settings: Settings
    known: dict[str, Any]
    deadline: Deadline

    @cached_property
    def form(self) -> PaperForm:
        return paper_form(self.problem, time_limit=self.deadline)

    @cached_property
    def proof(self) -> Proof:
        proof = from_document(self.problem, self.known["certificate"])
        check_proof(self.problem, proof, self.deadline, suggestions)
        return proof

    @cached_property
    def enclosure(self) -> EnclosureProof | None:
        """What stands in for `proof`, if the solve's run saved an enclosure."""
        if self.known["certificate"]["status"] != "enclosed":
            return None
        found = read_enclosure(self.problem, self.known["certificate"], self.deadline)
        check_enclosure(self.problem, found, self.deadline, suggestions)
        return found

    def enclose(self, problem: Problem) -> EnclosureProof | None:
        return enclose(problem, _ENCLOSED_DIGITS, Workspace(self.deadline))

    @cached_property
    def constants(self) -> Constants:
        start, norm = self.settings.epsilon0, None
        threshold = math.inf if self.known["epsilon_bar"] == "inf" else self._number("epsilon_bar")
        if "basis_norm" in self.known:
            is_exact = self.known["basis_norm_exact"]
            norm = BasisNorm(self._number("basis_norm"), is_exact, candidate_count(self.form))
        return Constants(
            problem=self.problem,
            optimum=to_fractions(self.proof.x),
            epsilon0=start,
            epsilon_bar=threshold,
            epsilon_star=Fraction(min(start, threshold)),
            tau=self._number("tau"),
            basis_norm=norm,
            beta_bar=self._number("beta_bar") if norm else None,
            distance_factor=self.form.distance_factor,
        )

    def constants_along(self, mu: Fraction) -> Constants:
        """The same with β* for this μ, if the constants' run found it or there is time to now."""
        if (saved := self.known.get("beta_sharp", {}).get(exact_text(mu))) is not None:
            sharp: Fraction | None = to_fraction(read_number(saved, "beta_sharp"))
        else:
            sharp = None if "beta_sharp" in self.known else self.beta_sharp(mu)
        return replace(self.constants, mu=mu, beta_sharp=sharp)

    def beta_sharp(self, mu: Fraction) -> Fraction | None:
        adopt_proof(self.form, self.proof, self.deadline)
        try:
            start = self.settings.epsilon0
            return beta_sharp(self.form, epsilon0=start, mu=mu, time_limit=self.deadline)
        except (TimeLimitError, UnmetHypothesisError):
            return None

    def _number(self, name: str) -> Fraction:
        return to_fraction(read_number(self.known[name], name))


def run_solve(bench: Bench) -> RunResult:
    """If `known` has a certificate, it is an earlier study's, and is taken once it is checked."""
    is_reused = "certificate" in bench.known and _is_usable(bench)
    certificate = bench.known["certificate"] if is_reused else _new_certificate(bench)
    known = {"certificate": certificate}
    answer: Row = {"answer": certificate["status"]}
    return RunResult(DONE, REUSED if is_reused else "", answer, [answer], known)


def _is_usable(bench: Bench) -> bool:
    try:
        if bench.enclosure is not None:
            return bench.settings.parts == ("solvers",)
        return bench.proof is not None
    except CertificateError:
        return False


def _new_certificate(bench: Bench) -> dict[str, Any]:
    """Solvers can be graded against an enclosure, so that is tried if the exact answer is slow."""
    problem, settings = bench.problem, bench.settings
    if settings.enclose and (enclosure := bench.enclose(problem)):
        return enclosure_document(problem, enclosure)
    if settings.enclose or settings.parts != ("solvers",):
        return to_document(problem, prove(problem, bench.deadline))
    with suppress(TimeLimitError):
        share = Deadline(bench.deadline.remaining() * _EXACT_SHARE)
        return to_document(problem, prove(problem, share))
    if enclosure := bench.enclose(problem):
        return enclosure_document(problem, enclosure)
    raise TimeLimitError("the exact answer was not found in time, and nor was an enclosure")


def run_constants(bench: Bench) -> RunResult:
    adopt_proof(bench.form, bench.proof, bench.deadline)
    found = paper_constants(bench.form, exact(bench.settings.epsilon0), bench.deadline)
    sharp = {mu: bench.beta_sharp(mu) for mu in bench.settings.mu}
    known: dict[str, Any] = {
        "epsilon_bar": figure_text(found.epsilon_bar),
        "tau": exact_text(found.tau),
        "beta_sharp": {exact_text(mu): figure_text(value) for mu, value in sharp.items()},
    }
    summary = {"epsilon_bar": "inf"}
    if isinstance(found.epsilon_bar, Fraction):
        summary["epsilon_bar"] = decimal_text(found.epsilon_bar, DIGITS, "down")
    if (baseline := sharp[bench.settings.mu[0]]) is not None:
        summary["sigma_sharp"] = sqrt_text(max(1, baseline), DIGITS, "up")
    if found.basis_norm is None or found.beta_bar is None or found.sigma2 is None:
        return RunResult(DONE, "b = 0, so the paper has no σ", summary, known=known)
    known |= {
        "basis_norm": exact_text(found.basis_norm.value),
        "basis_norm_exact": found.basis_norm.exact,
        "beta_bar": exact_text(found.beta_bar),
    }
    summary["sigma"] = sqrt_text(found.sigma2, DIGITS, "up")
    summary["sigma_exact"] = "yes" if found.basis_norm.exact else "no"
    return RunResult(DONE, summary=summary, known=known)
