"""A study that grades against enclosures."""

import pytest

from reflsn import InputError, Problem
from reflsn.studies import Settings, study
from reflsn.studies.results import RIGHT
from tests.studies.helpers import table

# The optimum is 1/3, and the second model's optima are a segment.
MODELS = {"third": Problem([1], [[3]], row_lo=1), "tie": Problem([1, 1], [[1, 1]], row_lo=2)}


def test_the_digits_are_those_of_the_exact_study(tmp_path):
    for name, enclose in (("near", True), ("exact", False)):
        parts = {} if enclose else {"parts": ["solvers"]}
        settings = Settings(solvers=["highs"], tol="1e-6", enclose=enclose, **parts)
        study(MODELS, tmp_path / name, settings=settings, plots=False)
    near, exact = (table(tmp_path / name / "results.csv") for name in ("near", "exact"))
    near, exact = ([row for row in rows if row["part"] == "solvers"] for rows in (near, exact))
    # An enclosure says nothing of the set of optimal duals, so they are not graded against one.
    graded = {row["model"] for row in near if row.pop("dual_digits")}
    assert graded == {"tie"}
    assert "" not in {row.pop("dual_digits") for row in exact}
    assert near == exact and {row["verdict"] for row in near} == {RIGHT}
    answers = [
        row["answer"] for row in table(tmp_path / "near" / "runs.csv") if row["part"] == "solve"
    ]
    assert answers == ["enclosed", "optimal"]
    with pytest.raises(InputError, match="enclose"):
        study(MODELS, tmp_path / "near", settings=settings, plots=False)


def test_the_papers_parts_are_refused():
    with pytest.raises(InputError, match="the one part is solvers"):
        Settings(parts=["solvers", "precision"], enclose=True)
