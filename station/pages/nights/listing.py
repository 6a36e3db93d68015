"""The list of nights."""

from collections.abc import Sequence
from datetime import date

from archive.web.plots import Figure, bars, figure
from archive.web.site import Page, Request
from station.pages.nights.conditions import count_axis
from station.pages.nights.summary import Summary, night_names, summarise
from station.pages.sightings import reading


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
    """Of nights that come latest first."""
    names, alone = [each.name for each in nights], [each.meteors - each.orbits for each in nights]
    paths = [f"/night/{name}" for name in names]
    traces = [
        bars(names, alone, "No orbit", customdata=paths),
        bars(names, [each.orbits for each in nights], "With an orbit", customdata=paths),
    ]
    marked = names[:: len(names) // 5 + 1]
    ticks = {"tickvals": marked, "ticktext": [f"{date.fromisoformat(n):%-d %b}" for n in marked]}
    days = {"type": "category", "autorange": "reversed", **ticks}
    return figure(traces, "", "Meteors", barmode="stack", xaxis=days, yaxis=count_axis(traces))
