"""What a night costs on the line, and how long a push with nothing new takes."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from archive.store import Archive
from benchmarks.measure import Figure, NoDataError, command_seconds
from central.folder import Central
from central.intake.ingest import ingest
from schemas.coarse_mask import coarse_mask
from schemas.records import Block, Calibration, Detection, MatchedStars, Points
from schemas.settings.central import CentralSettings
from schemas.settings.station import CameraSettings, StationSettings
from sky.plate import meteor_to_sky
from sky.vectors import angles_deg
from sync.push import push
from tests import samples
from tests.sshd import AVAILABLE, running_sshd

_BLOCKS, _DETECTIONS, _STARS, _POINTS = 4000, 100, 200, 25
_BLOCKS_IN_10_MINUTES = 59
_CAMERA = CameraSettings("XX0001", *vars(samples.SITE).values())


def figures() -> Iterator[Figure]:
    night = list(_night(np.random.default_rng(0)))
    with tempfile.TemporaryDirectory() as scratch:
        for name, step in ("at once", _BLOCKS), ("every 10 minutes", _BLOCKS_IN_10_MINUTES):
            station, central = Path(scratch, name, "station"), Path(scratch, name, "central")
            size_mb = _sent_bytes(night, step, station, central) / 1e6
            yield Figure(f"a night's measurements, pushed {name}", size_mb, "MB", 1)
        yield Figure("a push with nothing new", _push_seconds(station, "--to", central), "s", 1)
        if not AVAILABLE:
            raise NoDataError("it needs sshd and rrsync")
        with running_sshd(Path(scratch, "sshd")) as sshd:
            sshd.enrol(station, central / "inbox" / "XX0001")
            yield Figure("the same over SSH", _push_seconds(station), "s", 1)


def _sent_bytes(night: list[Block], step: int, station: Path, folder: Path) -> int:
    size_bytes = 0
    with (
        Archive.create(station, StationSettings(_CAMERA)) as archive,
        Central.create(folder, CentralSettings()) as central,
    ):
        for first in range(0, len(night), step):
            archive.store(night[first : first + step])
            size_bytes += push(station, folder).sent_bytes
            ingest(central)
        if central.db.execute("SELECT count(*) FROM detections").fetchone()[0] != _DETECTIONS:
            raise RuntimeError("the night did not arrive whole")
    return size_bytes


def _push_seconds(*arguments: str | Path) -> float:
    return median(command_seconds("sync", "push", *arguments) for _ in range(7))


def _night(rng: np.random.Generator) -> Iterator[Block]:
    """Every value is drawn afresh, so it packs no better than a real night's."""
    with_meteor = set(rng.choice(_BLOCKS, _DETECTIONS, replace=False).tolist())
    skyline = 600 + np.random.default_rng(1).normal(0, 4, 1280).cumsum()
    mask = coarse_mask(np.arange(720)[:, None] < skyline)
    for index in range(_BLOCKS):
        start_s = samples.START_S + 10.24 * index + rng.normal(0, 0.002)
        calibrated = index in with_meteor or index % _BLOCKS_IN_10_MINUTES == 0
        yield Block(
            "XX0001",
            start_s,
            25 + rng.normal(0, 0.001),
            first_frame=256 * index,
            star_count=int(rng.poisson(1.2 * _STARS)),
            limiting_mag=round(rng.normal(5.8, 0.1), 2),
            dropped_frames=0,
            mask=mask,
            calibration=_calibration(rng, start_s) if calibrated else None,
            detections=(Detection(1, _points(rng, start_s)),) if index in with_meteor else (),
        )


def _calibration(rng: np.random.Generator, start_s: float) -> Calibration:
    x_px, y_px = rng.uniform(0, 1280, _STARS), rng.uniform(0, 720, _STARS)
    ra_deg, dec_deg = angles_deg(meteor_to_sky(samples.PLATE, x_px, y_px, np.full(_STARS, start_s)))
    mag = 6 - rng.exponential(0.9, _STARS)
    intensity = 10 ** (0.4 * (11.5 - mag + rng.normal(0, 0.15, _STARS)))
    columns = [x_px, y_px, intensity, ra_deg, dec_deg, mag, *rng.normal(0, 0.2, (2, _STARS))]
    pointing = samples.PLATE.pointing
    refit: dict[str, Any] = {
        name: rng.normal(value, 0.01)
        for name, value in vars(pointing).items()
        if isinstance(value, float)
    }
    stars = MatchedStars.from_rows(np.transpose(columns).tolist())
    return Calibration(replace(samples.PLATE, pointing=replace(pointing, **refit)), stars)


def _points(rng: np.random.Generator, start_s: float) -> Points:
    step = np.arange(_POINTS)
    frame = rng.uniform(0, 200) + step + rng.normal(0, 0.01, _POINTS)
    x_px, y_px = (rng.uniform(0, 500) + 7 * step + rng.normal(0, 0.3, _POINTS) for _ in "xy")
    ra_deg, dec_deg = angles_deg(meteor_to_sky(samples.PLATE, x_px, y_px, start_s + frame / 25))
    mag = rng.normal(2, 0.7, _POINTS)
    return Points.of(
        frame=frame,
        x_px=x_px,
        y_px=y_px,
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        intensity=10 ** (0.4 * (11.5 - mag)),
        mag=mag,
        background=rng.normal(40, 3, _POINTS),
        snr=rng.uniform(3, 60, _POINTS),
    )
