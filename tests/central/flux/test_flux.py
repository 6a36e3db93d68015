import csv
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import meteornet
from central.explorer.site import explorer_site
from central.flux.update import update_flux
from central.folder import Central
from central.intake.ingest import ingest
from central.public.publish import open_public, publish
from meteornet.cli.flux import flux as command
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.known_flux import watched_night
from meteornet.simulator.streams import SPORADICS, Stream
from schemas.coarse_mask import coarse_mask
from schemas.errors import MeteornetError
from schemas.records import Block, Calibration
from schemas.settings.flux import FluxSettings
from sky.geodesy import Site
from sky.times import from_iso
from tests.central.networks import Network
from tests.faults.rows import differences, read, rows_of
from tests.pages import client, figures, served

START_S = from_iso("2025-12-14T00:00")
GEMINIDS = Stream("GEM", 0.5, 2.2)
CAMERAS = [SimulatedCamera(f"XX000{n}", Site(48, 10, 200), 120 * n, 60) for n in range(3)]
EYE = CAMERAS[0]


def update(folder):
    with Central(folder) as central:
        publish(central)
        public = open_public(folder / "public.db")
        update_flux(central, public)
        written = central.db.total_changes, public.total_changes
        update_flux(central, public)
        assert (central.db.total_changes, public.total_changes) == written
        public.close()


@pytest.fixture(scope="module")
def geminids(tmp_path_factory):
    folder, streams = tmp_path_factory.mktemp("flux"), [GEMINIDS, SPORADICS]
    # The simulated detector needs less margin, and a smaller layer takes fewer meteors to fill.
    settings = FluxSettings(margin_mag=1.25, lowest_view_deg=45)
    sky = {"clouds": Clouds(0.15), "faintest_mag": 4.8, "settings": settings}
    watched_night(folder, streams, CAMERAS, START_S - 3 * 3600, 3600, **sky)
    update(folder)
    return folder


def test_a_shower_of_known_flux_is_recovered_under_moving_cloud(geminids):
    [found] = meteornet.measure_flux(geminids, "gem", bin_hours=24)
    [whole] = found.bins
    assert found.clear_h < 0.9 * 3
    assert found.mass_index == pytest.approx(GEMINIDS.mass_index, abs=0.1)
    reached_km2_h = 0.5 * 2.2 ** (found.observed_mag - 6.5)
    assert whole.observed_flux_km2_h == pytest.approx(reached_km2_h, rel=0.15)
    assert whole.solar_longitude_deg == pytest.approx(261.8, abs=0.05)
    [known] = meteornet.measure_flux(geminids, "GEM", bin_hours=24, population_index=2.2)
    assert known.bins[0].flux_km2_h == pytest.approx(0.5, rel=0.15)
    assert known.mass_index_low is None


def test_the_command_prints_and_writes_the_bins_of_a_span(geminids, tmp_path):
    span = "--since", "2025-12-13T21:00", "--until", "2025-12-13T21:30", "--bin-hours", "0.25"
    out = tmp_path / "flux.csv"
    said = CliRunner().invoke(command, [str(geminids), "GEM", *span, "--out", str(out)]).stdout
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [row["begin_utc"][11:16] for row in rows] == ["21:00", "21:15"]
    assert "GEM 2025: population index" in said
    assert f" {float(rows[1]['zhr']):.1f} (" in said.splitlines()[-1]
    assert "CALSTARS" in CliRunner().invoke(command, [str(geminids), "PER"]).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shower": "XYZ"}, "no 'XYZ'"),
        ({"bin_hours": float("nan")}, "at least 0.25 hours"),
        ({"bin_meteors": 0}, "at least 1 meteor"),
        ({"population_index": 1}, "between 1.5 and 4"),
        ({"since": "2026-01-01", "until": "2025-01-01"}, "begin before"),
    ],
)
def test_bad_options_are_named(geminids, options, cause):
    with pytest.raises(MeteornetError, match=cause):
        meteornet.measure_flux(geminids, **options)


def test_the_pages_show_what_is_stored(geminids):
    [found] = meteornet.measure_flux(geminids, "GEM")
    with served(explorer_site(geminids)) as url, client(url) as web:
        assert 'href="/flux/GEM?year=2025"' in web.get("/flux").text
        [dots] = figures(web.get("/flux/gem").text)["Zenithal hourly rate"]["data"]
        assert dots["y"] == pytest.approx([each.zhr for each in found.bins])
        rows = list(csv.DictReader(web.get("/flux/GEM.csv").text.splitlines()))
        assert sum(int(row["meteors"]) for row in rows) == found.meteors
        assert "No flux for this shower yet" in web.get("/flux/PER").text
        assert web.get("/flux/XYZ").status_code == web.get("/flux/GEM?year=x").status_code == 404


def quiet_blocks(first, count, start_s=START_S, **changes):
    """Clear and empty. As at a station, only a few have a plate."""
    fit = Calibration(EYE.plate(start_s))
    return [
        replace(
            Block(EYE.code, start_s + 60 * n, 25.0, 1500, limiting_mag=6.0),
            **{"calibration": fit if n % 10 == 0 else None, **changes},
        )
        for n in range(first, first + count)
    ]


def geminid_sums(network):
    update(network.central)
    sql = "SELECT total(clear_h), total(exposure_km2_h) FROM flux_bins WHERE shower = 'GEM'"
    return tuple(read(network.central / "public.db", sql)[0].values())


def send(network, blocks, admit=True):
    network.send(EYE, blocks, admit)
    with Central(network.central) as central:
        ingest(central)


def test_only_time_that_is_known_to_be_clear_and_trusted_counts(tmp_path):
    network = Network(tmp_path)
    unknown = quiet_blocks(30, 10, limiting_mag=None) + quiet_blocks(40, 10, flags=("clock",))
    send(network, quiet_blocks(0, 30) + unknown, admit=False)
    assert geminid_sums(network) == (0, 0)
    meteornet.admit_cameras(network.central, [EYE.code])
    assert geminid_sums(network)[0] == pytest.approx(0.5)
    meteornet.suspend_camera(network.central, EYE.code, "dew", since="2025-12-14T00:15")
    assert geminid_sums(network)[0] == pytest.approx(0.25)
    before = geminid_sums(network)[1]
    network.change_setting("# margin_mag = 2.75", "margin_mag = 1.75")
    assert geminid_sums(network)[1] == pytest.approx(2.5 * before)


def test_a_corrected_mask_replaces_the_old_and_leaves_no_trace(tmp_path):
    left, top = (coarse_mask(each < 20) for each in np.meshgrid(range(64), range(36)))
    slow, direct = Network(tmp_path / "slow"), Network(tmp_path / "direct")
    send(slow, quiet_blocks(10, 20, mask=left))
    before = geminid_sums(slow)
    for network in slow, direct:
        send(network, quiet_blocks(0, 30, mask=top))
    assert geminid_sums(slow)[1] > 2 * before[1]
    (slow.central / "public.db").unlink()
    for network in slow, direct:
        update(network.central)
    assert slow.rows("SELECT cells FROM masks", "central") == [{"cells": top}]
    assert differences(rows_of(direct.central), rows_of(slow.central)) == []


def test_a_shower_across_the_new_year_is_one_return(tmp_path):
    network = Network(tmp_path)
    nights = (from_iso(f"{day}T04:00") for day in ("2025-12-30", "2026-01-03", "2027-01-03"))
    send(network, [block for start_s in nights for block in quiet_blocks(0, 1, start_s)])
    found = meteornet.measure_flux(network.central, "QUA")
    assert [(each.year, len(each.bins)) for each in found] == [(2026, 2), (2027, 1)]
