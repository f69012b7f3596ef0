"""A slip in a header or a keyword gives the same model, a warning or an error."""

import re
from string import ascii_lowercase

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reflsn import InputError, formats
from reflsn.formats.source import Source
from tests.formats.helpers import heard

KEYWORDS = re.compile(
    r"(?<![\w'])(?:Maximize|Minimize|max|Subject To|st|Bounds|Generals|Binary|End|free|inf"
    r"|NAME|OBJSENSE|MAX|SENSE|ROWS|COLUMNS|RANGES|BOUNDS|QUADOBJ|QMATRIX|ENDATA|(?<=\n)RHS"
    r"|'MARKER'|'INTORG')(?![\w'])"
)
MPS_ROWS = "ROWS\n N cost\n G need\n L cap\nCOLUMNS\n x cost 1 need 1\n y cost 2 cap 1\n"
MODELS = {
    "labelled.lp": "Maximize\n gain: x + 2 y + 3\nSubject To\n a: x + y <= 4\n b: x - y >= -9\n"
    "Bounds\n -5 <= x <= 5\n y <= 3\nEnd\n",
    "unlabelled.lp": "Minimize\n - x + y\nSubject To\n - x + y <= 4\nBounds\n x >= -5\nEnd\n",
    "upper.lp": "max\n x\nst\n a: x + y <= 4\nBounds\n x <= 3\nEnd\n",
    "free.lp": "max\n x + 1\nst\n a: x + y <= 4\nBounds\n -inf <= y <= 2\n x free\nEnd\n",
    "no_rows.lp": "Minimize\n obj: x + 3\nst\nBounds\n -1 <= x\nEnd\n",
    "integer.lp": "max\n x + y\nst\n a: x + y <= 4\nBinary\n y\nGenerals\nEnd\n",
    "sets.mps": f"NAME a\nOBJSENSE\n MAX\n{MPS_ROWS}RHS\n B need 2\nRANGES\n R cap 3\n"
    "BOUNDS\n UP D x 4\nQUADOBJ\n x x -2\n x y 1\nENDATA\n",
    "unnamed.mps": f"NAME\nOBJSENSE\n MAX\n{MPS_ROWS}RHS\n need 2\nBOUNDS\n MI x\nENDATA\n",
    "one_line.mps": f"NAME\nOBJSENSE MAX\n{MPS_ROWS}RHS\n RHS cost 5 need 2\nENDATA\n",
    "ranges.mps": f"NAME a\n{MPS_ROWS}RHS\nRANGES\n RNG cap 3\nQMATRIX\n x x 2\nENDATA\n",
    "pulp.mps": f"*SENSE:Maximize\nNAME a\n{MPS_ROWS}RHS\n RHS cap 2\nENDATA\n",
    "flat.mps": f"NAME a\nOBJSENSE\nMAX\n{MPS_ROWS}RHS\n B cap 2\nENDATA\n".replace("\n ", "\n"),
    "marked.mps": f"{MPS_ROWS} m 'MARKER' 'INTORG'\n z cap 1\n m 'MARKER' 'INTEND'\nRHS\n B cap 2\n"
    "BOUNDS\n UP D z 4\nENDATA\n",
}


def respellings(word):
    yield from (word.upper(), word.lower(), word.title(), word * 2, f"{word} {word}")
    yield from (f"{word}{end}" for end in (*":;.,=sS1", " :", "::", ": ", "s:", " section"))
    yield from (f"{start}{word}" for start in (" ", "    ", "\t", "#", "$", "_", "\n"))
    yield from (f"[{word}]", f"{word}\n{word}", f"{word}\n{word[1:]}", f"{word}\n", "")
    for k in range(len(word)):
        head, tail = word[:k], word[k + 1 :]
        for typo in (head + tail, head + word[k] * 2 + tail, head + tail[:1] + word[k] + tail[1:]):
            yield from (typo, f"{typo}:", f" {typo}")
        yield from (f"{head}q{tail}", f"{head} {word[k:]}")


def slips(text):
    """Each keyword respelt or left out, and joined to the line before or after it."""
    for found in KEYWORDS.finditer(text):
        before, word, after = text[: found.start()], found[0], text[found.end() :]
        yield from (before + respelt + after for respelt in respellings(word))
        for joint in ("", " ", ": "):
            yield before + word + joint + after.lstrip()
            yield before.rstrip() + joint + word + after
        yield f"{before} {word} {after.lstrip()}"


def read(name, text):
    with heard() as messages:
        return formats.parse(Source(name, text), relax=True), messages


def is_silently_another(name, text):
    model, expected_warnings = read(name, MODELS[name])
    try:
        slipped, warnings = read(name, text)
    except InputError:
        return False
    return slipped != model and not set(warnings) - set(expected_warnings)


@pytest.mark.parametrize("name", MODELS)
def test_every_single_slip(name):
    texts = set(slips(MODELS[name]))
    assert len(texts) > 250
    assert sorted(text for text in texts if is_silently_another(name, text)) == []


@settings(max_examples=5 * settings().max_examples)
@given(st.sampled_from(list(MODELS)), st.data())
def test_random_slips(name, data):
    """Up to three edits in one keyword."""
    text = MODELS[name]
    found = data.draw(st.sampled_from(list(KEYWORDS.finditer(text))))
    word = found[0]
    for _ in range(data.draw(st.integers(1, 3))):
        k = data.draw(st.integers(0, len(word)))
        inserted = data.draw(st.sampled_from(["", " ", ":", "\n", *ascii_lowercase[:20]]))
        word = word[:k] + inserted + word[k + data.draw(st.integers(0, 1)) :]
    assert not is_silently_another(name, text[: found.start()] + word + text[found.end() :])
