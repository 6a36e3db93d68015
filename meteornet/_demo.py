"""The demo: simulated video frames, taken to published orbits by the path that real ones take."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from archive.serving import SIMULATED_NAME
from meteornet._network import sync_and_solve
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.demo_night import CODE_PREFIX, DemoNight, Take, demo_night
from meteornet.simulator.images import frames
from meteornet.simulator.scoring import Found, Outcome, score
from meteornet.simulator.stations import make_station, stale_plate, station_settings
from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.layout import INBOX_NAME
from schemas.locks import locked
from schemas.paths import AnyPath
from schemas.progress import Progress, counted, silent, tracked
from schemas.records import BLOCK_FRAMES
from station.capture.recorder import Recorder
from station.processing.process import process_files

_MARK = """Everything here is simulated, by `meteornet demo`. No real camera or meteor is in it.
The next demo in the same folder replaces central/ and stations/.
"""
_CAMERAS_AT_ONCE = 2


@dataclass(frozen=True)
class DemoReport:
    """`detections` were taken for meteors, and `rejected` for something else.

    `outcomes` has each simulated meteor's `truth`, and the orbit `found` for it, if any.
    """

    cameras: int
    frames: int
    detections: int
    rejected: int
    outcomes: tuple[Outcome, ...]
    false_orbits: int
    problems: tuple[FileError, ...]

    @property
    def found(self) -> list[Found]:
        return [each.found for each in self.outcomes if each.found]

    @property
    def median_errors(self) -> tuple[float, float] | None:
        """Those of the radiant in degrees and the speed in km/s, if there is an orbit."""
        errors = [(each.radiant_error_deg, abs(each.speed_error_kms)) for each in self.found]
        return (median(e[0] for e in errors), median(e[1] for e in errors)) if errors else None


def run_demo(folder: AnyPath, *, progress: Progress = silent) -> DemoReport:
    """Simulate a small network's video, take it to orbits, and compare them with the truth.

    It makes `folder/stations/<code>` and `folder/central`. The folder must be new, empty, or
    that of an earlier demo, which is replaced.
    """
    return run_night(Path(folder), demo_night(), progress)


def run_night(folder: Path, night: DemoNight, progress: Progress = silent) -> DemoReport:
    codes = [camera.code for camera in night.takes]
    stations = [folder / "stations" / code for code in codes]
    with blaming(folder):
        if folder.is_file():
            raise FileError(folder, "this is a file; give the demo a new folder")
        folder.mkdir(parents=True, exist_ok=True)
    with locked(folder, "another demo is running here; wait for it, or give this one a new folder"):
        _clear(folder)
        with ThreadPoolExecutor(_CAMERAS_AT_ONCE) as pool:
            recordings = pool.map(_record, stations, night.takes.keys(), night.takes.values())
            frame_count = sum(counted(recordings, len(codes), "Filming a simulated sky", progress))
        reports = [process_files(each) for each in tracked(stations, "Finding meteors", progress)]
        _, sync_problems = sync_and_solve(folder, codes, progress)
        for served in folder / "central", *stations:
            write_file(served / SIMULATED_NAME, _MARK)
        outcomes, false_orbits = score(folder / "central", night.meteors)
    return DemoReport(
        cameras=len(codes),
        frames=frame_count,
        detections=sum(each.meteors for each in reports),
        rejected=sum(each.rejected for each in reports),
        outcomes=tuple(outcomes),
        false_orbits=false_orbits,
        problems=(*(problem for each in reports for problem in each.problems), *sync_problems),
    )


def _clear(folder: Path) -> None:
    """Remove an earlier demo. Refuse a folder that holds anyone's own work."""
    with blaming(folder):
        visible = [each for each in folder.iterdir() if not each.name.startswith(".")]
        if visible and not (folder / SIMULATED_NAME).is_file():
            raise FileError(folder, "it is not empty, and not a demo's; give the demo a new folder")
        for camera in (*folder.glob("stations/*"), *folder.glob(f"central/{INBOX_NAME}/*")):
            if camera.is_dir() and not camera.name.startswith(CODE_PREFIX):
                raise FileError(camera, "the demo did not make this; give the demo a new folder")
        write_file(folder / SIMULATED_NAME, _MARK)
        for part in folder / "central", folder / "stations":
            if part.exists():
                shutil.rmtree(part)


def _record(folder: Path, camera: SimulatedCamera, takes: list[Take]) -> int:
    """Set a station up with a plate that is a little wrong, and count the frames it is given."""
    make_station(folder, camera, stale_plate(camera, takes[0].start_s - 3600))
    settings = station_settings(camera)
    with Recorder(folder, settings.camera, settings.capture) as recorder:
        for take in takes:
            for image, unix_s in frames(
                take.scene, camera, take.start_s, take.blocks * BLOCK_FRAMES
            ):
                recorder.add(image, unix_s)
            recorder.end_block()
    if recorder.write_error:
        raise recorder.write_error
    return recorder.frames
