"""The map of radiants."""

from collections.abc import Collection

from archive.web.site import Page, Request, Route
from central.explorer.selection.catalogue import select
from central.explorer.selection.filters import SPORADIC, Filters
from central.explorer.selection.frames import FRAMES
from central.explorer.selection.radiant_map import radiant_map
from schemas.errors import MeteornetError
from sky.showers import shower_name

_MODES = {"points": "Points", "density": "Density"}
_MOST_SHOWERS = 12


def radiants(request: Request) -> Page:
    filters = Filters.from_query(request.query)
    frame, mode = _choice(request, "frame", FRAMES), _choice(request, "mode", _MODES)
    chosen = select(request.folder, filters)
    counts = dict(list(chosen.showers().items())[:_MOST_SHOWERS])
    values = {
        "filters": filters,
        "view": {name: value for name, value in request.query.items() if name in ("frame", "mode")},
        "count": chosen.count,
        "frame": frame,
        "frames": FRAMES,
        "mode": mode,
        "modes": _MODES,
        "figure": radiant_map(chosen, FRAMES[frame], mode == "density") if chosen.count else None,
        "showers": counts.items(),
        "shower_names": {code: shower_name(code) for code in counts} | {SPORADIC: "Sporadics"},
    }
    return Page("radiants.html", values)


def _choice(request: Request, name: str, choices: Collection[str]) -> str:
    """The first is the default."""
    chosen = request.query.get(name) or next(iter(choices))
    if chosen not in choices:
        raise MeteornetError(f"there is no {name} {chosen[:40]!r}; there are {', '.join(choices)}")
    return chosen


ROUTES = [Route("/radiants", radiants)]
