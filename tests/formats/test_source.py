"""However a file is saved, it reads as the clean one does; past a limit it is refused."""

import bz2
import gzip
import io
import json
import lzma
import re

import pytest

import reflsn
from reflsn import formats
from reflsn.formats import source, tokens
from reflsn.formats.solutions import read_solution
from tests.formats.helpers import COLUMNS, ROWS, SAMPLES, WORKSHOP, heard, model_refusal, refusal

MODELS = ("workshop.mps", "workshop.lp", "kiln_v1.json", "kiln_notes_v1.lp", "kiln_notes_v1.mps")
SOLUTIONS = sorted(p.name for p in (SAMPLES / "solutions").iterdir() if "dual" not in p.name)
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub(r"(?m)^ +|  +", "\t", text).encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


def accented(text):
    return text.replace("chairs", "stühle").replace("clay a", "café")


@pytest.mark.parametrize("how", SAVED)
def test_saved_forms_read_alike(how, tmp_path):
    clean, saved = tmp_path / "clean", tmp_path / "saved"
    columns = [accented(name) for name in COLUMNS]
    readers = [(SAMPLES / name, formats.read) for name in MODELS] + [
        (SAMPLES / "solutions" / name, lambda path: read_solution(path, columns, ROWS).x)
        for name in SOLUTIONS
    ]
    for sample, read in readers:
        text = accented(sample.read_text())
        clean.write_bytes(text.encode())
        saved.write_bytes(SAVED[how](text))
        with heard() as messages:
            assert read(saved) == read(clean), sample.name
        guessed = how == "latin-1" and not text.isascii()
        assert ["Latin-1" in message for message in messages] == [True] * guessed


@pytest.mark.parametrize("how", SAVED)
def test_certificates_and_programs_share_the_decoding(how, tmp_path):
    path = tmp_path / "saved"
    path.write_bytes(SAVED[how](json.dumps(reflsn.solve(WORKSHOP).certificate, indent=1)))
    reflsn.verify(WORKSHOP, path)
    with pytest.raises(reflsn.CertificateError):
        reflsn.verify(WORKSHOP.replace_exact(offset=WORKSHOP.offset + 1), path)
    path.write_bytes(SAVED[how]('# für\nvariables = ["x"]\nminimize = "x^2 + exp(x)"\n'))
    with heard():
        assert reflsn.read(path).column_names == ("x",)


def test_keywords_in_lower_case(tmp_path):
    for name in ("workshop.mps", "workshop.lp"):
        (tmp_path / name).write_text((SAMPLES / name).read_text().lower())
        assert formats.read(tmp_path / name) == WORKSHOP
    for name in set(SOLUTIONS) - {"cplex.sol", "gurobi.json"}:
        sample = SAMPLES / "solutions" / name
        (tmp_path / name).write_text(sample.read_text().lower())
        assert read_solution(tmp_path / name, COLUMNS, ROWS) == read_solution(sample, COLUMNS, ROWS)


@pytest.mark.parametrize("name", (*MODELS, "kiln.qps"))
def test_no_truncation_is_a_model(name):
    text = (SAMPLES / name).read_text().rstrip()
    for length in range(len(text)):
        assert name in model_refusal(text[:length], name)


@pytest.mark.parametrize("how", ["gzip", "bzip2", "xz", "utf-16"])
def test_truncated_bytes(how, tmp_path):
    (tmp_path / "a").write_bytes(SAVED[how]((SAMPLES / "workshop.mps").read_text())[:-1])
    assert "cut short" in refusal(formats.read, tmp_path / "a")


def test_standard_input(monkeypatch):
    data = gzip.compress((SAMPLES / "workshop.lp").read_bytes())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert formats.read("-") == WORKSHOP


def test_what_is_no_text_file(tmp_path):
    assert "No such file" in refusal(formats.read, tmp_path / "absent.mps")
    assert "cannot be read" in refusal(formats.read, tmp_path)
    assert "name of a file" in refusal(formats.read, 0)
    for data, cause in {b"": "empty", b"PK\3\4": "zip", b"NAME a\0 b c": "NUL"}.items():
        (tmp_path / "a.mps").write_bytes(data)
        assert cause in refusal(formats.read, tmp_path / "a.mps")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_the_size_limit_counts_after_decompression(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    (tmp_path / "a").write_bytes(pack(b" " * 2**20))
    assert len(source.read_source(tmp_path / "a").text) == 2**20
    (tmp_path / "a").write_bytes(pack(b" " * (2**20 + 1)))
    assert "limit of 1 MiB" in refusal(source.read_source, tmp_path / "a")


def test_many_huge_exponents_are_refused(monkeypatch):
    monkeypatch.setattr(tokens, "MAX_EXPANSION", 10**6)
    terms = " + ".join(f"1e99999 x{k}" for k in range(1, 13))
    assert "1,000,000 digits" in model_refusal(f"min {terms}\nend")


@pytest.mark.parametrize("first", range(13))
def test_lines_are_whole_across_chunks(first):
    text = "j" * first + "ab\n\ncdefgh\ni\n" * 20_000
    assert list(source.lines_of(text)) == text.split("\n")
