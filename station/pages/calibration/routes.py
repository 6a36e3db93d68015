"""The addresses of the calibration page. Looking needs no secret; fitting and saving do."""

from collections.abc import Callable
from dataclasses import astuple

import numpy as np

from archive.store import Archive
from archive.web.site import Answer, File, Json, Page, Request, Route
from sky.distortion import MODELS
from station.calibration.fitting.rough import rough_plate
from station.pages.calibration import blocks, fitting, masks, overlay, versions
from station.pages.calibration.asked import (
    Aim,
    Click,
    NewMask,
    NewPlate,
    Nights,
    Work,
    plate_in_query,
    query,
    refusing,
)
from station.pages.calibration.grid import grid_lines
from station.pages.calibration.stars import star_at, stars_of, time_of
from station.pages.pictures import four_frames, png
from station.processing.context import load_view


def _page(archive: Archive, request: Request) -> Page:
    nights = blocks.nights_with_pictures(archive)
    first = blocks.clearest_recent(archive, nights)
    if first is None:
        return Page("calibration_empty.html", {"versions": versions.listed(archive)})
    return Page("calibration.html", {"nights": nights, "first": first, "models": MODELS})


def _night(archive: Archive, request: Request) -> Json:
    pictures = blocks.pictures_of(archive, request.names["night"])
    return Json({"pictures": pictures, "clearest": blocks.clearest(pictures)})


def _picture(archive: Archive, request: Request) -> File:
    ff = four_frames(archive, request.names["block"])
    return png(ff.max_pixel if request.names["plane"] == "maximum" else ff.ave_pixel)


def _star(archive: Archive, request: Request) -> Json:
    view = load_view(archive.folder, archive.settings)
    return Json(star_at(archive, request.names["block"], view, query(request, Click)))


def _sky(archive: Archive, request: Request) -> Json:
    plate, grid = plate_in_query(request, archive.camera), request.query.get("grid")
    view = load_view(archive.folder, archive.settings)
    seen = stars_of(archive, request.names["block"], view)
    with refusing("the plate cannot be drawn"):
        sky = {
            "stars": overlay.catalogue_stars(plate, seen.unix_s),
            "grid": list(grid_lines(plate, seen.unix_s, grid == "equatorial")) if grid else [],
            "aim": overlay.aim_of(plate, seen.unix_s),
            "verdict": overlay.judge(plate, seen, view, archive.settings.calibration),
        }
    return Json(sky)


def _aimed(archive: Archive, request: Request) -> Json:
    camera, unix_s = archive.camera, time_of(archive, request.names["block"])
    size = camera.width_px, camera.height_px
    rough = rough_plate(camera.site, size, unix_s, *astuple(query(request, Aim)))
    if "plate" not in request.query:
        return Json(rough)
    return Json(overlay.with_lens_of(plate_in_query(request, camera), rough, unix_s))


def _fit(archive: Archive, request: Request) -> Json:
    steps = {"fit": fitting.refit, "solve": fitting.solve, "match": fitting.match_more}
    return Json(steps[request.names["step"]](archive, request.json(Work)))


def _versions(archive: Archive, request: Request) -> Json:
    return Json(versions.listed(archive))


def _save_plate(archive: Archive, request: Request) -> Json:
    versions.save(archive, request.json(NewPlate))
    return _versions(archive, request)


def _use_plate(archive: Archive, request: Request) -> Json:
    versions.use(archive, int(request.names["version"]))
    return _versions(archive, request)


def _platepar(archive: Archive, request: Request) -> File:
    text = versions.platepar_text(archive, int(request.names["version"]))
    return File(text.encode(), "application/json", "platepar_cmn2010.cal")


def _recompute(archive: Archive, request: Request) -> Json:
    night = request.json(Nights).night
    return Json(versions.recompute(archive, int(request.names["version"]), night))


def _mask(archive: Archive, request: Request) -> File:
    return png(masks.usable_pixels(archive, request.query.get("earlier")) * np.uint8(255))


def _earlier_masks(archive: Archive, request: Request) -> Json:
    return Json(masks.earlier_masks(archive.folder))


def _save_mask(archive: Archive, request: Request) -> Json:
    masks.save_mask(archive, request.json(NewMask).runs)
    return _earlier_masks(archive, request)


def _route(path: str, view: Callable[[Archive, Request], Answer], action: bool = False) -> Route:
    def with_archive(request: Request) -> Answer:
        with Archive(request.folder) as archive:
            return view(archive, request)

    return Route(f"/calibration{path}", with_archive, action)


_BLOCK, _VERSION = "/blocks/(?P<block>[^/]+)", "/plates/(?P<version>[0-9]{1,9})"
ROUTES = [
    _route("/?", _page),
    _route("/nights/(?P<night>[^/]+)", _night),
    _route(rf"{_BLOCK}/(?P<plane>average|maximum)\.png", _picture),
    _route(f"{_BLOCK}/star", _star),
    _route(f"{_BLOCK}/sky", _sky),
    _route(f"{_BLOCK}/aimed", _aimed),
    _route("/(?P<step>fit|solve|match)", _fit, action=True),
    _route("/plates", _versions),
    _route("/plates/save", _save_plate, action=True),
    _route(f"{_VERSION}/platepar", _platepar),
    _route(f"{_VERSION}/use", _use_plate, action=True),
    _route(f"{_VERSION}/recompute", _recompute, action=True),
    _route(r"/mask\.png", _mask),
    _route("/masks", _earlier_masks),
    _route("/masks/save", _save_mask, action=True),
]
