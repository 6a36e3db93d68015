"""Make sky/data/coastlines.npz from Natural Earth's countries, which are in the public domain.

npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
python tools/make_coastlines.py package/countries-10m.json
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from sky.coastlines import LEVELS, STEP_DEG, TABLE_PATH

_Steps = NDArray[np.int32]


def arcs_of(nested: list[Any]) -> Iterator[int]:
    for each in nested:
        yield from arcs_of(each) if isinstance(each, list) else [max(each, ~each)]


def pieces(line_deg: NDArray[np.float64]) -> Iterator[_Steps]:
    """Without the cuts along the date line and round the pole, which are no coasts."""
    at_edge = (np.abs(line_deg[:, 0]) > 179.99) | (np.abs(line_deg[:, 1]) > 85)
    cut = at_edge[1:] & at_edge[:-1] | (np.abs(np.diff(line_deg[:, 0])) > 180)
    for piece in np.split(line_deg, np.flatnonzero(cut) + 1):
        if len(piece) > 1:
            yield np.rint(piece / STEP_DEG).astype(np.int32)


def levels_of(line: _Steps) -> NDArray[np.int8]:
    """The coarsest level that needs each point, or -1. Each level's tolerance is twice the last."""
    levels = np.full(len(line), -1, np.int8)
    kept = np.arange(len(line))
    for level in range(LEVELS):
        tolerance = 1.5 * 2**level
        closed = (line[0] == line[-1]).all()
        if closed and np.ptp(line, axis=0).max() < 3 * tolerance:
            break
        halves = line[kept[: len(kept) // 2 + 1]], line[kept[len(kept) // 2 :]]
        corners = [cv2.approxPolyDP(half, tolerance, closed=False)[:, 0] for half in halves]
        needed = set(map(tuple, np.concatenate(corners).tolist()))
        kept = kept[[tuple(point) in needed for point in line[kept].tolist()]]
        levels[kept] = level
    return levels


def main(source: Path) -> None:
    topology = json.loads(source.read_bytes())
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    countries = topology["objects"]["countries"]["geometries"]
    uses = Counter(arc for country in countries for arc in arcs_of(country["arcs"]))
    points, levels, lengths, borders = [], [], [], []
    for arc, count in sorted(uses.items()):
        for line in pieces(np.cumsum(topology["arcs"][arc], axis=0) * scale + shift):
            level = levels_of(line)
            if (kept := level >= 0).any():
                points.append(line[kept])
                levels.append(level[kept])
                lengths.append(kept.sum())
                borders.append(count > 1)
    moves = np.diff(np.concatenate(points), axis=0, prepend=0).astype(np.int32)
    np.savez_compressed(
        TABLE_PATH,
        moves=np.ascontiguousarray(moves.T),
        levels=np.concatenate(levels),
        lengths=np.array(lengths, np.int32),
        borders=np.array(borders),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
