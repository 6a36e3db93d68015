"""`meteornet demo`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import announce_pages, notice, progress_bars, say, warn
from schemas.phrases import count

if TYPE_CHECKING:
    from meteornet._demo import DemoReport
    from meteornet.simulator.scoring import Outcome

_HEADING = """\
                 The truth                         Found               Error
Time (UTC)  Shower  Speed km/s  Magnitude   Shower  Cameras   Radiant deg  Speed km/s"""


@click.command()
@click.option(
    "--dir",
    "folder",
    type=options.PATH,
    metavar="FOLDER",
    default="demo",
    show_default=True,
    help="A new folder, or an earlier demo's.",
)
@options.serve_afterwards
def demo(folder: Path, serve: bool, host: str, port: int) -> None:
    """Try it all on a simulated network.

    Five cameras' video is taken to orbits, which are compared with the truth.
    """
    notice("Simulating a night of the Geminids. This takes a minute or so.")
    with progress_bars() as progress:
        report = meteornet.run_demo(folder, progress=progress)
    warn(report.problems)
    say(_HEADING)
    for outcome in report.outcomes:
        say(_line(outcome))
    _summarise(report)
    say(f"All of it is simulated: no real camera or meteor. The files are in {folder}.")
    if serve:
        meteornet.serve_explorer(folder / "central", host=host, port=port, on_ready=announce_pages)


def _line(outcome: "Outcome") -> str:
    from sky.times import to_iso

    truth, found = outcome.truth, outcome.found
    known = f"{truth.shower or '-':6}  {truth.v_geo_kms:10.2f}  {truth.peak_abs_mag:+9.1f}"
    result = "no orbit"
    if found:
        errors = f"{found.radiant_error_deg:11.3f}  {found.speed_error_kms:+10.2f}"
        result = f"{found.shower or '-':6}  {found.cameras:7}   {errors}"
    return f"{to_iso(truth.peak_s)[11:21]}  {known}   {result}"


def _summarise(report: "DemoReport") -> None:
    seen = f"{count(report.frames, 'frame')} from {count(report.cameras, 'camera')}"
    say(f"\n{seen} gave {count(report.detections, 'detection')} ({report.rejected} more rejected).")
    orbits = f"{len(report.found)} of {count(len(report.outcomes), 'meteor')}"
    say(f"Orbits were published for {orbits}, with {count(report.false_orbits, 'false orbit')}.")
    if errors := report.median_errors:
        say("Median geocentric error: {:.3f} deg in radiant, {:.2f} km/s in speed.".format(*errors))
