"""Merging a night's results into the blocks that an archive holds.

Each file changes only its own part of a block, so the parts of a night may come in any order.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from archive.store import Archive
from schemas.database import insert, transaction
from schemas.formats.ftpdetectinfo import UNKNOWN_RMS
from schemas.formats.names import FFName
from schemas.formats.platepar import Platepar
from schemas.records import Block, Calibration, Detection
from sky.plate import Plate
from sky.times import night_of
from station.positions import placed
from station.rms.eras import matched_stars
from station.rms.limiting_mags import with_limits
from station.rms.masks import Masks
from station.rms.results import Listing, NightResults

NOT_REFITTED = "RMS could not refit the plate on this block's stars"


@dataclass(frozen=True)
class Image:
    """An FF file with the timing of its header, or an FR file, which has none."""

    name: FFName
    fps: float | None = None
    frames: int | None = None


@dataclass(frozen=True)
class _Draft:
    """The blocks that a night touches, as they will be stored."""

    archive: Archive
    fps: float
    blocks: dict[str, Block] = field(default_factory=dict)

    def get(self, name: FFName) -> Block:
        held = self.blocks.get(name.block_id) or self.archive.block(name.block_id)
        return held or Block(
            name.station, name.start_s, self.fps, first_frame=name.first_frame, software=UNKNOWN_RMS
        )

    def is_reduced_here(self, block_id: str, listing: Listing) -> bool:
        """Whether the listing would overwrite what was picked on the station's own page."""
        found = self.archive.db.execute("SELECT 1 FROM reductions WHERE block = ?", (block_id,))
        return listing.kind == "manual" and found.fetchone() is not None

    def put(self, block: Block) -> None:
        self.blocks[block.id] = block

    def put_measured(self, block: Block, software: str) -> None:
        """A file that does not tell the version of RMS leaves the one that another has told."""
        if software == UNKNOWN_RMS and block.recipe is None:
            software = block.software
        self.put(replace(block, software=software, recipe=None))


def merge_night(
    archive: Archive,
    results: NightResults,
    images: Iterable[Image],
    fps: float,
    masks: Masks,
) -> tuple[int, int]:
    """Count the night's blocks, and those that changed. `fps` is for blocks that state none."""
    draft = _Draft(archive, fps)
    with transaction(archive.db):
        results = _sparing_our_own(archive, results)
        for name, stars in results.stars.items():
            block = replace(draft.get(name), star_count=len(stars), frames=results.frames)
            draft.put_measured(block, results.software)
        for name, platepar in results.plates.items():
            block = _with_plate(draft.get(name), platepar, results.proven)
            draft.put_measured(block, results.software)
        for listing in results.listings:
            _withdraw_detections(draft, listing)
            _add_detections(draft, listing)
        for image in images:
            draft.put(_with_timing(draft.get(image.name), image))
        changed = archive.store(_calibrated(masks.given(each)) for each in draft.blocks.values())
        for name, stars in results.stars.items():
            archive.store_stars(name.block_id, stars)
        for listing in results.listings:
            for block in listing.blocks:
                row = {"block": block.id, "kind": listing.kind, "source": listing.source}
                insert(archive.db, "detection_sources", row, key="block, kind")
        longitude_deg = archive.camera.site.longitude_deg
        for night in sorted({night_of(b.start_s, longitude_deg) for b in draft.blocks.values()}):
            changed = max(changed, archive.store(with_limits(archive, night)))
    return len(draft.blocks), min(changed, len(draft.blocks))


def _sparing_our_own(archive: Archive, results: NightResults) -> NightResults:
    """A block that we have measured ourselves stays as it is, unless RMS has a detection in it."""
    ours = {row[0] for row in archive.db.execute("SELECT id FROM blocks WHERE recipe IS NOT NULL")}
    ours -= {b.id for each in results.listings if each.kind == "automatic" for b in each.blocks}
    return replace(
        results,
        stars={name: each for name, each in results.stars.items() if name.block_id not in ours},
        plates={name: each for name, each in results.plates.items() if name.block_id not in ours},
    )


def _with_plate(block: Block, platepar: Platepar, proven: bool) -> Block:
    held = block.calibration
    if held and not proven and platepar.in_era(held.plate.pointing.era).plate == held.plate:
        # The era that is held may rest on detections, which this part of the night lacks.
        platepar = platepar.in_era(held.plate.pointing.era)
    if not platepar.recalibrated:
        # Such a plate is a copy of an earlier one, and its stars are not this block's.
        return replace(block, calibration=Calibration(platepar.plate, failure=NOT_REFITTED))
    return replace(block, calibration=Calibration(platepar.plate, matched_stars(platepar)))


def _withdraw_detections(draft: _Draft, listing: Listing) -> None:
    """Remove those that an earlier version of the file gave, unless this one is damaged."""
    if not listing.whole:
        return
    db, key = draft.archive.db, (listing.source, listing.kind)
    sql = "DELETE FROM detection_sources WHERE source = ? AND kind = ? RETURNING block"
    for (block_id,) in db.execute(sql, key).fetchall():
        block = draft.blocks.get(block_id) or draft.archive.block(block_id)
        # A block with a recipe has since been measured by us.
        if block and block.recipe is None and not draft.is_reduced_here(block_id, listing):
            others = tuple(each for each in block.detections if each.kind != listing.kind)
            draft.put(replace(block, detections=others))


def _add_detections(draft: _Draft, listing: Listing) -> None:
    for listed in listing.blocks:
        block = draft.get(FFName.of(listed))
        if draft.is_reduced_here(block.id, listing):
            continue
        others = [each for each in block.detections if each.kind != listing.kind]
        held = [each for each in block.detections if each.kind == listing.kind]
        own = listed.detections if listing.whole else _fullest([*listed.detections, *held])
        block = replace(block, detections=(*others, *own))
        if listing.kind == "automatic":
            draft.put_measured(replace(block, fps=listed.fps), listing.software)
        else:
            draft.put(block if others else replace(block, fps=listed.fps))


def _fullest(detections: list[Detection]) -> tuple[Detection, ...]:
    """For each number, the detection with the most points; of equals, the last."""
    by_length = sorted(detections, key=lambda each: len(each.points))
    return tuple({each.number: each for each in by_length}.values())


def _with_timing(block: Block, image: Image) -> Block:
    """The frames of detections are counted at the rate of their own file, so that rate stays."""
    if block.recipe is not None:
        return block
    fps = block.fps if block.detections else image.fps or block.fps
    return replace(block, fps=fps, frames=image.frames or block.frames)


def _calibrated(block: Block) -> Block:
    if block.calibration is None or block.calibration.failure:
        return block
    plate = block.calibration.plate
    return replace(block, detections=tuple(_on_sky(d, block, plate) for d in block.detections))


def _on_sky(detection: Detection, block: Block, plate: Plate) -> Detection:
    """Give sky positions and magnitudes to the points that RMS left uncalibrated."""
    points = detection.points
    missing = np.isnan(points.ra_deg)
    if not missing.any():
        return detection
    ours = placed(detection, block, plate).points
    filled = replace(
        points,
        ra_deg=np.where(missing, ours.ra_deg, points.ra_deg),
        dec_deg=np.where(missing, ours.dec_deg, points.dec_deg),
        mag=np.where(missing & (points.intensity > 0), ours.mag, points.mag),
    )
    return replace(detection, points=filled)
