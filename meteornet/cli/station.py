"""`meteornet station`"""

import secrets
from pathlib import Path

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.calibration import calibrate, recompute, use
from meteornet.cli.groups import ByTopic
from meteornet.cli.new_station import init
from meteornet.cli.storage import pin, prune, unpin
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from meteornet.cli.upkeep import backup, service, verify
from schemas.phrases import count

_EXPORTS = ["ftpdetectinfo", "calstars", "platepar", "platepars", "ufoorbit", "ecsv", "night"]


@click.command("import")
@options.folder
@options.paths
def import_(folder: Path, paths: tuple[Path, ...]) -> None:
    """Take in RMS's results, as they are.

    Nights are found at any depth under each PATH, as folders or .tar.bz2 files. To measure their
    FF files afresh, use `process` instead.
    """
    with progress_bars() as progress:
        report = meteornet.import_rms(folder, paths, progress=progress)
    warn(report.problems)
    if not report.nights:
        raise click.ClickException("No night could be imported.")
    found = f"{count(report.detections, 'detection')} and {count(report.files, 'image file')}"
    changed = f"{report.changed_blocks:,} of {count(report.blocks, 'block')} new or changed"
    say(f"Imported {count(report.nights, 'night')} with {found} ({changed}).")


@click.command()
@options.folder
@click.option(
    "--source", metavar="ADDRESS", help="rtsp://... or /dev/..., in place of the setting."
)
@click.option("--now", is_flag=True, help="Capture whatever the Sun's altitude.")
def capture(folder: Path, source: str | None, now: bool) -> None:
    """Capture and measure, night after night, until Ctrl-C."""
    meteornet.capture(folder, source=source, now=now)


@click.command()
@options.folder
@options.optional_paths
@options.time
@click.option("--again", is_flag=True, help="Measure even what is up to date.")
def process(folder: Path, paths: tuple[Path, ...], time: str | None, again: bool) -> None:
    """Find and calibrate the meteors in FF files or videos.

    A PATH is a file or a folder of them. With no PATH, measure the station's own images that are
    new or out of date.
    """
    with progress_bars() as progress:
        report = meteornet.process_files(folder, paths, time=time, again=again, progress=progress)
    warn(report.problems)
    if paths and not (report.blocks or report.skipped):
        raise click.ClickException("No block could be measured.")
    if not (paths or report.blocks):
        say("Nothing is new or out of date. To measure imported FF files, name their folder.")
        return
    skipped = f" ({report.skipped:,} more up to date)" if report.skipped else ""
    found = f"{count(report.meteors, 'meteor')}, {report.calibrated:,} calibrated"
    blocks = count(report.blocks, "block")
    say(f"Measured {blocks}{skipped}: {found}; {report.rejected:,} rejected.")
    if report.meteors and not report.calibrated:
        notice("If the sky was clear, `meteornet station calibrate` finds a plate for them.")


@click.command()
@options.folder
@click.option(
    "--format",
    type=click.Choice(_EXPORTS, case_sensitive=False),
    default=_EXPORTS[0],
    show_default=True,
    metavar="FORMAT",
    help=f"One of {', '.join(_EXPORTS)}.",
)
@click.option(
    "--out", type=options.PATH, required=True, help="A file; for ecsv and night, a folder."
)
@options.night
def export(folder: Path, format: str, out: Path, night: str | None) -> None:
    """Write the files that RMS, wmpl and UFOOrbit read."""
    with progress_bars() as progress:
        report = meteornet.export_station(
            folder, out, format=format, night=night, progress=progress
        )
    warn(report.problems)
    written = (report.detections, "detection") if report.detections else (report.files, "file")
    notice(f"Wrote {count(*written)} to {out}.")


@click.command()
@options.folder
@options.as_json
def status(folder: Path, as_json: bool) -> None:
    """Judge its capture, clock, calibration, disk and sync.

    The exit code is 0 (ok), 1 (warning) or 2 (critical).
    """
    health.show_status(meteornet.station_status(folder), as_json)


@click.command()
@options.folder
@options.address
def serve(folder: Path, host: str, port: int) -> None:
    """Serve the station's pages, until Ctrl-C.

    They show its nights. With the secret that is printed, they also fit a plate, draw the mask and
    measure a fireball by hand.
    """
    secret = secrets.token_urlsafe(16)

    def announce(url: str) -> None:
        announce_pages(url)
        say(f"To calibrate or reduce, open {url}calibration#secret={secret}")

    meteornet.serve_station(folder, host=host, port=port, on_ready=announce, secret=secret)


@click.group(
    cls=ByTopic,
    topics={
        "Running it": [init, capture, serve, status],
        "Files in and out": [import_, process, export],
        "Calibration": [calibrate, use, recompute],
        "Upkeep": [service, prune, pin, unpin, backup, verify],
    },
)
def station() -> None:
    """Run one camera: from its frames to calibrated meteors.

    Each command takes DIR, the folder that `init` makes. `meteornet sync` sends to a network.
    """
