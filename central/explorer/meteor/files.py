"""One meteor as a file."""

import json
from typing import Any

from archive.web.site import File, Json, NotFoundError, Request
from central.explorer.meteor import record, story
from central.explorer.reading import reading
from central.export import gmn_lines
from schemas.formats.kml import Placemark, Position, kml_document

_MATRICES = "state", "state_covariance", "element_covariance"
_OF_A_CAMERA = (
    *("camera", "latitude_deg", "longitude_deg", "displaced"),
    *("rejection", "used_points", "rms_arcsec", "clock_offset_s"),
)


def as_json(request: Request) -> Json:
    """The row of `trajectories`, with its recipe and each camera's points in columns."""
    with reading(request.folder) as db:
        row = record.trajectory(db, request.names["id"])
        views, recipe = record.views(db, row["id"]), record.recipe(db, row)
    row |= {name: json.loads(row[name] or "null") for name in _MATRICES}
    row["recipe"] = recipe
    return Json(row | {"contributions": [_contribution(view) for view in views]})


def as_gmn(request: Request) -> File:
    with reading(request.folder) as db:
        row = record.trajectory(db, request.names["id"])
    text = "".join(gmn_lines([row]))
    return File(text.encode(), "text/plain; charset=utf-8", f"{row['id']}.txt")


def as_kml(request: Request) -> File:
    with reading(request.folder) as db:
        row = record.trajectory(db, request.names["id"])
        views = record.views(db, row["id"])
    ends = [
        Position(row[f"{end}_lat_deg"], row[f"{end}_lon_deg"], 1000 * row[f"{end}_height_km"])
        for end in ("begin", "end")
    ]
    link = f"{request.origin}/meteor/{row['id']}"
    marks = [
        Placemark(row["id"], "line", ends, story.summary(row), link, row["begin_utc"]),
        Placemark("Ground track", "line", ends, on_ground=True),
        *(_camera_mark(view) for view in views if view.row["code"]),
    ]
    content = kml_document(f"{story.headline(row)}, {story.when(row)}", marks)
    return File(content, "application/vnd.google-earth.kml+xml", f"{row['id']}.kml")


def thumbnail(request: Request) -> File:
    sql = "SELECT jpeg FROM thumbnails WHERE trajectory = :id AND camera = :camera AND part = :part"
    with reading(request.folder) as db:
        if found := db.execute(sql, dict(request.names)).fetchone():
            return File(found["jpeg"], "image/jpeg")
    raise NotFoundError("there is no such picture; those of the oldest meteors are not kept")


def _camera_mark(view: record.View) -> Placemark:
    place = Position(view.row["latitude_deg"], view.row["longitude_deg"])
    note = "Shown up to 2 km from where it stands." if view.row["displaced"] else ""
    return Placemark(view.camera, "point", [place], note, colour=view.colour, on_ground=True)


def _contribution(view: record.View) -> dict[str, Any]:
    return {name: view.row[name] for name in _OF_A_CAMERA} | {"points": vars(view.points)}
