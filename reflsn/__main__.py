"""`python -m reflsn`."""

import os
import sys

if __name__ == "__main__":
    # -m puts the current folder on the path, where a stray signal.py would stand in for Python's.
    if not sys.flags.safe_path and sys.path[0] != os.path.dirname(os.path.dirname(__file__)):
        del sys.path[0]
    from reflsn.cli.main import launch

    raise SystemExit(launch())
