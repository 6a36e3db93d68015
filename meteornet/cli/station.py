"""`meteornet station`"""

import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.groups import ByTopic
from meteornet.cli.storage import pin, prune, unpin
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from meteornet.cli.upkeep import backup, service, verify
from schemas.phrases import count

_NEEDED = {
    "code": "--code",
    "latitude_deg": "--lat",
    "longitude_deg": "--lon",
    "elevation_m": "--elevation",
}
_EXPORTS = ["ftpdetectinfo", "calstars", "platepar", "platepars", "ufoorbit", "ecsv", "night"]
_time = click.option(
    "--time", metavar="UTC", help="When the video or picture began, if its name does not say."
)


def _degrees(lowest: int, highest: int, negative: str) -> Callable[[str], float]:
    """People write a latitude or a longitude in many ways, so the refusal shows ours."""

    def degrees(text: str) -> float:
        with suppress(ValueError):
            if lowest <= float(text) <= highest:
                return float(text)
        cure = f"write degrees like 51.88310, or like -1.30616 for {negative}"
        raise click.BadParameter(f"{text!r} is not a number from {lowest} to {highest}; {cure}")

    return degrees


@click.command()
@options.folder
@click.option(
    "--rms",
    type=options.PATH,
    metavar="FOLDER",
    help="Take RMS's .config, mask and plate from here.",
)
@click.option("--code", metavar="CODE", help="The station's code, such as UK0006.")
@click.option(
    "--lat", "latitude_deg", type=_degrees(-90, 90, "south"), help="Latitude; south is negative."
)
@click.option(
    "--lon", "longitude_deg", type=_degrees(-180, 360, "west"), help="Longitude; west is negative."
)
@click.option("--elevation", "elevation_m", type=float, metavar="M", help="Metres above sea level.")
@click.option("--width", "width_px", type=int, metavar="PX", help="Image width.  [default: 1280]")
@click.option("--height", "height_px", type=int, metavar="PX", help="Image height.  [default: 720]")
@click.option("--fps", type=float, metavar="N", help="Frames per second.  [default: 25]")
def init(folder: Path, rms: Path | None, **camera: Any) -> None:
    """Make a station's folder.

    Give either --rms, or all of --code, --lat, --lon and --elevation.
    """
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
    _describe_new_station(folder)


def _describe_new_station(folder: Path) -> None:
    """With the compass points of its place, so that a forgotten minus sign shows."""
    from archive.store import read_station_settings

    settings = read_station_settings(folder)
    camera = settings.camera
    north = f"{abs(camera.latitude_deg):.5f} {'S' if camera.latitude_deg < 0 else 'N'}"
    east = f"{abs(camera.longitude_deg):.5f} {'W' if camera.longitude_deg < 0 else 'E'}"
    say(f"Made the station {camera.code}, at {north}, {east}, {camera.elevation_m:.0f} m.")
    say(f"Its settings are in {folder / 'station.toml'}.")
    if settings.capture.source:
        notice("If RMS goes on capturing, put a # before `source` there.")
    else:
        notice("To capture, give the camera's address there, as `source` under [capture].")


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
@options.optional_paths
@_time
@click.option(
    "--model",
    metavar="NAME",
    default="radial7-odd",
    show_default=True,
    help="The distortion model.",
)
@click.option(
    "--field-width",
    "width_deg",
    type=float,
    metavar="DEGREES",
    help="A rough value shortens the search.",
)
def calibrate(folder: Path, paths: tuple[Path, ...], **choices: Any) -> None:
    """Find a plate, with no hints, and put it to use.

    A PATH is an FF file, a video, a picture or a folder of them. With no PATH, use the last
    starry night that the station has measured.
    """
    with progress_bars() as progress:
        plate = meteornet.calibrate_station(folder, paths, **choices, progress=progress)
    warn(plate.problems)
    aim = f"azimuth {plate.azimuth_deg:.1f} and altitude {plate.altitude_deg:.1f} deg"
    say(f"The camera points at {aim}, and sees {plate.width_deg:.1f} x {plate.height_deg:.1f} deg.")
    stars = f"{count(plate.stars, 'star')} in {count(plate.pictures, 'picture')}"
    fit = f"{plate.residual_arcmin:.2f} arcmin and {plate.scatter_mag:.2f} mag"
    say(f"Plate {plate.version} ({plate.model}) is now in use. It fits {stars} to {fit}.")
    notice("If the camera does not point there, the time or the station's place is wrong.")
    if plate.calibrated:
        say(f"Calibrated {count(plate.calibrated, 'meteor')} that waited for it.")


@click.command()
@options.folder
@click.option(
    "--plate-version", type=int, metavar="N", help="An earlier plate, in place of the one in use."
)
@options.night
def recompute(folder: Path, **choices: Any) -> None:
    """Calibrate the stored detections again, from their stars."""
    with progress_bars() as progress:
        report = meteornet.recompute_detections(folder, **choices, progress=progress)
    warn(report.problems)
    meteors = f"{report.calibrated:,} of {count(report.meteors, 'meteor')} calibrated"
    blocks = f"{count(report.blocks, 'block')} ({report.changed_blocks:,} changed)"
    say(f"Recomputed {blocks}: {meteors}.")


@click.command()
@options.folder
@click.option("--plate", type=options.PATH, metavar="FILE", help="An RMS platepar.")
@click.option("--plate-version", type=int, metavar="N", help="One of the station's earlier plates.")
@click.option(
    "--mask", type=options.PATH, metavar="FILE", help="A picture that is black where to ignore."
)
@click.option("--flat", type=options.PATH, metavar="FILE", help="A flat field.")
def use(folder: Path, **given: Any) -> None:
    """Give the station another plate, mask or flat."""
    if all(each is None for each in given.values()):
        raise click.UsageError("Give --plate, --plate-version, --mask or --flat.")
    meteornet.use_files(folder, **given)
    say("Done. Run `meteornet station process` to measure the stored blocks again.")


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
@_time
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
