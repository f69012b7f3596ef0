"""The table of docs/netlib.md: each model's objective and ‖x̄‖, and whether its optimum is unique.

Run: python benchmarks/netlib_table.py FOLDER
"""

import argparse
from pathlib import Path

import reflsn
from reflsn.exact.solver import prove
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.sparse import dot

DIGITS = 20
CAP = 600


def cells(path: Path) -> list[str]:
    problem, deadline = reflsn.read(path), Deadline(CAP)
    try:
        proof = prove(problem, deadline, unique=True)
        if proof.status != "optimal":
            return [proof.status, "", ""]
        unique = proof.uniqueness.second_optimum is None
    except reflsn.TimeLimitError:
        return [f"no answer in {CAP} s", "", ""]
    norm = sqrt_text(dot(proof.x, proof.x), DIGITS)
    return [decimal_text(proof.objective, DIGITS), norm, "yes" if unique else "no"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    print("| model | objective | ‖x̄‖ | unique |\n|---|---|---|---|")
    for path in sorted(parser.parse_args().folder.glob("*.mps*")):
        print("|", " | ".join([path.name.partition(".")[0], *cells(path)]), "|", flush=True)


if __name__ == "__main__":
    main()
