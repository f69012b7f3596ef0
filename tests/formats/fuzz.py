"""Any bytes give a result or an InputError. With atheris installed, from the repository's root:

python -m tests.formats.fuzz mps|lp|json|solution|table CORPUS_FOLDER -max_total_time=120
"""

import contextlib
import sys
import tempfile
import warnings
from pathlib import Path

SAMPLES = Path(__file__).parents[2] / "fixtures" / "formats"
SEEDS = {
    "mps": ["*ps"],
    "lp": ["*.lp"],
    "json": ["*.json"],
    "solution": ["solutions/*"],
    "table": ["solutions/plain.txt", "solutions/*.csv"],
}
WORDS = (
    *("RANGES\n", "BOUNDS\n", "QMATRIX\n", "OBJSENSE", "OBJNAME", "ENDATA", "'MARKER'", "'INTORG'"),
    *(" FR ", " MI ", " BV ", " SC ", " N ", " E ", "\nbounds\n", "\nbin\n", "\nsemi\n", "free"),
    *("inf", "-1e30", "1e400", "1e99999999", "1/0", "1/3", "nan", "1.5D1", "1,5", "1.000", "-0"),
    *("null", "true", "[]", "{}", '"x":', '"A_eq":', '"integrality":', '"stop":', '"status":'),
    *("<=", ">=", "->", "]/2", "^2", "value", "tables", "wood", "\t", "\n", "\0", "é", "\ufeff"),
    *'$*[]{}"\\:;,=+-#',
)


def seeds(target):
    return [path.read_bytes() for glob in SEEDS[target] for path in sorted(SAMPLES.glob(glob))]


def exercise(target, data, scratch):
    """Whether the bytes were accepted. An accepted model must survive being written."""
    from reflsn import InputError, formats
    from reflsn.formats.models import model_text
    from reflsn.formats.solutions import read_duals, read_solution
    from reflsn.formats.source import Source
    from tests.formats.helpers import COLUMNS, ROWS, as_kept_by

    path = scratch / f"input.{target}"
    path.write_bytes(data)
    with warnings.catch_warnings(action="ignore"):
        try:
            if target in ("solution", "table"):
                with contextlib.suppress(InputError):
                    assert len(read_duals(path, COLUMNS, ROWS)) == len(ROWS)
                x = read_solution(path, COLUMNS, ROWS).x
                assert x is None or len(x) == len(COLUMNS)
                return True
            problem = formats.read(path, relax=len(data) % 2 == 0)
            text, _ = model_text(problem, target)
        except InputError as error:
            assert path.name in str(error) or "cannot be written" in str(error)
            return False
        returned = formats.parse(Source("written", text))
        assert as_kept_by(target, returned) == as_kept_by(target, problem)
    return True


def main(target, corpus, *flags):
    import atheris

    corpus = Path(corpus)
    corpus.mkdir(parents=True, exist_ok=True)
    for k, seed in enumerate(seeds(target)):
        (corpus / f"seed{k}").write_bytes(seed)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS)
        (scratch / "words").write_text("".join(f'"{word}"\n' for word in escaped))
        with atheris.instrument_imports(include=["reflsn"]):
            for seed in seeds(target):
                exercise(target, seed, scratch)
        arguments = [sys.argv[0], str(corpus), f"-dict={scratch / 'words'}", "-timeout=10", *flags]
        atheris.Setup(arguments, lambda data: exercise(target, data, scratch))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
