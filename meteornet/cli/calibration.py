"""`meteornet station calibrate`, `recompute` and `use`"""

from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, progress_bars, say, warn
from schemas.phrases import count


@click.command()
@options.folder
@options.optional_paths
@options.time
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
