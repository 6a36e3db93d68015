"""The manual names every command and option, and none that is absent."""

import re

import click
import pytest

from meteornet.cli import main
from tests.meteornet.manual.lines import COMMANDS, PAGES, ROOT

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
ROWS = re.findall(
    r"^\| `meteornet ([a-z]+(?: [a-z]+)?)\b(.*)", (ROOT / "docs/commands.md").read_text(), re.M
)
# Code in a sentence that begins like a command: `meteornet solve`, or `central run --again`.
MENTION = re.compile(r"`((?:meteornet|station|central|sync) [a-z][^`]*)`")
BARE_FLAGS = re.compile(r"`(--[a-z][^`]*)`")


def options_of(command):
    return [each for each in command.params if isinstance(each, click.Option)]


def flags_of(*commands):
    options = [option for command in commands for option in options_of(command)]
    return {flag for option in options for flag in (*option.opts, *option.secondary_opts)}


def is_true(mention):
    """Whether the command is there, and has each option that is given to it."""
    command = main
    for word in mention.removeprefix("meteornet ").split():
        if not isinstance(command, click.Group) or not word.islower() or word.startswith("-"):
            break
        if not (command := command.commands.get(word)):
            return False
    return set(FLAG.findall(mention)) <= flags_of(command) | {"--help"}


def test_the_reference_has_one_row_for_each_command():
    assert sorted(name for name, _ in ROWS) == sorted(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_row_has_its_options_and_choices_and_no_others(name):
    row, options = dict(ROWS)[name], options_of(COMMANDS[name])
    # `--serve` is what happens anyway.
    assert set(FLAG.findall(row)) == flags_of(COMMANDS[name]) - {"--serve"}
    assert [option.name for option in options if not option.help] == []
    choices = {choice for option in options for choice in getattr(option.type, "choices", ())}
    if not re.search(r"as (for )?`(fireball|fall)`", row):
        assert {each for each in choices if not re.search(rf"[` ]{each}`", row)} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_mentions_only_commands_and_options_that_exist(page):
    text = page.read_text()
    assert [each for each in MENTION.findall(text) if not is_true(each)] == []
    bare = set(FLAG.findall(" ".join(BARE_FLAGS.findall(text))))
    assert bare - flags_of(main, *COMMANDS.values()) - {"--help"} == set()
    targets = set(re.findall(r"(?:^|`)make ([a-z-]+)(?:`| *$| +#)", text, re.M))
    assert targets - set(re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text(), re.M)) == set()


def test_the_products_own_messages_name_only_commands_that_exist():
    packages = "archive", "central", "meteornet", "schemas", "station", "sync"
    sources = [path.read_text() for name in packages for path in (ROOT / name).rglob("*.py")]
    mentions = {each for text in sources for each in re.findall(r"`(meteornet [^`{\"]*)`", text)}
    assert len(mentions) > 10
    assert [each for each in mentions if not is_true(each)] == []


@pytest.mark.parametrize("mention", ["central sweep", "meteornet sweep DIR", "sync push --all"])
def test_a_false_mention_is_noticed(mention):
    assert not is_true(mention)
