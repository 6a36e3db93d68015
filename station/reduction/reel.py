"""A block and those that run on from it, as one strip of frames."""

from archive.images import image_path
from archive.store import Archive
from schemas.errors import MeteornetError
from schemas.formats.ff import FourFrames, read_ff
from schemas.formats.fr import Tracks, read_fr
from schemas.measurements import block_from_rows, select_blocks
from schemas.records import Block
from sky.vectors import Array
from station.capture.reconstruction import frame_of
from station.view import FIRST_FIELD_ROW, View

REACH_BLOCKS = 2
# RMS times a block as its frames arrive, so its start may be this far off with no frame lost.
_JITTER_S = 0.35
_LONGEST_GAP_S = 5.0
_NEIGHBOUR = {
    -1: "id = (SELECT max(id) FROM blocks WHERE id < ?)",
    1: "id = (SELECT min(id) FROM blocks WHERE id > ?)",
}


class Reel:
    """`offsets` says at which frame each of the `blocks` starts, counting from that of `home`."""

    def __init__(self, archive: Archive, view: View, home: Block, reach: int = REACH_BLOCKS):
        self.archive, self.view, self.home = archive, view, home
        self.blocks, self.offsets = {home.id: home}, {home.id: 0}
        self.step = 0.5 if view.camera.shutter in FIRST_FIELD_ROW else 1.0
        self._read: dict[str, tuple[FourFrames, Tracks]] = {}
        for way in _NEIGHBOUR:
            self._extend(way, reach)

    def _extend(self, way: int, reach: int) -> None:
        block = self.home
        for _ in range(reach):
            found = list(select_blocks(self.archive.db, _NEIGHBOUR[way], [block.id]))
            other = block_from_rows(found[0][0]) if found else None
            if other is None or not has_images(self.archive, other.id):
                return
            first, second = (block, other)[::way]
            gap_s = second.start_s - first.start_s - first.frames / first.fps
            if not -_JITTER_S < gap_s < _LONGEST_GAP_S:
                return
            lost_frames = round(gap_s * first.fps) if gap_s > _JITTER_S else 0
            self.offsets[other.id] = self.offsets[block.id] + way * (first.frames + lost_frames)
            block = self.blocks[other.id] = other

    def drop_unreadable(self) -> None:
        """A neighbour's damaged FF file must not keep anyone from the home block."""
        for block_id in set(self.blocks) - {self.home.id}:
            try:
                self.files(block_id)
            except MeteornetError:
                del self.blocks[block_id], self.offsets[block_id]

    def locate(self, frame: float) -> tuple[str, float] | None:
        """The block that has this frame of the reel, and its frame there."""
        for name, offset in self.offsets.items():
            if 0 <= frame - offset < self.blocks[name].frames:
                return name, frame - offset
        return None

    def check_frame(self, block_id: str, frame: float) -> None:
        if block_id not in self.blocks:
            raise MeteornetError(
                f"the station has no images that join {block_id} to {self.home.id}"
            )
        if not 0 <= frame < self.blocks[block_id].frames or frame % self.step:
            raise MeteornetError(f"{block_id} has no frame {frame:g}")

    def readout(self, y_px: Array) -> Array:
        """The share of a frame by which a rolling shutter delays these rows."""
        return y_px / self.view.camera.height_px * (self.view.camera.shutter == "rolling")

    def field_rows(self, frame: float) -> slice:
        """The rows that were exposed at this time: all, unless the video is interlaced."""
        first = FIRST_FIELD_ROW.get(self.view.camera.shutter)
        return slice(None) if first is None else slice((first + (frame % 1 > 0)) % 2, None, 2)

    def files(self, block_id: str) -> tuple[FourFrames, Tracks]:
        if block_id not in self._read:
            ff_path = image_path(self.archive, block_id)
            if ff_path is None:
                raise MeteornetError(f"the station does not hold the FF file of {block_id}")
            ff = read_ff(ff_path)
            if ff.max_pixel.shape != self.view.usable.shape:
                raise MeteornetError(f"{ff_path.name} is not of the size that station.toml gives")
            self._read[block_id] = ff, self._cutouts(block_id)
        return self._read[block_id]

    def _cutouts(self, block_id: str) -> Tracks:
        """A lost or damaged FR file leaves the FF file's frames, which the page points out."""
        path = image_path(self.archive, block_id, "FR")
        try:
            return read_fr(path) if path else ()
        except MeteornetError:
            return ()

    def image(self, block_id: str, frame: float) -> Array:
        self.check_frame(block_id, frame)
        ff, cutouts = self.files(block_id)
        if frame >= ff.frames:
            raise MeteornetError(f"the FF file of {block_id} has no frame {frame:g}")
        return frame_of(ff, int(frame), cutouts)


def has_images(archive: Archive, block_id: str) -> bool:
    path = image_path(archive, block_id)
    return path is not None and path.exists()
