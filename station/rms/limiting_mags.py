"""Limiting magnitudes for imported blocks, from the star lists of CALSTARS."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from archive.store import Archive
from schemas.coarse_mask import mask_pixels
from schemas.records import Block
from station.view import View

_SEARCHED = """SELECT 1 FROM blocks JOIN detection_sources ON block = blocks.id
    WHERE night = ? AND kind = 'automatic'"""
_STARRY = """SELECT 1 FROM blocks JOIN block_stars ON block = id
    WHERE night = ? AND recipe IS NULL"""


def with_limits(archive: Archive, night: str) -> Iterator[Block]:
    """The night's imported blocks that have stars, each judged by the nearest refitted plate.

    A limit tells central that the sky was watched, so a night whose detections are missing gets
    none: it would pass for a night without meteors.
    """
    if not all(archive.db.execute(sql, (night,)).fetchone() for sql in (_STARRY, _SEARCHED)):
        return
    blocks = list(archive.blocks(night))
    fits = [(b.start_s, b.calibration) for b in blocks if b.calibration]
    fits = [(start_s, fit) for start_s, fit in fits if not fit.failure]
    if not fits:
        return
    # Imported here, because the catalogue takes longer to load than most nights to import.
    from station.calibration.limit import limiting_mag

    camera, fitted_s = archive.settings.camera, np.array([start_s for start_s, _ in fits])
    view = cache(lambda mask: View(camera, mask_pixels(mask, camera.width_px, camera.height_px)))
    for block in blocks:
        if block.recipe is None and (stars := archive.stars(block.id)):
            middle_s = block.start_s + block.frames / block.fps / 2
            _, fit = fits[abs(fitted_s - block.start_s).argmin()]
            limit_mag = limiting_mag(stars, fit, middle_s, view(block.mask))
            yield replace(block, limiting_mag=limit_mag and round(limit_mag, 2))
