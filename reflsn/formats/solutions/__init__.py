"""Solution files: other solvers', spreadsheets' and reflsn's own."""

from reflsn.formats.solutions.reader import SolutionFile, read_duals, read_solution
from reflsn.formats.solutions.writer import write_solution

__all__ = ["SolutionFile", "read_duals", "read_solution", "write_solution"]
