"""The TOML format, as people save it and as it gets damaged."""

import gzip
import random
import warnings
from fractions import Fraction

import pytest

import reflsn
from reflsn.formats.source import Source
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program
from reflsn.nonlinear.search.modulus import establish_modulus
from reflsn.nonlinear.toml_format import parse_program

CLEAN = """variables = ["x", "größe"]
free = ["größe"]
minimize = "exp(x) + x**2 + (größe - 3)**2"
subject_to = ["x**2 + größe**2 <= 1"]
modulus = 0.1
"""
EXPECTED = Program(
    ["x", "größe"],
    free=["größe"],
    minimize="exp(x) + x**2 + (größe - 3)**2",
    subject_to=["x**2 + größe**2 <= 1"],
    modulus=Fraction(1, 10),
)
START = 'variables = ["x"]\nminimize = "x**2"\n'


def parse(text):
    return parse_program(Source("model.toml", text))


@pytest.mark.filterwarnings("ignore::reflsn.ReflsnWarning")
@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("latin-1"),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(" ", "\t").encode(),
        CLEAN.replace("= ", "=\xa0").replace("-", "–").encode(),
        CLEAN.replace("\n", "\n\n  \n").strip().encode(),
        CLEAN.replace("minimize", "Minimise").replace("subject_to", "SUBJECT-TO").encode(),
        CLEAN.replace("0.1", '"1/10"').encode(),
        CLEAN.replace("0.1", "1_0.0e-2").encode(),
        ('format = "reflsn-program"\nversion = 1\n' + CLEAN).encode(),
    ],
    ids=range(13),
)
@pytest.mark.parametrize("name", ["model.toml", "model.txt"])
def test_a_file_reads_the_same_however_it_is_saved(data, name, tmp_path):
    (tmp_path / name).write_bytes(data)
    model = reflsn.read(tmp_path / name)
    assert (model, model.name) == (EXPECTED, "model")


def test_a_toml_number_is_an_exact_decimal():
    assert parse(START + "modulus = 1.00000000000000000000001").modulus == 1 + Fraction(1, 10**23)


def test_constraints_may_be_named(fixtures):
    model = reflsn.read(fixtures / "nonlinear" / "qp.toml")
    assert model.row_names == ("slope", "budget", "band.1", "band.2")


def test_brackets_in_strings_and_comments_are_not_nesting():
    assert parse(f"{START}name = '''{'[' * 50}'''  # {'[{' * 50}").name == "[" * 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "variables is missing"),
        ('variables = ["x"]', "either minimize or maximize"),
        ('variables = []\nminimize = "1"', "variables has 0 names"),
        ('variables = "x"', "variables is not a list"),
        ('variables = ["x y"]', "not a name"),
        ('variables = ["2x"]', "not a name"),
        ('variables = ["x\\u009b"]', "not a name"),
        ('variables = ["x", "x"]\nminimize = "x"', "repeats 'x'"),
        ('variables = ["x"]\nminimize = 3', "minimize is not text"),
        ('variables = ["x"]\nmaximize = 3', "maximize is not text"),
        (START + "name = 3", "name is not text"),
        (START + 'free = "x"', "free is not a list"),
        (START + "subject_to = 3", "entry 1 of subject_to"),
        (START + "q = 3", "The keys are format, version, name"),
        (START + "modulus = 1." + "0" * 10_000, "limit of 10,000"),
        (START + "free = [[], " + "[" * 19 + "]" * 20, "free has"),
        (START + "free = [[], " + "[" * 20 + "]" * 21, "limit of 20"),
        (START + "] = " + "[" * 20, "not valid TOML"),
        (START + "] = " + "[" * 21, "limit of 20"),
        (START + 'subject = ["x <= 1"]', "Is subject_to meant"),
        (START + 'MINIMIZE = "x"', "given twice"),
        (START + 'subject_to = ["x <= 1", 2]', "entry 2 of subject_to"),
        (START + 'subject_to = ["x <= 1"', "not valid TOML"),
        (START + 'subject_to = ["x <= 1', "not valid TOML"),
        (START + '[subject_to]\na = "x <= 1"\nmodulus = 1', "Move it above"),
        (START + '[subject_to]\n"a.1" = "x <= 1"\na = "0 <= x <= 1"', "repeats 'a.1'"),
        (START + "modulus = nan", "not a number"),
        (START + "modulus = -1", "positive"),
        (START + "modulus = 2020-01-01", "modulus is"),
        (START + "modulus = 1e999999999", "limit"),
        (START + "modulus = " + "9" * 5000, "too long"),
        (START + "version = 2", "newer"),
        (START + 'version = "1"', "whole number"),
        (START + 'format = "other"', "format is"),
        (START + "free = " + "[" * 100_000, "limit of 20"),
        (START + "free = " + "{a=" * 100_000, "limit of 20"),
        (START + "a." * 100_000 + "a = 1", "limit of 20"),
        (START + '"a" . ' * 100_000 + "a = 1", "limit of 20"),
        (f'variables = {[f"x{j}" for j in range(50_001)]}\nminimize = "1"', "1 to 50,000"),
    ],
    ids=lambda case: case[-24:],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(text, message):
    with pytest.raises(reflsn.InputError, match=f"^model.toml: .*{message}"):
        parse(text)


def test_the_longest_file(monkeypatch):
    monkeypatch.setattr("reflsn.nonlinear.toml_format.MAX_CHARACTERS", len(CLEAN))
    assert parse(CLEAN) == EXPECTED
    with pytest.raises(reflsn.InputError, match="longer than the limit"):
        parse(CLEAN + " ")


def test_a_no_break_space_stays_in_a_string_that_goes_on_over_a_line():
    assert parse(START + 'name\xa0= """a\\\nb\xa0c"""').name == "ab\xa0c"


def test_a_file_that_is_cut_inside_a_value_is_an_error():
    start, end = CLEAN.index("subject_to"), CLEAN.index("]\nmodulus")
    for cut in range(start + 1, end + 1):
        with pytest.raises(reflsn.InputError):
            parse(CLEAN[:cut])


def test_mutated_files_give_a_program_or_our_own_error(fixtures):
    generator = random.Random(8)
    names = ("disc", "qp", "lambert", "assumed")
    texts = [CLEAN, *((fixtures / "nonlinear" / f"{name}.toml").read_text() for name in names)]
    pieces = [*"()[]{}*/+-^=<>,.\"'\n\\#0179exy \0é", "**", "log(", "sqrt(", "1e400", "pi", ""]
    outcomes = set()
    for _ in range(2_000):
        text = generator.choice(texts)
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(text))
            text = text[:at] + generator.choice(pieces) + text[at + generator.randint(0, 2) :]
        try:
            with warnings.catch_warnings(action="ignore"):
                outcomes.add((establish_modulus(parse(text), NEVER) or (0, "no modulus"))[1])
        except reflsn.InputError as error:
            outcomes.add(type(error).__name__)
    assert outcomes == {"proved", "assumed", "no modulus", "InputError", "NotConvexError"}
