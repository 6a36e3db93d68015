"""Stars and recalibration on real FF files, each from a plate of another time of its night."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measure import Figure, cpu_seconds, real_data
from schemas.formats.ff import read_ff
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo
from schemas.formats.mask import read_mask
from schemas.formats.names import FFName
from schemas.formats.platepar import Platepar, read_recalibrated
from schemas.records import Block, Calibration, Stars
from schemas.settings.calibration import CalibrationSettings
from schemas.settings.stars import StarSettings
from schemas.settings.station import CameraSettings
from sky.photometry import magnitude
from sky.plate import Plate
from sky.vectors import Array
from station.calibration.limit import limiting_mag
from station.calibration.recalibrate import recalibrate
from station.rms.eras import point_misses_arcsec
from station.stars.extract import find_stars
from station.view import View

CLEAR_STARS = 150


@dataclass(frozen=True, eq=False)
class Case:
    """An FF file's average image, and what RMS made of it. `start` is read in the wrong era."""

    image: Array
    view: View
    start: Plate
    their_plate: Platepar
    their_block: Block

    @property
    def unix_s(self) -> float:
        return self.their_block.start_s + 128 / self.their_block.fps

    def stars(self) -> Stars:
        return find_stars(self.image, self.view, StarSettings())

    def calibrate(self, stars: Stars, recent: bool = False) -> Calibration:
        settings = CalibrationSettings()
        return recalibrate(self.start, stars, self.unix_s, self.view, settings, recent=recent)

    def differences(self, plate: Plate) -> tuple[float, float]:
        """The median distance in arcmin, and difference in magnitude, from RMS's meteor."""
        points = self.their_block.detections[0].points
        mag = magnitude(plate, points.intensity, points.x_px, points.y_px, self.unix_s)
        arcmin = point_misses_arcsec(plate, self.their_block, points) / 60
        return float(np.median(arcmin)), float(np.median(abs(mag - points.mag)))


def real_cases(folder: Path) -> Iterator[Case]:
    for night in sorted(folder.iterdir()):
        plates = read_recalibrated(night / "platepars_all_recalibrated.json").plates
        blocks = read_ftpdetectinfo(night / f"FTPdetectinfo_{night.name}.txt").blocks
        images = {ff.name: ff.ave_pixel for ff in map(read_ff, sorted(night.glob("FF_*.fits")))}
        others = [name for name in plates if plates[name].recalibrated and name not in images]
        start = plates[min(others, key=lambda name: name.start_s)].in_era("C").plate
        camera = CameraSettings("XX0001", 0, 0, 0, *start.size)
        view = View(camera, read_mask(night / "mask.bmp", start.size))
        for block in blocks:
            if (name := FFName.of(block)) in images:
                yield Case(images[name], view, start, plates[name], block)


def figures() -> Iterator[Figure]:
    cases = [(case, case.stars()) for case in real_cases(real_data("ff"))]
    fits = [(case, stars, case.calibrate(stars)) for case, stars in cases]
    clear = [(case, stars, fit) for case, stars, fit in fits if len(stars) >= CLEAR_STARS]
    yield Figure("calibrated", sum(not fit.failure for *_, fit in fits), "FF files", 10, True)
    residual_px = max(fit.residual_px or np.inf for *_, fit in clear)
    yield Figure("median star residual, worst clear FF", residual_px, "px", 0.25)
    arcmin, mag = zip(*(case.differences(fit.plate) for case, _, fit in fits), strict=True)
    yield Figure("meteors' distance from RMS's, median", median(arcmin), "arcmin", 3)
    yield Figure("meteors' magnitudes against RMS's, median", median(mag), "mag", 0.4)
    times_ms = 1000 * np.median([_times_s(*each) for each in clear], axis=0)
    yield Figure("finding stars", times_ms[0], "ms", 15)
    yield Figure("recalibration", times_ms[1], "ms", 15)
    yield Figure("limiting magnitude", times_ms[2], "ms", 2)
    yield Figure("recovery from a quarter turn", times_ms[3], "ms")
    yield Figure("a search that finds nothing", times_ms[4], "ms")


def _times_s(case: Case, stars: Stars, fit: Calibration) -> list[float]:
    turned = replace(case.start.pointing, angle_deg=case.start.pointing.angle_deg + 90)
    steps = (
        case.stars,
        partial(case.calibrate, stars),
        partial(limiting_mag, stars, fit, case.unix_s, case.view),
        partial(replace(case, start=replace(case.start, pointing=turned)).calibrate, stars),
        partial(case.calibrate, replace(stars, x_px=case.start.width_px - stars.x_px)),
    )
    return [cpu_seconds(step) for step in steps]
