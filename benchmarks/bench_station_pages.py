"""The station's pages with a Geminid night after two years, and its showers against real orbits."""

import asyncio
import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import httpx
import numpy as np

import meteornet
from archive.serving import build_datasette
from archive.store import Archive
from benchmarks.measure import Figure, real_data
from schemas.database import transaction
from schemas.formats.gmn_summary import read_summary
from schemas.records import Block, block_id
from sky.association import associate
from sky.frames import j2000_to_earth
from sky.geodesy import Site, earth_fixed_m, site_position_m
from sky.showers import built_in_showers
from sky.times import DAY_S, from_iso, to_iso, unix_from_julian
from sky.vectors import normalise, unrotate
from station.pages.sightings import meteors_of, reading
from station.pages.site import station_site

_NIGHT, _START_S = "2024-12-13", from_iso("2024-12-13T17:30")
_BLOCKS, _METEORS, _EARLIER_NIGHTS, _EARLIER_BLOCKS = 4500, 1000, 730, 3500
_EARLIER = """WITH RECURSIVE counted (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM counted LIMIT ?3)
    INSERT INTO blocks (id, station, night, start_utc, fps, frames, first_frame, star_count,
        flags, software, revision, archive)
    SELECT 'UK0006' || strftime('_%Y%m%d_%H%M%S_000', ?1 + n * 10.24, 'unixepoch'), 'UK0006', ?2,
        strftime('%Y-%m-%dT%H:%M:%S.000000', ?1 + n * 10.24, 'unixepoch'), 25, 256, 0, 60,
        '', '', 1, '' FROM counted"""
_EARLIER_METEORS = """INSERT INTO detections
    SELECT id || '_1', id, station, 'automatic', 1, start_utc, 0.4, 10, 2, 0, NULL,
        (SELECT points FROM detections) FROM blocks WHERE night < ? AND rowid % 70 = 0"""
_EARLIER_FILES = """INSERT INTO files SELECT 'images/' || night || '/' || id, id, 'FF', 3700000
    FROM blocks WHERE night < ?1 AND (rowid % 70 = 0 OR night > date(?1, '-6 days'))"""
_ACKNOWLEDGED = """UPDATE sync SET receipt = (SELECT json_object('held',
    json_object(id, json_array(json_array(0, revision)))) FROM archive)"""


def figures() -> Iterator[Figure]:
    yield from _published_showers()
    with tempfile.TemporaryDirectory() as scratch:
        yield from _chance_members(Path(scratch, "night"))
        folder = _busy_station(Path(scratch))
        yield from _pages(folder)


def _published_showers() -> Iterator[Figure]:
    """The GMN's own trajectories and labels, seen from 120 km away in four directions."""
    table, pairs = built_in_showers(), []
    known = {each.code for each in table.showers}
    rows: Iterator[Any] = read_summary(real_data("summaries/traj_summary_monthly_201812.txt"))
    for row in rows:
        ends_m = [
            earth_fixed_m(row[f"{e}_lat_deg"], row[f"{e}_lon_deg"], 1000 * row[f"{e}_height_km"])
            for e in ("begin", "end")
        ]
        times_s = unix_from_julian(row["begin_jd"]) + np.linspace(0, row["duration_s"], 10)
        for north, east in (1.1, 0), (-1.1, 0), (0, 1.4), (0, -1.4):
            site = Site(row["begin_lat_deg"] + north, row["begin_lon_deg"] + east, 0)
            lines_m = np.linspace(ends_m[0], ends_m[1], 10) - site_position_m(site)
            directions = unrotate(j2000_to_earth(times_s), normalise(lines_m))
            found = associate(directions, times_s, site, table)
            pairs.append((row["shower"], found.shower.code if found else None))
    for name, codes in ("Geminids", {"GEM"}), ("members of other showers", known - {"GEM"}):
        right = [said == true for true, said in pairs if true in codes]
        yield Figure(f"{name} recognised, of {len(right)} views", 100 * np.mean(right), "%")
    wrong = [said is not None for true, said in pairs if true in (None, "...")]
    yield Figure(f"sporadics given a shower, of {len(wrong)} views", 100 * np.mean(wrong), "%")


def _chance_members(folder: Path) -> Iterator[Figure]:
    meteornet.run_network([real_data("night/stations")], folder)
    wrong = []
    for station in (folder / "stations").iterdir():
        with reading(station) as archive:
            sporadics = [m for m in meteors_of(archive, "2023-02-18") if m.orbit]
        wrong += [bool(m.track.association) for m in sporadics if m.shower == "sporadic"]
    yield Figure(f"real sporadics given a shower, of {len(wrong)}", 100 * np.mean(wrong), "%")


def _busy_station(scratch: Path) -> Path:
    """One real block with its plate and meteor, over and over. Its FF files are links to one."""
    source, folder = real_data("ff/UK0006_20220914_185543_087124"), scratch / "busy"
    for each in scratch / "model", folder:
        meteornet.init_station_from_rms(each, source)
    meteornet.import_rms(scratch / "model", [source])
    with Archive(scratch / "model") as archive:
        model = archive.block("UK0006_20220914_200017_020")
    assert model
    [ff] = (scratch / "model").glob(f"images/*/FF_{model.id}*")
    (folder / "images" / _NIGHT).mkdir(parents=True)
    blocks = [_nth(model, n) for n in range(_BLOCKS)]
    with Archive(folder) as archive, transaction(archive.db):
        archive.store(blocks)
        for block in filter(lambda each: each.detections, blocks):
            path = f"images/{_NIGHT}/FF_{block.id}_0000000.fits"
            os.link(ff, folder / path)
            row = path, block.id, ff.stat().st_size
            archive.db.execute("INSERT INTO files VALUES (?, ?, 'FF', ?)", row)
        for start_s in _START_S - DAY_S * np.arange(_EARLIER_NIGHTS, 0, -1):
            archive.db.execute(_EARLIER, (start_s, to_iso(start_s)[:10], _EARLIER_BLOCKS))
        archive.db.execute(_EARLIER_METEORS, (_NIGHT,))
        archive.db.execute(_EARLIER_FILES, (_NIGHT,))
        archive.db.execute(_ACKNOWLEDGED)
    return folder


def _nth(model: Block, n: int) -> Block:
    block = replace(model, start_s=_START_S + 10.24 * n, star_count=n % 200, limiting_mag=5.5)
    has_meteor = n * _METEORS % _BLOCKS < _METEORS
    return block if has_meteor else replace(block, detections=(), calibration=None)


def _pages(folder: Path) -> Iterator[Figure]:
    """A Raspberry Pi 4 is about five times slower, and should answer within 1.5 s."""
    transport = httpx.ASGITransport(build_datasette(station_site(folder)).app())
    client = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")
    night = f"/night/{_NIGHT}"
    detection = f"/detection/{block_id('UK0006', _START_S)}_1"

    def fetch(path: str) -> tuple[float, bytes]:
        started_s = time.process_time()
        answer = asyncio.run(client.get(path)).raise_for_status()
        return 1000 * (time.process_time() - started_s), answer.content

    fetch("/night/2024-12-12")
    yield Figure("the night's first visit", fetch(night)[0], "ms", 1000)
    stacking_ms, content = 0.0, b""
    while b'"left":0' not in content:
        spent_ms, content = fetch(f"{night}/stack.json")
        stacking_ms += spent_ms
    yield Figure("making its stack, once", stacking_ms, "ms")
    pictures = [f"{detection}/{name}.jpg" for name in ("thumbnail", "picture", "clip")]
    nights = "/", "/nights?month=2024-11", night, f"{night}/gallery?page=9", f"{night}/stack.jpg"
    for path in *nights, detection, *pictures:
        spent_ms, content = sorted(fetch(path) for _ in range(5))[2]
        yield Figure(f"{path} ({len(content) / 1000:.0f} kB)", spent_ms, "ms", 300)
    with Archive(folder) as archive:
        archive.db.execute("UPDATE sync SET receipt = NULL")
    yield Figure("/ of a station that never synced", fetch("/")[0], "ms", 300)
