"""A central folder whose cameras have watched streams of known flux.

Meteors are thrown over a layer far wider than any field, and flown, and each camera detects what
it can. No collecting area is worked out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from central.folder import Central
from central.members.admission import admit
from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.clouds import CLEAR, Clouds
from meteornet.simulator.detections import CameraNight, detect
from meteornet.simulator.streams import Stream, meteors_over
from schemas.coarse_mask import coarse_mask
from schemas.database import transaction
from schemas.measurements import Stamp, block_rows, write_block, write_camera
from schemas.records import Block, Detection
from schemas.settings.central import CentralSettings
from schemas.settings.flux import FluxSettings
from sky.vectors import Array, length

_FEWEST_POINTS = 4
_USUAL = FluxSettings()
_TOP_M, _LONGEST_PATH_KM = 110_000.0, 40.0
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


def watched_night(
    folder: Path,
    streams: Iterable[Stream],
    cameras: Sequence[SimulatedCamera],
    start_s: float,
    duration_s: float,
    *,
    settings: FluxSettings = _USUAL,
    clouds: Clouds = CLEAR,
    faintest_mag: float = 4.0,
    seed: int = 0,
) -> None:
    """Make the folder. A roof hides the lower left of every second camera's picture."""
    centre = cameras[0].site
    lowest = earth.towards(centre, 0.0, settings.lowest_view_deg)
    reach_km = float(earth.range_to_height_m(cameras[0].position_m, lowest, _TOP_M)) / 1e3
    reach_km = reach_km * np.cos(np.radians(settings.lowest_view_deg)) + _LONGEST_PATH_KM
    apart_km = max(float(length(each.position_m - cameras[0].position_m)) for each in cameras) / 1e3
    span = start_s, duration_s
    meteors = meteors_over(
        centre, apart_km + reach_km, *span, streams, faintest_mag=faintest_mag, seed=seed
    )
    nights = detect(meteors, cameras, *span, clouds=clouds, empty_blocks=True, seed=seed)
    roof = np.add.outer(-np.arange(720), np.arange(1280) / 2) > -300
    Central.create(folder, CentralSettings(flux=settings)).db.close()
    store_nights(folder, (behind_mask(n, roof) if at % 2 else n for at, n in enumerate(nights)))
