"""Night after night of small stand-in images under a small quota, with real push and ingest."""

# mypy: allow-untyped-calls
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from archive.images import add_image
from archive.pruning.prune import prune, prune_station
from archive.store import Archive
from central.folder import Central
from central.intake.ingest import ingest
from schemas.formats.names import FFName
from schemas.records import Block
from schemas.settings.central import CentralSettings
from schemas.settings.storage import StorageSettings
from sky.times import night_of
from sync.push import push
from tests import samples

FF_BYTES = 40_000


def small_station(folder: Path, quota_bytes: int = 0, code: str = "XX0001") -> Archive:
    storage = StorageSettings(quota_gb=quota_bytes / 1e9)
    return Archive.create(folder, replace(samples.station_settings(code), storage=storage))


def write_image(
    archive: Archive, block: Block, kind: str = "FF", size_bytes: int = FF_BYTES
) -> Path:
    night = archive.folder / "images" / night_of(block.start_s, 15.0)
    night.mkdir(parents=True, exist_ok=True)
    path = night / str(FFName.of(block)).replace("FF", kind, 1)
    path.write_bytes(bytes(size_bytes))
    return path


def observe(
    archive: Archive, index: int, detections: int = 0, size_bytes: int = FF_BYTES, **changes: Any
) -> Path:
    block = replace(samples.block(index, archive.camera.code, detections), **changes)
    archive.store([block])
    return add_image(archive, block.id, "FF", write_image(archive, block, "FF", size_bytes))


def folder_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


@dataclass
class Season:
    made: tuple[int, int] = (0, 0)
    at_central: tuple[int, int] = (0, 0)
    kept_blocks: int = 0
    lost_blocks: int = 0
    peak_bytes: int = 0
    night_cpu_s: list[float] = field(default_factory=list)


def run_season(
    scratch: Path, nights: int, unreachable: range, quota_bytes: int, blocks: int = 20
) -> Season:
    """One block in five has a meteor. A night's cost is all that the station does in it."""
    season, folder, hub = Season(), scratch / "station", scratch / "central"
    with (
        small_station(folder, quota_bytes) as archive,
        Central.create(hub, CentralSettings()) as central,
    ):
        archive.db.execute("PRAGMA synchronous = OFF")
        for night in range(nights):
            began_s = time.process_time()
            prune_station(folder)
            for number in range(blocks):
                observe(archive, round(night * 86_400 / 10.24) + number, int(number % 5 == 0))
                if number % 5 == 4:
                    season.peak_bytes = max(season.peak_bytes, folder_bytes(folder))
                    prune(folder, ahead=False)
            if night not in unreachable:
                push(folder, hub)
            season.peak_bytes = max(season.peak_bytes, folder_bytes(folder))
            season.night_cpu_s.append(time.process_time() - began_s)
            ingest(central)
        counts = "SELECT (SELECT count(*) FROM blocks), (SELECT count(*) FROM detections)"
        season.made = nights * blocks, nights * len(range(0, blocks, 5))
        season.at_central = tuple(central.db.execute(counts).fetchone())
        season.kept_blocks = archive.db.execute(counts).fetchone()[0]
        [(season.lost_blocks,)] = archive.db.execute("SELECT total(block_count) FROM losses")
    return season
