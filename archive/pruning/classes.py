"""The order in which things go, and how short of room a station must be for each.

The more a class is worth, the lower the disk must fall before it goes. So of two cameras on one
disk, neither gives up a meteor while the other has empty sky to give.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from archive.pruning import candidates
from archive.pruning.usage import StorageUse
from archive.store import Archive

_MARGIN_BLOCKS = 30
_IDS = "IN (SELECT value FROM json_each(?))"
FORGET_IMAGES = (
    f"INSERT OR IGNORE INTO pruned_images SELECT id FROM blocks WHERE id {_IDS}",
    f"DELETE FROM files WHERE block {_IDS}",
)
_FORGET_STARS = (f"DELETE FROM block_stars WHERE block {_IDS}",)
_FORGET_BLOCKS = (f"DELETE FROM blocks WHERE id {_IDS}",)


@dataclass(frozen=True)
class Class:
    """A class of things to prune. Its `statements` take the ids of their blocks, as JSON.

    It goes once less than `floor_share` of the floor is free. A `cheap` one goes in advance, and a
    `worthless` one goes whole before each night, whatever the room.
    """

    name: str
    items: Callable[[Archive], Iterator[candidates.Item]]
    statements: tuple[str, ...] = ()
    floor_share: float = 1.0
    cheap: bool = False
    worthless: bool = False
    is_loss: bool = False

    @property
    def is_rows(self) -> bool:
        return self.statements in (_FORGET_STARS, _FORGET_BLOCKS)

    @property
    def is_measurements(self) -> bool:
        return self.statements == _FORGET_BLOCKS

    def shortage_bytes(self, use: StorageUse, ahead: bool) -> int:
        """How much this class should free. `ahead` of a night, that includes room for the night,
        up to half of all the station's room; the rest is made as the night goes on.
        """
        if ahead and self.worthless:
            return sys.maxsize
        room_bytes = max(0, use.used_bytes + use.free_bytes - use.floor_bytes)
        room_bytes = min(room_bytes, use.quota_bytes or room_bytes)
        margin_bytes = _MARGIN_BLOCKS * use.block_bytes
        advance_bytes = min(use.night_bytes, room_bytes // 2) if ahead and self.cheap else 0
        wanted_bytes = self.floor_share * use.floor_bytes
        wanted_bytes += max(margin_bytes, advance_bytes) if self.cheap else 0
        on_disk_bytes = round(wanted_bytes) - use.free_bytes
        if not use.quota_bytes:
            return on_disk_bytes
        margin_bytes = min(margin_bytes, use.quota_bytes // (20 if self.is_loss else 4))
        over_bytes = use.used_bytes + max(margin_bytes, advance_bytes) - use.quota_bytes
        return max(on_disk_bytes, over_bytes)


CLASSES = (
    Class("leftovers", candidates.leftovers, worthless=True),
    Class("images of empty sky", candidates.empty_sky, FORGET_IMAGES, cheap=True),
    Class("damaged images", candidates.damaged_images),
    Class("star lists of empty sky", candidates.star_lists, _FORGET_STARS),
    Class("images with detections", candidates.event_images, FORGET_IMAGES, 0.75),
    Class("earlier masks and damaged databases", candidates.set_aside, (), 0.5),
    Class("acknowledged blocks", candidates.acknowledged_rows, _FORGET_BLOCKS, 0.5),
    Class("batches", candidates.batches, (), 0.25),
    Class("unmeasured images", candidates.unmeasured_images, (), 0.25, is_loss=True),
    Class(
        "unacknowledged blocks", candidates.unacknowledged_rows, _FORGET_BLOCKS, 0.25, is_loss=True
    ),
)
