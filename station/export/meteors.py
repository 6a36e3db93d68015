"""Each meteor once, with its positions on the sky: what ECSV and UFOOrbit files are made from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.errors import FileError
from schemas.formats.ecsv import EcsvFile
from schemas.formats.ecsv_points import EcsvPoints
from schemas.formats.names import FFName
from schemas.records import Block, Calibration, Camera, Detection, Points
from schemas.version import SOFTWARE
from sky.frames import azimuth_altitude_deg
from sky.plate import field_size_deg, plate_axes
from sky.times import to_iso
from station.export.selection import Selection, has_meteor

_SAME_METEOR_PX = 10.0
_SAME_METEOR_FRAMES = 3
_LONGEST_GLARE_S = 3.0


def ecsv_of(block: Block, detection: Detection, camera: Camera) -> EcsvFile:
    """Raises ValueError unless the detection has positions on the sky at two times."""
    points = _on_sky(detection.points)
    if len(points) < 2:
        raise ValueError(f"{block.detection_id(detection)} has no track on the sky")
    columns = ("ra_deg", "dec_deg", "x_px", "y_px", "intensity", "mag")
    table = EcsvPoints.of(unix_s=block.times_s(points), **{c: getattr(points, c) for c in columns})
    details: dict[str, str | int | float] = {
        "origin": SOFTWARE,
        "image_file": str(FFName.of(block)),
        "isodate_start_obs": to_iso(block.start_s),
        "no_frags": 1,
        "measured_by": block.software,
        "reduction": detection.kind,
    }
    if block.calibration is None:
        size = camera.width_px, camera.height_px
        return EcsvFile(camera.code, camera.site, table, size, details)
    # The plate has the site and size of that night, whatever the settings have become since.
    plate = block.calibration.plate
    details |= _plate_details(block.calibration, block.start_s)
    return EcsvFile(camera.code, plate.site, table, plate.size, details)


def _on_sky(points: Points) -> Points:
    placed = points[np.isfinite(points.ra_deg + points.dec_deg)]
    return placed[np.unique(placed.frame, return_index=True)[1]]


def _plate_details(calibration: Calibration, unix_s: float) -> dict[str, str | int | float]:
    plate = calibration.plate
    azimuth_deg, altitude_deg = azimuth_altitude_deg(
        plate_axes(plate, unix_s)[2], plate.site, unix_s
    )
    width_deg, height_deg = field_size_deg(plate)
    return {
        "astrometry_number_stars": len(calibration.stars),
        "recalibration": "failed" if calibration.failure else "passed",
        "obs_az": round(float(azimuth_deg), 3),
        "obs_ev": round(float(altitude_deg), 3),
        "fov_horiz": round(width_deg, 3),
        "fov_vert": round(height_deg, 3),
    }


class Meteors:
    """The calibrated meteors of a selection. Going through them counts them, and those left out."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._uncalibrated = 0
        self.count = 0

    def __iter__(self) -> Iterator[EcsvFile]:
        for night in self._selection.by_night():
            for block, detection in _without_superseded(night):
                if len(_on_sky(detection.points)) < 2:
                    self._uncalibrated += 1
                    continue
                self.count += 1
                content = ecsv_of(block, detection, night.archive.camera)
                name = night.ff_name(block)
                yield replace(content, details={**content.details, "image_file": name})

    @property
    def problems(self) -> tuple[FileError, ...]:
        cause = (
            f"detections with no track on the sky are left out ({self._uncalibrated});"
            " the format ftpdetectinfo has their pixels"
        )
        return (FileError(self._selection.archive.folder, cause),) if self._uncalibrated else ()


def _without_superseded(night: Selection) -> Iterator[tuple[Block, Detection]]:
    """A manual reduction takes the place of the automatic detections of its meteor."""
    by_hand = [
        (block, points)
        for block in night.blocks_with("manual")
        for detection in block.detections
        if len(points := _on_sky(detection.points)) > 1
    ]
    for block in night.blocks(has_meteor()):
        for each in sorted(block.detections, key=lambda each: each.points.frame.min()):
            if each.kind == "manual" or not any(_covers(*m, block, each.points) for m in by_hand):
                yield block, each


def _covers(manual_block: Block, manual: Points, block: Block, points: Points) -> bool:
    """Whether the points are where the manual ones are at that time, to within a few frames.

    The manual track is drawn out a little, for glare breaks a detection into pieces.
    """
    frame = (block.times_s(points) - manual_block.start_s) * manual_block.fps
    first, last = manual.frame[[0, -1]]
    beyond = frame - frame.clip(first, last)
    track = manual.x_px + 1j * manual.y_px
    step = (track[-1] - track[0]) / (last - first)
    near = abs(beyond) < _LONGEST_GLARE_S * manual_block.fps
    if not near.any():
        return False
    apart = points.x_px + 1j * points.y_px - np.interp(frame, manual.frame, track) - beyond * step
    apart, flown_px = apart * np.exp(-1j * np.angle(step)), abs(beyond * step)
    slack_px = _SAME_METEOR_PX + _SAME_METEOR_FRAMES * abs(step) + 0.6 * flown_px
    same = (abs(apart.real) < slack_px) & (abs(apart.imag) < _SAME_METEOR_PX + 0.05 * flown_px)
    return bool(same[near].mean() > 0.5)
