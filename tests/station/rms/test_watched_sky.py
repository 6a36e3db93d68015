"""What an imported night tells central of the sky that was watched."""

from dataclasses import replace

import numpy as np
import pytest

import meteornet
from archive.store import Archive
from central.folder import Central
from central.intake.ingest import ingest
from schemas.coarse_mask import mask_cells
from schemas.formats.calstars import write_calstars
from schemas.formats.mask import write_mask
from schemas.formats.names import FFName
from tests import rms_nights, samples, star_fields
from tests.central.networks import Network

PLATE = star_fields.camera()


@pytest.fixture
def night(tmp_path):
    """A block with a meteor, a clear one without, and one that shows only noise."""
    first = rms_nights.block(plate=PLATE)
    folder = rms_nights.write_night(tmp_path / "rms", [first], images=False)
    stars = star_fields.seen_stars(PLATE)
    lists = enumerate([stars, stars, star_fields.junk(30)])
    by_name = {
        FFName.of(samples.block(n)): replace(each, fwhm_px=each.x_px * 0) for n, each in lists
    }
    write_calstars(next(folder.glob("CALSTARS*")), by_name, rms_nights.camera())
    write_mask(folder / "mask.bmp", np.arange(720)[:, None] + np.zeros(1280) < 700)
    meteornet.init_station(tmp_path / "station", "XX0001", *vars(samples.SITE).values())
    return folder


def test_limits_and_mask_reach_central_also_for_blocks_without_meteors(night, tmp_path):
    network = Network(tmp_path)
    meteornet.import_rms(tmp_path / "station", night)
    assert meteornet.import_rms(tmp_path / "station", night).changed_blocks == 0
    meteornet.push(tmp_path / "station", network.central)
    with Central(network.central) as central:
        ingest(central)
    sql = "SELECT limiting_mag, cells FROM blocks JOIN masks ON masks.id = mask ORDER BY start_utc"
    meteor, clear, cloudy = network.rows(sql, "central")
    the_200th_mag = np.sort(star_fields.true_stars(PLATE)[1])[200]
    assert meteor["limiting_mag"] == pytest.approx(the_200th_mag, abs=0.2)
    assert clear["limiting_mag"] == pytest.approx(the_200th_mag, abs=0.2)
    assert cloudy["limiting_mag"] is None
    assert mask_cells(clear["cells"]).all(axis=1).tolist() == [True] * 35 + [False]


def test_a_night_without_its_detections_does_not_pass_for_one_without_meteors(night, tmp_path):
    rms_nights.detections_path(night).unlink()
    meteornet.import_rms(tmp_path / "station", night)
    with Archive(tmp_path / "station") as archive:
        assert [block.limiting_mag for block in archive.blocks()] == [None] * 3
