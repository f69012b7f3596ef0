"""Convex models of ordinary size, enclosed to 30 digits, beside Clarabel in doubles.

python benchmarks/convex_models.py [NAME ...]

Each time is the CPU time of a whole call, from the CVXPY problem to the answer. The exit status is
1 if a model takes both 10 s and 50 times Clarabel's time, or if ten times the samples cost more
than fifteen times the time.
"""

import sys
import time
import warnings
from functools import partial

import cvxpy as cp
import numpy as np
from scipy import sparse

import reflsn


def regression(samples, features):
    random = np.random.default_rng(0)
    data = random.normal(size=(samples, features))
    return data, data[:, :5].sum(axis=1) + 2 * random.normal(size=samples), cp.Variable(features)


def logistic(samples, features, penalty):
    data, response, w = regression(samples, features)
    loss = cp.sum(cp.logistic(-cp.multiply(np.sign(response), data @ w)))
    return cp.Problem(cp.Minimize(loss + penalty(w)))


def group_lasso(samples, features):
    data, response, w = regression(samples, features)
    groups = sum(cp.norm(w[start : start + 5]) for start in range(0, features, 5))
    return cp.Problem(cp.Minimize(cp.sum_squares(data @ w - response) + 300 * groups))


def portfolio(assets):
    """The best mean return at a volatility of 4%, from three days of returns for each asset."""
    random, days = np.random.default_rng(0), 3 * assets
    returns = 0.004 * random.normal(size=(days, 5)) @ random.normal(size=(5, assets))
    returns += 0.01 * random.normal(size=(days, assets)) + random.uniform(0, 1e-3, assets)
    w, factor = cp.Variable(assets), np.linalg.cholesky(252 * np.cov(returns.T))
    limits = [cp.sum(w) == 1, w >= 0, cp.norm(factor.T @ w) <= 0.04]
    return cp.Problem(cp.Maximize(252 * returns.mean(axis=0) @ w), limits)


def hanging_chain(links):
    x, y = cp.Variable(links + 1), cp.Variable(links + 1)
    lengths = cp.square(cp.diff(x)) + cp.square(cp.diff(y)) <= (2 / links) ** 2
    ends = [x[0] == 0, y[0] == 1, x[-1] == 1, y[-1] == 1]
    return cp.Problem(cp.Minimize(cp.sum(y)), [lengths, *ends])


def fair_rates(flows, links):
    """Each flow uses four links."""
    random, rate = np.random.default_rng(0), cp.Variable(flows)
    places = random.integers(0, links, 4 * flows), np.repeat(np.arange(flows), 4)
    routes = sparse.csr_array((np.ones(4 * flows), places), (links, flows))
    capacity = routes @ rate <= random.uniform(1, 5, links)
    return cp.Problem(cp.Maximize(cp.sum(cp.log(rate))), [capacity])


def location(customers):
    places, depot = np.random.default_rng(0).normal(size=(customers, 2)), cp.Variable((1, 2))
    return cp.Problem(cp.Minimize(cp.sum(cp.norm(places - depot, axis=1))))


MODELS = {
    "ridge-logistic-569x30": partial(logistic, 569, 30, lambda w: cp.sum_squares(w) / 2),
    "ridge-logistic-5690x30": partial(logistic, 5690, 30, lambda w: cp.sum_squares(w) / 2),
    "l1-logistic-1000x60": partial(logistic, 1000, 60, lambda w: 5 * cp.norm1(w)),
    "group-lasso-500x60": partial(group_lasso, 500, 60),
    "portfolio-100": partial(portfolio, 100),
    "portfolio-300": partial(portfolio, 300),
    "chain-500": partial(hanging_chain, 500),
    "chain-5000": partial(hanging_chain, 5000),
    "fair-rates-1000": partial(fair_rates, 1000, 500),
    "location-1000": partial(location, 1000),
}


def timed(call):
    started = time.process_time()
    return call(), time.process_time() - started


def main():
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    reflsn.solve(hanging_chain(50)), hanging_chain(50).solve(cp.CLARABEL)  # Load the libraries.
    print(
        f"{'model':24} {'reflsn':>8} {'Clarabel':>9} {'ratio':>6} {'radius':>8}  Clarabel's error"
    )
    seconds, is_met = {}, True
    for name in sys.argv[1:] or MODELS:
        problem = MODELS[name]()
        found, seconds[name] = timed(partial(reflsn.solve, problem))
        value, theirs = timed(partial(problem.solve, cp.CLARABEL))
        is_met &= seconds[name] <= max(10, 50 * theirs)
        print(
            f"{name:24} {seconds[name]:7.2f}s {theirs:8.2f}s {seconds[name] / theirs:6.0f} "
            f"{float(found.radius):8.0e}  {abs(value / found.objective - 1):.0e}",
            flush=True,
        )
    if {"ridge-logistic-569x30", "ridge-logistic-5690x30"} <= seconds.keys():
        growth = seconds["ridge-logistic-5690x30"] / seconds["ridge-logistic-569x30"]
        print(f"Ten times the samples took {growth:.1f} times as long.")
        is_met &= growth <= 15
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
