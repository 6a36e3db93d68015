import inspect
import re
from pathlib import Path

import click
import pytest

import meteornet
from meteornet.cli import main

ROOT = Path(__file__).parents[2]


def leaves(group, name):
    for word, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from leaves(command, f"{name} {word}")
        else:
            yield f"{name} {word}", command


@pytest.mark.parametrize(("name", "command"), list(leaves(main, "meteornet")))
def test_each_command_and_option_is_documented(name, command):
    rows = (ROOT / "docs" / "commands.md").read_text().splitlines()
    entry = "".join(row for row in rows if row.startswith(f"| `{name} "))
    flags = [
        each.secondary_opts or each.opts
        for each in command.params
        if isinstance(each, click.Option)
    ]
    assert entry
    assert [flag for flag, *_ in flags if flag not in entry] == []


@pytest.mark.parametrize("name", meteornet.__all__)
def test_each_public_name_is_documented_with_its_arguments(name):
    rows = (ROOT / "docs" / "api.md").read_text().splitlines()
    entry = "".join(row for row in rows if re.match(rf"\| `{name}\b", row))
    assert entry
    if inspect.isfunction(function := getattr(meteornet, name)):
        assert function.__doc__
        assert [each for each in inspect.signature(function).parameters if each not in entry] == []


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in (ROOT / "README.md").read_text()
