"""Every bound of Mangasarian and De Leone's report, exactly. docs/bounds.md is the guide."""

from reflsn.bounds.dual_program import (
    failed_dual_conditions,
    primal_point,
    residual2,
    theta,
    theta_gradient,
)
from reflsn.bounds.form import PaperForm, paper_form, perturbed_program
from reflsn.bounds.formulas import (
    Evaluation,
    Residuals,
    Terms,
    alpha_bound,
    feasible_pair_bound2,
    kkt_residuals,
    lagrangian_gradient,
    lipschitz_bound2,
    lipschitz_constant2,
    monotonicity_gap,
    multiplier_bounds,
    residual_bound2,
    residual_terms,
    twisted_derivative,
)
from reflsn.bounds.hypotheses import UnmetHypothesisError

__all__ = [
    "Evaluation",
    "PaperForm",
    "Residuals",
    "Terms",
    "UnmetHypothesisError",
    "alpha_bound",
    "failed_dual_conditions",
    "feasible_pair_bound2",
    "kkt_residuals",
    "lagrangian_gradient",
    "lipschitz_bound2",
    "lipschitz_constant2",
    "monotonicity_gap",
    "multiplier_bounds",
    "paper_form",
    "perturbed_program",
    "primal_point",
    "residual2",
    "residual_bound2",
    "residual_terms",
    "theta",
    "theta_gradient",
    "twisted_derivative",
]
