"""Stations and a central folder for tests of syncing."""

from archive.store import Archive
from schemas.measurements import select_blocks
from tests import samples


def make_station(folder, code="XX0001", count=3):
    with Archive.create(folder, samples.station_settings(code)) as archive:
        archive.store(samples.block(index, code) for index in range(count))
    return folder


def store(folder, *blocks):
    with Archive(folder) as archive:
        archive.store(blocks)


def measurements(db):
    """All that syncing carries, with its stamps."""
    cameras = db.execute("SELECT * FROM cameras ORDER BY code")
    blocks = list(select_blocks(db))
    for rows, _ in blocks:
        if rows.calibration and not rows.detections:
            del rows.calibration["stars"]
    return [tuple(row) for row in cameras], blocks


def measurements_at(folder):
    with Archive(folder) as archive:
        return measurements(archive.db)


def batches(folder):
    return sorted(folder.glob("*.batch"))
