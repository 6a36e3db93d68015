"""Showing a status, to a person or to a monitor."""

import sys
from dataclasses import asdict
from typing import Any, NoReturn

import click

from meteornet.cli.terminal import printable, say_json
from schemas.health import LEVELS, worst

_COLOURS = {"ok": "green", "warning": "yellow", "critical": "red"}


def show_status(status: Any, as_json: bool) -> NoReturn:
    """`status` is a dataclass with `findings`. The exit code is that of the worst."""
    level = worst(status.findings)
    if as_json:
        say_json({"level": level} | asdict(status))
    else:
        width = max((len(finding.subject) for finding in status.findings), default=0)
        for finding in status.findings:
            mark = click.style(f"{finding.level:8}", fg=_COLOURS[finding.level])
            click.echo(f"{mark}  {printable(f'{finding.subject:{width}}  {finding.text}')}")
    sys.exit(LEVELS.index(level))
