"""`reflsn path --json` beside `reflsn solve --json`, as whole processes.

Run: python benchmarks/path.py FOLDER [MODEL ...]
"""

import json
import sys
import tempfile
from pathlib import Path

from processes import REFLSN, models_in, timed

MODELS = ["afiro", "adlittle", "blend", "sc50a"]
CAP = 60


def main() -> None:
    for model in models_in(Path(sys.argv[1]), sys.argv[2:] or MODELS):
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "certificate")
            solve = timed([*REFLSN, "solve", str(model), "--json"], CAP, output)
            path = timed([*REFLSN, "path", str(model), "--json"], CAP, output)
            count = len(json.loads(output.read_text())["breakpoints"]) if path.succeeded else "no"
        print(
            f"{model.name:20} {count} breakpoints in {path.seconds:.2f} s "
            f"({path.cpu_seconds:.2f} CPU), {path.seconds / solve.seconds:.1f} times the solve"
        )


if __name__ == "__main__":
    main()
