"""`meteornet sync`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.groups import ByTopic
from meteornet.cli.terminal import notice, progress_bars, say, warn
from schemas.phrases import count, size_text


@click.command()
@options.folder
@click.option("--to", "target", metavar="USER@HOST:", required=True, help="Central's login.")
@options.port("Central's SSH port, if it is not 22.")
@click.option("--host-key", metavar="SHA256:...", help="The fingerprint that the coordinator gave.")
def setup(folder: Path, target: str, port: int | None, host_key: str | None) -> None:
    """Prepare a station to push over SSH.

    It makes the station's key, pins central's, and prints the key to send to the coordinator.
    """
    made = meteornet.set_up_sync(folder, target, port=port, host_key=host_key)
    notice(f"Central's host key is pinned: {made.host_fingerprint}")
    if made.first_use:
        warn(["nothing has vouched for it; compare it with the coordinator's."])
    notice(f"Send the coordinator this public key of {made.station} ({made.key_fingerprint}):")
    say(made.public_key)


@click.command()
@options.folder
@click.option("--to", "target", metavar="TARGET", help="A central folder, or USER@HOST:.")
@click.option("--scheduled", is_flag=True, help="Keep to the upload window and the back-off.")
def push(folder: Path, target: str | None, scheduled: bool) -> None:
    """Fetch central's receipt, and send what it does not have yet.

    DIR is the station's folder. With no --to, it goes where `meteornet sync setup` said.
    """
    with progress_bars() as progress:
        report = meteornet.push(folder, target, scheduled=scheduled, progress=progress)
    warn(report.problems)
    if report.sent_batches:
        batches = count(report.sent_batches, "batch", "batches")
        say(f"Sent {batches} ({size_text(report.sent_bytes)}).")
    if report.sent_images:
        say(f"Sent {count(report.sent_images, 'image')}.")
    if report.put_off:
        say(f"Put off: {report.put_off}.")
    elif report.waiting_batches:
        say(f"{count(report.waiting_batches, 'batch waits', 'batches wait')} for a receipt.")
    else:
        say("Central has every measurement." if report.sent_images else "Central has everything.")


@click.group(cls=ByTopic, topics={"Commands": [setup, push]})
def sync() -> None:
    """Carry a station's measurements to central."""
