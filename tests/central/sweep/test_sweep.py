import sqlite3
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import meteornet
from central.folder import Central
from central.sweep import solving
from central.sweep.pieces import pieces_around
from central.sweep.regions import find_regions
from sky.geodesy import Site
from tests.central.showers import deliver, groups, query, results, shower
from tests.central.years import copy_to_earlier_years
from tests.scenes import EAST, NIGHT_S, NORTH, SOUTH, WEST, Truth


def run(folder, **options):
    return meteornet.run_central(folder, workers=1, **options)


def seeing(eyes, *truths):
    return {eye.camera(): eye.blocks(*truths) for eye in eyes}


@pytest.fixture(scope="module")
def at_once(tmp_path_factory):
    folder = deliver(tmp_path_factory.mktemp("at_once") / "central", shower())
    assert run(folder).published > 30
    return folder


@pytest.fixture
def correlated(monkeypatch):
    """The cameras of all the tracks that were correlated."""
    cameras, real = [], solving.correlate

    def correlate(tracks, settings):
        cameras.extend(track.camera for track in tracks)
        return real(tracks, settings)

    monkeypatch.setattr(solving, "correlate", correlate)
    return cameras


def test_late_cameras_cost_only_their_region_and_give_the_same_groups(
    tmp_path, at_once, correlated
):
    own = sorted((c for c in shower() if c.code < "BB"), key=lambda camera: len(shower()[camera]))
    late = [own[-1], own[-2], own[0]]
    folder = deliver(tmp_path / "a", {c: blocks for c, blocks in shower().items() if c not in late})
    run(folder)
    for camera in late:
        correlated.clear()
        report = run(deliver(folder, {camera: shower()[camera]}))
        assert report.solved <= sum(len(block.detections) for block in shower()[camera]) + 1
        assert {code[:2] for code in correlated} == {"AA"}
    assert groups(folder) == groups(at_once)


def test_a_late_detection_costs_only_its_seconds(tmp_path, correlated):
    truths = [Truth(NIGHT_S + 40 * n) for n in range(3)]
    run(folder := deliver(tmp_path / "a", seeing([WEST, NORTH], *truths)))
    correlated.clear()
    assert run(deliver(folder, seeing([EAST], truths[1]))).solved == 1
    assert len(correlated) == 3


def test_a_killed_run_keeps_its_pieces(tmp_path, at_once, correlated, monkeypatch):
    monkeypatch.setattr("central.sweep.pieces._LONGEST_PIECE_S", 40.0)
    monkeypatch.setattr("central.workers.sharing._PARCEL_S", 0.0)
    folder = deliver(tmp_path / "a", shower())

    def interrupt(stage, done, total):
        if stage == "Solving" and done > 0.9 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(folder, progress=interrupt)
    kept, first = len(query(folder, "SELECT id FROM events")), len(correlated)
    report = run(folder)
    assert len(correlated) - first < 0.6 * first
    assert kept + report.solved == len(results(at_once)["events"])
    assert groups(folder) == groups(at_once)


def test_a_change_spreads_as_far_as_it_must(tmp_path):
    """The late camera is 8 s from a pair's first camera, and so 16 s from its second."""
    eyes = replace(WEST, clock_s=-8.0), NORTH, replace(EAST, clock_s=8.0)
    whole = deliver(tmp_path / "whole", seeing(eyes, Truth()))
    late = deliver(tmp_path / "late", seeing(eyes[1:], Truth()))
    assert run(whole).solved == run(late).solved == 1
    run(deliver(late, seeing(eyes[:1], Truth())))
    assert groups(late) == groups(whole)


def test_a_meteor_that_splits_keeps_its_id_for_one_part(tmp_path, monkeypatch):
    folder = deliver(tmp_path / "a", seeing([WEST, NORTH, SOUTH, EAST], Truth()))
    run(folder)
    [before] = query(folder, "SELECT id FROM events")
    # Corrected detections, with the same ids, show that two cameras saw a later meteor.
    monkeypatch.setattr("central.sweep.pieces._LONGEST_PIECE_S", 1.0)
    later = Truth(NIGHT_S + 4, azimuth_deg=200, latitude_deg=45.8)
    deliver(folder, {eye.camera(): eye.blocks(later, first_frame=200) for eye in (SOUTH, EAST)})
    run(folder)
    after = query(folder, "SELECT id, cameras FROM events ORDER BY begin_utc")
    assert [len(row["cameras"].split(",")) for row in after] == [2, 2]
    assert after[0]["id"] == before["id"]


def test_new_software_solves_only_the_meteors_that_change(tmp_path, monkeypatch):
    other = Truth(NIGHT_S + 3, azimuth_deg=200, latitude_deg=45.8)
    folder = deliver(tmp_path / "a", seeing([WEST, NORTH], Truth(), other))
    run(folder)
    monkeypatch.setattr("central.sweep.identity.SOFTWARE", "meteornet 99")
    assert run(deliver(folder, seeing([EAST], other))).solved == 1
    assert run(folder, again=True).solved == 1


def test_a_run_does_no_more_in_a_database_of_many_years(tmp_path, monkeypatch):
    steps, connect = [], sqlite3.connect

    def counting(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_progress_handler(lambda: steps.append(1), 1)
        return db

    counts = []
    for years in 1, 50:
        folder = deliver(tmp_path / str(years), seeing([WEST, NORTH], Truth()))
        run(folder)
        copy_to_earlier_years(folder, years)
        deliver(folder, seeing([EAST], Truth()))
        steps.clear()
        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", counting)
            assert run(folder).published == years + 1
        counts.append(len(steps))
    assert counts[1] < counts[0] + 49


def test_regions_join_across_the_date_line_and_follow_a_camera_that_moved(tmp_path):
    [block] = WEST.blocks(Truth())

    def standing(code, longitude_deg, later_s=0):
        site = Site(-17.0, longitude_deg, 0.0)
        plate = replace(block.calibration.plate, site=site)
        moved = replace(block, station=code, start_s=block.start_s + later_s)
        moved = replace(moved, calibration=replace(block.calibration, plate=plate))
        deliver(tmp_path / "a", {replace(WEST.camera(), code=code, site=site): [moved]})
        with Central(tmp_path / "a") as central:
            return find_regions(central.db, central.settings.correlation)

    standing("FJ0001", 175.0)
    standing("FJ0002", -176.5)
    apart = standing("BR0001", -47.0)
    assert apart["FJ0001"] == apart["FJ0002"] != apart["BR0001"]
    assert len(set(standing("FJ0002", -48.0, later_s=100).values())) == 1


@given(st.lists(st.tuples(st.floats(0.01, 80), st.floats(0, 60)), max_size=100))
def test_each_change_is_in_one_piece_and_is_finished_after_it(steps):
    changes, time_s = [], 0.0
    for gap_s, duration_s in steps:
        changes.append((0, time_s := time_s + gap_s, duration_s))
    pieces = list(pieces_around(changes, 10.0))
    for _, begin_s, _ in changes:
        [holder] = [n for n, piece in enumerate(pieces) if piece.holds(begin_s)]
        [last] = [n for n, p in enumerate(pieces) if p.finished_s[0] <= begin_s < p.finished_s[1]]
        assert last >= holder
