"""How the air bends the path of a body that it slows by much.

Drag acts against the motion through the air, and the air turns with the Earth. So a slowed body
is carried eastwards. Drag also slows its fall, so it drops less than it would in a vacuum.
"""

from dataclasses import dataclass

import numpy as np

from central.solver.line import Line
from central.solver.sightlines import SPIN_RAD_S, gravity_m_s2
from sky.vectors import Array, cross, length

_SLOWEST_M_S = 1000.0


@dataclass(frozen=True, eq=False)
class Bend:
    """How far the air has moved the body sideways, at each time since its first point."""

    flown_s: Array
    offset_m: Array

    def at(self, flown_s: Array) -> Array:
        return np.column_stack([np.interp(flown_s, self.flown_s, each) for each in self.offset_m.T])

    def change_m(self, earlier: "Bend | None") -> float:
        """The most by which it differs from an earlier estimate, or from no bend."""
        return float(length(self.offset_m - (earlier.at(self.flown_s) if earlier else 0)).max())


def air_bend(line: Line, time_s: Array, speed_m_s: Array) -> Bend:
    """From the speed at each of these times."""
    order = np.argsort(time_s)
    flown_s, speed_m_s = time_s[order] - time_s.min(), np.maximum(speed_m_s[order], _SLOWEST_M_S)
    carried_s = _integral(1 - speed_m_s / speed_m_s[0], flown_s)
    # Gravity turns the path by its pull over the speed.
    fallen_s2 = _integral(speed_m_s * _integral(1 / speed_m_s, flown_s) - flown_s, flown_s)
    offset_m = np.outer(carried_s, cross(SPIN_RAD_S, line.point_m))
    offset_m += np.outer(fallen_s2, gravity_m_s2(line.point_m))
    offset_m -= np.outer(offset_m @ line.direction, line.direction)
    return Bend(flown_s, offset_m)


def _integral(values: Array, time_s: Array) -> Array:
    """By trapezoids, up to each time."""
    areas = (values[1:] + values[:-1]) / 2 * (time_s[1:] - time_s[:-1])
    return np.concatenate([[0.0], areas.cumsum()])
