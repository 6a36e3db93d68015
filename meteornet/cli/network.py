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
@click.option("--dir", "folder", type=options.PATH, required=True, help="The working folder.")
@click.option("--serve/--no-serve", default=True, help="Show the orbits afterwards.")
@options.address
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
    if serve:
        meteornet.serve_explorer(folder / "central", host=host, port=port, on_ready=announce_pages)


@click.command()
@click.argument("files", metavar="FILE.ecsv...", nargs=-1, required=True, type=options.PATH)
@click.option("--format", type=click.Choice(["text", "json", "gmn"]), default="text")
@click.option("--settings", type=options.PATH, help="Solve as the network of this central.toml.")
def solve(files: tuple[Path, ...], format: str, settings: Path | None) -> None:
    """Solve one meteor from an ECSV file per camera.

    No publication cut is applied; those that fail are named on standard error.
    """
    meteor = meteornet.solve_files(files, settings=settings)
    warn(
        f"{c.camera} is left out: {c.rejection}"
        for c in meteor.trajectory.contributions
        if c.rejection
    )
    for cut in meteor.failed_cuts:
        notice(f"Would not be published: {cut}")
    click.echo(meteornet.format_meteor(meteor, format), nl=False)
