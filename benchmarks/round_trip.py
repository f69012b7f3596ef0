"""Write every model under a folder in each format. Each must read back the same, and HiGHS must
read the MPS and LP files.

python benchmarks/round_trip.py FOLDER
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import highspy

from reflsn import InputError, Problem, ReflsnWarning, formats
from reflsn.formats.detect import SUFFIXES
from reflsn.formats.source import split_name


def meaning(problem: Problem) -> object:
    """The problem with its rows as a set of inequalities, since LP output splits a range."""
    above = {(row, low) for row, low in zip(problem.rows, problem.row_lo) if low is not None}
    below = {(row, high) for row, high in zip(problem.rows, problem.row_hi) if high is not None}
    return (
        problem.replace_exact(rows=(), row_lo=(), row_hi=(), row_names=()),
        above - {((), 0)},
        below,
    )


def faults(problem: Problem, path: Path) -> list[str]:
    formats.write(problem, path)
    returned = formats.read(path)
    same = meaning(returned) == meaning(problem) if path.suffix == ".lp" else returned == problem
    found = [] if same else [f"{path.suffix} reads back different"]
    if path.suffix != ".json":
        highs = highspy.Highs()
        highs.silent()
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            found.append(f"HiGHS refuses {path.suffix}")
        elif highs.getNumCol() != problem.n or highs.getNumRow() < problem.m:
            found.append(f"HiGHS finds another size in {path.suffix}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", ReflsnWarning)
    read = failed = 0
    for model in sorted(parser.parse_args().folder.rglob("*")):
        if split_name(model.name)[1] not in SUFFIXES:
            continue
        try:
            problem = formats.read(model)
        except InputError as error:
            print(f"skipped {error}")
            continue
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"model.{kind}") for kind in ("mps", "lp", "json")]
            found = [fault for path in paths for fault in faults(problem, path)]
        read, failed = read + 1, failed + bool(found)
        if found:
            print(f"FAILED {model}: {'; '.join(found)}")
    print(f"{read - failed} of {read} models passed")
    return int(failed > 0 or not read)


if __name__ == "__main__":
    raise SystemExit(main())
