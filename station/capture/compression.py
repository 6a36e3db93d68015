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
# A pixel's running values stay in registers while this many frames are added to them.
# At 12 the compiler no longer uses vector instructions, and it is 15 times slower.
_BATCH_FRAMES = 8
_SHIFTS = 1024
_HUGE_PAGE_BYTES = 2**21


class Compressor:
    """Compresses one block after another. Frames are uint8 [y, x], and are copied.

    To break ties, every pixel ranks the block's slots in a random order, and of equal values
    keeps the highest rank. Its order is a column of a table, which each row enters at random.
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
        # The spare row keeps the frames of a batch from competing for one set of the cache.
        self._batch = _on_huge_pages((_BATCH_FRAMES, height + 1, width), np.uint8)
        # The four largest values, then the rank of the largest.
        self._top = _on_huge_pages((height, _REMOVED + 1, width), np.uint8)
        self._sums = _on_huge_pages((height, width), np.uint16)
        self._squares = _on_huge_pages((height, width), np.uint32)
        self._begin()

    def _begin(self) -> None:
        for running in (self._top, self._sums, self._squares):
            running.fill(0)
        self._shifts = self._random.integers(_SHIFTS, size=len(self._sums))
        self._field_sums = np.zeros((BLOCK_FRAMES, 2), np.uint32)
        self._waiting: list[int] = []
        self.slots = self.dropped = 0

    def check(self, frame: Array) -> None:
        if frame.shape != self._sums.shape or frame.dtype != np.uint8:
            height, width = self._sums.shape
            raise ValueError(f"a frame must be of 8 bits, grey, and {width} x {height} pixels")

    def add(self, frame: Array) -> None:
        self.check(frame)
        self._take_slots(1)
        place, field_sums = self._batch[len(self._waiting)], self._field_sums[self.slots - 1]
        _copy_and_sum(np.ascontiguousarray(frame), place, field_sums)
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
        """A short batch is filled with black frames of rank 0, which change nothing."""
        count, ranks = len(self._waiting), np.zeros_like(self._ranks[:_BATCH_FRAMES])
        self._batch[count:], ranks[:count] = 0, self._ranks[self._waiting]
        _accumulate(self._batch, ranks, self._shifts, self._top, self._sums, self._squares)
        self._waiting.clear()

    def finish(
        self, name: FFName, fps: float, flags: tuple[str, ...] = ()
    ) -> tuple[FourFrames, Array]:
        """The block, however short, and the sum of each frame or field. The next block begins."""
        if self.slots == self.dropped:
            raise ValueError("the block has no frame")
        if self._waiting:
            self._add_waiting()
        planes = np.empty((4, *self._sums.shape), np.uint8)
        running = self._top, self._sums, self._squares
        _summarise(self.slots - self.dropped, self._slot_of_rank, self._shifts, *running, planes)
        peak, frame, mean, deviation = planes
        ff = FourFrames(name, peak, frame, mean, deviation, fps, self.slots, self.dropped, flags)
        fields = self._field_sums[: self.slots]
        self._begin()
        if self._first_row is None:
            return ff, fields.sum(axis=1, dtype=np.uint32)
        return ff, np.roll(fields, self._first_row, axis=1).ravel()


def _on_huge_pages(shape: tuple[int, ...], kind: type[np.integer]) -> Array:
    """Zeros on whole huge pages, which numpy asks Linux for when it allocates 4 MB or more.

    Compression waits for memory more than it computes, and is an eighth slower on small pages.
    """
    size = math.prod(shape) * np.dtype(kind).itemsize
    room = np.zeros(size + 2 * _HUGE_PAGE_BYTES, np.uint8)
    return room[-room.ctypes.data % _HUGE_PAGE_BYTES :][:size].view(kind).reshape(shape)


@compiled
def _copy_and_sum(frame: Array, place: Array, field_sums: Array) -> None:
    """The sums are those of the even and the odd rows."""
    for y in range(len(frame)):
        values, copy, total = frame[y], place[y], np.uint32(0)
        for x in range(len(values)):
            copy[x] = values[x]
            total = np.uint32(total + values[x])
        field_sums[y % 2] += total


@compiled
def _accumulate(
    frames: Array, ranks: Array, shifts: Array, top: Array, sums: Array, squares: Array
) -> None:
    for y in range(len(top)):
        _keep_largest(frames, y, ranks, np.uint64(shifts[y]), top[y])
        _add_moments(frames, y, sums[y], squares[y])


@compiled
def _keep_largest(frames: Array, y: int, ranks: Array, shift: np.uint64, top: Array) -> None:
    for x in range(frames.shape[2]):
        peak, second, third, fourth, rank = top[0, x], top[1, x], top[2, x], top[3, x], top[4, x]
        earlier_peak = peak
        for index in range(_BATCH_FRAMES):
            value = frames[index, y, x]
            fourth = max(fourth, min(third, value))
            third = max(third, min(second, value))
            second = max(second, min(peak, value))
            peak = max(peak, value)
        rank = rank if peak == earlier_peak else np.uint8(0)
        for index in range(_BATCH_FRAMES):
            higher = max(rank, ranks[index, shift + np.uint64(x)])
            rank = higher if frames[index, y, x] == peak else rank
        top[0, x], top[1, x], top[2, x], top[3, x], top[4, x] = peak, second, third, fourth, rank


@compiled
def _add_moments(frames: Array, y: int, sums: Array, squares: Array) -> None:
    # Numba widens all integers to 64 bits. The casts let it work on many pixels at once.
    for x in range(len(sums)):
        total, square = np.uint16(0), np.uint32(0)
        for index in range(_BATCH_FRAMES):
            value = np.uint16(frames[index, y, x])
            total, square = np.uint16(total + value), np.uint32(square + value * value)
        sums[x] += total
        squares[x] += square


@compiled
def _summarise(
    count: int,
    slot_of_rank: Array,
    shifts: Array,
    top: Array,
    sums: Array,
    squares: Array,
    planes: Array,
) -> None:
    """`sums` and `squares` are spent."""
    removed = max(0, min(_REMOVED, count - 2))
    kept, width = count - removed, sums.shape[1]
    for y in range(len(top)):
        for place in range(removed):
            for x in range(width):
                value = np.uint16(top[y, place, x])
                sums[y, x] -= value
                squares[y, x] -= value * value
        for x in range(width):
            mean = np.floor(sums[y, x] / kept)
            variance = (squares[y, x] - sums[y, x] * mean) / max(1, kept - 1)
            planes[2, y, x] = np.uint8(mean)
            planes[3, y, x] = np.uint8(math.sqrt(max(1.0, variance)))
        for x in range(width):
            planes[0, y, x] = top[y, 0, x]
            planes[1, y, x] = slot_of_rank[top[y, _REMOVED, x], shifts[y] + x]
