"""The build refuses a theorem that rests on an axiom, and leaves no statement unproved."""

import re
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).parent


def test_an_axiom_from_a_library_fails_the_build(built, tmp_path):
    copy = shutil.copytree(built, tmp_path / "formal")
    with open(copy / "Main.v", "a") as main:
        main.write(
            "From Coq Require Classical.\n"
            "Theorem middle : forall p, p \\/ ~ p. Proof. exact Classical_Prop.classic. Qed.\n"
        )
    done = subprocess.run(["make", "-C", copy], capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "Classical_Prop.classic" in done.stdout


def test_each_statement_has_a_theorem_and_each_true_one_an_example():
    statements, main, examples = (
        (HERE / f"{name}.v").read_text() for name in ("Statements", "Main", "Examples")
    )
    names = re.findall(r"Definition (\w+_\d+_\d+) ", statements)
    assert len(names) == 11
    for name in names:
        if name.startswith("printed_"):
            assert f": ~ {name}" in main
        else:
            assert f" : {name}." in main
            assert re.search(rf"Example {name}_applies :=\s+{name}_ok ", examples)
