"""Four-frame compression (Gural 2011), as the frames arrive.

The mean and the deviation are rounded as RMS rounds them, to the bit. Its deviation is too large
by the truncation of the mean, but the thresholds of all who read FF files are tuned to that.
"""

import math

import numpy as np

from schemas.formats.ff import FourFrames
from schemas.formats.names import FFName
from schemas.records import BLOCK_FRAMES
from sky.compiled import compiled
from sky.vectors import Array

_REMOVED = 4
# A row's running values stay in the processor's cache while this many frames are added to them.
_BATCH_FRAMES = 8
_SHIFTS = 1024


class Compressor:
    """Compresses one block after another. Frames are uint8 [y, x], and are copied.

    To break ties, every pixel ranks the block's slots in a random order, and keeps the largest
    `value << 8 | rank`. Its order is a column of a table, which each row enters at random.
    """

    def __init__(
        self, width: int, height: int, *, seed: int = 0, first_row: int | None = None
    ) -> None:
        """For interlaced video, `first_row` is 0 if the even rows come first and 1 if the odd."""
        self._first_row = first_row
        self._random = np.random.default_rng(seed)
        in_order = np.arange(BLOCK_FRAMES, dtype=np.uint8)[:, None].repeat(width + _SHIFTS, axis=1)
        self._ranks = np.ascontiguousarray(self._random.permuted(in_order, axis=0))
        self._slot_of_rank = np.argsort(self._ranks, axis=0).astype(np.uint8)
        self._batch = np.empty((_BATCH_FRAMES, height, width), np.uint8)
        self._peaks = np.empty((height, width), np.uint16)
        self._runners_up = np.empty((height, _REMOVED - 1, width), np.uint8)
        self._sums = np.empty((height, width), np.uint16)
        self._squares = np.empty((height, width), np.uint32)
        self._begin()

    def _begin(self) -> None:
        for running in (self._peaks, self._runners_up, self._sums, self._squares):
            running.fill(0)
        self._shifts = self._random.integers(_SHIFTS, size=len(self._peaks))
        self._field_sums = np.zeros((BLOCK_FRAMES, 2), np.uint32)
        self._waiting: list[int] = []
        self.slots = self.dropped = 0

    def check(self, frame: Array) -> None:
        if frame.shape != self._peaks.shape or frame.dtype != np.uint8:
            height, width = self._peaks.shape
            raise ValueError(f"a frame must be of 8 bits, grey, and {width} x {height} pixels")

    def add(self, frame: Array) -> None:
        self.check(frame)
        self._take_slots(1)
        self._batch[len(self._waiting)] = frame
        self._waiting.append(self.slots - 1)
        if len(self._waiting) == _BATCH_FRAMES:
            self._add_waiting()

    def skip(self, count: int = 1) -> None:
        """Leave the slots of dropped frames empty. They count in no image, and sum to zero."""
        self._take_slots(count)
        self.dropped += count

    def _take_slots(self, count: int) -> None:
        if not 0 <= count <= BLOCK_FRAMES - self.slots:
            raise ValueError(f"a block holds {BLOCK_FRAMES} frames")
        self.slots += count

    def _add_waiting(self) -> None:
        running = self._peaks, self._runners_up, self._sums, self._squares, self._field_sums
        slots = np.array(self._waiting, np.int64)
        _accumulate(self._batch, slots, self._ranks, self._shifts, *running)
        self._waiting.clear()

    def finish(
        self, name: FFName, fps: float, flags: tuple[str, ...] = ()
    ) -> tuple[FourFrames, Array]:
        """The block, however short, and the sum of each frame or field. The next block begins."""
        if self.slots == self.dropped:
            raise ValueError("the block has no frame")
        self._add_waiting()
        planes = np.empty((4, *self._peaks.shape), np.uint8)
        running = self._peaks, self._runners_up, self._sums, self._squares
        _summarise(self.slots - self.dropped, self._slot_of_rank, self._shifts, *running, planes)
        peak, frame, mean, deviation = planes
        ff = FourFrames(name, peak, frame, mean, deviation, fps, self.slots, self.dropped, flags)
        fields = self._field_sums[: self.slots]
        self._begin()
        if self._first_row is None:
            return ff, fields.sum(axis=1, dtype=np.uint32)
        return ff, np.roll(fields, self._first_row, axis=1).ravel()


@compiled
def _accumulate(
    frames: Array,
    slots: Array,
    ranks: Array,
    shifts: Array,
    peaks: Array,
    runners_up: Array,
    sums: Array,
    squares: Array,
    field_sums: Array,
) -> None:
    for y in range(len(peaks)):
        second, third, fourth = runners_up[y, 0], runners_up[y, 1], runners_up[y, 2]
        for index, slot in enumerate(slots):
            values = frames[index, y]
            _keep_largest(values, ranks[slot, shifts[y] :], peaks[y], second, third, fourth)
            field_sums[slot, y % 2] += _add_moments(values, sums[y], squares[y])


@compiled
def _keep_largest(
    values: Array, ranks: Array, peaks: Array, second: Array, third: Array, fourth: Array
) -> None:
    # Numba widens all integers to 64 bits. The casts let it work on many pixels at once.
    for x in range(len(values)):
        value, peak, was_second, was_third = values[x], peaks[x], second[x], third[x]
        peaks[x] = max(peak, np.uint16(np.uint16(value) << 8 | ranks[x]))
        second[x] = max(was_second, min(value, np.uint8(peak >> 8)))
        third[x] = max(was_third, min(value, was_second))
        fourth[x] = max(fourth[x], min(value, was_third))


@compiled
def _add_moments(values: Array, sums: Array, squares: Array) -> np.uint32:
    total = np.uint32(0)
    for x in range(len(values)):
        value = np.uint16(values[x])
        sums[x] += value
        squares[x] += np.uint16(value * value)
        total = np.uint32(total + value)
    return total


@compiled
def _summarise(
    count: int,
    slot_of_rank: Array,
    shifts: Array,
    peaks: Array,
    runners_up: Array,
    sums: Array,
    squares: Array,
    planes: Array,
) -> None:
    removed = max(0, min(_REMOVED, count - 2))
    kept = count - removed
    for y in range(peaks.shape[0]):
        for x in range(peaks.shape[1]):
            peak, total, square = peaks[y, x] >> 8, int(sums[y, x]), int(squares[y, x])
            for place in range(removed):
                value = int(runners_up[y, place - 1, x]) if place else peak
                total, square = total - value, square - value * value
            mean = int(total / kept)
            planes[0, y, x] = peak
            planes[1, y, x] = slot_of_rank[peaks[y, x] & 255, shifts[y] + x]
            planes[2, y, x] = mean
            planes[3, y, x] = max(1, int(math.sqrt((square - total * mean) / max(1, kept - 1))))
