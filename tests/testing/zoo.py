"""The solvers of fixtures/testing/zoo, whose modules import one another by plain names."""

from pathlib import Path

from reflsn.testing.standalone.functions import load_function

FOLDER = str(Path(__file__).parents[2] / "fixtures" / "testing" / "zoo")
SOUND, FAULTY, Simplex, inequalities = (
    load_function(f"solvers:{name}", FOLDER)
    for name in ("SOUND", "FAULTY", "Simplex", "inequalities")
)
