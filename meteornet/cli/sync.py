"""`meteornet sync`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, progress_bars, say, warn
from schemas.phrases import count


@click.group()
def sync() -> None:
    """Carry a station's measurements and images to central."""


@sync.command()
@options.folder
@click.option("--to", "target", required=True, help="Central's login, as user@host:")
@click.option("--port", type=click.IntRange(1, 65535), help="Central's SSH port, if it is not 22.")
@click.option("--host-key", metavar="SHA256:...", help="The fingerprint that the coordinator gave.")
def setup(folder: Path, target: str, port: int | None, host_key: str | None) -> None:
    """Make the station's key, pin central's, and print the key to send to the coordinator."""
    made = meteornet.set_up_sync(folder, target, port=port, host_key=host_key)
    notice(f"Central's host key is pinned: {made.host_fingerprint}")
    if made.first_use:
        warn(["nothing has vouched for it; compare it with the coordinator's."])
    notice(f"Send the coordinator this public key of {made.station} ({made.key_fingerprint}):")
    say(made.public_key)


@sync.command()
@options.folder
@click.option("--to", "target", help="A central folder, or user@host:, if not that of the setup.")
@click.option("--scheduled", is_flag=True, help="Keep to the upload window and the back-off.")
def push(folder: Path, target: str | None, scheduled: bool) -> None:
    """Fetch central's receipt, and send what it does not have yet."""
    with progress_bars() as progress:
        report = meteornet.push(folder, target, scheduled=scheduled, progress=progress)
    warn(report.problems)
    if report.sent_batches:
        say(f"Sent {count(report.sent_batches, 'batch', 'batches')} ({report.sent_bytes:,} bytes).")
    if report.sent_images:
        say(f"Sent {count(report.sent_images, 'image')}.")
    if report.put_off:
        say(f"Put off: {report.put_off}.")
    elif report.waiting_batches:
        say(f"{count(report.waiting_batches, 'batch waits', 'batches wait')} for a receipt.")
    else:
        say("Central has every measurement." if report.sent_images else "Central has everything.")
