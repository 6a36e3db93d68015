"""Station codes and file names that the GMN would not give, from RMS's files to a public orbit."""

import os
import tarfile
import unicodedata

import numpy as np
import pytest

import meteornet
from archive.images import image_path
from archive.store import Archive
from schemas.formats.mask import write_mask
from tests.central.networks import Network
from tests.rms_nights import block, edit, write_night
from tests.scenes import NORTH, SOUTH, WEST, Truth, noisy

LONG = "Observatoire_de_Haute-Provence_camera_nord-ouest_2"


def renamed(night, code, rms_name):
    """The night as RMS would have written it for a camera of this name."""
    for path in sorted(night.iterdir()):
        if path.suffix != ".fits":
            path.write_text(path.read_text("utf-8").replace(code, rms_name), "utf-8")
        path.rename(path.with_name(path.name.replace(code, rms_name)))
    return night.rename(night.with_name(night.name.replace(code, rms_name)))


def test_odd_codes_in_odd_folders_reach_the_public_orbit(tmp_path):
    network = Network(tmp_path / "Mon réseau (été)")
    names = ["back_yard-2", unicodedata.normalize("NFD", "Žďár nad Sázavou"), LONG]
    for number, (eye, name) in enumerate(zip(noisy(WEST, NORTH, SOUTH), names, strict=True)):
        night = write_night(tmp_path / "Mes données", eye.blocks(Truth()))
        edit(night / ".config", "45.0", str(eye.site.latitude_deg))
        edit(night / ".config", "longitude: 15.0", f"longitude: {eye.site.longitude_deg}")
        edit(night / ".config", "elevation: 200", f"elevation: {eye.site.elevation_m}")
        night, station = renamed(night, eye.code, name), network.folder / f"Caméra {number}"
        assert meteornet.init_station_from_rms(station, night) == []
        report = meteornet.import_rms(station, night)
        assert (report.detections, report.files, report.problems) == (1, 1, ())
        assert meteornet.push(station, network.central).problems == ()
    codes = ["Observatoire_de_Haute-Provence_-5fb107da", "back_yard-2", "Žďár_nad_Sázavou"]
    meteornet.admit_cameras(network.central, codes)
    assert network.run().problems == ()
    (orbit,) = network.orbits()
    assert orbit["cameras"].split(",") == codes


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_letter_case_of_names_and_codes_changes_nothing(tmp_path, case):
    night = write_night(tmp_path / "rms", [block(code="Roof1")])
    write_mask(night / "mask.bmp", np.arange(720)[:, None] + np.zeros(1280) < 500)
    tarball = tmp_path / case(f"{night.name}.tar.gz")
    with tarfile.open(tarball, "w:gz", compresslevel=1) as packed:
        for path in night.iterdir():
            packed.add(path, case(path.name))
    held = []
    for name, source in ("as it was", night), ("in another case", tarball):
        meteornet.init_station(tmp_path / name, "Roof1", 45.0, 15.0, 200.0)
        assert meteornet.import_rms(tmp_path / name, source).problems == ()
        with Archive(tmp_path / name) as archive:
            (found,) = archive.blocks()
            held.append((found, image_path(archive, found.id).name))
    assert held[0] == held[1]
    assert found.mask and found.calibration and found.detections and found.star_count


def test_names_in_an_old_encoding(tmp_path):
    night = write_night(tmp_path / os.fsdecode(b"donn\xe9es"), [block(code="Zoë")])
    for path in sorted(night.iterdir()):
        path.rename(path.with_name(os.fsdecode(path.name.encode("latin-1"))))
    (night / os.fsdecode(b"FF_Zo\xeb_20250812_230000_000_0000000.fits")).touch()
    assert meteornet.init_station_from_rms(tmp_path / "station", night) == []
    report = meteornet.import_rms(tmp_path / "station", night)
    assert (report.detections, report.files) == (1, 1)
    assert [problem.cause for problem in report.problems] == ["it is empty"]


def test_an_accent_is_one_with_its_letter(tmp_path):
    meteornet.init_station(tmp_path, "Zoe\N{COMBINING DIAERESIS}", 45.0, 15.0, 200.0)
    with Archive(tmp_path) as archive:
        assert archive.camera.code == "Zoë"
