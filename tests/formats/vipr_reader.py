"""A checker of VIPR 1.1 files without integers, written from the format and free of reflsn."""

from functools import reduce
from itertools import dropwhile

from gmpy2 import lcm, mpq

SIGN = {"G": 1, "E": 0, "L": -1}


class Rejected(Exception):
    """The file is malformed, or does not prove its claim."""


def require(condition, reason):
    if not condition:
        raise Rejected(reason)


def cleared(vector):
    """(s·vector, s) in integers, which spares each sum the reduction of long fractions."""
    scale = reduce(lcm, {entry.denominator for entry in vector.values()}, 1)
    return {k: entry.numerator * (scale // entry.denominator) for k, entry in vector.items()}, scale


class Words:
    def __init__(self, text):
        lines = dropwhile(lambda line: line.startswith("%"), text.splitlines())
        self.left = " ".join(lines).split()[::-1]

    def take(self, *allowed):
        require(self.left, "the file ends early")
        word = self.left.pop()
        require(not allowed or word in allowed, f"{word} is not one of {allowed}")
        return word

    def count(self, section):
        self.take(section)
        return int(self.take())

    def vector(self, size):
        pairs = [(int(self.take()), mpq(self.take())) for _ in range(int(self.take()))]
        require(all(0 <= k < size for k, _ in pairs), "an index is out of range")
        require(len(dict(pairs)) == len(pairs), "an index is repeated")
        return {k: value for k, value in pairs if value}

    def constraint(self, n, objective):
        _, sign, side = self.take(), SIGN[self.take(*SIGN)], mpq(self.take())
        if self.left[-1] == "OBJ":
            self.take()
            return sign, side, objective
        return sign, side, self.vector(n)


def value(row, x):
    return sum(entry * x.get(j, 0) for j, entry in row.items())


def holds(sign, excess):
    return sign * excess >= 0 if sign else excess == 0


def combination(weights, constraints):
    (weights, scale), signs, side, row = cleared(weights), set(), 0, {}
    for k, weight in weights.items():
        sign, own_side, own_row = constraints[k]
        signs.add(sign if weight > 0 else -sign)
        side += weight * own_side
        for j, entry in own_row.items():
            row[j] = row.get(j, 0) + weight * entry
    require(not {1, -1} <= signs, "the multipliers point both ways")
    return sum(signs), side / mpq(scale), {j: entry / scale for j, entry in row.items() if entry}


def is_absurd(constraint):
    sign, side, row = constraint
    return not row and not holds(sign, -side)


def implies(strong, weak):
    if is_absurd(strong):
        return True
    return (
        strong[2] == weak[2] and strong[0] in (0, weak[0]) and holds(weak[0], strong[1] - weak[1])
    )


def check(text):
    """The claim that the file proves: "infeas", or the optimal value's range as a pair."""
    words = Words(text)
    words.take("VER"), words.take("1.1")
    n = words.count("VAR")
    require(len({words.take() for _ in range(n)}) == n, "a name is repeated")
    require(words.count("INT") == 0, "there are integers")
    words.take("OBJ")
    direction, objective = {"min": 1, "max": -1}[words.take("min", "max")], words.vector(n)
    m, bounds = words.count("CON"), int(words.take())
    constraints = [words.constraint(n, objective) for _ in range(m)]
    require(all(len(row) == 1 for *_, row in constraints[:bounds]), "a bound is no bound")
    words.take("RTP")
    claim = words.take("infeas", "range")
    if claim == "range":
        claim = mpq(words.take()), mpq(words.take())
    points = [words.take() and words.vector(n) for _ in range(words.count("SOL"))]
    for x, scale in map(cleared, points):
        fits = (holds(sign, value(row, x) - side * scale) for sign, side, row in constraints)
        require(all(fits), "a solution is infeasible")
    for _ in range(words.count("DER")):
        derived = words.constraint(n, objective)
        words.take("{"), words.take("lin")
        summed = combination(words.vector(len(constraints)), constraints)
        require(implies(summed, derived), "the sum does not give the derived constraint")
        words.take("}"), words.take("-1")
        constraints.append(derived)
    require(not words.left, "there is more after the derivations")
    if claim == "infeas":
        require(is_absurd(constraints[-1]), "the last constraint is no absurdity")
    else:
        proved, attained = claim[::direction]
        require(implies(constraints[-1], (direction, proved, objective)), "the bound is not proved")
        reached = (holds(direction, attained - value(objective, x)) for x in points)
        require(any(reached), "no solution attains the other bound")
    return claim


def with_a_multiplier_changed(text, position=0):
    """The file with one multiplier of its last derivation doubled."""
    head, _, reason = text.rpartition("{ lin ")
    words = reason.split()
    place = 2 + 2 * (position % int(words[0]))
    words[place] = str(2 * mpq(words[place]))
    return f"{head}{{ lin {' '.join(words)}\n"
