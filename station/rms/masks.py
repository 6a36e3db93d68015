"""The mask that RMS searched a night with."""

from dataclasses import dataclass, replace
from functools import partial

from archive.images import MASK_NAME
from archive.store import Archive
from schemas.coarse_mask import coarse_mask
from schemas.formats.names import RMS_MASK_NAME
from schemas.formats.rms_config import RmsConfig
from schemas.records import Block
from station.rms.files import NightFiles


@dataclass(frozen=True)
class Masks:
    """A coarse mask: the night's `own`, or for want of that the station's."""

    mask: str | None = None
    own: bool = False

    def given(self, block: Block) -> Block:
        """A block that we searched keeps its mask, and the station's replaces none."""
        if block.recipe is None and (self.own or block.mask is None):
            return replace(block, mask=self.mask)
        return block


def read_masks(archive: Archive, files: NightFiles, config: RmsConfig | None) -> Masks:
    name, usual = config.mask_name if config else RMS_MASK_NAME, archive.folder / MASK_NAME
    if not files.find(name) and not usual.exists():
        return Masks()
    # Imported here, because OpenCV takes longer to load than most nights to import.
    from schemas.formats.mask import read_mask

    read = partial(read_mask, size=(archive.camera.width_px, archive.camera.height_px))
    if (usable := files.read(name, read)) is not None:
        return Masks(coarse_mask(usable), own=True)
    if usual.exists():
        usable = replace(files, paths={MASK_NAME: usual}).read(MASK_NAME, read)
    return Masks(None if usable is None else coarse_mask(usable))
