"""Station folders for simulated cameras, filled by the product's own code."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from archive.plates import add_plate
from archive.store import Archive
from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera
from schemas.formats.platepar import BasePlate
from schemas.records import Block
from schemas.settings.station import CameraSettings, StationSettings
from sky.plate import Plate


def station_settings(camera: SimulatedCamera) -> StationSettings:
    site, sensor = camera.site, camera.sensor
    place = site.latitude_deg, site.longitude_deg, site.elevation_m
    settings = CameraSettings(camera.code, *place, sensor.width_px, sensor.height_px, sensor.fps)
    return StationSettings(replace(settings, shutter="rolling" if sensor.readout else "global"))


def stale_plate(camera: SimulatedCamera, unix_s: float, error_deg: float = 0.2) -> Plate:
    """As if fitted before the mount sagged and the window grew dusty."""
    axis = earth.generator("stale", camera.code, camera.seed).normal(size=3)
    plate = camera.plate(unix_s, np.radians(error_deg) * axis / np.linalg.norm(axis))
    zero_point_mag = plate.photometry.zero_point_mag + 0.4
    return replace(plate, photometry=replace(plate.photometry, zero_point_mag=zero_point_mag))


def make_station(
    folder: Path, camera: SimulatedCamera, plate: Plate | None = None, blocks: Iterable[Block] = ()
) -> None:
    with Archive.create(folder, station_settings(camera)) as archive:
        if plate:
            add_plate(archive, BasePlate(plate, "simulated"))
        archive.store(blocks)
