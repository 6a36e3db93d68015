"""Searching windows of time."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from central.outbursts.clumps import Clump, find_clumps
from central.outbursts.detections import Detection, streams
from central.outbursts.history import History
from central.outbursts.known import KnownShowers
from central.outbursts.orbits import GEOCENTRIC, Orbits, Source
from central.outbursts.ordinary import Excess, Ordinary
from central.outbursts.ridges import ridge_level
from central.outbursts.windows import Window
from schemas.settings.outbursts import OutburstSettings
from sky.vectors import Array, angles_deg

BACKGROUND = "background"


class Scanner:
    def __init__(self, source: Source, known: KnownShowers, settings: OutburstSettings) -> None:
        self._source, self._known, self._settings = source, known, settings
        self._history = History(source)

    def scan(self, windows: Iterable[Window]) -> list[Detection]:
        """The best detection of each stream in each window."""
        found: list[Detection] = []
        for window in windows:
            if detections := list(self._detections(window)):
                found += [stream[0] for stream in streams(detections)]
        return found

    def _detections(self, window: Window) -> Iterator[Detection]:
        orbits, settings = self._source(window.start_s, window.end_s), self._settings
        if len(orbits) < settings.fewest_meteors:
            return
        ordinary = Ordinary(window, orbits, self._source, settings)
        for clump in find_clumps(orbits, window.per_year, settings):
            label, centred = self._known.claims(clump)
            # Labels reach far, and take in a compact stream that is clear of the shower itself.
            compact = clump.cell.frame == GEOCENTRIC and clump.cell.radius_deg <= 1
            owner = centred and (label or centred) if compact else label or centred
            if owner and not ordinary.excess(clump, owner):
                continue
            if not (checked := self._above_sporadics(window, orbits, clump)):
                continue
            plain = Excess(BACKGROUND, checked.expected, checked.log_false_alarms)
            if excess := ordinary.excess(checked, owner) if owner else plain:
                yield _detection(window, checked, centred and owner, excess)

    def _above_sporadics(self, window: Window, orbits: Orbits, clump: Clump) -> Clump | None:
        """The highest of three estimates of the background counts: ring, ridge and history."""
        clump = clump.against(ridge_level(clump.cell, orbits))
        if clump.stands_out(self._settings):
            clump = clump.against(self._history.expected(window, orbits, clump.cell, clump.radiant))
        return clump if clump.stands_out(self._settings) else None


def _detection(window: Window, clump: Clump, shower: str | None, excess: Excess) -> Detection:
    cell, members = clump.cell, clump.members
    return Detection(
        *window,
        cell.frame,
        cell.radius_deg,
        *_angles_deg(cell.centre),
        cell.speed_kms,
        cell.speed_ratio,
        float(members.time_s[0]),
        float(members.time_s[-1]),
        len(members),
        float(excess.expected),
        float(excess.log_false_alarms / math.log(10)),
        shower,
        excess.compared_with,
        *_middle(members.geo, members.v_geo_kms),
        *_middle(members.helio, members.v_helio_kms),
    )


def _middle(radiants: Array, speeds_kms: Array) -> tuple[float, float, float]:
    return *_angles_deg(np.median(radiants, axis=0)), float(np.median(speeds_kms))


def _angles_deg(direction: Array) -> tuple[float, float]:
    lon_deg, lat_deg = angles_deg(direction.astype(float))
    return float(lon_deg), float(lat_deg)
