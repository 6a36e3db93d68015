"""`backup`, `verify` and `service`, which a station and central both have."""

import shlex
from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.terminal import progress_bars, say
from schemas.phrases import count, size_text


def _end() -> str:
    """`station` or `central`: the group under which the running command was asked for."""
    group = click.get_current_context().parent
    assert group and group.command.name
    return group.command.name


@click.command()
@options.folder
@click.option(
    "--out", type=options.PATH, metavar="FOLDER", required=True, help="Where the backups are kept."
)
@click.option("--keep", type=int, metavar="N", help="Remove all but the latest N backups.")
def backup(folder: Path, out: Path, keep: int | None) -> None:
    """Copy DIR, even while it is in use, to a new dated folder."""
    back_up = meteornet.backup_station if _end() == "station" else meteornet.backup_central
    with progress_bars() as progress:
        report = back_up(folder, out, keep=keep, progress=progress)
    size = size_text(report.size_bytes)
    say(f"Backed up {count(report.files, 'file')} ({size}) to {report.path}.")
    if report.removed:
        say(f"Removed {count(report.removed, 'old backup')}.")


@click.command()
@options.folder
@options.as_json
def verify(folder: Path, as_json: bool) -> None:
    """Look for damage in all that DIR, or a backup, holds.

    It changes nothing. The exit code is 0 (ok), 1 (warning) or 2 (critical).
    """
    check = meteornet.verify_station if _end() == "station" else meteornet.verify_central
    with progress_bars() as progress:
        verification = check(folder, progress=progress)
    health.show_status(verification, as_json)


@click.command()
@options.folder
@click.option(
    "--out",
    type=options.PATH,
    metavar="FOLDER",
    help="Where to write them.  [default: ~/.config/systemd/user]",
)
@options.port("Serve the pages too, on this port.")
@click.option(
    "--backup-to", type=options.PATH, metavar="FOLDER", help="Back up daily too, and keep 7."
)
def service(folder: Path, **choices: Any) -> None:
    """Write the systemd units that keep it running.

    It starts nothing itself, but prints the commands that do.
    """
    at_station = _end() == "station"
    write = meteornet.write_station_services if at_station else meteornet.write_central_services
    services = write(folder, **choices)
    say(f"Wrote {count(len(services.files), 'unit')} to {services.files[0].parent}.")
    say("To start them, now and at every boot:\n")
    if choices["out"]:
        paths = shlex.join(str(path.absolute()) for path in services.files)
        say(f"  systemctl --user link {paths}")
    say("  loginctl enable-linger\n  systemctl --user daemon-reload")
    say(f"  systemctl --user enable --now {' '.join(services.enable)}")
