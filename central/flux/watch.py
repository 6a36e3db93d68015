"""One camera's night: what it could have seen of each shower, and what it saw."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from central.flux.areas import Field, Rays, effective_areas_km2, handicap_mag, layer_at, moved_to
from central.flux.records import FLUX_MAG, HISTOGRAM_MAG, INDICES, STEP_S, Exposure, Sighting
from schemas.records import Points
from schemas.settings.flux import FluxSettings
from sky.association import apparent_radiants, shower_weights, usual_height_km
from sky.frames import j2000_to_horizon
from sky.geodesy import horizon_axes, site_position_m
from sky.showers import ShowerTable
from sky.vectors import Array, unit_vector

_FEWEST_POINTS, _MIDDLE_HEIGHT_KM = 3, 95.0
# For pieces from one camera, and so by one clock.
_SAME_METEOR_S, _SAME_METEOR_KM = 0.6, 30.0
_PARABOLA = np.array([-3, 12, 17, 12, -3]) / 35


@dataclass(frozen=True, eq=False)
class Watch:
    """Clear blocks with one pointing and mask: their middles, lengths, open shares and limits.

    Each of `tracks` has the index of its block, and the times of its points.
    """

    field: Field
    middle_s: Array
    duration_s: Array
    share: Array
    clear_mag: Array
    tracks: Sequence[tuple[int, Array, Points]]


@dataclass(frozen=True)
class _Stream:
    """`radiants` are north, east and up, for the steps in which they are high enough."""

    radiants: dict[int, Array]
    v_kms: float

    @property
    def height_km(self) -> float:
        return float(usual_height_km(self.v_kms))


class _Peak(NamedTuple):
    shower: str
    step: int
    weight: float
    unix_s: float
    x_px: float
    y_px: float
    above_stars_mag: float


def measure_watch(
    watch: Watch, table: ShowerTable, settings: FluxSettings
) -> tuple[list[Exposure], list[Sighting]]:
    steps = (watch.middle_s // STEP_S).astype(int)
    streams = _streams(watch.field, np.unique(steps).tolist(), table, settings)
    exposures = list(_exposures(watch, steps, streams, settings))
    watched = {(each.shower, each.step) for each in exposures}
    seen = _sightings(watch, steps, streams, table, settings)
    return exposures, _once_each([each for each in seen if (each.shower, each.step) in watched])


def _streams(
    field: Field, steps: list[int], table: ShowerTable, settings: FluxSettings
) -> dict[str, _Stream]:
    site, lowest = field.plate.site, np.sin(np.radians(settings.lowest_radiant_deg))
    streams: dict[str, _Stream] = {}
    for step in steps:
        to_horizon = j2000_to_horizon(site, middle_s := (step + 0.5) * STEP_S)
        for shower, (radiant, v_kms) in apparent_radiants(table, site, middle_s).items():
            if (local := to_horizon @ radiant)[2] >= lowest:
                streams.setdefault(shower.code, _Stream({}, v_kms)).radiants[step] = local
    return streams


def _exposures(
    watch: Watch, steps: Array, streams: dict[str, _Stream], settings: FluxSettings
) -> Iterator[Exposure]:
    indices, (used, rows) = np.array(INDICES), np.unique(steps, return_inverse=True)
    open_h = watch.duration_s * watch.share / 3600
    depths = indices[:, None] ** (watch.clear_mag - FLUX_MAG)
    clear_h = np.bincount(rows, open_h)
    deep_h = np.column_stack([np.bincount(rows, open_h * depth) for depth in depths])
    middle = layer_at(watch.field, _MIDDLE_HEIGHT_KM, settings.lowest_view_deg)
    for code, stream in streams.items():
        layer = moved_to(watch.field, middle, stream.height_km)
        radiants = np.array(list(stream.radiants.values()))
        areas = effective_areas_km2(watch.field, layer, radiants, stream.v_kms, indices, settings)
        for step, area_km2 in zip(stream.radiants, areas, strict=True):
            row = used.searchsorted(step)
            km2_h = area_km2 * deep_h[row]
            if np.isfinite(km2_h).all() and km2_h.min() > 0:
                yield Exposure(code, step, float(clear_h[row]), tuple(km2_h.tolist()))


def _sightings(
    watch: Watch,
    steps: Array,
    streams: dict[str, _Stream],
    table: ShowerTable,
    settings: FluxSettings,
) -> Iterator[Sighting]:
    field, site = watch.field, watch.field.plate.site
    counted = field.counted(settings.lowest_view_deg)
    to_earth = horizon_axes(site.latitude_deg, site.longitude_deg)
    peaks = list(_peaks(watch, steps, table))
    rays = field.rays(*np.reshape([(each.x_px, each.y_px) for each in peaks], (-1, 2)).T)
    for peak, direction, loss_mag in zip(peaks, rays.directions, rays.loss_mag, strict=True):
        stream = streams.get(peak.shower)
        if stream is None or peak.step not in stream.radiants:
            continue
        range_km = field.range_km(direction, stream.height_km)
        motion = stream.radiants[peak.step], stream.v_kms
        lost_mag = handicap_mag(field, Rays(direction, loss_mag), range_km, *motion, settings)
        inside = counted[field.cell_at(peak.x_px, peak.y_px)]
        excess_mag = peak.above_stars_mag - lost_mag if inside else -np.inf
        at_km = site_position_m(site) / 1000 + range_km * direction @ to_earth
        values = peak.unix_s, peak.weight, excess_mag, *at_km
        yield Sighting(peak.shower, peak.step, *map(float, values))


def _peaks(watch: Watch, steps: Array, table: ShowerTable) -> Iterator[_Peak]:
    for block, all_s, all_points in watch.tracks:
        known = np.isfinite(all_points.ra_deg + all_points.dec_deg + all_points.mag)
        points, times_s = all_points[known], all_s[known]
        if len(points) < _FEWEST_POINTS:
            continue
        at, mag = _brightest(points.mag)
        place = times_s[at], points.x_px[at], points.y_px[at], watch.clear_mag[block] - mag
        track = unit_vector(points.ra_deg, points.dec_deg), times_s
        for shower, weight in shower_weights(*track, watch.field.plate.site, table).items():
            yield _Peak(shower.code, int(steps[block]), weight, *place)


def _brightest(mag: Array) -> tuple[int, float]:
    """Of parabolas through five frames: the brightest of noisy points outshines the meteor."""
    smooth = np.convolve(np.concatenate([mag[[0, 0]], mag, mag[[-1, -1]]]), _PARABOLA, "valid")
    return int(smooth.argmin()), float(smooth.min())


def _once_each(sightings: list[Sighting]) -> list[Sighting]:
    """Of a meteor that is split between blocks, or listed twice, the brightest piece stays."""
    kept: dict[str, list[Sighting]] = defaultdict(list)
    for each in sorted(sightings, key=lambda each: each.peak_s):
        earlier = kept[each.shower]
        if earlier and _is_same(earlier[-1], each):
            earlier[-1] = max(earlier[-1], each, key=lambda piece: piece.excess_mag)
        else:
            earlier.append(each)
    return [each for own in kept.values() for each in own if each.excess_mag >= HISTOGRAM_MAG[0]]


def _is_same(first: Sighting, second: Sighting) -> bool:
    apart_km = np.linalg.norm(np.subtract(first[-3:], second[-3:]))
    return bool(second.peak_s - first.peak_s <= _SAME_METEOR_S and apart_km <= _SAME_METEOR_KM)
