"""One meteor from start to finish: trajectory, orbit, shower and cuts."""

import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from central.meteors.cuts import failed_cuts
from central.meteors.trajectory import Light, Orbit, Trajectory
from central.solver.solve import solve
from schemas.formats.shower_table import read_shower_table
from schemas.observation import Observation
from schemas.settings.central import CentralSettings
from sky.showers import Shower, ShowerTable, built_in_showers
from sky.times import to_iso


@dataclass(frozen=True)
class Meteor:
    """A solved meteor. It is fit to publish if `failed_cuts` is empty; a sporadic has no shower."""

    trajectory: Trajectory
    shower: Shower | None
    failed_cuts: tuple[str, ...]

    def values(self) -> dict[str, Any]:
        """As the columns of the `trajectories` table, with None for whatever is undefined."""
        found = self.trajectory
        cameras = [each.camera for each in found.used]
        values = {
            "begin_utc": to_iso(found.begin_s),
            "shower": self.shower and self.shower.code,
            "shower_number": self.shower and self.shower.number,
            "cameras": ",".join(cameras),
            "camera_count": len(cameras),
            **_with_sigmas(_columns(found.orbit, Orbit), _columns(found.orbit_sigma, Orbit)),
            **_with_sigmas(asdict(found.flight), asdict(found.flight_sigma)),
            **_columns(found.light, Light),
            **{name: getattr(found, name) for name in _PLAIN_FIELDS},
        }
        for name in "state", "state_covariance", "element_covariance":
            values[name] = None if getattr(found, name) is None else getattr(found, name).tolist()
        return {name: None if _undefined(value) else value for name, value in values.items()}


_PLAIN_FIELDS = (
    *("solar_longitude_deg", "duration_s", "convergence_deg"),
    *("fit_error_arcsec", "begin_in_view", "end_in_view"),
)


def solve_meteor(
    observations: Sequence[Observation], settings: CentralSettings, showers: ShowerTable
) -> Meteor:
    """Raises `UnsolvableError`."""
    trajectory = solve(observations, settings.solver)
    shower = None
    if orbit := trajectory.orbit:
        radiant = trajectory.solar_longitude_deg, orbit.lon_geo_deg, orbit.lat_geo_deg
        shower = showers.match(*radiant, orbit.v_geo_kms, settings.showers.speed_difference)
    return Meteor(trajectory, shower, failed_cuts(trajectory, settings))


def shower_table(settings: CentralSettings, folder: Path) -> ShowerTable:
    """The table that the settings name, by its path from `folder`, or else the built-in one."""
    path = shower_table_path(settings, folder)
    return read_shower_table(path) if path else built_in_showers()


def shower_table_path(settings: CentralSettings, folder: Path) -> Path | None:
    # Path.expanduser would raise on `~tables/gmn.txt`, where a slash is forgotten.
    name = os.path.expanduser(settings.showers.table)  # noqa: PTH111
    return folder / name if name else None


def _columns(record: Orbit | Light | None, kind: type[Orbit | Light]) -> dict[str, float | None]:
    return {each.name: getattr(record, each.name, None) for each in fields(kind)}


def _with_sigmas(values: dict[str, Any], sigmas: dict[str, Any]) -> dict[str, Any]:
    pairs = (((name, values[name]), (f"{name}_sigma", sigmas[name])) for name in values)
    return dict(item for pair in pairs for item in pair)


def _undefined(value: object) -> bool:
    return isinstance(value, float) and not math.isfinite(value)
