"""`meteornet station prune`, `pin` and `unpin`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import progress_bars, say, warn
from schemas.phrases import count, size_text


@click.command()
@options.folder
@click.option("--dry-run", is_flag=True, help="Say what would go, and delete nothing.")
def prune(folder: Path, dry_run: bool) -> None:
    """Make room for the next night. Capture does this by itself."""
    with progress_bars() as progress:
        report = meteornet.prune_station(folder, dry_run=dry_run, progress=progress)
    verb = "Would prune" if dry_run else "Pruned"
    for each in report.pruned:
        say(f"{verb} {each.what}: {each.count:,} ({size_text(each.size_bytes)}).")
    if not report.pruned:
        say("Nothing to prune.")
    if report.lost_blocks:
        blocks = count(report.lost_blocks, "block")
        found = count(report.lost_detections, "detection")
        warn([f"central has not acknowledged {blocks} of these, with {found}"])
    if report.short_bytes:
        cure = "raise quota_gb, unpin events, or clear the disk of other files"
        warn([f"the station is still {size_text(report.short_bytes)} short of room; {cure}"])
    warn(report.problems)


@click.command()
@options.folder
@click.argument("events", metavar="EVENT...", nargs=-1, required=True)
def pin(folder: Path, events: tuple[str, ...]) -> None:
    """Keep these events for good.

    An EVENT is the name of an FF file, or the id of a block or a detection, such as
    UK0006_20250812_220000_000.
    """
    for event in events:
        say(f"Pinned {', '.join(meteornet.pin_event(folder, event))}.")


@click.command()
@options.folder
@click.argument("events", metavar="EVENT...", nargs=-1, required=True)
def unpin(folder: Path, events: tuple[str, ...]) -> None:
    """Let pinned events be pruned again."""
    for event in events:
        blocks = meteornet.unpin_event(folder, event)
        say(f"Unpinned {', '.join(blocks)}." if blocks else f"{event} was not pinned.")
