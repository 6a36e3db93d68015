"""The page of one detection, and its pin."""

from typing import Any
from urllib.parse import quote

import numpy as np

from archive.pruning.pins import pin_event, unpin_event
from archive.store import Archive
from archive.web.site import Json, Page, Request
from schemas.errors import MeteornetError
from schemas.records import Block, Calibration, Detection, Points
from sky.frames import azimuth_altitude_deg
from sky.geodesy import Site
from sky.vectors import separation_deg, unit_vector
from station.pages.detection import plots
from station.pages.detection.files import offered
from station.pages.detection.finding import named
from station.pages.detection.pictures import plan_clip, reel_of
from station.pages.nights.summary import night_title
from station.pages.sightings import REASON, Sighting, reading, shower_label, sightings

_RESIDUAL_SCALE = 100
_NEIGHBOUR = f"""SELECT detections.id FROM detections CROSS JOIN blocks ON blocks.id = block
    WHERE (begin_utc, detections.id) {{}} (:utc, :id) AND ({REASON} IS NULL) = :meteor
    AND begin_utc BETWEEN date(:night, '-1 day') AND date(:night, '+3 days') AND night = :night
    ORDER BY begin_utc {{way}}, detections.id {{way}} LIMIT 1"""
_STANDING = """SELECT night, id IN (SELECT block FROM spared) AS spared,
        EXISTS (SELECT 1 FROM acknowledged WHERE revision > after AND revision <= upto) AS sent,
        (SELECT receipt ->> 'explorer_url' FROM sync) AS explorer_url
    FROM blocks WHERE id = ?"""


def page(request: Request) -> Page:
    with reading(request.folder) as archive:
        block, detection = named(archive, request)
        [seen] = sightings(archive, "detections.id = ?", block.detection_id(detection))
        standing = archive.db.execute(_STANDING, (block.id,)).fetchone()
        sql = "SELECT * FROM outcomes WHERE detection = ?"
        points = detection.points[np.argsort(detection.points.frame)]
        values = {
            "seen": seen,
            "block": block,
            "detection": detection,
            "camera": archive.camera,
            "standing": standing,
            "night_title": night_title(standing["night"]),
            "shower": shower_label(seen.shower),
            "outcome": archive.db.execute(sql, (seen.id,)).fetchone(),
            "orbit_url": _orbit_url(standing["explorer_url"], seen.orbit),
            "downloads": offered(archive, block, detection, seen.track.on_sky),
            "sky": _on_sky(block, points, archive.camera.site) if seen.track.on_sky else None,
            "light_curve": plots.light_curve(points, block.fps),
            **_neighbours(archive, seen, standing["night"]),
            **_footage(archive, block, detection, seen),
            **_stars(block.calibration, block.start_s),
        }
    return Page("detection.html", values)


def pin(request: Request) -> Json:
    return Json({"blocks": pin_event(request.folder, _block_id(request))})


def unpin(request: Request) -> Json:
    return Json({"blocks": unpin_event(request.folder, _block_id(request))})


def _block_id(request: Request) -> str:
    with reading(request.folder) as archive:
        return named(archive, request)[0].id


def _orbit_url(explorer_url: object, orbit: str | None) -> str | None:
    """The address comes from central, so only a web address is made a link."""
    if orbit and isinstance(explorer_url, str) and explorer_url.startswith(("http://", "https://")):
        return f"{explorer_url.rstrip('/')}/meteor/{quote(orbit, safe='')}"
    return None


def _neighbours(archive: Archive, seen: Sighting, night: str) -> dict[str, str | None]:
    """Meteors lead to meteors, and rejected detections to their like."""
    values = {"utc": seen.begin_utc, "id": seen.id, "meteor": not seen.reason, "night": night}
    found = {}
    for name, sign, way in ("earlier", "<", "DESC"), ("later", ">", "ASC"):
        row = archive.db.execute(_NEIGHBOUR.format(sign, way=way), values).fetchone()
        found[name] = row[0] if row else None
    return found


def _footage(
    archive: Archive, block: Block, detection: Detection, seen: Sighting
) -> dict[str, Any]:
    try:
        reel = reel_of(archive, block)
    except MeteornetError as error:
        return {"clip": None, "fault": str(error) if seen.ff_path else None}
    return {"clip": plan_clip(reel, detection), "raw": bool(reel.files(block.id)[1])}


def _on_sky(block: Block, points: Points, site: Site) -> dict[str, Any]:
    ends = points[np.isfinite(points.ra_deg + points.dec_deg)][np.array([0, -1])]
    directions, times_s = unit_vector(ends.ra_deg, ends.dec_deg), block.times_s(ends)
    length_deg, lasted_s = float(separation_deg(*directions)), float(np.ptp(times_s))
    horizon = azimuth_altitude_deg(directions, site, times_s)
    return {
        "length_deg": length_deg,
        "speed_deg_s": length_deg / lasted_s if lasted_s else None,
        "ends": np.column_stack([ends.ra_deg, ends.dec_deg, *horizon]).tolist(),
    }


def _stars(calibration: Calibration | None, unix_s: float) -> dict[str, Any]:
    """`marks` are each star's place, and the end of its magnified residual."""
    if calibration is None:
        return {"marks": [], "residuals": None, "photometry": None}
    stars = calibration.stars[: plots.MOST_DOTS]
    places = np.column_stack([stars.x_px, stars.y_px])
    misses = np.nan_to_num(np.column_stack([stars.residual_x_px, stars.residual_y_px]))
    marks = np.hstack([places, places + _RESIDUAL_SCALE * misses])
    return {
        "marks": marks[np.isfinite(marks.sum(axis=1))].round(1).tolist(),
        "residuals": plots.residuals(calibration),
        "photometry": plots.photometry(calibration, unix_s),
    }
