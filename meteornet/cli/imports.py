"""`meteornet central import`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, progress_bars, say, warn
from schemas.phrases import count


@click.command("import")
@options.folder
@options.optional_paths
@click.option("--remove", metavar="NAME", help="Take out the orbits of this summary again.")
def import_(folder: Path, paths: tuple[Path, ...], remove: str | None) -> None:
    """Load the GMN's summaries, and other networks' ECSV files.

    A PATH is a file or a folder of them. With none, list the summaries that were imported.
    """
    if remove:
        say(f"Removed {count(meteornet.remove_summary(folder, remove), 'imported orbit')}.")
    if paths:
        _import(folder, paths)
    if not (paths or remove):
        _list(folder)


def _import(folder: Path, paths: tuple[Path, ...]) -> None:
    with progress_bars() as progress:
        report = meteornet.import_files(folder, paths, progress=progress)
    if report.problems and not (report.orbits or report.observations or report.known):
        warn(report.problems[:-1])
        raise report.problems[-1]
    warn(report.problems)
    known = f"; {report.known:,} were there already" if report.known else ""
    observations = count(report.observations, "observation")
    say(f"Imported {count(report.orbits, 'orbit')} and {observations}{known}.")
    if report.replaced:
        say(f"They replace {count(report.replaced, 'earlier solution')} of the same meteors.")
    if report.orbits or report.observations:
        notice("The next `meteornet central run` correlates and searches what is new.")


def _list(folder: Path) -> None:
    if not (summaries := meteornet.imported_summaries(folder)):
        notice("No summary has been imported.")
    for each in summaries:
        say(f"{each.imported_utc[:10]}  {count(each.orbits, 'orbit'):>17}  {each.name}")
