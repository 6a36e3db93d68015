"""The best plate for a block that may have no usable stars, and how far to trust it."""

from dataclasses import dataclass, replace
from typing import Literal

from archive.store import Archive
from schemas.records import Block, Calibration, Stars
from station.calibration.recalibrate import recalibrate
from station.positions import on_sky
from station.processing.calibrator import middle_s
from station.processing.context import Context

_RECENT_S, _SAME_NIGHT_S = 900, 12 * 3600
_UNFITTED = "the block has no fit on its own stars"
_GOOD_FIT = """SELECT block FROM calibrations WHERE block {} ? AND failure IS NULL
    AND matched_count ORDER BY block {} LIMIT 1"""


@dataclass(frozen=True)
class PlateChoice:
    """`advice` tells the user where the calibration comes from."""

    source: Literal["own", "refitted", "nearest", "base", "none"]
    trust: Literal["good", "warn", "bad"]
    advice: str
    calibration: Calibration | None = None


def choose_plate(
    archive: Archive, context: Context, block: Block, stars: Stars | None
) -> PlateChoice:
    held = block.calibration
    if held and not held.failure and len(held.stars):
        return PlateChoice("own", "good", f"This block's own fit, {_quality(held)}.", held)
    nearest = _nearest_fit(archive, block)
    apart_s = abs(nearest.start_s - block.start_s) if nearest else float("inf")
    seed = nearest.calibration.plate if nearest and nearest.calibration else None
    seed = seed or context.plate or (held.plate if held else None)
    if seed is None:
        advice = "The station has no plate. Picks are saved in pixels, with no magnitudes or ECSV."
        return PlateChoice("none", "bad", advice)
    if stars is not None:
        settings, recent = context.settings.calibration, apart_s <= _RECENT_S
        for plate in (seed, context.plate) if context.plate not in (None, seed) else (seed,):
            assert plate
            fit = recalibrate(plate, stars, middle_s(block), context.view, settings, False, recent)
            if not fit.failure:
                advice = f"Refitted on this block's stored stars, {_quality(fit)}."
                return PlateChoice("refitted", "good", advice, fit)
    # The failure stays, so that central trusts this plate for what a person has checked alone.
    borrowed = Calibration(seed, failure=held.failure if held else _UNFITTED)
    if nearest:
        return _from_nearest(nearest.start_s - block.start_s, borrowed)
    advice = (
        "The base plate, which no stars of this block confirm. Positions may be off by 10 arcmin,"
        " or by far more if the camera has moved, and magnitudes by 1."
    )
    return PlateChoice("base", "bad", advice, borrowed)


def with_plate(block: Block, choice: PlateChoice) -> Block:
    """A new fit on the block's own stars serves its automatic detections too."""
    block = replace(block, calibration=choice.calibration)
    return on_sky(block) if choice.source == "refitted" else block


def _nearest_fit(archive: Archive, block: Block) -> Block | None:
    sides = (_GOOD_FIT.format("<", "DESC"), _GOOD_FIT.format(">", "ASC"))
    found = [archive.block(row[0]) for sql in sides for row in archive.db.execute(sql, (block.id,))]
    return min(filter(None, found), key=lambda b: abs(b.start_s - block.start_s), default=None)


def _from_nearest(after_s: float, borrowed: Calibration) -> PlateChoice:
    when = f"{_span(abs(after_s))} {'later' if after_s > 0 else 'earlier'}"
    said = f"This block's stars give no fit, so the plate is from {when}."
    if abs(after_s) <= _RECENT_S:
        advice = f"{said} Positions should hold to an arcmin; cloud would dim the magnitudes."
        return PlateChoice("nearest", "good", advice, borrowed)
    if abs(after_s) <= _SAME_NIGHT_S:
        advice = f"{said} In a night a camera drifts by up to 10 arcmin and 1 magnitude."
        return PlateChoice("nearest", "warn", advice, borrowed)
    return PlateChoice("nearest", "bad", f"{said} The camera may have moved since.", borrowed)


def _span(span_s: float) -> str:
    for unit, unit_s in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if span_s >= 2 * unit_s:
            return f"{span_s / unit_s:.0f} {unit}"
    return f"{span_s:.0f} seconds"


def _quality(fit: Calibration) -> str:
    if fit.residual_px is None:
        return f"on {len(fit.stars)} stars"
    residual_arcmin = 60 * fit.residual_px / fit.plate.scale_px_deg
    return f"on {len(fit.stars)} stars, with a median residual of {residual_arcmin:.1f} arcmin"
