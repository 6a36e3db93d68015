"""Made-up RMS nights, written with our own writers."""

import tarfile
from dataclasses import replace

import numpy as np

from schemas.formats.calstars import write_calstars
from schemas.formats.ff import FourFrames, write_ff
from schemas.formats.ftpdetectinfo import write_ftpdetectinfo
from schemas.formats.names import RECALIBRATED_NAME, FFName, NightName
from schemas.formats.platepar_writing import write_recalibrated
from schemas.records import Calibration, MatchedStars, Stars
from sky.plate import pixel_to_sky
from sky.vectors import angles_deg
from tests import samples

CONFIG = """[System]
stationID: {code}
latitude: 45.0 ; degrees
longitude: 15.0
elevation: 200

[Capture]
fps: 25.0
deinterlace_order: -1
"""
STARS = Stars.from_rows([[1000.5, 20.25, 900, 80, 2.0, 40, 12.5, 0], [3, 700, 50, 9, 3, 41, 2, 1]])


def camera(code="XX0001"):
    return samples.station_settings(code).camera.record()


def four_frames(name, shape=(6, 9), fps=25.0):
    planes = np.random.default_rng(1).integers(0, 256, (4, *shape), dtype=np.uint8)
    return FourFrames(name, *planes, fps)


def block(index=0, code="XX0001", detections=1, plate=samples.PLATE):
    """A block whose matched stars lie 0.2 px to the right of where its plate puts them."""
    made = samples.block(index, code, detections)
    x_px, y_px = np.array([500.0, 600, 700, 760]), np.array([400.0, 250, 450, 300])
    ra_deg, dec_deg = angles_deg(pixel_to_sky(plate, x_px, y_px, made.start_s + 5.12))
    stars = MatchedStars.of(
        x_px=x_px + 0.2, y_px=y_px, ra_deg=ra_deg, dec_deg=dec_deg, intensity=[9] * 4, mag=[3] * 4
    )
    return replace(made, calibration=Calibration(plate, stars))


def write_night(parent, blocks, images=True):
    """A night's folder with every kind of file. It is named after the first block."""
    code = blocks[0].station
    name = str(NightName(code, blocks[0].start_s - 60))
    folder = parent / name
    write_ftpdetectinfo(detections_path(folder), blocks, camera(code))
    write_recalibrated(folder / RECALIBRATED_NAME, blocks)
    stars = {FFName.of(each): STARS for each in blocks}
    write_calstars(folder / f"CALSTARS_{name}.txt", stars, camera(code))
    (folder / ".config").write_text(CONFIG.format(code=code))
    for each in blocks:
        if images and each.detections:
            write_ff(folder, four_frames(FFName.of(each)))
    return folder


def detections_path(folder):
    return folder / f"FTPdetectinfo_{folder.name}.txt"


def pack(folder, tarball, wanted=lambda name: True):
    tarball.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(tarball, "w:bz2", compresslevel=1) as packed:
        for path in sorted(folder.iterdir()):
            if wanted(path.name):
                packed.add(path, f"./{path.name}")
    return tarball


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))
