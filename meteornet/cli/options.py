"""The arguments and options that several commands have."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
folder = click.argument("folder", metavar="DIR", type=PATH)
paths = click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=PATH)
out = click.option("--out", type=PATH, required=True, help="Where to write it.")


def address(command: _Command) -> _Command:
    host = click.option(
        "--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other machines in."
    )
    port = click.option(
        "--port", type=click.IntRange(0, 65535), default=8001, show_default=True, help="0: any."
    )
    return host(port(command))
