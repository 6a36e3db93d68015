"""All of a night's meteors in one picture.

Only the light near each track is added, so clouds and aircraft of other moments stay out. A rich
night is gigabytes of FF files, so each request adds what it can in a moment, and the page asks on.
"""

import threading
import time
from dataclasses import dataclass, field

import cv2
import numpy as np

from archive.web.site import File, Json, NotFoundError, Request
from schemas.errors import FileError
from schemas.formats.ff import FourFrames, read_ff
from sky.vectors import Array
from station.pages.memo import Memo
from station.pages.nights.summary import known_night
from station.pages.pictures import jpeg, levels
from station.pages.sightings import Sighting, meteors_of, reading

STEP_S = 1.5
_KEPT_NIGHTS = 12
_REACH = 0.012
"""How far from a track its light is taken, in widths of the picture."""


@dataclass
class _Stack:
    """`sky` is the darkest mean image so far, and `light` what the meteors add to theirs."""

    sky: Array | None = None
    light: Array = field(default_factory=lambda: np.zeros((0, 0), np.uint8))
    added: set[tuple[str, object]] = field(default_factory=set)
    unread: list[str] = field(default_factory=list)

    def add(self, ff: FourFrames, meteor: Sighting) -> None:
        if self.sky is None:
            self.sky, self.light = ff.ave_pixel.copy(), np.zeros_like(ff.ave_pixel)
        elif ff.ave_pixel.shape != self.sky.shape:
            raise FileError(str(meteor.ff_path), "it is not of the size of the night's others")
        elif ff.ave_pixel[::16, ::16].mean() < self.sky[::16, ::16].mean():
            self.sky = ff.ave_pixel.copy()
        reach_px = max(round(_REACH * ff.size[0] * (3 if meteor.fireball else 1)), 2)
        corners = np.array(meteor.track.corners_px).clip(0, np.subtract(ff.size, 1))
        low, high = np.maximum(corners.min(axis=0) - 2 * reach_px, 0), corners.max(axis=0)
        box = np.s_[low[1] : high[1] + 2 * reach_px, low[0] : high[0] + 2 * reach_px]
        light = cv2.subtract(ff.max_pixel[box], ff.ave_pixel[box])
        # The largest of 256 frames is about three deviations up, even where nothing passed.
        light = cv2.subtract(light, np.full_like(light, min(int(np.median(light)) * 3 // 2, 40)))
        near = np.zeros_like(light)
        cv2.polylines(near, [(corners - low).astype(np.int32)], False, (255,), 2 * reach_px)
        soft = cv2.blur(near, (reach_px, reach_px))
        np.maximum(self.light[box], cv2.multiply(light, soft, scale=1 / 255), out=self.light[box])


_STACKS: Memo[_Stack] = Memo(_KEPT_NIGHTS)
_WORKING = threading.Lock()


def progress(request: Request) -> Json:
    with _WORKING:
        stack, left = _advanced(request)
        return Json({"added": len(stack.added), "left": left, "unread": stack.unread})


def picture(request: Request) -> File:
    """As far as it has come."""
    with _WORKING:
        stack, _ = _advanced(request)
        if stack.sky is None:
            raise NotFoundError("the station holds no readable image of this night's meteors")
        sky = cv2.LUT(stack.sky, levels(stack.sky)) // 2
        lifted = np.asarray(255 * np.minimum(np.arange(256) / 150, 1) ** 0.8, np.uint8)
        return jpeg(cv2.add(sky, cv2.LUT(stack.light, lifted)))


def _advanced(request: Request) -> tuple[_Stack, int]:
    """The stack, and the number of meteors that it still lacks."""
    with reading(request.folder) as archive:
        night = known_night(archive, request.names["night"])
        meteors = meteors_of(archive, night)
    wanted = {(each.id, each.track.corners_px): each for each in meteors if each.ff_path}
    stack = _STACKS.get((request.folder, archive.id, night), _Stack)
    if not stack.added <= wanted.keys():
        # Light cannot be taken out again.
        stack.sky, stack.added, stack.unread = None, set(), []
    until_s = time.monotonic() + STEP_S
    for key, meteor in wanted.items():
        if key not in stack.added:
            try:
                stack.add(read_ff(request.folder / str(meteor.ff_path)), meteor)
            except FileError:
                stack.unread.append(meteor.id)
            stack.added.add(key)
            if time.monotonic() > until_s:
                break
    return stack, len(wanted) - len(stack.added)
