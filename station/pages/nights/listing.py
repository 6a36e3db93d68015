"""The list of nights."""

from collections.abc import Sequence

from archive.web.plots import Figure, bars, figure
from archive.web.site import Page, Request
from station.pages.nights.summary import Summary, night_names, summarise
from station.pages.sightings import reading

_DAY_MS = 86_400_000


def listing(request: Request) -> Page:
    """One month, by default the latest. One that has no night gives way to an earlier one."""
    with reading(request.folder) as archive:
        names = night_names(archive)
        months = sorted({name[:7] for name in names})
        asked = request.query.get("month") or "9999"
        month = max((each for each in months if each <= asked), default="".join(months[:1]))
        nights = [summarise(archive, name) for name in names if name[:7] == month]
    values = {"nights": nights, "month": month, "months": months, "total": len(names)}
    return Page("nights.html", values | {"counts": nightly_counts(nights)})


def nightly_counts(nights: Sequence[Summary]) -> Figure:
    names = [each.name for each in nights]
    more = {"customdata": [f"/night/{name}" for name in names], "width": 0.85 * _DAY_MS}
    traces = [
        bars(names, [each.meteors - each.orbits for each in nights], "This camera alone", **more),
        bars(names, [each.orbits for each in nights], "With an orbit", **more),
    ]
    days = {"type": "date", "tickformat": "%-d %b", "tickvals": names[:: len(names) // 6 + 1]}
    return figure(traces, "", "Meteors", barmode="stack", xaxis=days)
