"""`backup`, `verify` and `service`, which a station and central both have."""

from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.terminal import progress_bars, say
from schemas.phrases import count, size_text


def add_upkeep(group: click.Group) -> None:
    end = group.name

    @group.command()
    @options.folder
    @options.out
    @click.option("--keep", type=click.IntRange(1), help="Remove all but so many backups.")
    def backup(folder: Path, out: Path, keep: int | None) -> None:
        """Copy it, even as it runs, to a new dated folder in --out."""
        with progress_bars() as progress:
            report = getattr(meteornet, f"backup_{end}")(folder, out, keep=keep, progress=progress)
        size = size_text(report.size_bytes)
        say(f"Backed up {count(report.files, 'file')} ({size}) to {report.path}.")
        if report.removed:
            say(f"Removed {count(report.removed, 'old backup')}.")

    @group.command()
    @options.folder
    @health.as_json
    def verify(folder: Path, as_json: bool) -> None:
        """Read all that it, or a backup of it, holds. Exits with 0, 1 (warning) or 2."""
        with progress_bars() as progress:
            verification = getattr(meteornet, f"verify_{end}")(folder, progress=progress)
        health.show_status(verification, as_json)

    @group.command()
    @options.folder
    @click.option("--out", type=options.PATH, help="[default: ~/.config/systemd/user]")
    @click.option("--port", type=click.IntRange(1, 65535), help="Serve the pages too, on this.")
    @click.option("--backup-to", type=options.PATH, help="Back up daily too, and keep 7.")
    def service(folder: Path, **choices: Any) -> None:
        """Write the systemd units that keep it running."""
        services = getattr(meteornet, f"write_{end}_services")(folder, **choices)
        say(f"Wrote {count(len(services.files), 'unit')} to {services.files[0].parent}.")
        say("To start them, now and at every boot:\n")
        say("  loginctl enable-linger\n  systemctl --user daemon-reload")
        say(f"  systemctl --user enable --now {' '.join(services.enable)}")
