"""The plots of a night. Each is of a bounded size, and None if there is nothing to draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from archive.store import Archive
from archive.web.plots import Figure, Trace, bars, dots, figure, rounded
from schemas.measurements import plate_from_json
from sky.frames import j2000_to_horizon
from sky.plate import pixel_to_sky
from sky.times import from_iso, to_iso
from sky.vectors import Array, east_and_north, normalise, rotate
from station.pages.memo import Memo
from station.pages.nights.summary import Summary
from station.pages.sightings import Sighting, shower_label
from station.processing.calibrator import CLEAR_SKY_STARS

MOST_FITS, MOST_BINS = 200, 240
_TIME = {"type": "date", "tickformat": "%H:%M", "hoverformat": "%H:%M:%S"}
_RATE_STEPS_S, _MOST_BARS = (60, 300, 900, 1800, 3600), 30
_FITS = """SELECT block, revision, start_utc, zero_point_mag, scatter_mag
    FROM blocks JOIN calibrations ON block = id
    WHERE night = ? AND failure IS NULL ORDER BY start_utc"""
_STARS = """SELECT unixepoch(start_utc) / :step * :step + :step / 2, avg(star_count),
        avg(limiting_mag)
    FROM blocks WHERE night = :night AND star_count NOT NULL GROUP BY 1 ORDER BY 1"""
_MATCHED = """SELECT unixepoch(start_utc) / :step * :step + :step / 2, avg(matched_count), NULL
    FROM blocks JOIN calibrations ON block = id
    WHERE night = :night AND matched_count GROUP BY 1 ORDER BY 1"""
_CENTRES: Memo[Array] = Memo(5000)


@dataclass(frozen=True)
class Fit:
    """`centre` is the direction of the picture's middle: north, east and up."""

    utc: str
    zero_point_mag: float
    scatter_mag: float
    centre: Array


def fits_of(archive: Archive, night: str) -> list[Fit]:
    """An even sample of the plates that were fitted to their block's stars."""

    def centre(block: str, revision: int, utc: str) -> Array:
        return _CENTRES.get((archive.id, block, revision), lambda: _centre(archive, block, utc))

    rows = archive.db.execute(_FITS, (night,)).fetchall()
    sample = rows[:: max(-(-len(rows) // MOST_FITS), 1)]
    return [Fit(row[2][:19], row[3], row[4], centre(*row[:3])) for row in sample]


def _centre(archive: Archive, block: str, utc: str) -> Array:
    row = archive.db.execute("SELECT plate FROM calibrations WHERE block = ?", (block,)).fetchone()
    plate, unix_s = plate_from_json(row[0]), from_iso(utc)
    direction = pixel_to_sky(plate, plate.width_px / 2, plate.height_px / 2, unix_s)
    return rotate(j2000_to_horizon(plate.site, unix_s), direction)


def pointing_drift(fits: Sequence[Fit]) -> Figure | None:
    if len(fits) < 2:
        return None
    centres = np.array([each.centre for each in fits])
    axes = east_and_north(normalise(np.median(centres, axis=0)))
    right_arcmin, up_arcmin = (60 * np.degrees(np.arcsin(centres @ axis)) for axis in axes)
    hours = [(from_iso(each.utc) - from_iso(fits[0].utc)) / 3600 for each in fits]
    ends = 0, len(fits) - 1
    ticks = {"tickvals": rounded(hours)[:: ends[1]], "ticktext": [fits[n].utc[11:16] for n in ends]}
    bar = {"title": {"text": "UTC", "side": "right"}, "thickness": 10, "outlinewidth": 0, **ticks}
    scale = [[0, "#6c7dff"], [0.5, "#5fd4a0"], [1, "#ffc861"]]
    trace = dots(
        right_arcmin.round(2),
        up_arcmin.round(2),
        marker={"color": rounded(hours), "colorscale": scale, "colorbar": bar, "size": 7},
        text=[each.utc[11:] for each in fits],
    )
    return figure(
        [trace], "In azimuth (arcmin)", "In altitude (arcmin)", yaxis={"scaleanchor": "x"}
    )


def zero_point(fits: Sequence[Fit]) -> Figure | None:
    if len(fits) < 2:
        return None
    errors = {"array": [each.scatter_mag for each in fits], "width": 0, "color": "#6cb8ff44"}
    trace = dots(
        [each.utc for each in fits], [each.zero_point_mag for each in fits], error_y=errors
    )
    return figure([trace], "Time (UTC)", "Zero point (mag)", xaxis=_TIME)


def stars_and_clouds(archive: Archive, night: Summary) -> Figure | None:
    step_s = max(int(_span_s(night) / MOST_BINS) + 1, 12)
    sql = _MATCHED if night.clear_s is None else _STARS
    rows = archive.db.execute(sql, {"night": night.name, "step": step_s}).fetchall()
    if not rows:
        return None
    times_s, counts, limits_mag = np.array([tuple(row) for row in rows], float).T
    times, clear = np.array([to_iso(each)[:19] for each in times_s]), counts >= CLEAR_SKY_STARS
    if night.clear_s is None:
        axes = {"xaxis": _TIME, "yaxis": {"rangemode": "tozero"}}
        return figure([dots(times, counts.round())], "Time (UTC)", "Matched stars", **axes)
    traces = [
        bars(times[part], counts[part].round(), name, width=1000 * step_s, marker={"color": colour})
        for part, name, colour in [
            (clear, "Clear", "#4f8fcc"),
            (~clear, "Cloud or twilight", "#9aa9bc"),
        ]
    ]
    # A bar of no stars has no height, and would look like a gap in the filming.
    traces.append(
        dots(times[~clear], counts[~clear].round(), marker={"color": "#9aa9bc", "size": 3})
    )
    layout: dict[str, Any] = {"xaxis": _TIME, "yaxis": {"rangemode": "tozero"}}
    if np.isfinite(limits_mag).any():
        style = {"yaxis": "y2", "marker": {"color": "#ffc861", "size": 3}}
        traces.append(dots(times, limits_mag.round(2), "Limiting magnitude", **style))
        beside = {"overlaying": "y", "side": "right", "showgrid": False}
        whole_mag = [np.floor(np.nanmin(limits_mag) - 0.2), np.ceil(np.nanmax(limits_mag) + 0.2)]
        layout["yaxis2"] = {
            "range": whole_mag,
            "tickmode": "auto",
            "title": {"text": "Limiting magnitude"},
            **beside,
        }
    return figure(traces, "Time (UTC)", "Stars in a block", barmode="overlay", **layout)


def rates(night: Summary, meteors: Sequence[Sighting], colours: Mapping[str, str]) -> Figure | None:
    if len(meteors) < 2:
        return None
    step_s = next((each for each in _RATE_STEPS_S if _span_s(night) / each <= _MOST_BARS), 3600)
    traces = []
    for code, colour in colours.items():
        steps = [from_iso(each.begin_utc) // step_s for each in meteors if each.shower == code]
        found, counts = np.unique(steps, return_counts=True)
        times = [to_iso(each * step_s)[:19] for each in found]
        style = {"width": 900 * step_s, "offset": 50 * step_s, "marker": {"color": colour}}
        traces.append(bars(times, counts, shower_label(code), **style))
    title, axes = f"Meteors in {step_s // 60} min", {"xaxis": _TIME, "yaxis": count_axis(traces)}
    return figure(traces, "Time (UTC)", title, barmode="stack", showlegend=False, **axes)


def count_axis(traces: Sequence[Trace]) -> dict[str, object]:
    """With no tick at half a meteor."""
    few = sum(max(each["y"], default=0) for each in traces) < 6
    return {"rangemode": "nonnegative", "dtick": 1 if few else None}


def _span_s(night: Summary) -> float:
    return from_iso(night.last_utc) - from_iso(night.first_utc)
