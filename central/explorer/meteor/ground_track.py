"""A meteor and its cameras on the map."""

from collections.abc import Sequence

import numpy as np

from archive.web.plots import Figure, Trace
from central.explorer import ground
from central.explorer.meteor.record import View
from schemas.measurements import Row

# As shares of the map's width.
_LABEL_WIDTH, _LABEL_HEIGHT = 0.13, 0.06


def ground_track(row: Row, views: Sequence[View]) -> Figure:
    begin, end = ((row[f"{each}_lat_deg"], row[f"{each}_lon_deg"]) for each in ("begin", "end"))
    placed = [view for view in views if view.row["code"]]
    sites = [(view.row["latitude_deg"], view.row["longitude_deg"]) for view in placed]
    region = ground.Region.around(*np.transpose([begin, end, *sites]))
    spokes = ground.outlines(
        region,
        [(site, end) for site, view in zip(sites, placed, strict=True) if view.used],
        line={"color": "rgba(108, 184, 255, 0.2)", "width": 1},
    )
    cameras = ground.cameras(region, [view.row for view in placed], mode="markers+text")
    cameras["marker"]["color"] = [view.colour for view in placed]
    cameras |= {"text": _labels(cameras, region), "hovertext": cameras["text"]}
    cameras |= {"textposition": "bottom center", "textfont": {"size": 10}, "cliponaxis": False}
    texts = f"Began at {row['begin_height_km']:.1f} km", f"Ended at {row['end_height_km']:.1f} km"
    return ground.ground_map(region, [spokes, cameras, ground.arrow(region, begin, end, texts)])


def _labels(cameras: Trace, region: ground.Region) -> list[str]:
    """One that would cover an earlier one is left to the pointer."""
    width_deg = 2 * max(region.half_width_deg, region.half_height_deg * region.stretch)
    size_deg = width_deg * np.array([_LABEL_WIDTH, _LABEL_HEIGHT / region.stretch])
    places = np.column_stack([cameras["x"], cameras["y"]]) / size_deg
    shown: list[int] = []
    for index, place in enumerate(places):
        if (abs(places[shown] - place).max(axis=1) > 1).all():
            shown.append(index)
    return [text if index in shown else "" for index, text in enumerate(cameras["text"])]
