"""Small models of the kinds that users solve: networks, regression, portfolios and control."""

from math import isqrt

from gmpy2 import mpq

from reflsn.strategies.families.builder import Builder, Request


def assignment(request: Request) -> Builder:
    """Every vertex is highly degenerate, one equality is redundant, and the costs tie."""
    k = max(2, isqrt(request.size))
    return _bipartite([1] * k, [1] * k, request.choices.many(range(1, 7), k * k))


def transport(shortage: int, request: Request) -> Builder:
    """Supply equals demand, but for a `shortage`, which makes it infeasible."""
    choices, sources = request.choices, request.count(2, isqrt(request.size))
    sinks = max(2, request.size // sources - 1)
    plan = [choices.many((5, 0, 10, 15, 7), sinks) for _ in range(sources)]
    demands = [sum(column) for column in zip(*plan)]
    demands[0] += shortage
    return _bipartite(list(map(sum, plan)), demands, choices.many(range(1, 20), sources * sinks))


def flow(negative_cycle: bool, request: Request) -> Builder:
    """A flow of least cost. A ring of dear arcs without capacities keeps it feasible."""
    choices, nodes = request.choices, request.count(2, max(2, request.size // 2))
    builder, arcs = Builder(), [(i, (i + 1) % nodes) for i in range(nodes)]
    for _ in arcs:
        builder.add_column(9)
    if negative_cycle:
        builder.c[-1] = mpq(-9 * nodes)
    for _ in range(min(nodes, request.size - nodes)):
        tail, step, cost, capacity = choices.pick(
            range(nodes), range(1, nodes), range(-2, 8), range(1, 6)
        )
        arcs.append((tail, (tail + step) % nodes))
        builder.add_column(cost, hi=capacity)
    supplies = choices.many((2, 0, -1, 3, -4), nodes - 1)
    for node, supply in enumerate([*supplies, -sum(supplies)]):
        builder.add_row([(tail == node) - (head == node) for tail, head in arcs], supply, supply)
    return builder


def lasso(request: Request) -> Builder:
    """Minimise ‖Fw − y‖²/2 + λ‖w‖₁ with w = u − v. A ridge makes P definite: the elastic net."""
    choices, features = request.choices, max(1, request.size // 2)
    builder = Builder.with_costs([choices.one((1, 2, 5, 0.5))] * (2 * features))
    for _ in range(request.count(1, min(features + 2, 12))):
        sample, target = choices.many((1, -1, 2, 0, -3), features), choices.one(range(-9, 10))
        sample[0] = sample[0] or 1
        signed = [*sample, *(-value for value in sample)]
        builder.add_square(signed)
        builder.c = [cost - target * value for cost, value in zip(builder.c, signed)]
    if request.kind == "definite":
        for j in range(builder.n):
            builder.add_square({j: 1}, 0.25)
    return builder


def portfolio(request: Request) -> Builder:
    """Long positions with caps, and a factor model of risk. Specific risks make P definite."""
    choices, assets = request.choices, max(2, request.size)
    builder = Builder()
    for gain in choices.many(range(1, 17), assets):
        builder.add_column(-mpq(gain, 128), hi=choices.one((None, 0.5, 0.75)))
    builder.add_row([1] * assets, 1, 1)
    for _ in range(request.count(1, min(3, assets - 1))):
        builder.add_square([mpq(k, 16) for k in choices.many((4, 1, 2, -1, 3, 6), assets)])
    if request.kind == "definite":
        for j, risk in enumerate(choices.many((1, 2, 4), assets)):
            builder.add_square({j: 1}, mpq(risk, 64))
    return builder


def control(request: Request) -> Builder:
    """Steer a mass to rest with a bounded force. P is singular if the speed costs nothing."""
    choices, builder = request.choices, Builder()
    start, limit = choices.pick(range(1, 9), (1, 0.5, 2))
    position = speed = None
    for _ in range(max(1, request.size // 3)):
        force = builder.add_column(lo=-limit, hi=limit)
        next_speed, next_position = builder.add_column(lo=-2, hi=2), builder.add_column(lo=None)
        accelerate = {next_speed: 1, force: -1}
        move = {next_position: 1, force: -0.5}
        if speed is not None and position is not None:
            accelerate |= {speed: -1}
            move |= {position: -1, speed: -1}
        builder.add_row(accelerate, 0, 0)
        builder.add_row(move, *[start if position is None else 0] * 2)
        position, speed = next_position, next_speed
        builder.add_square({force: 1}, 0.25)
        builder.add_square({position: 1})
        builder.add_square({speed: 1}, int(request.kind == "definite"))
    return builder


def _bipartite(supplies: list[int], demands: list[int], costs: list[int]) -> Builder:
    builder, width = Builder.with_costs(costs), len(demands)
    for i, supply in enumerate(supplies):
        builder.add_row(dict.fromkeys(range(i * width, (i + 1) * width), 1), supply, supply)
    for j, demand in enumerate(demands):
        builder.add_row(dict.fromkeys(range(j, len(costs), width), 1), demand, demand)
    return builder
