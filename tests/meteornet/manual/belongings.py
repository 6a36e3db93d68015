"""What a reader of the manual is taken to have: a station, a network, and files of every kind.

All of it is made up. The network has published a meteor, and holds a fireball back for review.
"""

import shutil
from dataclasses import replace

import cv2

import meteornet
from schemas.formats.ecsv import EcsvFile, write_ecsv
from schemas.formats.ecsv_points import EcsvPoints
from schemas.formats.ff import read_ff
from schemas.settings.editing import change_settings
from sky.vectors import angles_deg
from tests import stations
from tests.central.fireballs.stones import Stone
from tests.rms_nights import write_night
from tests.scenes import NIGHT_S, NORTH, WEST, Truth, noisy

CODE, OTHER_CODE = "UK0006", WEST.code
NIGHT = "2024-12-13"
EYES = noisy(WEST, NORTH)
_FIREBALL = Stone(begin_s=NIGHT_S + 60, mass_kg=60, duration_s=5.4)
_WINDS = "height_m,speed_m_s,direction_deg\n" + "".join(f"{3000 * n},10,180\n" for n in range(11))


def write_nights(folder, eye, *truths):
    """The plates say where the camera is."""
    night = write_night(folder, eye.blocks(*truths), images=False)
    (night / ".config").unlink()


def write_ecsv_files(folder, truth, eyes):
    for eye in eyes:
        seen = eye.observe(truth)
        ra_deg, dec_deg = angles_deg(seen.directions)
        points = EcsvPoints.of(unix_s=seen.unix_s, ra_deg=ra_deg, dec_deg=dec_deg, mag=seen.mag)
        write_ecsv(folder / f"{eye.code}.ecsv", EcsvFile(eye.code, eye.site, points))
    return sorted(folder.glob("*.ecsv"))


def make_belongings(folder):
    _make_station(folder)
    _make_network(folder)
    solved = meteornet.solve_files(write_ecsv_files(folder / "ecsv", _FIREBALL, EYES))
    (folder / "summary.txt").write_text(meteornet.format_meteor(solved, "gmn"))
    (folder / "winds.csv").write_text(_WINDS)
    return folder


def _make_station(folder):
    camera = replace(stations.CAMERA, code=CODE)
    station = stations.make_station(folder / "station", camera)
    ff = stations.write_block(folder / "captured", 0, stations.streak(), camera=camera)
    cv2.imwrite(str(folder / "sky.png"), read_ff(ff).ave_pixel)
    assert meteornet.process_files(station, ff).calibrated == 1
    meteornet.export_station(station, folder / "archived", format="night")
    meteornet.export_station(station, folder / "platepar.cal", format="platepar")
    change_settings(station / "station.toml", "sync", {"to": "../central"})


def _make_network(folder):
    for eye in EYES:
        write_nights(folder / "nights", eye, Truth(abs_mag=1), _FIREBALL)
    central = folder / "network" / "central"
    meteornet.init_central(central)
    change_settings(central / "central.toml", "fireballs", {"runs": 20})
    assert meteornet.run_network(folder / "nights", central.parent).central.published == 1
    central = central.rename(folder / "central")
    shutil.rmtree(folder / "network")
    meteornet.push(folder / "station")
    meteornet.run_central(central)
