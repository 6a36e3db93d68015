"""A line for each range of heights, and how each departs from the one above."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from central.fireballs.records import Deviation, PartFit
from central.fireballs.sights import Sights, horizon_at, up_and_right
from central.fireballs.weighing import Problem, estimate
from central.solver.errors import ARCSEC_RAD, ErrorModel
from central.solver.line import Line
from sky.vectors import Array, angles_deg, normalise

# Each line is shifted up and right, in metres, and turned up and right, in radians. The leeway
# matters only where one camera alone saw a part.
_LEEWAY = np.array([1000, 1000, np.radians(3), np.radians(3)])
_THREE_SIGMAS_CHI2 = 11.83


@dataclass(frozen=True, eq=False)
class Part:
    """`line.point_m` lies abreast of the last point, and `covariance` is of its four unknowns."""

    sights: Sights
    line: Line
    covariance: Array
    misses_rad: Array

    @property
    def mean_speed_m_s(self) -> float:
        return float(np.polyfit(self.sights.time_s, self.sights.lengths_m(self.line), 1)[0])

    def heading(self, point: int, length_m: float) -> tuple[Array, Array]:
        """The true position and direction, with the bending at this point put back."""
        position_m = self.line.at(np.asarray(length_m)) + self.sights.bend_m[point]
        return position_m, normalise(self.line.direction + self.sights.turn_rad[point])


def fit_parts(groups: Sequence[Sights], guess: Line) -> tuple[list[Part], list[Deviation]]:
    """All in one fit, so that a camera has one offset: its error would pass for a swerve."""
    axes = up_and_right(guess)
    ends_m = [guess.at(each.lengths_m(guess)[each.time_s.argmax()]) for each in groups]

    def lines(values: Array) -> list[Line]:
        return [
            Line(end_m + own[:2] @ axes, normalise(guess.direction + own[2:] @ axes))
            for end_m, own in zip(ends_m, values.reshape(-1, 4), strict=True)
        ]

    def misses_rad(values: Array) -> list[Array]:
        pairs = zip(lines(values), groups, strict=True)
        return [line.residuals_rad(each.station_m, each.direction) for line, each in pairs]

    leeway, camera = np.tile(_LEEWAY, len(groups)), np.hstack([each.camera for each in groups])
    found = estimate(
        Problem(
            lambda rows: np.array([np.hstack(misses_rad(values)) for values in rows]),
            usual=0 * leeway,
            leeway=leeway,
            stride=leeway,
            camera=camera,
            time_s=np.hstack([each.time_s for each in groups]),
            scatter_rad=np.hstack([each.across_rad for each in groups]),
            wander_rad=ErrorModel.wander_arcsec * ARCSEC_RAD,
            shared_rad=np.zeros(len(camera)),
        )
    )
    fitted = zip(groups, lines(found.values), misses_rad(found.values), strict=True)
    parts = [
        Part(each, line, found.covariance[4 * n : 4 * n + 4, 4 * n : 4 * n + 4], misses)
        for n, (each, line, misses) in enumerate(fitted)
    ]
    pairs = (slice(4 * n, 4 * n + 8) for n in range(len(parts) - 1))
    return parts, [
        _deviation(upper, lower, found.values[both], found.covariance[both, both])
        for upper, lower, both in zip(parts, parts[1:], pairs, strict=False)
    ]


def radiant_deg(position_m: Array, direction: Array) -> tuple[float, float]:
    azimuth_deg, elevation_deg = angles_deg(horizon_at(position_m) @ -direction)
    return float(azimuth_deg), float(elevation_deg)


def part_fit(part: Part) -> PartFit:
    sights, height_km = part.sights, part.sights.heights_m(part.line) / 1000
    azimuth_deg, elevation_deg = radiant_deg(*part.heading(int(sights.time_s.argmax()), 0.0))
    up_deg, right_deg = np.degrees(np.sqrt(part.covariance.diagonal()[2:])).tolist()
    return PartFit(
        top_km=float(height_km.max()),
        bottom_km=float(height_km.min()),
        camera_count=len(np.unique(sights.camera)),
        point_count=len(sights.camera),
        azimuth_deg=azimuth_deg,
        azimuth_deg_sigma=min(right_deg / float(np.cos(np.radians(elevation_deg))), 180.0),
        elevation_deg=elevation_deg,
        elevation_deg_sigma=up_deg,
        mean_speed_kms=part.mean_speed_m_s / 1000,
        rms_arcsec=float(np.std(without_offsets(part.misses_rad, sights.camera)) / ARCSEC_RAD),
    )


def without_offsets(misses_rad: Array, camera: Array) -> Array:
    means_rad = np.bincount(camera, misses_rad) / np.maximum(np.bincount(camera), 1)
    return np.asarray(misses_rad - means_rad[camera])


def _deviation(upper: Part, lower: Part, values: Array, covariance: Array) -> Deviation:
    onwards_m = (lower.line.point_m - upper.line.point_m) @ upper.line.direction
    change = np.hstack([-np.eye(4), np.eye(4)])
    change[:2, 2:4] = -onwards_m * np.eye(2)
    values, covariance = change @ values, change @ covariance @ change.T
    offset_m, offset_sigma_m = _size(values[:2], covariance[:2, :2])
    turn_rad, turn_sigma_rad = _size(values[2:], covariance[2:, 2:])
    up_deg, right_deg = np.degrees(values[2:]).tolist()
    up_sigma_deg, right_sigma_deg = np.degrees(np.sqrt(covariance.diagonal()[2:])).tolist()
    chi2 = values[2:] @ np.linalg.solve(covariance[2:, 2:], values[2:])
    return Deviation(
        height_km=float(lower.sights.heights_m(lower.line).max() / 1000),
        up_deg=up_deg,
        up_deg_sigma=up_sigma_deg,
        right_deg=right_deg,
        right_deg_sigma=right_sigma_deg,
        sideways_m_s=turn_rad * lower.mean_speed_m_s,
        sideways_m_s_sigma=turn_sigma_rad * lower.mean_speed_m_s,
        offset_m=offset_m,
        offset_m_sigma=offset_sigma_m,
        significant=bool(chi2 > _THREE_SIGMAS_CHI2),
    )


def _size(vector: Array, covariance: Array) -> tuple[float, float]:
    along = normalise(vector)
    return float(vector @ along), float(np.sqrt(along @ covariance @ along))
