"""A DIR that is nearly right. Left to the commands, the cure on offer would be `init`."""

from contextlib import suppress
from pathlib import Path

import click

from meteornet.cli.terminal import printable
from schemas.layout import CENTRAL_SETTINGS_NAME, STATION_SETTINGS_NAME

_OWNERS = {STATION_SETTINGS_NAME: "a station's", CENTRAL_SETTINGS_NAME: "central's"}


def refuse_near_miss(context: click.Context, parameter: click.Parameter, path: Path) -> Path:
    """The callback of DIR. What is plainly wrong or unreadable, the command itself refuses."""
    if context.parent and context.command.name != "init":
        at_central = context.parent.command.name == "central"
        with suppress(OSError):
            if cause := _miss(path, CENTRAL_SETTINGS_NAME if at_central else STATION_SETTINGS_NAME):
                raise click.BadParameter(printable(cause))
    return path


def _miss(path: Path, settings_name: str) -> str | None:
    wanted = _OWNERS[settings_name]
    if (path / settings_name).is_file():
        return None
    if path.is_file() and (path.parent / settings_name).is_file():
        return f"{path} is a file; give its folder, {path.parent}"
    for name, owner in _OWNERS.items():
        if (path / name).is_file():
            return f"{path} is {owner} folder, and this command takes {wanted}"
    # The folder of `run` or `demo`, or one that holds backups.
    if inside := [*path.glob(f"*/{settings_name}"), *path.glob(f"stations/*/{settings_name}")]:
        return f"{path} is not {wanted} folder; give one inside it, such as {max(inside).parent}"
    return None
