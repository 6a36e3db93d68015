"""`meteornet sync`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import count, progress_bars, say, warn


@click.group()
def sync() -> None:
    """Carry a station's measurements to central."""


@sync.command()
@options.folder
@click.option("--to", "target", required=True, help="A central folder, or user@host:")
def push(folder: Path, target: str) -> None:
    """Fetch central's receipt, and send what it does not have yet."""
    with progress_bars() as progress:
        report = meteornet.push(folder, target, progress=progress)
    warn(report.problems)
    if report.sent_batches:
        say(f"Sent {count(report.sent_batches, 'batch', 'batches')} ({report.sent_bytes:,} bytes).")
    waiting = count(report.waiting_batches, "batch waits", "batches wait")
    say(f"{waiting} for a receipt." if report.waiting_batches else "Central has everything.")
