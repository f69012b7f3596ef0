"""Studies of precision, convergence, tightness and solvers. docs/studies.md is the guide."""

from reflsn.processes.workers import cluster
from reflsn.studies.driver import Study, study
from reflsn.studies.gate import Setback
from reflsn.studies.models import generated
from reflsn.studies.settings import Settings

__all__ = ["Setback", "Settings", "Study", "cluster", "generated", "study"]
