"""The even grid of slots on which the frames of one block lie."""

import numpy as np

from schemas.records import BLOCK_FRAMES

_LONGEST_GAP_S = 1.0
# The expected period weighs as much as three frames do.
_PRIOR_WEIGHT = 2.0
_UNEVEN_PERIODS = 0.2


class Cadence:
    """A straight line through the times of a block's frames against their slots."""

    def __init__(self, expected_period_s: float, slot: int, unix_s: float) -> None:
        self.period_s = self._expected_period_s = expected_period_s
        self._origin_s = unix_s
        self._slots: list[int] = []
        self._times_s: list[float] = []
        self._mean_slot = self._mean_s = self._slot_squares = self._products = 0.0
        self.add(slot, unix_s)

    def add(self, slot: int, unix_s: float) -> None:
        """Welford's update of the least-squares line."""
        time_s, from_mean = unix_s - self._origin_s, slot - self._mean_slot
        self._slots.append(slot)
        self._times_s.append(time_s)
        self._mean_slot += from_mean / len(self._slots)
        self._mean_s += (time_s - self._mean_s) / len(self._slots)
        self._slot_squares += from_mean * (slot - self._mean_slot)
        self._products += from_mean * (time_s - self._mean_s)
        prior = _PRIOR_WEIGHT * self._expected_period_s
        self.period_s = (self._products + prior) / (self._slot_squares + _PRIOR_WEIGHT)

    def time_s(self, slot: int) -> float:
        return self._origin_s + self._mean_s + (slot - self._mean_slot) * self.period_s

    def repeats(self, unix_s: float) -> bool:
        """Whether this is the time of the last frame again."""
        return abs(unix_s - self._origin_s - self._times_s[-1]) < 0.05 * self.period_s

    def slot_of(self, unix_s: float) -> int | None:
        """It may lie in the next block. None after a stall, or if time ran backwards."""
        gap_s, last = unix_s - self._origin_s - self._times_s[-1], self._slots[-1]
        if not 0 < gap_s < max(_LONGEST_GAP_S, 4 * self.period_s):
            return None
        steps = max(1, round((unix_s - self.time_s(last)) / self.period_s))
        return last + steps if steps <= BLOCK_FRAMES else None

    @property
    def uneven(self) -> bool:
        """Whether the frames stray from the grid, as when the camera changes its rate."""
        misses_s = np.array(self._times_s) - np.array(self._slots) * self.period_s
        return bool(misses_s.std() > _UNEVEN_PERIODS * self.period_s)

    @property
    def next_period_s(self) -> float:
        """What the next block should expect: at half the rate, not every second slot empty."""
        if len(self._slots) < 16:
            return self._expected_period_s
        usual_s = float(np.median(np.diff(self._times_s)))
        return self.period_s if abs(usual_s / self.period_s - 1) < 0.3 else usual_s
