"""From frames and their times to FF, FR and FS files."""

from collections.abc import Callable
from pathlib import Path
from typing import Self

import numpy as np

from schemas.errors import FileError
from schemas.formats.ff import FourFrames
from schemas.formats.names import FFName
from schemas.records import BLOCK_FRAMES, CLOCK_FLAG
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings
from sky.vectors import Array
from station.capture.cadence import Cadence
from station.capture.compression import Compressor
from station.capture.fireballs import DECISION_FRAMES, FireballDetector
from station.capture.writer import BlockWriter, Recorded
from station.view import FIRST_FIELD_ROW

UNEVEN_FLAG = "uneven"
_LONGEST_WAIT_FOR_CLOCK_MS = 120_000


class Recorder:
    """Give it frames with `add`, and `close` it (or use `with`) to write the last block.

    `on_block` is called with the path of each FF file once it is whole, on the writer's thread.
    """

    def __init__(
        self,
        folder: Path,
        camera: CameraSettings,
        settings: CaptureSettings,
        on_block: Callable[[Path], object] | None = None,
    ) -> None:
        size = camera.width_px, camera.height_px
        self._code, self._period_s = camera.code, 1 / camera.fps
        self._compressor = Compressor(*size, first_row=FIRST_FIELD_ROW.get(camera.shutter))
        self._fireballs = FireballDetector(*size, settings)
        self._watching = settings.fireballs
        self._cadence: Cadence | None = None
        self._flags: set[str] = set()
        self._first_frame = 0
        self._starts_ms: dict[int, None] = {}
        self._held: tuple[FourFrames, Array] | None = None
        self._writer = BlockWriter(folder, camera.longitude_deg, on_block)
        self.frames = self.dropped_frames = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def write_error(self) -> FileError | None:
        """Why the last block that was lost could not be written."""
        return self._writer.error

    def add(self, frame: Array, unix_s: float, flags: tuple[str, ...] = ()) -> None:
        """`frame` is uint8 [y, x], and is copied. `flags` mark the block that it falls in."""
        self._compressor.check(frame)
        if self._cadence and self._cadence.repeats(unix_s):
            return
        slot = self._take_slot(unix_s)
        self._flags.update(flags)
        self._compressor.skip(slot - self._compressor.slots)
        self._compressor.add(frame)
        if self._watching:
            self._fireballs.add(frame, self._first_frame + slot)
        if slot >= DECISION_FRAMES:
            self._release()
        self.frames += 1

    def end_block(self, flags: tuple[str, ...] = ()) -> None:
        """Write what there is. The next frame does not follow on from it."""
        if self._cadence:
            self._flags.update(flags)
            self._finish(self._cadence)
            self._release()
            self._fireballs.forget()

    def close(self) -> None:
        """Returns when everything is on disk."""
        try:
            self.end_block()
        finally:
            self._writer.close()

    def _take_slot(self, unix_s: float) -> int:
        slot = self._cadence.slot_of(unix_s) if self._cadence else None
        if self._cadence is None or slot is None:
            self.end_block()
            slot = 0
        elif slot < BLOCK_FRAMES:
            self._cadence.add(slot, unix_s)
            return slot
        else:
            self._compressor.skip(BLOCK_FRAMES - self._compressor.slots)
            self._finish(self._cadence)
            slot -= BLOCK_FRAMES
        self._cadence = Cadence(self._period_s, slot, unix_s)
        return slot

    def _finish(self, cadence: Cadence) -> None:
        """The block is held until the fireball detector has made up its mind on its last frames."""
        self._release()
        name = FFName(self._code, self._unique_start_s(cadence.time_s(0)), self._first_frame)
        if cadence.uneven:
            self._flags.add(UNEVEN_FLAG)
        self.dropped_frames += self._compressor.dropped
        fps = round(1 / cadence.period_s, 6)
        self._held = self._compressor.finish(name, fps, tuple(sorted(self._flags)))
        self._period_s, self._cadence, self._flags = cadence.next_period_s, None, set()
        self._first_frame += BLOCK_FRAMES

    def _unique_start_s(self, start_s: float) -> float:
        """A name holds milliseconds. After a step back of the clock, names wait for it.

        They do not wait for long, or one wild clock would spoil all the good times that follow.
        """
        true_ms = start_ms = round(start_s * 1000)
        last_ms = next(reversed(self._starts_ms), true_ms - 1)
        if last_ms >= true_ms:
            self._flags.add(CLOCK_FLAG)
            if last_ms - true_ms < _LONGEST_WAIT_FOR_CLOCK_MS:
                start_ms = last_ms
        while start_ms in self._starts_ms:
            start_ms += 1
        self._starts_ms[start_ms] = None
        return start_ms / 1000

    def _release(self) -> None:
        if self._held:
            (ff, field_sums), self._held = self._held, None
            self._writer.put(Recorded(ff, field_sums, self._fireballs.take(ff.name.first_frame)))


def warm_up() -> None:
    """Compile now, and not while a camera waits."""
    image = np.zeros((16, 16), np.uint8)
    FireballDetector(16, 16, CaptureSettings()).add(image, 0)
    compressor = Compressor(16, 16)
    compressor.add(image)
    compressor.finish(FFName("", 0), 1)
