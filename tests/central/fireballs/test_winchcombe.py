import json

import pytest

import meteornet
from sky.geodesy import earth_fixed_m
from sky.vectors import length
from tests.commands import meteornet as command
from tests.faults.rows import read
from tests.pages import figures

TOWN_M = earth_fixed_m(51.95, -1.97, 0)


@pytest.fixture(scope="module")
def written(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("winchcombe")
    said = command("fall", data / "fireballs" / "winchcombe", "--mass", 0.1, "--out", folder)
    assert "NO WINDS" in said.stdout
    return folder, json.loads((folder / "strewn-field.json").read_text())


def test_the_strewn_field_is_at_the_town(written):
    folder, fall = written
    assert fall["end"]["height_km"] == pytest.approx(27.4, abs=0.2)  # As wmpl has it.
    assert len(fall["zones"]) == 2
    for zone in fall["zones"]:
        assert length(earth_fixed_m(zone["latitude_deg"], zone["longitude_deg"], 0) - TOWN_M) < 3000
    page = (folder / "strewn-field.html").read_text()
    assert "Strewn field, with no winds" in figures(page)
    assert 'src="/' not in page


def test_imported_files_give_the_same_end(data, written, tmp_path):
    meteornet.init_central(tmp_path)
    meteornet.import_files(tmp_path, (data / "fireballs" / "winchcombe").glob("*.ecsv"))
    meteornet.run_central(tmp_path, workers=1)
    [row] = read(tmp_path / "central.db", "SELECT analysis ->> '$.end' AS state FROM fireballs")
    assert json.loads(row["state"]) == pytest.approx(written[1]["end"], abs=0.02)
