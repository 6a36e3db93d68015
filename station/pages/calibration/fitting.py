"""Fitting the page's pairs, finding more of them, and what to beware of in the result."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import cv2
import numpy as np

from archive.images import FLAT_NAME
from archive.store import Archive
from schemas.errors import MeteornetError
from sky.plate import Plate
from station.calibration.blind.guards import part_of_image
from station.calibration.blind.solve import Solution, grow, solve_blind
from station.calibration.field import tolerance_scale
from station.calibration.fitting.blends import with_blends_and_colours
from station.calibration.fitting.fit import PlateFit, fit_plate, stars_needed
from station.calibration.fitting.pairs import StarPairs
from station.pages.calibration.asked import MOST_PICTURES, Pair, Work, checked_plate, refusing
from station.pages.calibration.stars import stars_of, time_of
from station.processing.context import load_view

_MEASURED = [name for name in Pair.__dataclass_fields__ if name != "block"]
_RESIDUALS = (
    *("residual_x_px", "residual_y_px", "residual_arcmin", "residual_mag"),
    *("used", "used_for_light"),
)
_SAME_STAR_PX, _SAME_STAR_DEG = 1.0, 1e-3
_OUTLIER_SHARE = 0.2
_PAIRS_FOR_A_START = 3


@dataclass(frozen=True)
class Fitted:
    """`plates` has that of each picture, by block, and `pairs` have their residuals."""

    plate: Plate
    plates: dict[str, Plate]
    pairs: list[dict[str, Any]]
    stars: int
    median_px: float
    mean_arcmin: float
    concerns: list[str]


def refit(archive: Archive, work: Work) -> Fitted:
    start, times_s = _start(archive, work), _times_s(archive, work)
    columns = {name: [getattr(pair, name) for pair in work.pairs] for name in _MEASURED}
    pairs = StarPairs.of(unix_s=[times_s[pair.block] for pair in work.pairs], **columns)
    for values, side in zip((pairs.x_px, pairs.y_px), start.size, strict=True):
        if ((values < 0) | (values >= side)).any():
            raise MeteornetError("a paired star lies outside the picture")
    has_flat = (archive.folder / FLAT_NAME).exists()
    with refusing("there is no fit"):
        blended = with_blends_and_colours(pairs, start.scale_px_deg)
        fit = fit_plate(
            start, blended, work.lens, refraction=work.refraction, fit_vignetting=not has_flat
        )
    by_time = dict(zip(pairs.times_s.tolist(), fit.plates, strict=True))
    median_px = float(np.median(np.hypot(fit.residual_x_px, fit.residual_y_px)[fit.used]))
    return Fitted(
        checked_plate(fit.plate, archive.camera),
        {block: by_time[unix_s] for block, unix_s in times_s.items() if unix_s in by_time},
        [
            asdict(pair) | {name: getattr(fit, name)[row] for name in _RESIDUALS}
            for row, pair in enumerate(work.pairs)
        ],
        int(fit.used.sum()),
        median_px,
        fit.mean_arcmin,
        list(_concerns(archive, work, fit, pairs[fit.used], median_px)),
    )


def solve(archive: Archive, work: Work) -> Fitted:
    """Start afresh on the picture on show. A plate, if there is one, is only a hint."""
    view = load_view(archive.folder, archive.settings)
    seen = stars_of(archive, work.block, view)
    found = solve_blind([seen], view, work.lens, _start(archive, work) if work.plate else None)
    return _with_matches(archive, replace(work, pairs=()), found)


def match_more(archive: Archive, work: Work) -> Fitted:
    """Add pairs in the picture on show. Those that are there already stay."""
    view, start = load_view(archive.folder, archive.settings), _start(archive, work)
    if sum(pair.block == work.block for pair in work.pairs) >= _PAIRS_FOR_A_START:
        start = refit(archive, work).plates[work.block]
    found = grow(start, [stars_of(archive, work.block, view)], view, work.lens)
    return _with_matches(archive, work, found)


def _with_matches(archive: Archive, work: Work, found: Solution | str) -> Fitted:
    if isinstance(found, str):
        raise MeteornetError(f"{found} (try a clearer picture, or pair stars by hand)")
    rows = np.column_stack([getattr(found.pairs, name) for name in _MEASURED])[found.fit.used]
    matches = [Pair(work.block, *row) for row in rows.tolist()]
    kept = [pair for pair in work.pairs if not _shares_a_star(pair, matches)]
    plate = found.fit.plate
    # The solver takes another model if the chosen one does not fit.
    return refit(
        archive, replace(work, plate=plate, lens=plate.distortion, pairs=(*kept, *matches))
    )


def _shares_a_star(pair: Pair, others: Sequence[Pair]) -> bool:
    return any(
        abs(pair.x_px - other.x_px) + abs(pair.y_px - other.y_px) < _SAME_STAR_PX
        or abs(pair.ra_deg - other.ra_deg) + abs(pair.dec_deg - other.dec_deg) < _SAME_STAR_DEG
        for other in others
        if other.block == pair.block
    )


def _start(archive: Archive, work: Work) -> Plate:
    if work.plate is None:
        raise MeteornetError("there is no plate to start from; give a rough pointing first")
    return checked_plate(work.plate, archive.camera)


def _times_s(archive: Archive, work: Work) -> dict[str, float]:
    blocks = {pair.block for pair in work.pairs}
    if len(blocks) > MOST_PICTURES:
        raise MeteornetError(f"the pairs are of {len(blocks)} pictures; use up to {MOST_PICTURES}")
    return {block: time_of(archive, block) for block in blocks}


def _concerns(
    archive: Archive, work: Work, fit: PlateFit, used: StarPairs, median_px: float
) -> Iterator[str]:
    settings, outliers = archive.settings.calibration, len(work.pairs) - len(used)
    limit_px = settings.residual_px * tolerance_scale(fit.plate.size)
    if fit.pointing_only:
        needed = stars_needed(work.lens)
        yield f"Only pointing and scale were fitted: this lens model needs {needed} pairs."
    elif len(used) < settings.least_stars:
        yield f"The fit rests on {len(used)} stars; {settings.least_stars} or more are safer."
    if not median_px <= limit_px:
        yield f"The median residual is {median_px:.2f} px; the station asks for {limit_px:.2f} px."
    corrected = fit.plate.photometry.vignetting_rad_px or (archive.folder / FLAT_NAME).exists()
    if not (fit.pointing_only or corrected):
        yield "Too few stars to fit the vignetting: magnitudes will be off towards the edges."
    if outliers > _OUTLIER_SHARE * len(work.pairs):
        yield f"{outliers} of the {len(work.pairs)} pairs are outliers."
    if not fit.pointing_only and (bare := _bare_parts(archive, used)):
        yield f"No stars hold the lens model at the {', '.join(bare)}."


def _bare_parts(archive: Archive, used: StarPairs) -> list[str]:
    """The ninths of the picture that are mostly sky, and have no pair."""
    usable = load_view(archive.folder, archive.settings).usable
    sky = cv2.resize(usable.astype(np.float32), (3, 3), interpolation=cv2.INTER_AREA) > 0.5
    counts = np.histogram2d(used.y_px, used.x_px, 3, [(0, side) for side in usable.shape])[0]
    return [part_of_image((3, 3), column, row) for row, column in np.argwhere(sky & (counts == 0))]
