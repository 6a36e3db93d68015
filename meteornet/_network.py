"""A whole network on one machine: station archives, rsync, and a central folder."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from central.job import CentralReport, run_central
from central.members.admission import admit_cameras
from central.setup import init_central
from schemas.errors import FileError
from schemas.layout import CENTRAL_SETTINGS_NAME, STATION_SETTINGS_NAME
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.progress import Progress, counted, silent
from station.rms.importing import ImportReport, import_network
from sync.push import push

# A push mostly waits for rsync.
_PUSHES_AT_ONCE = 8


@dataclass(frozen=True)
class NetworkReport:
    """What each station imported, what central made of it, and the `problems` of every step."""

    stations: dict[str, ImportReport]
    central: CentralReport
    problems: tuple[FileError, ...]


def run_network(paths: AnyPaths, folder: AnyPath, *, progress: Progress = silent) -> NetworkReport:
    """Take the RMS nights under `paths`, at any depth, to published orbits.

    It makes or adds to `folder/stations/<code>` and `folder/central`, and admits every camera.
    """
    _refuse_one_ends_folder(Path(folder))
    stations = Path(folder, "stations")
    imports = import_network(stations, as_paths(paths), progress=progress)
    problems = [problem for report in imports.values() for problem in report.problems]
    codes = [code for code in imports if (stations / code / STATION_SETTINGS_NAME).exists()]
    if not codes:
        raise problems[0]
    central, sync_problems = sync_and_solve(Path(folder), codes, progress)
    return NetworkReport(imports, central, (*problems, *sync_problems))


def _refuse_one_ends_folder(folder: Path) -> None:
    """A second network inside it would go unnoticed, and count against a station's quota."""
    for name, owner in (STATION_SETTINGS_NAME, "a station's"), (CENTRAL_SETTINGS_NAME, "central's"):
        if (folder / name).exists():
            cure = "give a new folder, or the one that holds central/ and stations/"
            raise FileError(folder, f"this is {owner} own folder; {cure}")


def sync_and_solve(
    folder: Path, codes: Sequence[str], progress: Progress
) -> tuple[CentralReport, list[FileError]]:
    """Admit these stations, push their batches, run central, and fetch its receipts."""
    central, stations = folder / "central", [folder / "stations" / code for code in codes]
    if not (central / CENTRAL_SETTINGS_NAME).exists():
        init_central(central)
    admit_cameras(central, codes)
    problems = _push_all(stations, central, "Sending batches", progress)
    report = run_central(central, progress=progress)
    problems += _push_all(stations, central, "Fetching receipts", progress)
    return report, [*problems, *report.problems]


def _push_all(
    stations: list[Path], central: Path, stage: str, progress: Progress
) -> list[FileError]:
    def problems_of(station: Path) -> Sequence[FileError]:
        try:
            return push(station, str(central.resolve())).problems
        except FileError as problem:
            return [problem]

    with ThreadPoolExecutor(_PUSHES_AT_ONCE) as pool:
        results = counted(pool.map(problems_of, stations), len(stations), stage, progress)
        return [problem for problems in results for problem in problems]
