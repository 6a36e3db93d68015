"""The stars of a picture: all of them, or the one that was clicked."""

from dataclasses import replace

import numpy as np

from archive.store import Archive
from archive.web.site import NotFoundError
from schemas.records import Stars
from station.calibration.blind.solve import StarList
from station.pages.calibration.asked import Click, refusing
from station.pages.pictures import block_named, four_frames
from station.processing.calibrator import middle_s
from station.stars.extract import find_stars
from station.view import View

_FAINT_SIGMA = 4.0
_AROUND_PX = 64


def time_of(archive: Archive, block_id: str) -> float:
    return middle_s(block_named(archive, block_id))


def stars_of(archive: Archive, block_id: str, view: View) -> StarList:
    with refusing(block_id):
        stars = find_stars(four_frames(archive, block_id).ave_pixel, view, archive.settings.stars)
    return StarList(stars, time_of(archive, block_id))


def star_at(archive: Archive, block_id: str, view: View, click: Click) -> dict[str, float]:
    """The nearest star. Failing that, one too faint, long or wide for the station, or masked."""
    image, usual = four_frames(archive, block_id).ave_pixel, archive.settings.stars
    lenient = replace(usual, threshold_sigma=_FAINT_SIGMA, roundness=0.25, largest_sigma_px=30)
    y, x = np.ogrid[: view.camera.height_px, : view.camera.width_px]
    side_px = click.reach_px + _AROUND_PX
    around = replace(view, mask=(abs(x - click.x_px) < side_px) & (abs(y - click.y_px) < side_px))
    for where, settings in (view, usual), (around, lenient):
        with refusing(block_id):
            stars = find_stars(image, where, settings)
        distances_px = np.hypot(stars.x_px - click.x_px, stars.y_px - click.y_px)
        if distances_px.min(initial=np.inf) <= click.reach_px:
            row = stars.rows()[distances_px.argmin()].tolist()
            return dict(zip(Stars.__dataclass_fields__, row, strict=True))
    raise NotFoundError("there is no star here; zoom in, and click closer to one")
