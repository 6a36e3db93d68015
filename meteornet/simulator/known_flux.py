"""A central folder whose cameras have watched streams of known flux.

Meteors are thrown over a layer far wider than any field, and flown, and each camera detects what
it can. No collecting area is worked out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from central.admission import admit
from central.folder import Central
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.detections import CameraNight
from schemas.coarse_mask import coarse_mask
from schemas.database import transaction
from schemas.measurements import Stamp, block_rows, write_block, write_camera
from schemas.records import Block, Detection
from sky.vectors import Array

_FEWEST_POINTS = 4
_STAMP = Stamp(1, "0" * 16)


def behind_mask(night: CameraNight, usable: Array) -> CameraNight:
    """What the camera would have detected with only these pixels."""
    mask = coarse_mask(usable)

    def visible(detections: Sequence[Detection]) -> Iterable[Detection]:
        for each in detections:
            x, y = (np.asarray(at, int) for at in (each.points.x_px, each.points.y_px))
            if (seen := usable[y % usable.shape[0], x % usable.shape[1]]).sum() >= _FEWEST_POINTS:
                yield replace(each, points=each.points[seen])

    blocks = [replace(b, mask=mask, detections=tuple(visible(b.detections))) for b in night.blocks]
    return replace(night, blocks=blocks)


def store_nights(folder: Path, nights: Iterable[CameraNight]) -> None:
    """Put them in a central folder and admit their cameras, as if they had been synced."""
    with Central(folder) as central, transaction(central.db):
        for night in nights:
            _store(central, night.camera, night.blocks)


def _store(central: Central, camera: SimulatedCamera, blocks: Iterable[Block]) -> None:
    record = camera.record
    write_camera(central.db, record, _STAMP)
    admit(central, [camera.code])
    for block in blocks:
        write_block(central.db, block_rows(block, record), _STAMP)
