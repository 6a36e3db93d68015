"""The winds above one place, as a balloon or a weather model gives them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sounding:
    """Each row begins with a height above sea level in metres, and the rows rise.

    `winds` has the m/s towards the north and the east, and `air` the density in kg/m3 and the
    temperature in K, or None. `guesses` says what had to be assumed to read the file.
    """

    name: str
    winds: tuple[tuple[float, float, float], ...]
    air: tuple[tuple[float, float, float | None], ...] = ()
    unix_s: float | None = None
    place_deg: tuple[float, float] | None = None
    guesses: tuple[str, ...] = ()
