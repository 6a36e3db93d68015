"""Pack a small simulated network as `tests/promises/format_N.tar.xz`, for migration tests.

Run `python -m tools.make_format_fixture N` once, in the release that brings format N.
A released fixture is never made again.
"""

import lzma
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path

import cv2
import numpy as np

import meteornet
from benchmarks.outburst_trials import MONOCEROTIDS, write_summary
from meteornet._demo import run_night
from meteornet.simulator.demo_night import demo_night
from meteornet.simulator.surveys import Survey, together
from schemas.settings.editing import change_settings
from sky.times import DAY_S
from tests.central.falls import Fall, ecsv_file
from tests.network import make_station
from tests.scenes import NORTH, WEST, noisy
from tests.stations import column

_FIXTURES = Path(__file__).parents[1] / "tests" / "promises"
_CENTRAL, _STATION = Path("central"), Path("stations", "SIM001")
_WAITING = Path("stations", "XX0009")


def main(version: int) -> None:
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as spare:
        with chdir(scratch):
            run_night(Path(), demo_night(cameras=3, spells=1))
            _add_science(Path(spare))
            _add_upkeep(Path(spare))
            meteornet.run_central(_CENTRAL)
            _leave_a_batch_waiting()
            _export()
            _slim()
        path = _FIXTURES / f"format_{version}.tar.xz"
        with lzma.open(path, "wb", preset=9) as packed, tarfile.open(None, "w", packed) as tar:
            for each in sorted(Path(scratch).iterdir()):
                tar.add(each, each.name, filter=_without_owner)
    print(f"{path.name}: {path.stat().st_size:,} bytes")


def _add_science(spare: Path) -> None:
    """An outburst among imported orbits, and another network's fireball with its strewn field."""
    survey = Survey(MONOCEROTIDS.peak_s - DAY_S, 1.2, 20)
    orbits = together(survey.sporadics(), survey.burst(MONOCEROTIDS, 12))
    fall = Fall(elevation_deg=80, height_km=60, duration_s=3.7)
    files = [
        ecsv_file(spare / f"{eye.code}.ecsv", eye.observe(fall))
        for eye in noisy(WEST, NORTH, arcsec=15)
    ]
    meteornet.import_files(_CENTRAL, [write_summary(spare / "summary.txt", orbits), *files])
    meteornet.run_central(_CENTRAL)
    [fireball] = meteornet.review_list(_CENTRAL)
    meteornet.decide_fireball(_CENTRAL, fireball.id, "publish", note="Booms were heard")
    meteornet.predict_fall(_CENTRAL, event=fireball.id, masses_kg=[1], ground_m=100, publish=True)


def _add_upkeep(spare: Path) -> None:
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", spare / "key"], check=True)
    meteornet.register_station(_CENTRAL, _STATION.name, spare / "key.pub", host_keys=spare)
    meteornet.suspend_camera(_CENTRAL, "SIM003", "a new lens", since="2024-12-20")
    meteornet.request_images(_CENTRAL, "SIM002", "2024-12-13T22:10", "2024-12-13T22:11")
    mask = np.full((720, 1280), 255, np.uint8)
    mask[700:] = 0
    cv2.imwrite(str(spare / "mask.bmp"), mask)
    meteornet.use_files(_STATION, mask=spare / "mask.bmp")
    meteornet.process_files(_STATION, again=True)
    meteornet.push(_STATION, _CENTRAL)


def _leave_a_batch_waiting() -> None:
    meteornet.push(make_station(_WAITING, _WAITING.name), _CENTRAL)


def _export() -> None:
    """What later releases must still be able to get out of it."""
    meteornet.export_orbits(_CENTRAL, "orbits.txt")
    meteornet.export_station(_STATION, "detections.txt")


def _slim() -> None:
    """FF files are large, and in RMS's format. Logs are no format at all."""
    change_settings(_STATION / "station.toml", "storage", {"quota_gb": 0.002})
    meteornet.prune_station(_STATION)
    meteornet.pin_event(_STATION, column(_STATION, "SELECT id FROM blocks")[0])
    for folder in *Path().glob("stations/SIM00[23]"), *Path().glob("**/logs"):
        shutil.rmtree(folder, ignore_errors=True)


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    main(int(sys.argv[1]))
