"""How wrong a camera's points are expected to be, across the track and along it.

A point's error has three parts: a scatter of its own, a wander that it shares with its neighbours
in time, and the plate's offset, which it shares with the whole track.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.columns import Columns, column
from schemas.observation import Observation
from sky.vectors import Array, length

ARCSEC_RAD = float(np.radians(1 / 3600))
_MOST_DIMMING_MAG, _STEEPEST_MAG = 4.0, 3.0
# Wakes and flares bend the graph of length against time in ways that pass for drag. Two camera
# pairs agree best on the speed if lengths are trusted less than their scatter would have it.
_CAUTIOUS_STEPS, _CAUTIOUS_END_FACTOR = 0.2, 4.0
_SATURATING_MAG, _MOST_SATURATION_MAG = 0.0, 3.0


@dataclass(frozen=True)
class ErrorModel:
    """The likeliest values for a real night, from `tools/fit_solver_constants.py`.

    That night fixes `wander_arcsec` only to between 6 and 28.

    A `step` is the motion in one frame. Each `by_` is the logarithm of a factor on the scatter:
    for a magnitude below the track's peak, for one of saturation, and for an end point. A
    `lead` is in frames, for each magnitude by which the meteor brightens in a frame.
    """

    scatter_arcsec: float = 34.0
    by_dimming: float = 0.28
    by_saturation: float = 0.07
    along_arcsec: float = 16.0
    along_steps: float = 0.046
    along_by_end: float = 0.13
    wander_arcsec: float = 20.0
    along_wander_arcsec: float = 65.0
    along_wander_steps: float = 0.01
    offset_arcsec: float = 68.0
    first_lead: float = 0.035
    last_lead: float = 0.078


@dataclass(frozen=True, eq=False)
class PointErrors(Columns):
    """Standard deviations. `lead_s` is how much later than its stamp a point's light is centred.

    `cautious_rad` takes the place of `along_rad` for the speed.
    """

    across_rad: Array = column(7)
    along_rad: Array = column(7)
    across_wander_rad: Array = column(7)
    along_wander_rad: Array = column(7)
    cautious_rad: Array = column(7)
    lead_s: Array = column(4)


def expected_errors(observations: Sequence[Observation], model: ErrorModel) -> PointErrors:
    frame_s, step_rad, first, last, dimming, saturation, brightening = np.hstack(
        [_circumstances(each) for each in observations]
    )
    end = first + last
    factor = np.exp(model.by_dimming * dimming + model.by_saturation * saturation)
    along_rad = np.hypot(model.along_arcsec * ARCSEC_RAD, model.along_steps * step_rad)
    return PointErrors(
        across_rad=model.scatter_arcsec * ARCSEC_RAD * factor,
        along_rad=along_rad * factor * np.exp(model.along_by_end * end),
        across_wander_rad=np.full(len(end), model.wander_arcsec * ARCSEC_RAD),
        along_wander_rad=np.hypot(
            model.along_wander_arcsec * ARCSEC_RAD, model.along_wander_steps * step_rad
        ),
        cautious_rad=np.hypot(
            model.along_arcsec * ARCSEC_RAD,
            _CAUTIOUS_STEPS * step_rad * (1 + (_CAUTIOUS_END_FACTOR - 1) * end),
        ),
        # A meteor that lights up or goes out during a frame draws only a part of its streak.
        lead_s=frame_s * (brightening * (model.first_lead * first + model.last_lead * last)),
    )


def _circumstances(observation: Observation) -> Array:
    """A column for each point. Without magnitudes, all count as a little below the peak."""
    table = np.zeros((7, len(observation)))
    if len(observation) < 2:
        return table
    frame_s, step_rad, first, last, dimming, saturation, brightening = table
    gaps_s, mag = observation.unix_s[1:] - observation.unix_s[:-1], observation.mag
    frame_s[:] = np.sort(gaps_s)[len(gaps_s) // 2]
    step_rad[:] = length(observation.directions[-1] - observation.directions[0])
    step_rad *= frame_s / gaps_s.sum()
    first[0] = last[-1] = 1
    dimming[:] = np.minimum(mag - np.fmin.reduce(mag), _MOST_DIMMING_MAG)
    dimming[np.isnan(dimming)] = 0.5
    saturation[:] = np.fmin(np.fmax(_SATURATING_MAG - mag, 0), _MOST_SATURATION_MAG)
    rises = (mag[:-1] - mag[1:]) * frame_s[1:] / np.maximum(gaps_s, frame_s[1:])
    for end in 0, -1:
        if not math.isnan(rises[end]):
            brightening[end] = min(max(rises[end], -_STEEPEST_MAG), _STEEPEST_MAG)
    return table
