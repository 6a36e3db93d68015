"""`meteornet station init`"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, say, warn

_NEEDED = {
    "code": "--code",
    "latitude_deg": "--lat",
    "longitude_deg": "--lon",
    "elevation_m": "--elevation",
}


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
