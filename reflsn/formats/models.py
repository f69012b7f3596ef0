"""Read and write a model, loading only the code for its format."""

from reflsn.formats.detect import SUFFIXES, detect_format
from reflsn.formats.source import FilePath, Source, path_text, read_source, split_name, warn
from reflsn.model.errors import InputError
from reflsn.model.numbers import extended, quoted
from reflsn.model.problem import Problem

WRITTEN_FORMATS = ("mps", "lp", "json")


def read(path: FilePath, *, relax: bool = False, infinity: object = "1e20") -> Problem:
    """The problem in an MPS, QPS, LP or JSON file, perhaps compressed. "-" is standard input."""
    return parse(read_source(path), relax=relax, infinity=infinity)


def parse(source: Source, *, relax: bool = False, infinity: object = "1e20") -> Problem:
    """The problem in a text.

    `relax` takes the continuous relaxation of an integer model. In MPS and LP, a limit whose
    magnitude is `infinity` or more is infinite.
    """
    threshold = extended(infinity, "infinity", "decimal")
    if not threshold > 0:
        raise InputError("infinity is not positive. Give a number such as 1e20.")
    if not source.text or source.text.isspace():
        raise InputError(f"{source.name}: the file is empty.")
    kind = detect_format(source)
    if kind == "mps":
        from reflsn.formats.mps.reader import parse_mps

        return parse_mps(source, relax=relax, infinity=threshold)
    if kind == "lp":
        from reflsn.formats.lp.reader import parse_lp

        return parse_lp(source, relax=relax, infinity=threshold)
    if kind == "json":
        from reflsn.formats.json_problem import parse_json_problem

        return parse_json_problem(source, relax=relax)
    if kind == "toml":
        raise InputError(f"{source.name}: this is TOML, and an MPS, LP or JSON model is needed.")
    raise InputError(
        f"{source.name}: its format is not recognised. MPS starts with NAME or ROWS, LP with "
        "Minimize or Maximize, and JSON with a brace."
    )


def write(
    problem: Problem, path: FilePath, *, format: str | None = None, fractions: bool = False
) -> None:
    """Save a problem as "mps", "lp" or "json", by default as the path's suffix says.

    A further .gz, .bz2 or .xz compresses it, and "-" is standard output. The file is written whole
    or not at all. Where MPS or LP cannot hold a number or a name, a warning says what other
    programs will see, and a comment lets `read` restore it. `fractions` writes p/q in place of a
    rounded decimal, which only exact solvers read.
    """
    from reflsn.formats.output import write_whole

    if not isinstance(problem, Problem):
        raise InputError(
            f"a {type(problem).__name__} cannot be written. Give a linear or quadratic Problem."
        )
    text, changes = model_text(problem, output_format(path, format), fractions=fractions)
    write_whole(path, text)
    name = path_text(path)
    for change in changes:
        warn(f"{'standard output' if name == '-' else name}: {change}.")


def output_format(path: FilePath, format: str | None) -> str:
    name = path_text(path)
    kind = SUFFIXES.get(split_name(name)[1] if format is None else f".{format}".lower())
    if kind is None or kind not in WRITTEN_FORMATS:
        raise InputError(
            f"{name}: its name gives no format. End it in .mps, .lp or .json, or give `format=`."
            if format is None
            else f"format is {quoted(format)}. Give 'mps', 'lp' or 'json'."
        )
    return kind


def model_text(problem: Problem, kind: str, *, fractions: bool = False) -> tuple[str, list[str]]:
    """The file's text, and a sentence for each way in which it departs from the problem."""
    if kind == "mps":
        from reflsn.formats.mps.writer import mps_text

        return mps_text(problem, fractions=fractions)
    if kind == "lp":
        from reflsn.formats.lp.writer import lp_text

        return lp_text(problem, fractions=fractions)
    from reflsn.formats.json_problem import json_problem_text

    return json_problem_text(problem), []
