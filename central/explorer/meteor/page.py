"""The page of one meteor, gathered from its parts."""

import json

from archive.web.site import Page, Request
from central.explorer.fireballs.link import has_analysis
from central.explorer.meteor import record, similar, story
from central.explorer.meteor.covariance import spreads
from central.explorer.meteor.flight_plots import flight_plots
from central.explorer.meteor.ground_track import ground_track
from central.explorer.meteor.solar_system import scene
from central.explorer.meteor.values import grouped_values
from central.explorer.places import place
from central.explorer.reading import reading
from central.review.public import review_notice
from sky.showers import shower_name

_PICTURES = """SELECT camera, part, straightened FROM thumbnails WHERE trajectory = ?
    ORDER BY camera, part LIMIT 24"""


def meteor_page(request: Request) -> Page:
    with reading(request.folder) as db:
        row = record.trajectory(db, request.names["id"])
        views, recipe = record.views(db, row["id"]), record.recipe(db, row)
        earlier, later = record.neighbours(db, row)
        pictures = db.execute(_PICTURES, (row["id"],)).fetchall()
        review, analysed = review_notice(db, row["id"]), has_analysis(db, row["id"])
    values = {
        "row": row,
        "origin": request.origin,
        "earlier": earlier,
        "later": later,
        "headline": story.headline(row),
        "when": story.when(row),
        "place": place(row["begin_lat_deg"], row["begin_lon_deg"]),
        "summary": story.summary(row),
        "shower_name": row["shower"] and shower_name(row["shower"]),
        "path_km": story.path_km(row),
        "pictures": pictures,
        "views": views,
        "displaced": any(view.row["displaced"] for view in views),
        "ground_track": ground_track(row, views),
        "plots": flight_plots(row, views) if views else {},
        "scene": scene(row),
        "groups": grouped_values(row),
        "state": json.loads(row["state"] or "null"),
        "spreads": spreads(row),
        "similar": similar.similar_orbits(request.folder, row),
        "similar_limit": similar.LIMIT,
        "recipe": recipe,
        "review": review,
        "analysed": analysed,
    }
    return Page("meteor.html", values)
