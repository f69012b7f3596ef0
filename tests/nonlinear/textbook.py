"""Convex programs from several fields, each with its optimum in closed form."""

import mpmath

from tests.nonlinear.helpers import program

MP = mpmath.MPContext()
MP.dps = 150
F, E, sqrt, log, exp = MP.mpf, MP.e, MP.sqrt, MP.log, MP.exp


def shares(*weights):
    return [F(weight) / sum(weights) for weight in weights]


def delay_flows():
    """Kleinrock's square-root rule, for capacities 4 and 9 and a demand of 6."""
    spare = (13 - 6) / F(5)
    return [4 - 2 * spare, 9 - 3 * spare]


def sharpe_weights():
    """The least of √(x² + 4y²) − x/10 − y/2 on x + y = 1 solves 5y − 1 = 2/5·√(5y² − 2y + 1)."""
    y = MP.findroot(lambda y: 5 * y - 1 - F(2) / 5 * sqrt(5 * y * y - 2 * y + 1), 0.3)
    return [1 - y, y]


SIMPLEX = "x + y + z == 1"
GIBBS = shares(exp(-1), exp(-2), exp(-3))
TRIANGLE = "norm(x, y) + norm(x - 2, y) + norm(x - 1, y - {})"

# By name: the variables, the objective to minimise, the constraints, the free variables, x̄.
OPTIMA = {
    # Information and physics.
    "water filling": (
        *("x y z", "-log(1 + x) - log(2 + y) - log(9 + z)", ["x + y + z <= 4"], ""),
        [F(5) / 2, F(3) / 2, 0],
    ),
    "Gibbs": ("x y z", "x*(1 + log(x)) + y*(2 + log(y)) + z*(3 + log(z))", [SIMPLEX], "", GIBBS),
    "mixing": (
        "x y z",
        "x + 2*y + 3*z + x*log(x) + y*log(y) + z*log(z) - (x + y + z)*log(x + y + z)",
        *([SIMPLEX], "", GIBBS),
    ),
    "a forbidden state": (
        *("x y z", "x*log(x/0.2) + y*log(y/0.3) + z*log(z/0.5)", [SIMPLEX, "x + y >= 1"], ""),
        shares(2, 3, 0),
    ),
    "a rare state": (
        *("x y", "x*log(x) + y*log(y) + 150*y", ["x + y == 1"], "x y"),
        shares(1, exp(-150)),
    ),
    "binary entropy": (
        *("p", "(p*log(p) + (1 - p)*log(1 - p))/log(2) + p", [], "p"),
        [F(1) / 3],
    ),
    "divergence": ("x y", "x*log(x) - x*log(y) + y", ["x >= 3", "y <= 2"], "", [3, 2]),
    "bandwidth": (
        *("w v p q", "-w*log(1 + p/w) - v*log(1 + q/v)", ["w + v <= 3", "p == 1", "q == 5"], ""),
        [F(1) / 2, F(5) / 2, 1, 5],
    ),
    # Economics and finance.
    "Cobb and Douglas": ("x y", "-x**0.3*y**0.7", ["2*x + 5*y <= 10"], "", [F(3) / 2, F(7) / 5]),
    "substitutes": (
        *("x y", "-(sqrt(x) + sqrt(y))**2", ["x + 2*y <= 6"], ""),
        [4, 1],
    ),
    "Kelly": ("f", "-0.6*log(1 + f) - 0.4*log(1 - f)", [], "", [F(1) / 5]),
    "order quantity": ("q", "1200/q + q/7", [], "", [sqrt(8400)]),
    "risk": ("x y", "sqrt(x**2 + 4*y**2) - x/10 - y/2", ["x + y == 1"], "", sharpe_weights()),
    "market impact": ("x y", "x**1.5 + x + y**1.5 - 3*y", [], "", [0, 4]),
    "an irrational power": ("x", "x**pi - x", [], "", [MP.pi ** (1 / (1 - MP.pi))]),
    # Networks.
    "delay": (
        "x y",
        "x/(4 - x) + y/(9 - y)",
        ["x + y == 6", "x <= 4", "y <= 9"],
        "",
        delay_flows(),
    ),
    "fair rates": (
        *("x y z", "-log(x*y*z)", ["x + y <= 1", "x + z <= 1"], ""),
        [F(1) / 3, F(2) / 3, F(2) / 3],
    ),
    "congestion": (
        "x y",
        "x*(1 + (x/2)**4) + 3*y",
        ["x + y == 5"],
        "",
        [
            2 * F("0.4") ** 0.25,
            5 - 2 * F("0.4") ** 0.25,
        ],
    ),
    "resistors": ("x y", "-1/(1/x + 4/y)", ["x + y <= 3"], "", [1, 2]),
    # Geometry and design.
    "a box": (
        "x y z",
        "-(x*y*z)**(1/3)",
        ["x + 2*y + 3*z <= 1"],
        "",
        [1 / F(k) for k in (3, 6, 9)],
    ),
    "a tank": ("x y", "32/(x*y) + x + 4*y", [], "", [MP.cbrt(128), MP.cbrt(2)]),
    "a truss": (
        "a b f g",
        "f**2/a + g**2/b + a + 4*b",
        ["f + g == 1", "g >= 1/4"],
        "f g",
        [
            F(3) / 4,
            F(1) / 8,
            F(3) / 4,
            F(1) / 4,
        ],
    ),
    "Fermat": ("x y", TRIANGLE.format(3), [], "x y", [1, 1 / sqrt(3)]),
    "Fermat at a corner": ("x y", TRIANGLE.format("1/3"), [], "x y", [1, F(1) / 3]),
    "a covering circle": (
        *("x y", "max(norm(x, y), norm(x - 4, y), norm(x - 1, y - 3))", [], "x y"),
        [2, 1],
    ),
    "a Chebyshev centre": (
        *("x y r", "-r", ["x >= r", "y >= r", "x + y + sqrt(2)*r <= 1"], ""),
        [1 - 1 / sqrt(2)] * 3,
    ),
    "a 3-norm ball": (
        *("x y", "-x - 4*y", ["(abs(x)**3 + abs(y)**3)**(1/3) <= 1"], "x y"),
        [1 / MP.cbrt(9), 2 / MP.cbrt(9)],
    ),
    "a geometric program": (
        *("x y", "-x - 2*y", ["log(exp(x) + exp(y)) <= 0"], "x y"),
        [log(F(1) / 3), log(F(2) / 3)],
    ),
    "an implicit disc": ("x y", "x - log(1 - x**2 - (y - 5)**2)", [], "x y", [1 - sqrt(2), 5]),
    "a perspective": ("x y", "y*exp(x/y) - 2*x + y**2", ["y >= 1"], "x", [log(2), 1]),
    # Statistics.
    "the lasso": ("x y", "(x - 3)**2 + (y - 1/4)**2 + abs(x) + abs(y)", [], "x y", [F(5) / 2, 0]),
    "the group lasso": (
        "x y z w",
        "(x - 3)**2 + (y - 4)**2 + (z - 0.1)**2 + (w - 0.2)**2 + 2*norm(x, y) + 2*norm(z, w)",
        *([], "x y z w", [F(12) / 5, F(16) / 5, 0, 0]),
    ),
    "a median": ("m", "abs(m - 1) + abs(m - pi) + abs(m - 10)", [], "m", [+MP.pi]),
    "a minimax line": (
        *("a b", "max(abs(b), abs(a + b - 1), abs(2*a + b - 4))", [], "a b"),
        [2, -F(1) / 2],
    ),
    "a margin": (
        *("w b", "w**2/2 + 5*max(0, 1 - (3*w + b)) + 5*max(0, 1 + (w + b))", [], "w b"),
        [1, -2],
    ),
    "a Poisson rate": ("t", "3*exp(t) - 7*t", [], "t", [log(F(7) / 3)]),
    "the worst utility": ("x y", "-log(min(x, sqrt(y)))", ["x + y <= 6"], "", [2, 4]),
    # Hard on a solver.
    "a degenerate vertex": ("x y", "-x - y", ["x <= 1", "y <= 1", "x + y <= 2"] * 2, "", [1, 1]),
    "weakly active": ("x y", "x*log(x) + exp(y) - y", ["x <= exp(-1)"], "", [1 / E, 0]),
    "large": ("x y", "-x - y", ["x**2 + y**2 <= 1e24"], "", [10**12 / sqrt(2)] * 2),
    "small": ("x y", "1e-30*(1e-18/x + x) + 1e-30*y", [], "", [F(10) ** -9, 0]),
    "mixed scales": ("x y", "1e9/x + 1e-9*x + 1e-9/y + 1e9*y", [], "", [10**9, F(10) ** -9]),
    "far from the origin": (
        "x",
        "x - log(x - 1e15) - log(1e15 + 1 - x)",
        [],
        "x",
        [
            10**15 + (3 - sqrt(5)) / 2,
        ],
    ),
    "an irrational equality": ("x y", "-sqrt(x*y)", ["x + y == pi"], "", [MP.pi / 2] * 2),
    "a sign from two rows": (
        *("x y z", "1/(x - z) + x**2 + y**2 + z**2", ["x >= y", "y >= z"], "x y z"),
        [F(1) / 2, 0, -F(1) / 2],
    ),
    "irrational bounds": (
        *("x y", "1/x + x + 1/(pi - y) - y", ["x >= sqrt(2)", "y <= pi"], "x y"),
        [sqrt(2), MP.pi - 1],
    ),
    "no force at the optimum": (
        "a b c d e",
        "(a - b)**2 + (b - c)**2 + (c - d)**4 + (d - e)**2",
        *(["a + 2*b + 3*c == 6", "b + 2*c + 3*d == 6", "c + 2*d + 3*e == 6"], "a b c d e", [1] * 5),
    ),
    "one uncertain cost": (
        "x y",
        "sqrt(2*x**2) + sqrt(3*y**2) + (y + 2)**2",
        ["y <= 0"],
        "y",
        [
            0,
            sqrt(3) / 2 - 2,
        ],
    ),
    "the apex of a cone": ("x y t", "t + x/2", ["sqrt(x**2 + x*y + y**2) <= t"], "x y", [0, 0, 0]),
}

INFEASIBLE = {
    "linear rows": ("x y", "-log(x)", ["x + y <= 1", "x - y >= 2"], ""),
    "rows against the domain": ("x", "-log(x - 3)", ["x <= 2"], "x"),
    "only the domain's edge": ("x y", "-log(x) + y", ["x + y <= 0"], ""),
    "a curved domain": ("x y", "-log(1 - x**2 - y**2)", ["x + y >= 2"], "x y"),
    "norms": ("x y", "x", ["norm(x, y) <= 1", "norm(x - 3, y - 3) <= 1"], "x y"),
    "an exponential": ("x y z", "z**2", ["exp(x) <= y", "y <= x"], "x y z"),
    "a flat direction": ("x y", "x", ["cosh(x - 3*y) + (x - 3*y)/2 <= 1/2"], "x y"),
    "a least violation at infinity": ("x y", "y", ["exp(x) + y <= 1", "y >= 2"], "x"),
    "too much entropy": ("x y z", "x", [SIMPLEX, "x*log(x) + y*log(y) + z*log(z) <= -1.1"], ""),
    "a kink": ("x y z", "x", ["abs(x) + abs(y) + abs(z) <= 1", "3*x + y - z >= 4"], "x y z"),
    "along a cone": ("x y t", "x", ["norm(x, y) <= t", "t <= x - 1"], "x y t"),
    "an exponential above its limit": ("x", "x", ["exp(1/x) <= 1/2"], ""),
    "by a hair": ("x y", "x", ["x**2 + y**2 <= 2", "x + y >= 2 + 1e-25"], "x y"),
    "irrational rows": ("x y", "x", ["x + y == pi", "x <= 1", "y <= 2"], "x y"),
    "strongly convex": ("x y", "x**2 + y**2", ["x**2 + y**2 <= 1", "x + y == 2"], ""),
}  # fmt: skip


def model(entry):
    return program(*entry[:4])
