"""A message advises a keyword to someone in Python, and a flag on the command line."""

import pytest

import reflsn
from reflsn.cli.main import main
from tests.formats.helpers import heard


@pytest.mark.parametrize(
    ("tail", "output", "keyword", "flag"),
    [
        ("general\n x", "out.mps", "`relax=True`", "Give --relax for"),
        ("bounds\n x <= 1e30", "out.mps", "`infinity=`", "(--infinity moves"),
        ("bounds\n x >= 1e30", "out.mps", "`infinity=`", "raise --infinity."),
        ("", "out.txt", "`format=`", "give --format."),
    ],
)
def test_advice_suits_its_reader(tail, output, keyword, flag, tmp_path, capsys):
    model = tmp_path / "a.lp"
    model.write_text(f"min\n x\nst\n x >= 1\n{tail}\nend\n")
    with heard() as messages:
        try:
            reflsn.write(reflsn.read(model), tmp_path / output)
        except reflsn.InputError as error:
            messages.append(str(error))
    assert keyword in messages[0] and " --" not in messages[0]
    main(["convert", str(model), str(tmp_path / output)])
    shown = capsys.readouterr().err
    assert flag in shown and keyword not in shown
