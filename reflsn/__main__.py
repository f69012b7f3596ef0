"""`python -m reflsn`."""

from reflsn.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
