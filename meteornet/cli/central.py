"""`meteornet central`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import meteornet
from meteornet.cli import enrolment, health, options
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from schemas.phrases import count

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


for command in enrolment.COMMANDS:
    central.add_command(command)


@central.command()
@options.folder
@click.option("--again", is_flag=True, help="Also redo what earlier software versions solved.")
@click.option("--every", type=float, metavar="SECONDS", help="Repeat until Ctrl-C or SIGTERM.")
@click.option("--workers", type=int, metavar="N", help="Processes that solve. Default: one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster instead.")
def run(
    folder: Path, again: bool, every: float | None, workers: int | None, scheduler: str | None
) -> None:
    """Ingest new batches, solve the meteors they touch, and publish."""
    if every is not None:
        meteornet.repeat_central(folder, every, again=again, workers=workers, scheduler=scheduler)
        return
    with progress_bars() as progress:
        report = meteornet.run_central(
            folder, again=again, workers=workers, scheduler=scheduler, progress=progress
        )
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
@health.as_json
def status(folder: Path, as_json: bool) -> None:
    """Check the network. The exit code is 0 (well), 1 (a warning) or 2 (critical)."""
    health.show_status(meteornet.central_status(folder), as_json)


@central.command()
@options.folder
@click.option(
    "--format",
    type=click.Choice(["gmn", "showers"]),
    default="gmn",
    help="The GMN's summary of orbits, or the table of showers as CSV.",
)
@options.out
@click.option("--since", metavar="UTC", help="From this date or time.")
@click.option("--until", metavar="UTC", help="Up to, and not including, this date or time.")
@click.option("--own", is_flag=True, help="For gmn: leave out the imported orbits.")
@click.option(
    "--least-orbits", default=50, show_default=True, help="For showers: the fewest that one has."
)
def export(
    folder: Path,
    format: str,
    out: Path,
    since: str | None,
    until: str | None,
    own: bool,
    least_orbits: int,
) -> None:
    """Write the published orbits, or their showers, to a file."""
    if format == "gmn":
        written = meteornet.export_orbits(folder, out, since=since, until=until, imported=not own)
        notice(f"Wrote {count(written, 'orbit')} to {out}.")
        return
    if own:
        raise click.UsageError("--own is for --format gmn; the showers are of all the orbits.")
    written = meteornet.export_showers(
        folder, out, since=since, until=until, least_orbits=least_orbits
    )
    notice(f"Wrote {count(written, 'shower')} of {least_orbits:,} orbits or more to {out}.")


@central.command()
@options.folder
@options.address
@click.option(
    "--private", is_flag=True, help="The coordinator's view instead, on this machine only."
)
def serve(folder: Path, host: str, port: int, private: bool) -> None:
    """Show the public orbits in a browser."""
    serving = meteornet.serve_coordinator if private else meteornet.serve_explorer
    serving(folder, host=host, port=port, on_ready=announce_pages)
