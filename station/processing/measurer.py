"""Block after block: stars, meteors, calibration, and into the archive."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from archive.images import ImageKind, add_image
from archive.store import SETTINGS_NAME, Archive
from schemas.database import transaction
from schemas.errors import FileError
from schemas.formats.ff import FourFrames, read_ff
from schemas.records import Block, Stars, same_code
from station.detection.crossing import join_across, settled
from station.detection.detect import detect
from station.positions import on_sky, placed
from station.processing.bookmark import Bookmark, find_bookmark, leave_bookmark
from station.processing.calibrator import BORROWED, MOVED, Calibrator
from station.processing.context import Context
from station.processing.sources import Source, file_codes, stranger, with_neighbours
from station.reduction.store import placed_again
from station.stars.extract import find_stars


@dataclass(frozen=True)
class _Searched:
    block: Block
    stars: Stars
    source: Source | None


class Measurer:
    """Give it FF files in time order, then `flush` it.

    It holds each block back until the next one shows whether a meteor crosses over. After a kill,
    that block is not in the archive, so it is given again, and is taken up from the bookmark.
    """

    def __init__(self, archive: Archive, context: Context) -> None:
        self.archive, self.context = archive, context
        self.counts: Counter[str] = Counter()
        self.problems: list[FileError] = []
        self.calibrator = Calibrator(archive, context, self._warn)
        self.stored_s: float | None = None
        self._held: _Searched | None = None
        self._warned: set[str] = set()

    @property
    def holding(self) -> Source | None:
        return self._held.source if self._held else None

    def resume(self, wanted: Sequence[Source]) -> list[Source]:
        """The files to add for these, in time order. It goes on from the bookmark if they follow
        that; otherwise the stored blocks beside them are measured again too.
        """
        due = with_neighbours(self.archive, wanted)
        fresh = due and self._held is None and self.stored_s is None
        found = find_bookmark(self.archive, self.context.recipe) if fresh else None
        if found is None or any(each.name.start_s <= found.stored_s for each in wanted):
            return due
        later = [each for each in due if each.name.start_s > found.stored_s]
        if found.held and found.held[0].start_s == later[0].name.start_s:
            self.calibrator.memory, self._held = found.memory, _Searched(*found.held, later[0])
            return later[1:]
        if later == due:
            self.calibrator.memory = found.memory
        return due

    def add(self, source: Source) -> None:
        try:
            searched = self._search(source)
        except FileError as problem:
            self.note(problem)
            return
        if held := self._held:
            context, scale = self.context, self.calibrator.scale_px_deg
            pair = held.block, searched.block
            before, after = join_across(*pair, context.view, context.settings.detection, scale)
            self._held, searched = None, replace(searched, block=after)
            self._store(replace(held, block=settled(before)), searched)
        self._held = searched

    def flush(self) -> None:
        if held := self._held:
            self._held = None
            self._store(replace(held, block=settled(held.block)))

    def recalibrate(self, block: Block, stars: Stars, recipe: str | None) -> None:
        """Calibrate a stored block again from its stars, without its image."""
        self.flush()
        flags = tuple(flag for flag in block.flags if flag not in (BORROWED, MOVED))
        fresh = replace(block, calibration=None, flags=flags, recipe=recipe)
        self._store(_Searched(fresh, stars, None))

    def note(self, problem: FileError) -> None:
        self.problems.append(problem)
        with transaction(self.archive.db):
            self.archive.note_problem(problem)

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.note(FileError(self.archive.folder, message))

    def _search(self, source: Source) -> _Searched:
        ff, view, settings = read_ff(source.path), self.context.view, self.context.settings
        if same_code(ff.name.station, settings.camera.code):
            ff = replace(ff, name=replace(ff.name, station=settings.camera.code))
        self._check_camera(ff, source)
        ff = replace(ff, fps=ff.fps or settings.camera.fps)
        stars = find_stars(ff.ave_pixel, view, settings.stars)
        search = detect(ff, view, settings.detection, self.calibrator.scale_px_deg, len(stars))
        if "noisy" in search.flags:
            self._warn("some blocks are too noisy to be searched fully; lower the camera's gain")
        block = Block(
            settings.camera.code,
            ff.name.start_s,
            ff.fps or settings.camera.fps,
            ff.frames,
            ff.name.first_frame,
            recipe=self.context.recipe,
            star_count=len(stars),
            dropped_frames=ff.dropped_frames,
            flags=(*ff.flags, *search.flags),
            file_station=None if ff.name.station == settings.camera.code else ff.name.station,
            detections=search.detections,
            mask=view.coarse_mask,
        )
        return _Searched(block, stars, source)

    def _check_camera(self, ff: FourFrames, source: Source) -> None:
        """A copied RMS config can name another station than its files do, so the first file that
        a station is given may bear any code. After that, one of a third code is refused.
        """
        camera, code = self.archive.camera, ff.name.station
        if ff.size != (camera.width_px, camera.height_px):
            sizes = "{} x {} pixels, and {} says {} x {}"
            cause = sizes.format(*ff.size, SETTINGS_NAME, camera.width_px, camera.height_px)
            raise FileError(source.path, f"it has {cause}")
        if code == camera.code:
            return
        known = file_codes(self.archive)
        known |= {self.holding.name.station} if self.holding else set()
        if known and code not in known:
            raise stranger(self.archive, source)
        self._warn(f"files named {code} are measured as {camera.code}'s; check the station's code")

    def _store(self, searched: _Searched, following: _Searched | None = None) -> None:
        archive = self.archive
        block = self.calibrator.calibrated(searched.block, searched.stars)
        with transaction(archive.db):
            if earlier := archive.block(block.id):
                block = _keeping_the_best_of(earlier, block)
                block = placed_again(archive, self.context, block, searched.stars)
            self.counts["changed_blocks"] += archive.store(
                [block, *self.calibrator.mended_by(block)]
            )
            if source := searched.source:
                archive.store_stars(block.id, searched.stars)
                self._keep_images(block, source)
                held = (following.block, following.stars) if following else None
                bookmark = Bookmark(block.start_s, self.calibrator.memory, held)
                leave_bookmark(archive, self.context.recipe, bookmark)
        self.stored_s = block.start_s
        found = [each for each in block.detections if each.kind == "automatic"]
        meteors = sum(each.rejection is None for each in found)
        fitted = block.calibration is not None and block.calibration.failure is None
        self.counts.update(blocks=1, meteors=meteors, calibrated=meteors * fitted)
        self.counts.update(rejected=len(found) - meteors)

    def _keep_images(self, block: Block, source: Source) -> None:
        """An FR or field-sum file that cannot be read does not cost the block."""
        add_image(self.archive, block.id, "FF", source.path)
        for path in source.companions:
            kind: ImageKind = "FR" if path.name[:2].upper() == "FR" else "FS"
            try:
                add_image(self.archive, block.id, kind, path)
            except FileError as problem:
                if problem.path != str(path):
                    raise
                self.note(problem)


def _keeping_the_best_of(earlier: Block, block: Block) -> Block:
    """Manual reductions stay, and follow a new fit. A good fit stays if a later plate, of a camera
    that has since been moved or refocused, cannot replace it.
    """
    manual = [each for each in earlier.detections if each.kind == "manual"]
    block = replace(block, detections=tuple(d for d in block.detections if d.kind != "manual"))
    old, new = earlier.calibration, block.calibration
    lost = new is None or (new.failure and old and old.plate.site == new.plate.site)
    if lost and old and not old.failure and BORROWED not in earlier.flags:
        block = on_sky(replace(block, calibration=old))
    elif new and (old is None or not (new.failure or new.plate == old.plate)):
        manual = [placed(each, block, new.plate) for each in manual]
    elif manual and new is None:
        # Central uses no detection of a block that has no plate.
        block = replace(block, calibration=old)
    return replace(block, detections=(*block.detections, *manual))
