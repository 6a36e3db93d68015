"""What a station measures, from the camera down to the points of a meteor."""

import re
import unicodedata
import zlib
from dataclasses import dataclass, field
from statistics import median
from typing import Literal

import numpy as np

from schemas.columns import Columns, column
from schemas.version import SOFTWARE
from sky.geodesy import Site
from sky.plate import Plate
from sky.times import to_datetime
from sky.vectors import Array

BLOCK_FRAMES = 256
MOST_POINTS = 20_000
CLOCK_FLAG = "clock"
"""The flag of a block whose times cannot be trusted."""
MOVED_FLAG = "moved"
"""The flag of the first block that was calibrated after the camera had turned."""
FRAGMENT = "a lesser fragment of a meteor that was reduced by hand"
"""The rejection of such a track, which is kept and synced but gives no orbit of its own."""
_LONGEST_CODE = 40
_CODE = re.compile(rf"[^\W_][\w.-]{{0,{_LONGEST_CODE - 1}}}")


def check_code(code: str) -> str:
    """A station code names folders and files, so it must be safe as such a name."""
    if not _CODE.fullmatch(code):
        raise ValueError(
            f"{code[:60]!r} is not a station code: use up to 40 letters, digits, '.', '-' and '_',"
            " beginning with a letter or digit"
        )
    return code


def code_from_rms(name: str) -> str:
    """The station code for what RMS calls a camera, which can be any part of a file's name.

    `Back yard` becomes `Back_yard`. A name that is too long ends in a checksum of the whole.
    """
    code = re.sub(r"[^\w./-]+", "_", unicodedata.normalize("NFC", name)).lstrip("_.-")
    if len(code) > _LONGEST_CODE:
        code = f"{code[: _LONGEST_CODE - 9]}-{zlib.crc32(code.casefold().encode()):08x}"
    return check_code(code if code[:1].isalnum() else name)


def same_code(a: str, b: str) -> bool:
    """Letter case does not tell cameras apart."""
    return a.casefold() == b.casefold()


def block_id(station: str, start_s: float) -> str:
    """`UK0006_20220914_200017_020`: the station and the time, as in the name of an FF file."""
    return f"{station}_{to_datetime(start_s):%Y%m%d_%H%M%S_%f}"[:-3]


@dataclass(frozen=True)
class Camera:
    """A camera as the network knows it. Its site is published only if `share_position`."""

    code: str
    site: Site
    width_px: int
    height_px: int
    fps: float
    share_position: bool = False

    def __post_init__(self) -> None:
        check_code(self.code)


@dataclass(frozen=True, eq=False)
class Points(Columns):
    """A meteor, frame by frame.

    `frame` counts from the start of the block and includes the rolling-shutter fraction, so a
    point's time is the block's start plus `frame / fps`. Sky positions are J2000 with refraction
    removed; they and the apparent magnitudes are NaN until there is a plate.
    """

    frame: Array = column(4)
    x_px: Array = column(2)
    y_px: Array = column(2)
    ra_deg: Array = column(6)
    dec_deg: Array = column(6)
    intensity: Array = column(0)
    mag: Array = column(2)
    background: Array = column(0)
    snr: Array = column(2)
    saturated_px: Array = column(0)


@dataclass(frozen=True, eq=False)
class Stars(Columns):
    """The stars found in a block's average image. `fwhm_px` is that of a round Gaussian."""

    x_px: Array = column(2)
    y_px: Array = column(2)
    intensity: Array = column(0)
    amplitude: Array = column(0)
    fwhm_px: Array = column(3)
    background: Array = column(0)
    snr: Array = column(2)
    saturated_px: Array = column(0)


@dataclass(frozen=True, eq=False)
class MatchedStars(Columns):
    """Image stars paired with catalogue stars. Residuals are measured minus predicted."""

    x_px: Array = column(2)
    y_px: Array = column(2)
    intensity: Array = column(0)
    ra_deg: Array = column(5)
    dec_deg: Array = column(5)
    mag: Array = column(2)
    residual_x_px: Array = column(2)
    residual_y_px: Array = column(2)


@dataclass(frozen=True)
class Calibration:
    """The plate of one block. `failure` says why it could not be refitted on that block's stars."""

    plate: Plate
    stars: MatchedStars = field(default_factory=MatchedStars.of)
    failure: str | None = None

    @property
    def residual_px(self) -> float | None:
        """The median distance between measured and predicted stars."""
        distances = np.hypot(self.stars.residual_x_px, self.stars.residual_y_px)
        # For each block that is ingested, and np.median takes several times as long.
        known = np.sort(distances[np.isfinite(distances)]).tolist()
        return float(median(known)) if known else None


@dataclass(frozen=True)
class Detection:
    """One moving object in one block. `number` counts from 1 within the block and kind.

    `rejection` says why it is not a meteor. A manual reduction takes the place of an automatic
    detection of the same meteor.
    """

    number: int
    points: Points
    kind: Literal["automatic", "manual"] = "automatic"
    rejection: str | None = None
    fireball: bool = False

    def __post_init__(self) -> None:
        if not 0 < len(self.points) <= MOST_POINTS:
            raise ValueError(f"a detection has 1 to {MOST_POINTS} points, not {len(self.points)}")


@dataclass(frozen=True)
class Block:
    """One run of video frames (one FF file) and all that was measured in it.

    It is the unit that is stored, replaced and synced. `start_s` is the time of frame 0, and
    `first_frame` the counter in the file's name. `software` made the measurements, and `recipe`
    is a digest of what they were made with. `flags` are words that mark doubtful data.
    `file_station` is the code in the file's name, where that is not the station's own.
    `mask` is the `coarse_mask` that it was searched with, or None for the whole picture.
    """

    station: str
    start_s: float
    fps: float
    frames: int = BLOCK_FRAMES
    first_frame: int = 0
    software: str = SOFTWARE
    recipe: str | None = None
    star_count: int | None = None
    limiting_mag: float | None = None
    dropped_frames: int | None = None
    flags: tuple[str, ...] = ()
    file_station: str | None = None
    calibration: Calibration | None = None
    detections: tuple[Detection, ...] = ()
    mask: str | None = None

    def __post_init__(self) -> None:
        check_code(self.station)
        check_code(self.file_station or self.station)
        if not 0.01 <= self.fps <= 10_000:
            raise ValueError(f"{self.fps} is not a frame rate")

    @property
    def id(self) -> str:
        return block_id(self.station, self.start_s)

    def detection_id(self, detection: Detection) -> str:
        """The block's id with `_1`, `_2`..., or `_m1`... for manual reductions."""
        return f"{self.id}_{'m' * (detection.kind == 'manual')}{detection.number}"

    def times_s(self, points: Points) -> Array:
        return np.asarray(self.start_s + points.frame / self.fps)
