"""Models written by real tools, solved by real solvers in each output style, and graded."""

import gzip
import json
import shutil
import subprocess
from fractions import Fraction as F

import pytest

import reflsn
from reflsn.cli.main import main
from reflsn.formats.solutions import read_solution
from tests.formats.helpers import heard

LONG = "a_name_that_is_too_long_for_any_fixed_field"
# Each writer gets this model, minimising it or maximising its negative:
#   minimise 7 - 3x - 2y + z  with  x + y <= 4,  -1 <= x - y <= 1,  x + z >= 1,  x + 3y <= 20,
#   x, y >= 0 and z free.
# Then z = 1 - x, and 8 - 4x - 2y is least where the first two rows meet, at x = 5/2 and y = 3/2.
OPTIMUM = {F(5, 2), F(3, 2), F(-3, 2)}
MATHPROG = f"""
var x >= 0; var {LONG} >= 0; var z;
s.t. total: x + {LONG} <= 4;
SENSE cost: SIGN * (7 - 3 * x - 2 * {LONG} + z);
s.t. band: -1 <= x - {LONG} <= 1;
s.t. {LONG}_row: x + z >= 1;
s.t. slack: x + 3 * {LONG} <= 20;
end;
"""


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    command = [program, *map(str, arguments)]
    subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=60, check=True)


def highs_with(path):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    highs.readModel(str(path))
    return highs


def typed(path, sign):
    """Unnamed rows among named ones, and a row with no limit."""
    path.with_suffix(".lp").write_text(
        f"{'min' if sign > 0 else 'max'}\n {-3 * sign} x {-2 * sign:+} {LONG} {sign:+} z\nst\n"
        f" x + {LONG} <= 4\n band: x - {LONG} <= 1\n x - {LONG} >= -1\n x + z >= 1\n"
        f" x + 3 {LONG} <= 1e30\nbounds\n z free\nend\n"
    )
    return path.with_suffix(".lp")


def by_reflsn(path, sign):
    reflsn.write(reflsn.read(typed(path, sign)), path)


def by_pulp(path, sign):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("plan", pulp.LpMinimize if sign > 0 else pulp.LpMaximize)
    x, y, z = pulp.LpVariable("x", 0), pulp.LpVariable(LONG, 0), pulp.LpVariable("z")
    model += sign * (7 - 3 * x - 2 * y + z)
    for row in (x + y <= 4, x - y <= 1, x - y >= -1, (x + z >= 1, LONG), x + 3 * y <= 20):
        model += row
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path))


def by_pyomo(path, sign):
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.v, model.z = pyomo.Var(["x", LONG], bounds=(0, None)), pyomo.Var()
    x, y, z = model.v["x"], model.v[LONG], model.z
    model.cost = pyomo.Objective(expr=sign * (7 - 3 * x - 2 * y + z), sense=sign)
    model.rows = pyomo.ConstraintList()
    for row in (x + y <= 4, (-1, x - y, 1), x + z >= 1, x + 3 * y <= 20):
        model.rows.add(row)
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def by_highs(path, sign):
    highs = highs_with(typed(path, sign))
    highs.changeRowBounds(1, -1, 1)
    highs.changeObjectiveOffset(7 * sign)
    highs.writeModel(str(path))


def mathprog(path, sign):
    text = MATHPROG.replace("SENSE", "minimize" if sign > 0 else "maximize")
    path.with_suffix(".mod").write_text(text.replace("SIGN", f"({sign})"))
    return path.with_suffix(".mod")


def by_glpsol(path, sign):
    # glpsol's MPS has no sense, so there the model is always the minimisation.
    source = mathprog(path, sign if path.suffix == ".lp" else 1)
    run("glpsol", "-m", source, "--check", "--wlp" if path.suffix == ".lp" else "--wfreemps", path)


def by_cbc(path, sign):
    source = path.with_name("source.lp")
    source.write_text(typed(source, 1).read_text().replace(LONG, "y").replace("1e30", "20"))
    run("cbc", source, "presolve", "off", "export", path)
    if not path.exists():  # Some builds compress MPS.
        path.write_bytes(gzip.decompress(path.with_suffix(".mps.gz").read_bytes()))


def with_highs(path, model):
    for solver in ("simplex", "ipm"):
        highs = highs_with(path)
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("run_crossover", "off")
        highs.setOptionValue("presolve", "off")
        if model.maximize:  # PuLP's MPS says so only in a comment.
            highs.changeObjectiveSense(type(highs.getObjectiveSense()[1]).kMaximize)
        highs.run()
        for style in range(-1, 5):
            highs.writeSolution(str(out := path.with_name(f"{solver}{style}.sol")), style)
            # With no basis, its GLPK report leaves the duals blank.
            yield out, style != 4 and (solver, style) != ("ipm", 3)


def with_glpsol(path, model):
    text = path.read_text()
    if path.suffix == ".mps":  # glpsol takes the sense as a flag only.
        lines = text.splitlines(keepends=True)
        text = "".join(x for x in lines if x.split()[:1] not in (["OBJSENSE"], ["MAX"], ["MIN"]))
    elif model.offset:  # It reads no constant in an LP file.
        text = text.replace(f"{int(model.offset):+}", "", 1)
    (copy := path.with_stem("copy")).write_text(text)
    flags = ["--lp" if path.suffix == ".lp" else "--freemps", copy]
    flags += ["--max" if model.maximize else "--min"]
    for method in ("--simplex", "--exact", "--interior"):
        raw, report = path.with_name("raw.sol"), path.with_name("report.sol")
        if method != "--interior" or "1e30" not in text.replace("+", ""):
            run("glpsol", *flags, method, "-w", raw, "-o", report)
            yield from ((raw, True), (report, True))


def with_cbc(path, model):
    sense = ["max"] if model.maximize and path.suffix == ".mps" else []
    if path.suffix == ".mps":  # CBC, too, takes the sense as a command.
        lines = path.read_text().splitlines(keepends=True)
        kept = (x for x in lines if x.split()[:1] not in (["OBJSENSE"], ["MAX"], ["MIN"]))
        # The word FREE stops it from guessing at fixed columns.
        kept = ("NAME model FREE\n" if x.startswith("NAME") else x for x in kept)
        (path := path.with_stem("copy")).write_text("".join(kept))
    styles = {"normal": False, "rows": True, "all": True, "csv": False}
    commands = [*sense, "solve", "gsolu", path.with_name("gsolu.sol")]
    for style in styles:
        commands += ["printingOptions", style, "solu", path.with_name(f"{style}.sol")]
    run("cbc", path, *commands)
    for style, has_duals in {**styles, "gsolu": True}.items():
        yield path.with_name(f"{style}.sol"), has_duals


def assert_passes(path, solution, has_duals, capsys):
    capsys.readouterr()
    status = main(["check", str(path), str(solution), "--json", "--no-bounds", "--tol", "1e-4"])
    shown = capsys.readouterr()
    assert status == 0 and json.loads(shown.out)["passed"], (solution.name, shown.err)
    model = reflsn.read(path)
    found = read_solution(solution, model.column_names, model.row_names)
    assert {F(round(2 * float(value)), 2) for value in found.x} >= OPTIMUM, solution.name
    assert (found.dual is not None) == has_duals, solution.name
    if has_duals:
        # The free column z has the reduced cost 0, as do x and y, which are off their bounds.
        for j, value in enumerate(found.x):
            if F(round(2 * float(value)), 2) in OPTIMUM:
                priced = sum(y * dict(row).get(j, 0) for y, row in zip(found.dual, model.rows))
                assert float(priced) == pytest.approx(float(model.c[j]), abs=1e-4), solution.name


@pytest.mark.parametrize("solve", [with_highs, with_glpsol, with_cbc])
@pytest.mark.parametrize("sign", [1, -1], ids=["min", "max"])
@pytest.mark.parametrize(
    ("write", "suffix"),
    [
        (typed, "lp"),
        *(
            (write, suffix)
            for write in (by_reflsn, by_pulp, by_pyomo, by_highs, by_glpsol, by_cbc)
            for suffix in ("lp", "mps")
        ),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_check_reads_every_style(write, suffix, sign, solve, tmp_path, capsys):
    path = tmp_path / f"model.{suffix}"
    with heard():
        write(path, sign)
        for solution, has_duals in solve(path, reflsn.read(path)):
            assert_passes(path, solution, has_duals, capsys)


@pytest.mark.parametrize("method", ["--simplex", "--interior"])
@pytest.mark.parametrize("sign", [1, -1], ids=["min", "max"])
def test_mathprog_counts_its_objective_as_a_row(sign, method, tmp_path, capsys):
    path, raw, report = tmp_path / "model.lp", tmp_path / "raw", tmp_path / "report"
    if sign > 0:
        path = path.with_suffix(".mps")
    source = mathprog(path, sign)
    # In an LP file a range gains a slack column, which a solution of the MathProg model lacks.
    source.write_text(source.read_text().replace("-1 <= x", "x"))
    flag = "--wlp" if path.suffix == ".lp" else "--wfreemps"
    run("glpsol", "-m", source, method, flag, path, "-w", raw, "-o", report)
    with heard():
        for solution in (raw, report):
            assert_passes(path, solution, True, capsys)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_column_that_only_pyomos_quadratic_objective_uses(suffix, tmp_path):
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.a, model.drift = pyomo.Var(bounds=(0, 4)), pyomo.Var(bounds=(1, 3))
    model.cost = pyomo.Objective(expr=model.a + model.drift**2)
    model.floor = pyomo.Constraint(expr=model.a >= 2)
    model.write(str(path := tmp_path / f"model.{suffix}"))
    with heard():
        assert reflsn.solve(reflsn.read(path)).objective == 2 + 1**2
