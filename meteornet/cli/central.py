"""`meteornet central`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.enrolment import admit, cameras, keys, learn, register, revoke, suspend
from meteornet.cli.fireballs import stored_fall, stored_fireball
from meteornet.cli.flux import flux
from meteornet.cli.groups import ByTopic
from meteornet.cli.imports import import_
from meteornet.cli.outbursts import search
from meteornet.cli.requests import request
from meteornet.cli.review import review
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from meteornet.cli.upkeep import backup, service, verify
from schemas.phrases import count

if TYPE_CHECKING:
    from central.job import CentralReport


_LEAST_ORBITS = 50


@click.command()
@options.folder
def init(folder: Path) -> None:
    """Make a central folder."""
    meteornet.init_central(folder)
    say(f"Made a central folder. Its settings are in {folder / 'central.toml'}.")
    notice("Next, `meteornet central register` lets a station send to it.")


@click.command()
@options.folder
@click.option("--again", is_flag=True, help="Also redo what earlier software versions solved.")
@click.option("--every", type=float, metavar="SECONDS", help="Repeat until Ctrl-C or SIGTERM.")
@click.option("--workers", type=int, metavar="N", help="Solve in N processes, not one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster instead.")
def run(
    folder: Path, again: bool, every: float | None, workers: int | None, scheduler: str | None
) -> None:
    """Take in new batches, solve their meteors, and publish."""
    from central.workers.local import collect_seldom

    collect_seldom()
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


@click.command()
@options.folder
@options.as_json
def status(folder: Path, as_json: bool) -> None:
    """Judge the job, the disk and each camera.

    The exit code is 0 (ok), 1 (warning) or 2 (critical).
    """
    health.show_status(meteornet.central_status(folder), as_json)


@click.command()
@options.folder
@click.option(
    "--format",
    type=click.Choice(["gmn", "showers"], case_sensitive=False),
    default="gmn",
    show_default=True,
    help="The GMN's summary of orbits, or the table of showers as CSV.",
)
@click.option("--out", type=options.PATH, metavar="FILE", required=True, help="The file to write.")
@options.span
@click.option("--own", is_flag=True, help="For gmn: leave out the imported orbits.")
@click.option(
    "--least-orbits",
    type=int,
    metavar="N",
    help=f"For showers: leave out those with fewer.  [default: {_LEAST_ORBITS}]",
)
def export(
    folder: Path, format: str, out: Path, own: bool, least_orbits: int | None, **span: Any
) -> None:
    """Write the published orbits, or their showers, to a file."""
    if format == "gmn" and least_orbits is not None:
        raise click.UsageError("--least-orbits is for --format showers.")
    if format == "showers" and own:
        raise click.UsageError("--own is for --format gmn; the showers are of all the orbits.")
    if format == "gmn":
        written = meteornet.export_orbits(folder, out, imported=not own, **span)
        notice(f"Wrote {count(written, 'orbit')} to {out}.")
    else:
        least = _LEAST_ORBITS if least_orbits is None else least_orbits
        written = meteornet.export_showers(folder, out, least_orbits=least, **span)
        notice(f"Wrote {count(written, 'shower')} of {least:,} orbits or more to {out}.")
    if span["since"] and span["until"] and not written:
        notice("The span ends just before --until: for one day, give the next day's date.")


@click.command()
@options.folder
@options.address
@click.option(
    "--private", is_flag=True, help="The coordinator's view instead, on this machine only."
)
def serve(folder: Path, host: str, port: int, private: bool) -> None:
    """Serve the explorer of the public orbits, until Ctrl-C."""
    serving = meteornet.serve_coordinator if private else meteornet.serve_explorer
    serving(folder, host=host, port=port, on_ready=announce_pages)


@click.group(
    cls=ByTopic,
    topics={
        "Running it": [init, run, serve, status],
        "Cameras": [register, cameras, admit, suspend, revoke, keys, learn, request],
        "Science": [export, import_, search, flux, review, stored_fireball, stored_fall],
        "Upkeep": [service, backup, verify],
    },
)
def central() -> None:
    """Run a network: from the stations' batches to public orbits.

    Each command takes DIR, the folder that `init` makes.
    """
