"""`meteornet run` and `meteornet solve`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.central import describe_run
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from schemas.phrases import count


@click.command()
@options.paths
@click.option(
    "--dir",
    "folder",
    type=options.PATH,
    metavar="FOLDER",
    required=True,
    help="Where to keep the stations and central: a new folder, or an earlier run's.",
)
@options.serve_afterwards
def run(paths: tuple[Path, ...], folder: Path, serve: bool, host: str, port: int) -> None:
    """Take RMS nights from many cameras to published orbits.

    Nights are found at any depth under each PATH, as folders or .tar.bz2 files.
    """
    with progress_bars() as progress:
        report = meteornet.run_network(paths, folder, progress=progress)
    warn(report.problems)
    imports = [each for each in report.stations.values() if each.nights]
    detections = count(sum(each.detections for each in imports), "detection")
    say(f"Imported {detections} from {count(len(imports), 'camera')}.")
    describe_run(report.central)
    if len(imports) == 1 and not report.central.published:
        notice("An orbit takes two cameras: run it again with the nights of a neighbour.")
    notice(f"For `meteornet central` commands, DIR is {folder / 'central'}.")
    if serve:
        meteornet.serve_explorer(folder / "central", host=host, port=port, on_ready=announce_pages)


@click.command()
@click.argument("files", metavar="FILE.ecsv...", nargs=-1, required=True, type=options.PATH)
@options.printed_as("text", "json", "gmn")
@options.settings
def solve(files: tuple[Path, ...], format: str, as_json: bool, settings: Path | None) -> None:
    """Solve one meteor from an ECSV file per camera.

    A folder of the files does too. No publication cut is applied; those that fail are named on
    standard error.
    """
    meteor = meteornet.solve_files(files, settings=settings)
    parts = meteor.trajectory.contributions
    warn(f"{part.camera} is left out: {part.rejection}" for part in parts if part.rejection)
    for cut in meteor.failed_cuts:
        notice(f"Would not be published: {cut}")
    click.echo(meteornet.format_meteor(meteor, "json" if as_json else format), nl=False)
