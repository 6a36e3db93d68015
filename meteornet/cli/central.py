"""`meteornet central`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import announce_pages, count, notice, progress_bars, say, warn

if TYPE_CHECKING:
    from central.job import CentralReport


@click.group()
def central() -> None:
    """Run a network: from the stations' batches to public orbits."""


@central.command()
@options.folder
def init(folder: Path) -> None:
    """Make a central folder."""
    meteornet.init_central(folder)
    say(f"Made a central folder. Its settings are in {folder / 'central.toml'}.")


@central.command()
@options.folder
@click.argument("codes", metavar="[CODE]...", nargs=-1)
@click.option("--all", "everyone", is_flag=True, help="Every camera that has sent data.")
def admit(folder: Path, codes: tuple[str, ...], everyone: bool) -> None:
    """Use these cameras' detections, the earlier ones too."""
    if everyone == bool(codes):
        raise click.UsageError("Give either station codes or --all.")
    admitted = meteornet.admit_cameras(folder, codes or None)
    say(f"Admitted {', '.join(admitted)}." if admitted else "There was no new camera to admit.")


@central.command()
@options.folder
@click.option("--again", is_flag=True, help="Also redo what earlier software versions solved.")
def run(folder: Path, again: bool) -> None:
    """Ingest new batches, solve the meteors they touch, and publish."""
    with progress_bars() as progress:
        report = meteornet.run_central(folder, again=again, progress=progress)
    warn(report.problems)
    batches = count(report.batches, "batch", "batches")
    say(f"Ingested {count(report.detections, 'detection')} in {batches}.")
    describe_run(report)


def describe_run(report: "CentralReport") -> None:
    withdrawn = f", and withdrew {report.withdrawn:,}" if report.withdrawn else ""
    say(f"Solved {count(report.solved, 'meteor')} ({report.rejected:,} rejected){withdrawn}.")
    say(f"The public database has {count(report.published, 'orbit')}.")
    if report.waiting:
        notice(f"Waiting for `meteornet central admit`: {', '.join(report.waiting)}")


@central.command()
@options.folder
@click.option("--format", type=click.Choice(["gmn"]), default="gmn", help="The GMN's summary.")
@options.out
@click.option("--since", metavar="UTC", help="From this date or time.")
@click.option("--until", metavar="UTC", help="Up to, and not including, this date or time.")
def export(folder: Path, format: str, out: Path, since: str | None, until: str | None) -> None:
    """Write the published orbits to a file."""
    written = meteornet.export_orbits(folder, out, format=format, since=since, until=until)
    notice(f"Wrote {count(written, 'orbit')} to {out}.")


@central.command()
@options.folder
@options.address
def serve(folder: Path, host: str, port: int) -> None:
    """Show the public orbits in a browser."""
    meteornet.serve_explorer(folder, host=host, port=port, on_ready=announce_pages)
