"""Showing a status, to a person or to a monitor."""

import json
import sys
from dataclasses import asdict
from typing import Any, NoReturn

import click

from meteornet.cli.terminal import printable
from schemas.health import LEVELS, worst

as_json = click.option("--json", "as_json", is_flag=True, help="For programs.")
_COLOURS = {"ok": "green", "warning": "yellow", "critical": "red"}


def show_status(status: Any, as_json: bool) -> NoReturn:
    """`status` is a dataclass with `findings`. The exit code is that of the worst."""
    level = worst(status.findings)
    if as_json:
        click.echo(json.dumps({"level": level} | asdict(status), indent=1))
    else:
        width = max((len(finding.subject) for finding in status.findings), default=0)
        for finding in status.findings:
            mark = click.style(f"{finding.level:8}", fg=_COLOURS[finding.level])
            click.echo(f"{mark}  {printable(f'{finding.subject:{width}}  {finding.text}')}")
    sys.exit(LEVELS.index(level))
