"""Every verb and flag is explained in `--help` and in the manual, which names no other flag."""

import argparse
import re
from importlib import import_module
from pathlib import Path

import pytest

from reflsn.cli.main import VERBS

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
COMMANDS = (DOCS / "commands.md").read_text("utf-8")
FLAG = r"(?<![\w-])--[a-z][a-z0-9-]*"
PAGES_OF_VERBS = {
    verb: re.findall(r"\]\(([\w.]+\.md)", links)
    for verb, links in re.findall(r"^\| `([a-z]+)` \|.*\|(.*)\|$", COMMANDS, re.M)
}


def arguments(verb):
    """The verb's arguments, without the old spellings that `--help` hides."""
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"reflsn.cli.{verb}").add_arguments(parser)
    return [action for action in parser._actions if action.help != argparse.SUPPRESS]


def flags(verb):
    """The first long spelling of each flag."""
    spellings = (re.findall(FLAG, " ".join(action.option_strings)) for action in arguments(verb))
    return {names[0] for names in spellings if names}


def test_the_manual_lists_the_verbs_that_there_are():
    assert list(PAGES_OF_VERBS) == list(VERBS)


@pytest.mark.parametrize("verb", VERBS)
def test_help_says_what_each_argument_is_for(verb):
    unexplained = [
        action.dest
        for action in arguments(verb)
        if not action.help or action.help.startswith("default")
    ]
    assert unexplained == []


@pytest.mark.parametrize("verb", VERBS)
def test_each_flag_is_on_a_page_of_its_verb(verb):
    shared = re.findall(rf"^\| `({FLAG})", COMMANDS, re.M)
    text = "".join((DOCS / page).read_text("utf-8") for page in PAGES_OF_VERBS[verb])
    named = re.findall(FLAG, re.sub(r"(?<=[ `])-o\b", "--output", text))
    assert flags(verb) - {*shared, *named} == set()


@pytest.mark.parametrize("page", [ROOT / "README.md", *DOCS.glob("*.md")], ids=lambda p: p.name)
def test_commands_in_the_manual_use_flags_that_exist(page):
    text = page.read_text("utf-8").replace("\\\n", "")
    for verb, rest in re.findall(rf"\breflsn ({'|'.join(VERBS)}) ([^`\n]*)", text):
        known = {name for action in arguments(verb) for name in action.option_strings}
        outside_quotes = re.sub(r'"[^"]*"', "", rest)  # A solver's command has its own flags.
        assert set(re.findall(FLAG, outside_quotes)) <= {*known, "--help"}, f"{verb} {rest}"
