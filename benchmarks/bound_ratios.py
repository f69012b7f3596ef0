"""How far each bound is above what it bounds, on the planted programs of proofs_checks/.

    python -m benchmarks.bound_ratios [--cases N]

Prints the table in docs/theorems.md. The cases are seeded and the arithmetic is exact, so the
figures do not depend on the machine.
"""

import argparse
import statistics

from proofs_checks import cases
from reflsn import bounds
from reflsn.model.display import sqrt_text
from reflsn.model.numbers import exact


def at_pair(theorem):
    return lambda case: (theorem(case.form, case.x, case.u).bound2, case.distance2)


def at_optimum(theorem, *arguments):
    return lambda case: (theorem(case.form, case.x, *arguments).bound2, case.distance2)


def with_best_u(case):
    u = bounds.best_multipliers(case.form, case.x)
    return bounds.explicit_bound(case.form, case.x, u).bound2, case.distance2


def one_epsilon(case):
    return bounds.perturbed_bound(case.lp, case.epsilon, case.u, case.v).bound2, case.distance2


def residual(case):
    try:
        constants = bounds.scheme_constants(case.lp, epsilon0=case.epsilon)
    except bounds.UnmetHypothesisError:  # (3.3) always has an optimum, but its LP may have none.
        return 0, 0
    residual2 = bounds.residual2(case.lp, case.epsilon, case.u, case.v)
    return constants.residual_bound2(case.epsilon, residual2), case.distance2


def alpha(case):
    return bounds.alpha(case.form) ** 2, cases.norm_inf(case.x_bar) ** 2


def least_pair(program):
    pair = bounds.joint_multipliers(program, 1, 1)
    return pair.beta + pair.gamma


def basic_solution(case):
    return bounds.basic_solution_bound(case.lp, case.epsilon) ** 2, least_pair(case.form) ** 2


def tau(case):
    return bounds.tau(case.form) ** 2, cases.norm_1(bounds.perturbed_optimum(case.form, 1)) ** 2


def beta_bar(case):
    truth = least_pair(bounds.perturbed_program(case.form, 1))
    return bounds.scheme_constants(case.form).beta_bar ** 2, truth**2


DISTANCE, MULTIPLIERS = "‖x − x̄‖", "least ‖u‖₁ + ‖v‖₁ over W(ε)"
# Each measure gives the squares of a bound and of the truth.
MEASURES = [
    ("(2.7)", DISTANCE, cases.QP_POINTS, at_pair(bounds.kkt_bound)),
    ("(2.13)", DISTANCE, cases.QP_POINTS, at_pair(bounds.lipschitz_bound)),
    ("(2.15)", DISTANCE, cases.INNER_FEASIBLE_PAIRS, at_pair(bounds.feasible_pair_bound)),
    ("(2.19)", DISTANCE, cases.SLATER_POINTS, at_pair(bounds.explicit_bound)),
    ("(2.19) with the u of (2.20)", DISTANCE, cases.SLATER_POINTS, with_best_u),
    ("(3.6)", "‖x̂ − x̄‖", cases.LP_OPTIMA, at_optimum(bounds.norm_bound)),
    ("(3.8) at ε = 1", "‖x̂ − x̄‖", cases.LP_OPTIMA, at_optimum(bounds.improved_bound, 1)),
    ("(3.9)", "‖x̂ − x̄‖", cases.LP_OPTIMA, at_optimum(bounds.limit_bound)),
    ("(3.19)", "‖x(ε) − x̄(ε)‖", cases.APPROXIMATE_SOLUTIONS, one_epsilon),
    ("(3.26) at ε = ε₀", "‖x(ε) − x̄(ε)‖", cases.APPROXIMATE_SOLUTIONS, residual),
    ("α of (2.11)", "‖x̄‖∞", cases.QPS, alpha),
    ("(3.22)", MULTIPLIERS, cases.PERTURBED_LPS, basic_solution),
    ("τ of (3.24), at ε = ε₀ = 1", "‖x̄(ε)‖₁", cases.LPS, tau),
    ("β̄ of (3.25), at ε = ε₀ = 1", MULTIPLIERS, cases.LPS, beta_bar),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=1000, help="seeds for each bound")
    seeds = range(parser.parse_args().cases)
    print("| bound | on | cases | median ratio | best ratio |\n|---|---|--:|--:|--:|")
    for name, subject, family, measure in MEASURES:
        squares = (measure(family.seeded(seed)) for seed in seeds)
        ratios = [exact(bound) / exact(truth) for bound, truth in squares if truth]
        figures = [statistics.median_high(ratios), min(ratios)] if ratios else []
        median, best = [sqrt_text(ratio, 3, "up") for ratio in figures] or ["", ""]
        print(f"| {name} | {subject} | {len(ratios)} | {median} | {best} |", flush=True)


if __name__ == "__main__":
    main()
