"""Each camera's points, used or not, placed on the final path."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from central.meteors.trajectory import Contribution, FittedPoints
from central.solver.errors import ARCSEC_RAD
from central.solver.flight import earth_fixed
from central.solver.light import absolute_mag
from central.solver.line import lengths_along_m
from central.solver.rejection import Selection
from central.solver.sightlines import Sightlines
from schemas.observation import Observation
from sky.geodesy import geodetic
from sky.vectors import length


def contributions(
    observations: Sequence[Observation], sight: Sightlines, selection: Selection, v_init_m_s: float
) -> tuple[Contribution, ...]:
    fit = selection.fit
    cameras = fit.sight.cameras.tolist()
    offsets_s = dict(zip(cameras, fit.offsets_s.tolist(), strict=True))
    rms_arcsec = dict(zip(cameras, (fit.rms_rad / ARCSEC_RAD).tolist(), strict=True))
    points = _fitted_points(observations, sight, selection, v_init_m_s)
    return tuple(
        Contribution(
            observations[camera].camera,
            points[start:stop],
            rms_arcsec.get(camera),
            offsets_s.get(camera),
            selection.rejections.get(camera),
        )
        for camera, (start, stop) in enumerate(pairwise(sight.bounds))
    )


def _fitted_points(
    observations: Sequence[Observation], sight: Sightlines, selection: Selection, v_init_m_s: float
) -> FittedPoints:
    fit, line = selection.fit, selection.fit.line
    begin_s, begin_m = fit.time_s.min(), fit.length_m.min()

    # A camera that was left out has no fitted clock: its middle point is set on the path's time.
    rough_m = lengths_along_m(sight.stations_m(sight.time_s), sight.direction, *line.triples())
    middles, order = (sight.bounds[:-1] + sight.bounds[1:]) // 2, np.argsort(fit.length_m)
    reached_s = np.interp(rough_m[middles], fit.length_m[order], fit.time_s[order])
    offsets_s = sight.time_s[middles] - reached_s
    offsets_s[fit.sight.cameras] = fit.offsets_s

    time_s = sight.time_s - sight.spread(offsets_s)
    drop_m = fit.drop_m(time_s - begin_s)
    stations_m = sight.stations_m(time_s) - drop_m
    length_m = lengths_along_m(stations_m, sight.direction, *line.triples())
    on_line_m = line.at(length_m)
    mag = np.concatenate([each.mag for each in observations])
    return FittedPoints(
        time_s=time_s - begin_s,
        length_km=(length_m - begin_m) / 1000,
        lag_m=v_init_m_s * (time_s - begin_s) - (length_m - begin_m),
        height_km=geodetic(earth_fixed(on_line_m + drop_m, time_s))[2] / 1000,
        residual_arcsec=line.residuals_rad(stations_m, sight.direction) / ARCSEC_RAD,
        abs_mag=absolute_mag(mag, length(on_line_m - stations_m)),
        used=selection.used.astype(float),
    )
