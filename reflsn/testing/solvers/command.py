"""A solver that is a program: it reads a model file and writes a solution file."""

import re
import shlex
import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from reflsn import formats
from reflsn.formats.models import WRITTEN_FORMATS
from reflsn.grading.answer import FEWEST_DIGITS, Answer
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import quoted
from reflsn.model.options import one_of
from reflsn.model.problem import Problem
from reflsn.processes.child import ChildProcess, describe_exit
from reflsn.processes.scratch import scratch_folder
from reflsn.testing.answer import answer_of, ignoring_warnings
from reflsn.testing.solvers.child import hang, tail
from reflsn.testing.standalone.programs import fill_template, read_program_output

_FULL_DIGITS = 15


@dataclass
class Command:
    """`words` hold {model}, and {solution} unless the solution goes to standard output.

    They may also hold {dual}, for a second file.
    """

    words: tuple[str, ...]
    model_format: str
    _writes_all_digits: bool = False

    @classmethod
    def of(cls, template: str, model_format: str) -> "Command":
        one_of(model_format, "format", WRITTEN_FORMATS)
        try:
            words = shlex.split(template)
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {error}.") from None
        if operators := set(words) & {"<", ">", ">>", "|", "&&", "||", ";", "2>", "2>&1"}:
            raise InputError(
                f"the command holds {min(operators)!r}, but it runs without a shell. "
                "Leave {solution} out to have standard output read as the solution."
            )
        if shutil.which(words[0]) is None:
            raise InputError(f"the program {quoted(words[0])} is not found, or not executable.")
        return cls(tuple(words), model_format)

    def answer(self, problem: Problem, timeout: float) -> Answer:
        with scratch_folder() as name, ignoring_warnings():
            folder = Path(name)
            model, solution = folder / f"model.{self.model_format}", folder / "solution.sol"
            formats.write(problem, model)
            code, output = self._run(model, solution, timeout)
            if code is None:
                return hang(timeout)
            answer = self._with_known_digits(_read(solution, problem, output))
        # Some programs exit with an error to say that there is no optimum.
        if code < 0 or (code > 0 and answer.status in ("optimal", "gave up", "crash")):
            return Answer("crash", detail=describe_exit(code), traceback=output)
        return replace(answer, detail=answer.detail.replace(str(solution), "the solution"))

    def _with_known_digits(self, answer: Answer) -> Answer:
        """Once a program has written a small number in full, its short ones are not rounded."""
        if answer.digits is None or not answer.x:
            return answer
        if answer.digits >= _FULL_DIGITS and max(map(abs, answer.x)) < 10:
            self._writes_all_digits = True
        if self._writes_all_digits:
            return replace(answer, digits=max(answer.digits, _FULL_DIGITS))
        return answer

    def _run(self, model: Path, solution: Path, timeout: float) -> tuple[int | None, str]:
        words, captured = fill_template(self.words, model)
        with (
            tempfile.TemporaryFile() as log,
            (solution if captured else solution.with_name("output")).open("wb") as output,
        ):
            stdout, environment = output if captured else log, {"TMPDIR": str(model.parent)}
            with ChildProcess(words, stdout=stdout, stderr=log, environment=environment) as child:
                try:
                    return child.wait(Deadline(timeout)), tail(log)
                except TimeLimitError:
                    return None, ""


def _read(path: Path, problem: Problem, printed: str) -> Answer:
    try:
        reply = read_program_output(path, problem.column_names, problem.row_names, printed)
    except InputError as error:
        if re.search(rb"\b(nan|inf)\b", path.read_bytes().lower()):
            return Answer("optimal", detail=str(error))
        return Answer("crash", detail=f"unreadable output: {error}")
    digits = reply[3].get("digits") and max(reply[3]["digits"], FEWEST_DIGITS)
    return replace(answer_of(reply, problem), digits=digits)
