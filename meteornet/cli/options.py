"""The arguments and options that several commands have."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import click

from meteornet.cli.near_misses import refuse_near_miss

Decorator: TypeAlias = Callable[[Any], Any]

PATH = click.Path(path_type=Path)


def together(*decorators: Decorator) -> Decorator:
    """Several parameters as one decorator. The help lists them in this order."""

    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def folder_named(name: str) -> Decorator:
    """A station's folder or central's."""
    return click.argument(name, metavar="DIR", type=PATH, callback=refuse_near_miss)


def printed_as(*formats: str) -> Decorator:
    """`--format`, with `--json` too, since every command that prints JSON knows that."""
    choice = click.Choice(formats, case_sensitive=False)
    return together(
        click.option(
            "--format", type=choice, default=formats[0], show_default=True, help="What to print."
        ),
        click.option("--json", "as_json", is_flag=True, help="Short for --format json."),
    )


def port(help: str, lowest: int = 1, **more: Any) -> Decorator:
    numbers = click.IntRange(lowest, 65535)
    return click.option("--port", type=numbers, metavar="N", help=help, **more)


folder = folder_named("folder")
paths = click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=PATH)
optional_paths = click.argument("paths", metavar="[PATH]...", nargs=-1, type=PATH)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
night = click.option("--night", metavar="DATE", help="Only the night that began on this date.")
time = click.option(
    "--time", metavar="UTC", help="When the video or picture began, if its name does not say."
)
settings = click.option(
    "--settings", type=PATH, metavar="FILE", help="Use the settings of this central.toml."
)
span = together(
    click.option("--since", metavar="UTC", help="From this date or time: 2025-08-12T22:00."),
    click.option("--until", metavar="UTC", help="Up to, and not including, this date or time."),
)
address = together(
    click.option(
        "--host",
        metavar="ADDRESS",
        default="127.0.0.1",
        show_default=True,
        help="Where to listen; 0.0.0.0 lets other machines in.",
    ),
    port("Serve on this port; 0 picks a free one.", lowest=0, default=8001, show_default=True),
)
serve_afterwards = together(
    click.option("--serve/--no-serve", default=True, help="Serve the orbits afterwards, or stop."),
    address,
)
