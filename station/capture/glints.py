"""Places that are suddenly bright, in an image binned to cells of 8 x 8 pixels."""

from dataclasses import dataclass

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array

CELL_PX = 8
_MEMORY_FRAMES = 32
_SETTLING_FRAMES = 8
_FLASH_LEVELS = 10.0


@dataclass(frozen=True)
class Glint:
    """The centre of its brightest part, and the side of a square of the same area as all of it."""

    x: float
    y: float
    width_px: float


class GlintFinder:
    """Keeps a running mean and variance of every cell. A glint is found once in each frame."""

    def __init__(self, width: int, height: int, sigmas: float, levels: float) -> None:
        self._cells = np.zeros((4, height // CELL_PX, width // CELL_PX), np.float32)
        self._mean, self._variance, self._excess, self._limit = self._cells
        self._hot = np.zeros(self._mean.shape, np.bool_)
        self._threshold = np.float32(sigmas), np.float32(levels)
        self._seen = 0
        self.flash = self.any = False

    def look(self, frame: Array) -> None:
        """Sets `flash` if the whole image is lit up, and `any` if some cell stands out."""
        if not self._hot.size:
            return
        _bin(frame, self._excess)
        if not self._seen:
            self._mean[:], self._variance[:] = self._excess, 0
        self._seen += 1
        self._excess -= self._mean
        rise = self._excess.mean()
        rate = np.float32(1 / min(self._seen, _MEMORY_FRAMES))
        _follow(self._cells.reshape(4, -1), rise, rate, *self._threshold)
        np.greater(self._excess, self._limit, out=self._hot)
        settled = self._seen > _SETTLING_FRAMES
        self.flash, self.any = settled and rise > _FLASH_LEVELS, settled and bool(self._hot.any())

    def forget(self) -> None:
        self._seen = 0

    def brightest(self, reach_px: float) -> Glint | None:
        """Around the brightest cell that is not yet taken, which may prove to be no glint."""
        y, x = np.unravel_index(np.argmax(self._excess * self._hot), self._hot.shape)
        return self.near((int(x) + 0.5) * CELL_PX, (int(y) + 0.5) * CELL_PX, reach_px)

    def near(self, x: float, y: float, reach_px: float) -> Glint | None:
        """It must stand out from its surroundings, as the glow of lightning does not."""
        if not self.any:
            return None
        left, top = (max(0, int((centre - reach_px) // CELL_PX)) for centre in (x, y))
        right, bottom = (max(0, int((centre + reach_px) // CELL_PX) + 1) for centre in (x, y))
        window = np.s_[top:bottom, left:right]
        if not self._hot[window].any():
            return None
        excess = self._excess[window] - max(0.0, float(np.median(self._excess[window])))
        excess *= self._hot[window] & (excess > self._limit[window])
        self._hot[window] = False
        self.any = bool(self._hot.any())
        if not excess.any():
            return None
        rows, columns = np.nonzero(excess > excess.max() / 4)
        weights = excess[rows, columns]
        centre = np.array([columns + left, rows + top]) @ weights / weights.sum()
        x, y = ((centre + 0.5) * CELL_PX - 0.5).tolist()
        return Glint(x, y, CELL_PX * float(np.count_nonzero(excess)) ** 0.5)


@compiled
def _bin(frame: Array, levels: Array) -> None:
    columns = np.empty(frame.shape[1], np.uint16)
    for row in range(levels.shape[0]):
        columns[:] = 0
        for y in range(row * CELL_PX, (row + 1) * CELL_PX):
            values = frame[y]
            for x in range(len(values)):
                columns[x] += values[x]
        for cell in range(levels.shape[1]):
            total = 0
            for x in range(CELL_PX):
                total += columns[cell * CELL_PX + x]
            levels[row, cell] = np.float32(total) * np.float32(1 / CELL_PX**2)


@compiled
def _follow(
    cells: Array, rise: np.float32, rate: np.float32, sigmas: np.float32, levels: np.float32
) -> None:
    """Take the `rise` of the whole image out of `excess`, and learn from this frame."""
    mean, variance, excess, limit = cells[0], cells[1], cells[2], cells[3]
    for cell in range(len(excess)):
        mean[cell] += rate * excess[cell]
        excess[cell] -= rise
        deviation = np.sqrt(variance[cell])
        limit[cell] = sigmas * deviation + levels
        # Clipped, so that a fireball does not raise the threshold against itself.
        usual = min(abs(excess[cell]), deviation + deviation + levels)
        # The floor keeps a still image from decaying to subnormal numbers, which are slow.
        variance[cell] += rate * (max(usual * usual, np.float32(1e-6)) - variance[cell])
