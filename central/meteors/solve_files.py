"""Solving one meteor from ECSV files, with no database."""

from pathlib import Path

import numpy as np

from central.imports.mixed import solve_mixed
from central.meteors.meteor import Meteor, shower_table, solve_meteor
from schemas.errors import FileError
from schemas.formats.ecsv import read_ecsv
from schemas.observation import Observation
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.settings.central import CentralSettings
from schemas.settings.toml import read_settings

_LONGEST_CLOCK_ERROR_S = 600


def solve_files(paths: AnyPaths, *, settings: AnyPath | None = None) -> Meteor:
    """Solve one meteor from an ECSV file per camera. Cuts are reported, not applied.

    `settings` is a central.toml, to solve just as that network would.
    """
    return solve_chosen(read_observations(as_paths(paths)), settings)


def solve_chosen(observations: list[Observation], settings: AnyPath | None) -> Meteor:
    if settings is not None:
        chosen = read_settings(Path(settings), CentralSettings)
        return solve_meteor(observations, chosen, shower_table(chosen, Path(settings).parent))
    usual = CentralSettings()
    return solve_mixed(observations, usual, shower_table(usual, Path()))


def read_observations(paths: list[Path]) -> list[Observation]:
    """A folder stands for the ECSV files in it, and copies of a file count once."""
    files = [file for path in paths for file in _ecsv_files(path)]
    found: dict[Path, Observation] = {}
    for file in dict.fromkeys(files):
        observation = read_ecsv(file)
        if not any(_is_copy(observation, other) for other in found.values()):
            found[file] = observation
    times_s = sorted(float(each.unix_s[0]) for each in found.values())
    for file, observation in found.items():
        apart_s = abs(observation.unix_s[0] - times_s[len(times_s) // 2])
        if apart_s > _LONGEST_CLOCK_ERROR_S:
            cause = f"its time is {np.round(apart_s / 60):.0f} minutes from the others'"
            raise FileError(file, f"{cause}; give the files of one meteor, with times in UTC")
    return list(found.values())


def _is_copy(a: Observation, b: Observation) -> bool:
    """The name does not tell: the cameras of some stations share one."""
    return (
        a.site == b.site
        and len(a) == len(b)
        and np.allclose(a.unix_s, b.unix_s, rtol=0, atol=1e-3)
        and np.allclose(a.directions, b.directions, rtol=0, atol=1e-6)
    )


def _ecsv_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.glob("[!.]*") if file.suffix.lower() == ".ecsv")
    if not files:
        raise FileError(path, "there is no ECSV file in this folder")
    return files
