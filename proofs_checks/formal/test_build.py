"""The build refuses a theorem that rests on an axiom, and leaves no statement unproved."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

PAPER = Path(__file__).parent / "paper"
CLOSED = "Closed under the global context\n"

# Two axioms of Coq's library, each as its claim and its name.
EXCLUDED_MIDDLE = "forall p, p \\/ ~ p", "Classical_Prop.classic"
EQUAL_PROPOSITIONS = (
    "forall p q : Prop, p <-> q -> p = q",
    "PropExtensionality.propositional_extensionality",
)


def test_only_the_reals_rest_on_axioms(built):
    assert (built / "build/closed").read_text() == CLOSED
    assert (built / "build/paper_closed").read_text() == CLOSED
    assert "ClassicalDedekindReals" in (built / "build/real_axioms").read_text()


def test_coq_is_asked_about_every_statement(built):
    query = (built / "build/paper_closed_query.v").read_text()
    for name in statements(false=False):
        assert f"@Results.{name}_holds\n" in query
        assert f"@Applications.{name}_applies\n" in query


@pytest.mark.parametrize(
    ("file", "target", "axiom"),
    [
        ("Main.v", "build/closed", EXCLUDED_MIDDLE),
        ("paper/Results.v", "build/paper_closed", EXCLUDED_MIDDLE),
        ("paper/RealNumbers.v", "build/real_axioms", EQUAL_PROPOSITIONS),
    ],
)
def test_an_axiom_from_a_library_fails_the_build(built, tmp_path, file, target, axiom):
    claim, name = axiom
    copy = shutil.copytree(built, tmp_path / "formal")
    with open(copy / file, "a") as source:
        source.write(
            f"From Coq Require {name.partition('.')[0]}.\n"
            f"Theorem assumed : {claim}. Proof. exact {name}. Qed.\n"
        )
    command = ["make", "-s", "-C", copy, target]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert name in done.stdout


def statements(*, false):
    """The names of the paper's statements: those that are false as printed, or the others."""
    names = []
    for file in ("Section2.v", "Section3.v", "Duality.v"):
        section = (PAPER / "statements" / file).read_text().split("Section Statements.")[1]
        names += re.findall(r"Definition (\w+) ", section)
    return [name for name in names if name.startswith("printed_") == false]


def test_each_true_statement_has_a_theorem_an_example_and_a_place_in_the_manual():
    results = (PAPER / "Results.v").read_text()
    examples = (PAPER / "examples/Applications.v").read_text()
    manual = (PAPER.parents[2] / "docs/theorems.md").read_text()
    names = statements(false=False)
    assert len(names) == 24
    for name in names:
        assert f"Theorem {name}_holds F : {name} F." in results
        assert re.search(rf"Example {name}_applies :=\s+{name}_ok ", examples)
        assert f"`{name}`" in manual


def test_each_false_statement_is_refuted():
    names = statements(false=True)
    assert len(names) == 3
    for name in names:
        assert f": ~ {name} rationals" in (PAPER / "Results.v").read_text()


def test_the_manual_names_no_proof_that_is_missing():
    manual = (PAPER.parents[2] / "docs/theorems.md").read_text()
    proved = set(re.findall(r"\| proved[^|`]*`(\w+)`", manual))
    assert proved
    assert proved <= set(statements(false=False))
