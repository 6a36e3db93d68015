"""The `meteornet` commands and the Python in the manual's code blocks."""

import re
import shlex
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from tests.commands import all_commands

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = all_commands()

_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.M | re.S)
# Perhaps after a prompt or ssh's options, or by its path.
_COMMAND = re.compile(r"^ *(?:\$ |ssh .*? )?(?:\S*/)?meteornet (.*)", re.M)
# An explanation follows a # or a wide gap.
_REMARK = re.compile(r" +#.*| {3,}.*")


@dataclass(frozen=True)
class Line:
    """`name` is the command's, such as `station init`, and is empty for `meteornet --help`."""

    text: str
    name: str
    arguments: tuple[str, ...]
    output: str | None


def lines_of(text):
    blocks = [code for kind, code in _BLOCK.findall(text) if kind in ("", "sh", "bash", "console")]
    found = _COMMAND.findall("\n".join(re.sub(r" *\\\n *", " ", code) for code in blocks))
    return [_parse(_REMARK.sub("", each)) for each in found]


def python_of(text):
    return [code for kind, code in _BLOCK.findall(text) if kind == "python"]


def _parse(text):
    words = shlex.split(re.sub(r"\[(--[^]]*)\]", r"\1", text))
    own = list(takewhile(lambda word: word not in (">", ">>", "|", "&", "&&"), words))
    rest = words[len(own) :]
    name = next((name for name in COMMANDS if name.split() == own[: len(name.split())]), "")
    output = rest[1] if rest and rest[0] in (">", ">>") else None
    return Line(text, name, tuple(own[len(name.split()) :]), output)
