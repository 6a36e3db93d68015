"""The plots of a fireball's flight, and the map of its fall."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from archive.web.plots import Figure, Trace, dots, figure, label, rounded
from archive.web.wording import mass
from central.explorer import colours, ground
from central.fireballs.field_files import zone_colours, zone_name
from central.fireballs.records import CameraPoints, Fall, Fireball

_MOST_POINTS = 4000
_MOST_PLACES = 300
_COARSE_FACTOR, _COARSE_KMS = 3, 2.0
_HEIGHT = "Height (km)"
_BOUNDARY = {"color": "#9aa9bc", "width": 1, "dash": "dot"}
_BARS_KM = 0.5, 1, 2, 5, 10, 20, 50, 100


def flight_plots(fireball: Fireball) -> dict[str, Figure]:
    """The deceleration and the mass are missing if no slowing could be measured."""
    cameras = fireball.cameras
    speeds = [(np.convolve(c.time_s, [0.5, 0.5], "valid"), c.speed_kms) for c in cameras]
    residuals = [(each.residual_arcsec, each.height_km) for each in cameras]
    plots = {
        "speed": figure(
            [*_by_camera(fireball, speeds), *_fitted_speeds(fireball)],
            "Time from the beginning (s)",
            "Speed (km/s)",
            yaxis={"range": _speed_range(fireball)},
        ),
        "residuals": figure(
            list(_by_camera(fireball, residuals)),
            "Off the upper path (arcsec)",
            _HEIGHT,
            shapes=[_level(each.height_km) for each in fireball.deviations],
        ),
    }
    return plots | _slowing_plots(fireball) if fireball.slowing else plots


def _by_camera(fireball: Fireball, xy: Sequence[tuple[ArrayLike, ArrayLike]]) -> Iterator[Trace]:
    """Coarse cameras are faint, or their points would hide those of the precise ones."""
    step = sum(len(each.time_s) for each in fireball.cameras) // _MOST_POINTS + 1
    scatters_kms = [_scatter_kms(each) for each in fireball.cameras]
    coarse_kms = max(_COARSE_FACTOR * min(scatters_kms), _COARSE_KMS)
    for points, (x, y), scatter_kms, colour in zip(
        fireball.cameras, xy, scatters_kms, cycle(colours.CAMERAS), strict=False
    ):
        marker = {"color": colour, "size": 4, "opacity": 0.3 if scatter_kms > coarse_kms else 1}
        yield dots(np.asarray(x)[::step], np.asarray(y)[::step], points.camera, marker=marker)


def _scatter_kms(points: CameraPoints) -> float:
    changes_kms = abs(np.diff(points.speed_kms))
    return float(np.median(changes_kms)) if len(changes_kms) else np.inf


def _fitted_speeds(fireball: Fireball) -> Iterator[Trace]:
    if found := fireball.slowing:
        times_s, speeds_kms = [each.time_s for each in found], [each.speed_kms for each in found]
        yield _fitted(times_s, speeds_kms, "Fitted")


def _speed_range(fireball: Fireball) -> list[float]:
    """A coarse camera's wild points must not flatten the rest."""
    first_kms, last_kms = fireball.fits[0].mean_speed_kms, fireball.end.speed_kms
    return rounded([max(last_kms - first_kms / 3, 0), first_kms * 1.45])


def _level(height_km: float) -> dict[str, object]:
    across = {"xref": "paper", "x0": 0, "x1": 1}
    return {"type": "line", **across, "y0": height_km, "y1": height_km, "line": _BOUNDARY}


def _fitted(x: ArrayLike, y: ArrayLike, name: str = "") -> Trace:
    colour = {"color": colours.YELLOW}
    return dots(x, y, name, mode="lines+markers", marker=colour | {"size": 8}, line=colour)


def _slowing_plots(fireball: Fireball) -> dict[str, Figure]:
    height_km, deceleration, sigma, mass_g, factor = np.transpose(
        [
            (s.height_km, s.deceleration_kms2, s.deceleration_kms2_sigma, s.mass_kg, s.mass_factor)
            for s in fireball.slowing
        ]
    )
    mass_g *= 1000
    bars = {"color": colours.YELLOW, "thickness": 1}
    spans = {"array": mass_g * (factor - 1), "arrayminus": mass_g * (1 - 1 / factor)}
    slowing = _fitted(deceleration, height_km) | {"error_x": bars | {"array": rounded(sigma)}}
    masses = _fitted(mass_g, height_km) | {
        "x": rounded(mass_g, 9),
        "error_x": bars | {name: rounded(values, 9) for name, values in spans.items()},
    }
    decades = np.arange(np.log10(min(mass_g / factor)) // 1, np.log10(max(mass_g * factor)) + 1)
    ticks_g = np.outer(10**decades, [1, 2, 5] if len(decades) < 5 else [1]).ravel().tolist()
    axis = {"type": "log", "tickvals": ticks_g, "ticktext": [mass(g / 1000) for g in ticks_g]}
    return {
        "slowing": figure(
            [slowing], "Deceleration (km/s²)", _HEIGHT, xaxis={"rangemode": "tozero"}
        ),
        "mass": figure([masses], "Dynamic mass", _HEIGHT, xaxis=axis),
    }


def field_map(fall: Fall) -> Figure:
    corners = [fall.track[1], *(place for zone in fall.zones for place in zone.outline)]
    north, east = np.transpose(corners)
    region = ground.Region.around(north, east, least_km=4)
    note = f"Last seen at a height of {fall.end.height_km:.1f} km"
    traces = [ground.arrow(region, *fall.track, ["", note], "Fireball")]
    for zone, colour in reversed(list(zip(fall.zones, zone_colours(fall), strict=True))):
        name, outline = zone_name(zone), [*zone.outline, zone.outline[0]]
        area = {"line": {"color": colour}, "fill": "toself", "legendgroup": name}
        stones = {"marker": {"color": colour, "size": 3}, "legendgroup": name}
        hover = f"{label(name)}<br>%{{y:.4f}}, %{{x:.4f}}<extra></extra>"
        traces += [
            ground.outlines(region, [outline], name, **area, fillcolor=_faint(colour)),
            ground.places(region, zone.places[:_MOST_PLACES], "", **stones, hovertemplate=hover),
        ]
    found = ground.ground_map(region, [*traces, _scale_bar(region)])
    if not fall.winds:  # In the picture too, since that is what gets passed on.
        place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.97, "showarrow": False}
        font = {"color": colours.YELLOW, "size": 18}
        found["layout"]["annotations"] = [place | {"text": "NO WINDS", "font": font}]
    return found


def _faint(colour: str) -> str:
    return "rgba({}, {}, {}, 0.15)".format(*bytes.fromhex(colour[1:]))


def _scale_bar(region: ground.Region) -> Trace:
    across_km = 2 * region.half_width_deg / region.stretch * ground.KM_PER_DEG
    size_km = max(each for each in _BARS_KM if each < across_km / 3)
    north = region.latitude_deg - region.half_height_deg * 0.9
    west = region.longitude_deg - region.half_width_deg * 0.9
    ends = [(north, west), (north, west + size_km / ground.KM_PER_DEG * region.stretch)]
    text = {"text": ["", f" {size_km:g} km"], "textposition": "middle right", "hoverinfo": "skip"}
    return ground.places(region, ends, "", mode="lines+text", line={"color": "#e4eaf2"}, **text)
