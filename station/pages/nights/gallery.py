"""A night's meteors or rejected detections, a page at a time."""

from urllib.parse import urlencode

from archive.web.site import Page, Request
from schemas.errors import MeteornetError
from station.pages.nights.night import rejections, tallies
from station.pages.nights.summary import known_night, summarise
from station.pages.sightings import REASON, brightest_first, meteors_of, reading, sightings

PAGE_CARDS = 48
_REJECTED = f"night = ? AND instr({REASON} || ':', ? || ':') = 1"


def gallery(request: Request) -> Page:
    """`show` is a shower's code or "orbits", `rejected` a verdict, and `order` may be "bright"."""
    asked = {key: request.query.get(key, "") for key in ("show", "rejected", "order")}
    number = request.query.get("page", "1")
    if not (number.isdecimal() and len(number) < 7 and int(number)):
        raise MeteornetError(f"{number[:40]!r} is not a page's number")
    offset = (int(number) - 1) * PAGE_CARDS
    with reading(request.folder) as archive:
        name = known_night(archive, request.names["night"])
        meteors, verdicts = meteors_of(archive, name), rejections(archive, name)
        if verdict := asked["rejected"]:
            count = sum(amount for each, amount, _ in verdicts if each == verdict)
            cards = sightings(archive, _REJECTED, name, verdict, limit=PAGE_CARDS, offset=offset)
        else:
            chosen = [
                each
                for each in (brightest_first(meteors) if asked["order"] == "bright" else meteors)
                if asked["show"] in ("", each.shower, each.orbit and "orbits")
            ]
            count, cards = len(chosen), chosen[offset : offset + PAGE_CARDS]
        summary, showers = summarise(archive, name), tallies(meteors)

    def address(**changes: object) -> str:
        query = {key: value for key, value in (asked | changes).items() if value}
        return f"/night/{name}/gallery?{urlencode(query)}"

    return Page(
        "gallery.html",
        {
            "night": summary,
            "camera": archive.camera,
            "showers": showers,
            "colours": {each.code: each.colour for each in showers},
            "rejections": verdicts,
            "cards": cards,
            "asked": asked,
            "address": address,
            "page": int(number),
            "pages": -(-count // PAGE_CARDS),
        },
    )
