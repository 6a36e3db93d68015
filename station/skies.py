"""Star lists to fit a plate on, from FF files, videos, pictures, or the station's own archive."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import cv2
import numpy as np

from archive.store import SETTINGS_NAME, Archive
from schemas.errors import FileError, MeteornetError
from schemas.formats.ff import read_ff
from schemas.formats.names import time_in_name
from schemas.formats.photo import PHOTO_SUFFIXES, read_photo
from schemas.progress import Progress, tracked
from schemas.records import CLOCK_FLAG, Stars, block_id
from sky.times import from_iso
from sky.vectors import Array
from station.calibration.blind.solve import StarList
from station.processing.context import Context
from station.processing.sources import find_inputs, without_strangers
from station.stars.extract import find_stars
from station.view import View

MOST_LISTS = 8
_MOST_FF_FILES = 48
_WIDEST_SEARCHED_PX = 2000
# The sky turns by 2.5 degrees in this time, which brings stars to new parts of the lens.
_APART_S = 600.0
_NIGHT_S = 12 * 3600.0


def lists_in_files(
    archive: Archive,
    paths: Sequence[Path],
    time_s: float | None,
    context: Context,
    progress: Progress,
) -> tuple[list[StarList], list[FileError]]:
    """The star lists of the best pictures, and the files that could not be used.

    `time_s` is that of a picture, or of a video's first frame. Many FF files are only sampled.
    """
    photos = [path for path in paths if path.suffix.lower() in PHOTO_SUFFIXES]
    found = without_strangers(archive, find_inputs(path for path in paths if path not in photos))
    if time_s is not None and len(photos) + len(found.videos) != 1:
        raise MeteornetError("a time is for one picture or video")
    sources = sorted(found.sources, key=lambda source: source.name.start_s)
    sample = sources[:: len(sources) // _MOST_FF_FILES + 1]
    readers: list[tuple[Path, Callable[[Path], Iterator[tuple[Array, float]]]]] = [
        *((source.path, partial(_ff_image, context=context)) for source in sample),
        *((path, partial(_video_images, context=context, start_s=time_s)) for path in found.videos),
        *((path, partial(_photo_image, unix_s=time_s)) for path in photos),
    ]
    lists = []
    for path, read in tracked(readers, "Finding stars", progress):
        try:
            for image, unix_s in read(path):
                lists.append(StarList(_stars(image, path, context), unix_s))
        except FileError as problem:
            found.problems.append(problem)
    chosen = _richest_apart([(len(each.stars), each.unix_s) for each in lists])
    return [lists[n] for n in chosen], found.problems


def lists_in_archive(
    archive: Archive, least_stars: int, since_s: float = 0.0, until_s: float | None = None
) -> list[StarList]:
    """The best star lists of the last night on which a block had `least_stars`."""
    usable = """FROM blocks JOIN block_stars ON block = id WHERE id BETWEEN :first AND :last
        AND star_count >= :least AND flags NOT LIKE '%' || :flag || '%'"""
    values = {
        "first": block_id(archive.camera.code, since_s),
        "last": block_id(archive.camera.code, until_s or time.time()),
        "least": least_stars,
        "flag": CLOCK_FLAG,
    }
    sql = f"SELECT start_utc {usable} ORDER BY id DESC LIMIT 1"
    if not (last := archive.db.execute(sql, values).fetchone()):
        return []
    values["first"] = block_id(archive.camera.code, max(from_iso(last[0]) - _NIGHT_S, since_s))
    sql = f"SELECT id, star_count, start_utc, frames / fps / 2 {usable}"
    rows = archive.db.execute(sql, values).fetchall()
    skies = [(count, from_iso(start) + half_s) for _, count, start, half_s in rows]
    return [
        StarList(archive.stars(rows[n][0]) or Stars.of(), skies[n][1])
        for n in _richest_apart(skies)
    ]


def _richest_apart(skies: list[tuple[int, float]]) -> list[int]:
    """Of star counts and times, the indices of the richest that are well apart, in time order."""
    richest = sorted(range(len(skies)), key=skies.__getitem__, reverse=True)
    chosen: list[int] = []
    for n in richest:
        apart = len(skies) <= MOST_LISTS or all(
            abs(skies[n][1] - skies[other][1]) >= _APART_S for other in chosen
        )
        if apart and len(chosen) < MOST_LISTS:
            chosen.append(n)
    return sorted(chosen, key=lambda n: skies[n][1])


def _ff_image(path: Path, context: Context) -> Iterator[tuple[Array, float]]:
    ff = read_ff(path)
    yield ff.ave_pixel, ff.name.start_s + ff.frames / (ff.fps or context.settings.camera.fps) / 2


def _video_images(
    path: Path, context: Context, start_s: float | None
) -> Iterator[tuple[Array, float]]:
    # Imported here, because a decoder takes long to load and FF files need none.
    from station.capture.video import average_images

    return islice(average_images(path, context.settings.camera, start_s), MOST_LISTS)


def _photo_image(path: Path, unix_s: float | None) -> Iterator[tuple[Array, float]]:
    yield read_photo(path), time_in_name(path, "was taken") if unix_s is None else unix_s


def _stars(image: Array, path: Path, context: Context) -> Stars:
    """A large picture is binned first, for its stars are wider than the finder expects."""
    view, (height, width) = context.view, image.shape
    if image.shape != view.usable.shape:
        sizes = "it has {} x {} pixels, and {} says {} x {}"
        cause = sizes.format(width, height, SETTINGS_NAME, *view.usable.shape[::-1])
        raise FileError(path, f"{cause}; a plate holds for one size only")
    step = (width - 1) // _WIDEST_SEARCHED_PX + 1
    if step == 1:
        return find_stars(image, view, context.settings.stars)

    def binned(picture: Array) -> Array:
        whole = picture[: height // step * step, : width // step * step]
        return cv2.resize(whole, (width // step, height // step), interpolation=cv2.INTER_AREA)

    mask = binned(view.usable * np.uint8(255)) == 255
    small = View(view.camera, mask, None if view.flat is None else binned(view.flat))
    stars = find_stars(binned(image), small, context.settings.stars)
    x_px, y_px = ((each + 0.5) * step - 0.5 for each in (stars.x_px, stars.y_px))
    return replace(stars, x_px=x_px, y_px=y_px, intensity=stars.intensity * step**2)
