"""The list in which a person finds what to reduce."""

import sqlite3

from archive.store import Archive
from archive.web.site import Page, Request
from schemas.errors import MeteornetError
from schemas.measurements import select_blocks
from schemas.records import FRAGMENT, block_id
from sky.times import from_iso
from station.reduction.reel import has_images

_PAGE_BLOCKS = 24
# People know a fireball's time to about a minute.
_MARGIN_S = 60
_HAS = "id IN (SELECT block FROM detections WHERE {})"
_SHELVES = {
    "fireballs": f"""flags LIKE '%fireball%' OR {_HAS.format("fireball")}
        OR id IN (SELECT block FROM files WHERE kind = 'FR')""",
    "meteors": _HAS.format("rejection IS NULL"),
    "rejected": _HAS.format("rejection NOT NULL AND kind = 'automatic'"),
    "reduced": _HAS.format("kind = 'manual'"),
    "all": "1",
}


def listing(request: Request) -> Page:
    """Blocks, latest first, up to a `time` or from `before` a block.

    `show` names the list. With neither it nor a time, the first list that has any blocks is shown.
    """
    time, shelf = request.query.get("time", "").strip(), request.query.get("show")
    if shelf is not None and shelf not in _SHELVES:
        raise MeteornetError(f"there is no list of {shelf[:40]!r}")
    with Archive(request.folder) as archive:
        before = request.query.get("before") or _block_after(archive, time)
        for name in [shelf] if shelf else ["all"] if time else ["fireballs", "meteors", "all"]:
            if ids := _ids(archive.db, _SHELVES[name], before):
                break
        cards = [
            {
                **rows.block,
                "held": has_images(archive, each),
                "detections": [d for d in rows.detections if d["rejection"] != FRAGMENT],
            }
            for each in ids[:_PAGE_BLOCKS]
            for rows, _ in select_blocks(archive.db, "id = ?", [each])
        ]
        has_blocks = bool(_ids(archive.db, _SHELVES["all"], None))
    older = ids[_PAGE_BLOCKS - 1] if len(ids) > _PAGE_BLOCKS else None
    values = {"cards": cards, "older": older, "time": time, "has_blocks": has_blocks}
    return Page("reduction_list.html", values | {"shelves": list(_SHELVES), "shelf": name})


def _block_after(archive: Archive, time: str) -> str | None:
    try:
        return block_id(archive.camera.code, from_iso(time) + _MARGIN_S) if time else None
    except (ValueError, OverflowError):
        raise MeteornetError(f"{time[:40]!r} is not a time such as 2023-02-13 02:59") from None


def _ids(db: sqlite3.Connection, condition: str, before: str | None) -> list[str]:
    sql = f"SELECT id FROM blocks WHERE id < ? AND ({condition}) ORDER BY id DESC LIMIT ?"
    return [row[0] for row in db.execute(sql, (before or "\U0010ffff", _PAGE_BLOCKS + 1))]
