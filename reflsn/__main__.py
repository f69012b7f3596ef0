"""`python -m reflsn`."""

from reflsn.cli.main import launch

if __name__ == "__main__":
    raise SystemExit(launch())
