"""`meteornet station`"""

import secrets
from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from schemas.phrases import count

_NEEDED = {
    "code": "--code",
    "latitude_deg": "--lat",
    "longitude_deg": "--lon",
    "elevation_m": "--elevation",
}


@click.group()
def station() -> None:
    """Run one camera: from its frames to calibrated meteors."""


@station.command()
@options.folder
@click.option("--rms", type=options.PATH, help="Take .config, mask and plate from this RMS folder.")
@click.option("--code", help="The station's code, such as UK0006.")
@click.option("--lat", "latitude_deg", type=float, help="Degrees north.")
@click.option("--lon", "longitude_deg", type=float, help="Degrees east.")
@click.option("--elevation", "elevation_m", type=float, help="Metres above sea level.")
@click.option("--width", "width_px", type=int, help="Image width.  [default: 1280]")
@click.option("--height", "height_px", type=int, help="Image height.  [default: 720]")
@click.option("--fps", type=float, help="Frames per second.  [default: 25]")
def init(folder: Path, rms: Path | None, **camera: Any) -> None:
    """Make a station folder, from RMS's files or from the camera's code and place."""
    given = {name: value for name, value in camera.items() if value is not None}
    missing = [flag for name, flag in _NEEDED.items() if name not in given]
    if rms and given:
        raise click.UsageError("--rms says all about the camera. Edit station.toml afterwards.")
    if rms:
        warn(meteornet.init_station_from_rms(folder, rms))
    elif missing:
        raise click.UsageError(f"Give --rms, or else also {', '.join(missing)}.")
    else:
        meteornet.init_station(folder, **given)
    say(f"Made a station. Its settings are in {folder / 'station.toml'}.")


@station.command("import")
@options.folder
@options.paths
def import_(folder: Path, paths: tuple[Path, ...]) -> None:
    """Import RMS's results as they are: night folders or .tar.bz2 files, at any depth."""
    with progress_bars() as progress:
        report = meteornet.import_rms(folder, paths, progress=progress)
    warn(report.problems)
    if not report.nights:
        raise click.ClickException("No night could be imported.")
    found = f"{count(report.detections, 'detection')} and {count(report.files, 'image file')}"
    changed = f"{report.changed_blocks:,} of {count(report.blocks, 'block')} new or changed"
    say(f"Imported {count(report.nights, 'night')} with {found} ({changed}).")


@station.command()
@options.folder
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=options.PATH)
@click.option("--time", metavar="UTC", help="That of a picture, or of a video's first frame.")
@click.option("--model", default="radial7-odd", show_default=True, help="The distortion model.")
@click.option("--field-width", "width_deg", type=float, help="Roughly, in degrees, if known.")
def calibrate(folder: Path, paths: tuple[Path, ...], **choices: Any) -> None:
    """Find a plate, with no hints, in FF files, videos or pictures.

    With no PATH, use the last starry night that the station has measured.
    """
    with progress_bars() as progress:
        r = meteornet.calibrate_station(folder, paths, **choices, progress=progress)
    warn(r.problems)
    aim = f"azimuth {r.azimuth_deg:.1f} and altitude {r.altitude_deg:.1f} deg"
    say(f"The camera points at {aim}, and sees {r.width_deg:.1f} x {r.height_deg:.1f} deg.")
    stars = f"{count(r.stars, 'star')} in {count(r.pictures, 'picture')}"
    fit = f"{r.residual_arcmin:.2f} arcmin and {r.scatter_mag:.2f} mag"
    say(f"Plate {r.version} ({r.model}) is now in use. It fits {stars} to {fit}.")
    notice("If the camera does not point there, the time or the station's place is wrong.")
    if r.calibrated:
        say(f"Calibrated {count(r.calibrated, 'meteor')} that waited for it.")


@station.command()
@options.folder
@click.option("--plate-version", type=int, help="An earlier plate, in place of the one in use.")
@click.option("--night", metavar="DATE", help="Only the night that began on this date.")
def recompute(folder: Path, **choices: Any) -> None:
    """Calibrate the stored detections again, from their blocks' stars."""
    with progress_bars() as progress:
        report = meteornet.recompute_detections(folder, **choices, progress=progress)
    warn(report.problems)
    meteors = f"{report.calibrated:,} of {count(report.meteors, 'meteor')} calibrated"
    blocks = f"{count(report.blocks, 'block')} ({report.changed_blocks:,} changed)"
    say(f"Recomputed {blocks}: {meteors}.")


@station.command()
@options.folder
@click.option("--plate", type=options.PATH, help="An RMS platepar.")
@click.option("--plate-version", type=int, help="One of the station's earlier plates.")
@click.option("--mask", type=options.PATH, help="A picture that is black where to ignore.")
@click.option("--flat", type=options.PATH, help="A flat field.")
def use(folder: Path, **given: Any) -> None:
    """Give the station another plate, mask or flat."""
    if all(each is None for each in given.values()):
        raise click.UsageError("Give --plate, --plate-version, --mask or --flat.")
    meteornet.use_files(folder, **given)
    say("Done. Run `meteornet station process` to measure the stored blocks again.")


@station.command()
@options.folder
@click.option("--source", help="The camera's address or device, in place of the settings'.")
@click.option("--now", is_flag=True, help="Capture whatever the Sun's altitude.")
def capture(folder: Path, source: str | None, now: bool) -> None:
    """Capture and measure, night after night, until Ctrl-C."""
    meteornet.capture(folder, source=source, now=now)


@station.command()
@options.folder
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=options.PATH)
@click.option("--start", metavar="UTC", help="The time of a video's first frame.")
@click.option("--again", is_flag=True, help="Measure even what is up to date.")
def process(folder: Path, paths: tuple[Path, ...], start: str | None, again: bool) -> None:
    """Find and calibrate the meteors in FF files, videos, or folders of them.

    With no PATH, measure the station's own images that are new or out of date.
    """
    with progress_bars() as progress:
        report = meteornet.process_files(folder, paths, start=start, again=again, progress=progress)
    warn(report.problems)
    if paths and not (report.blocks or report.skipped):
        raise click.ClickException("No block could be measured.")
    if not (paths or report.blocks):
        say("Nothing is new or out of date. To measure imported FF files, name their folder.")
        return
    skipped = f" ({report.skipped:,} more up to date)" if report.skipped else ""
    found = f"{count(report.meteors, 'meteor')}, {report.calibrated:,} calibrated"
    say(
        f"Measured {count(report.blocks, 'block')}{skipped}: {found}; {report.rejected:,} rejected."
    )
    if report.meteors and not report.calibrated:
        notice("If the sky was clear, `meteornet station calibrate` finds a plate for them.")


_EXPORTS = ["ftpdetectinfo", "calstars", "platepar", "platepars", "ufoorbit", "ecsv", "night"]


@station.command()
@options.folder
@click.option("--format", type=click.Choice(_EXPORTS, case_sensitive=False), default=_EXPORTS[0])
@options.out
@click.option("--night", metavar="DATE", help="Only the night that began on this date.")
def export(folder: Path, format: str, out: Path, night: str | None) -> None:
    """Write the measurements as the files that RMS, wmpl and UFOOrbit read."""
    with progress_bars() as progress:
        report = meteornet.export_station(
            folder, out, format=format, night=night, progress=progress
        )
    warn(report.problems)
    notice(f"Wrote {count(report.detections, 'detection')} to {out}.")


@station.command()
@options.folder
@health.as_json
def status(folder: Path, as_json: bool) -> None:
    """Judge its capture, clock, calibration, disk and sync. Exits with 0, 1 (warning) or 2."""
    health.show_status(meteornet.station_status(folder), as_json)


@station.command()
@options.folder
@options.address
def serve(folder: Path, host: str, port: int) -> None:
    """Show the station in a browser, with its pages for calibration and manual reduction."""
    secret = secrets.token_urlsafe(16)

    def announce(url: str) -> None:
        announce_pages(url)
        say(f"To calibrate or reduce, open {url}calibration#secret={secret}")

    meteornet.serve_station(folder, host=host, port=port, on_ready=announce, secret=secret)
