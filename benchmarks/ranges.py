"""`reflsn.ranges` of every flux of iJO1366, beside COBRApy's flux variability analysis.

Run: python benchmarks/ranges.py [--jobs N]
Both start from COBRApy's model, and by default each has one process. COBRApy solves in doubles with
its default solver, so its ranges are also compared with the exact ones.
"""

import argparse
import os
import time
from importlib.resources import files

import cobra
from cobra.flux_analysis import flux_variability_analysis

import reflsn
from reflsn.processes.jobs import stop_helpers


def timed(call):
    """The result, the seconds on the clock, and the CPU seconds with those of any helper."""
    started, cpu = time.perf_counter(), sum(os.times()[:4])
    result = call()
    stop_helpers()
    return result, time.perf_counter() - started, sum(os.times()[:4]) - cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    jobs = parser.parse_args().jobs
    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / "iJO1366.xml.gz"))
    exact, seconds, cpu = timed(lambda: reflsn.ranges(model, columns=model.reactions, jobs=jobs))
    print(f"reflsn   {seconds:6.1f} s ({cpu:.1f} CPU)  {exact}", flush=True)
    peer, peer_seconds, peer_cpu = timed(lambda: flux_variability_analysis(model, processes=jobs))
    print(f"COBRApy  {peer_seconds:6.1f} s ({peer_cpu:.1f} CPU)")
    print(f"ratio    {seconds / peer_seconds:6.2f}   ({cpu / peer_cpu:.2f} CPU)")
    ends = exact.to_frame("columns")[["value_lo", "value_hi"]].to_numpy()
    print(f"COBRApy's ends are within {abs(ends - peer.to_numpy()).max():.1e} of the exact ones")
    duals, seconds, cpu = timed(lambda: reflsn.ranges(model, rows=model.metabolites, jobs=jobs))
    print(f"reflsn   {seconds:6.1f} s ({cpu:.1f} CPU)  {duals}")


if __name__ == "__main__":
    main()
