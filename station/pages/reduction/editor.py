"""The page on which one meteor is reduced, and what its script asks for."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from archive.images import image_path
from archive.store import Archive
from archive.web.site import File, Json, NotFoundError, Page, Request
from schemas.errors import MeteornetError
from schemas.formats.ecsv import ecsv_name, ecsv_text
from schemas.records import CLOCK_FLAG, Block
from station.export.meteors import ecsv_of
from station.pages.pictures import block_named, four_frames
from station.processing.context import load_view
from station.reduction import store
from station.reduction.light import centroid
from station.reduction.measuring import Reduction, measure
from station.reduction.picks import MAIN, Pick, check_picks, picks_from
from station.reduction.reel import REACH_BLOCKS, Reel

_MOST_PICKS = 5000
_RISE_LEVELS = 30


@dataclass(frozen=True)
class _Draft:
    """`number` is that of the reduction in the address's block that these picks replace."""

    picks: Annotated[list[Pick], Meta(max_length=_MOST_PICKS)]
    number: Annotated[int, Meta(ge=1, le=1_000_000)] | None = None


def page(request: Request) -> Page:
    with Archive(request.folder) as archive:
        block = block_named(archive, request.names["block"])
        four_frames(archive, block.id)
    return Page("reduction.html", {"block": block})


def opening(request: Request) -> Json:
    """All that the page starts with: no picks, or those of the detection `from` (1, m1...)."""
    with Archive(request.folder) as archive:
        block = block_named(archive, request.names["block"])
        name = request.query.get("from")
        # A saved reduction may have been begun in its last block, and reach that much further.
        reel = _reel(archive, block, REACH_BLOCKS * (2 if name and name[0] == "m" else 1))
        reel.drop_unreadable()
        picks, number = _starting_picks(reel, name) if name else ([], None)
        blocks = [_described(reel, reel.blocks[each]) for each in sorted(reel.blocks)]
        measured = _measured(measure(archive, block.id, picks))
    return Json({"blocks": blocks, "step": reel.step, "picks": picks, "number": number} | measured)


def _reel(archive: Archive, block: Block, reach: int) -> Reel:
    return Reel(archive, load_view(archive.folder, archive.settings), block, reach)


def _starting_picks(reel: Reel, name: str) -> tuple[list[Pick], int | None]:
    block = reel.home
    for each in block.detections:
        if block.detection_id(each) != f"{block.id}_{name}":
            continue
        if each.kind != "manual":
            # A lone point only marks a block that glare has whitened.
            return picks_from(each, reel) if len(each.points) > 1 else [], None
        if store.fragments_of(reel.archive, block, each.number):
            saved = store.saved_picks(reel.archive, store.Key(block.id, each.number))
            return saved or picks_from(each, reel), each.number
    raise NotFoundError(f"{block.id} has no detection {name[:20]}")


def _described(reel: Reel, block: Block) -> dict[str, Any]:
    """`activity` counts, for each frame, the pixels that peaked in it well above their mean."""
    ff, tracks = reel.files(block.id)
    risen = ff.max_pixel.astype(int) - ff.ave_pixel > _RISE_LEVELS
    warnings = {
        "The clock was unset or stepped, so central will not use it.": CLOCK_FLAG in block.flags,
        "Its FR file is lost, empty or damaged, so it has no raw cut-outs.": not tracks
        and image_path(reel.archive, block.id, "FR"),
    }
    return {
        **{name: getattr(block, name) for name in ("id", "start_s", "fps", "frames")},
        "offset": reel.offsets[block.id],
        "activity": np.bincount(ff.max_frame[risen], minlength=block.frames)[: block.frames],
        "cutouts": [(c.frame, *c.corner, len(c.pixels)) for track in tracks for c in track],
        "warnings": [f"{block.id}: {text}" for text, holds in warnings.items() if holds],
    }


def _measured(reduction: Reduction) -> dict[str, Any]:
    readings = [
        {"fragment": pick.fragment, "block": pick.block, "frame": pick.frame}
        | {"mag": mag, "aside_px": aside_px, **vars(light)}
        for each in reduction.fragments
        for pick, light, mag, aside_px in zip(
            each.picks, each.lights, each.points.mag, each.aside_px, strict=True
        )
    ]
    plate = {name: getattr(reduction.plate, name) for name in ("source", "trust", "advice")}
    return {"readings": readings, "plate": plate}


def find_centroid(request: Request) -> Json:
    pick = request.json(Pick)
    with Archive(request.folder) as archive:
        reel = _reel(archive, block_named(archive, request.names["block"]), reach=0)
        check_picks([pick], reel)
        return Json(centroid(pick, reel))


def measure_picks(request: Request) -> Json:
    picks = request.json(_Draft).picks
    with Archive(request.folder) as archive:
        return Json(_measured(measure(archive, request.names["block"], picks)))


def save(request: Request) -> Json:
    draft = request.json(_Draft)
    with Archive(request.folder) as archive:
        block = block_named(archive, request.names["block"])
        earlier = store.Key(block.id, draft.number) if draft.number else None
        return Json(store.save(archive, draft.picks, earlier))


def delete(request: Request) -> Json:
    with Archive(request.folder) as archive:
        block, number = block_named(archive, request.names["block"]), int(request.names["number"])
        if not store.fragments_of(archive, block, number):
            raise NotFoundError(f"{block.id} has no reduction {number}")
        store.delete(archive, store.Key(block.id, number))
    return Json({})


def ecsv(request: Request) -> File:
    fragment = int(request.names.get("fragment", MAIN))
    with Archive(request.folder) as archive:
        block = block_named(archive, request.names["block"])
        fragments = store.fragments_of(archive, block, int(request.names["number"]))
    if fragment not in fragments:
        raise NotFoundError(f"no fragment {fragment} of this reduction is saved")
    try:
        content = ecsv_of(block, fragments[fragment], archive.camera)
    except ValueError as error:
        raise MeteornetError(f"{error}: ECSV needs a plate, and picks in two frames") from error
    name = ecsv_name(content)
    if fragment != MAIN:
        name = name.replace(".ecsv", f"_fragment{fragment}.ecsv")
    content = replace(content, details={**content.details, "fragment": fragment})
    return File(ecsv_text(content).encode(), "text/plain; charset=utf-8", name)
