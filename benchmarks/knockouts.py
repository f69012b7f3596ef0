"""Solves in a loop: knockouts of iJO1366's reactions, with `start=` beside cold solves.

Run: python benchmarks/knockouts.py [COUNT]
Each series is timed on a `Problem`, and on COBRApy's model, which is converted for each solve. The
reactions are drawn at random. Those that carry flux at the optimum are also reported apart, since
only their knockouts change the answer.
"""

import random
import sys
import time
from importlib.resources import files

import cobra

import reflsn


def compare(title, models, base, carries_flux):
    seconds = {"cold": [], "warm": []}
    for model in models:
        answers = []
        for kind, start in (("cold", None), ("warm", base)):
            started = time.perf_counter()
            answers.append(reflsn.solve(model, start=start))
            seconds[kind].append(time.perf_counter() - started)
        assert answers[0].x == answers[1].x
    for part, chosen in (("all", [True] * len(carries_flux)), ("with flux", carries_flux)):
        cold, warm = (sum(t for t, c in zip(times, chosen) if c) for times in seconds.values())
        print(
            f"{title}, {part} ({sum(chosen)}): {warm:.1f} s against {cold:.1f} s, {warm / cold:.2f}"
        )


def main():
    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / "iJO1366.xml.gz"))
    base = reflsn.solve(model)
    problem = base.problem
    chosen = random.Random(0).sample(range(problem.n), int(sys.argv[1]) if sys.argv[1:] else 100)

    def problems():
        for j in chosen:
            lo, hi = list(problem.lo), list(problem.hi)
            lo[j] = hi[j] = 0
            yield problem.replace(lo=lo, hi=hi)

    def models():
        for j in chosen:
            with model:
                model.reactions[j].knock_out()
                yield model

    carries_flux = [base.x[j] != 0 for j in chosen]
    compare("Problem", problems(), base, carries_flux)
    compare("COBRApy", models(), base, carries_flux)


if __name__ == "__main__":
    main()
