"""`meteornet station`"""

from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import announce_pages, count, progress_bars, say, warn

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
@options.address
def serve(folder: Path, host: str, port: int) -> None:
    """Show the station's archive in a browser."""
    meteornet.serve_station(folder, host=host, port=port, on_ready=announce_pages)
