"""Make sky/data/showers.csv by fitting straight drifts to the GMN's look-up table.

Usage: python tools/make_shower_table.py "$METEORNET_DATA/showers"
"""

import csv
import sys
from collections import defaultdict
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from schemas.files import write_file
from schemas.formats.delimited import split_cells
from schemas.formats.shower_table import read_shower_table
from schemas.text import read_lines, read_text
from sky.showers import SHOWERS_FILE, TABLE_COLUMNS, Activity, Shower
from sky.vectors import Array, separation_deg, unit_vector

CREDIT = """\
# Made by tools/make_shower_table.py; docs/showers.md explains the columns.
# Fitted to the Global Meteor Network's shower look-up table (WesternMeteorPyLib, MIT licence).
# Names and status: IAU Meteor Data Center. SUT and PIS: Vida et al. 2021.
"""
PAPER_RADIUS_DEG = 3.0
MARGIN_DEG = 3.0
FIT_TOLERANCE_DEG = 0.5
IAU_ESTABLISHED = "1"
# From the text of Vida et al. 2021: names that the IAU list lacks, and the solar longitudes of
# the outbursts that the look-up table lacks (for PIS, those of 2019 November 11 to 18).
NEW_SHOWERS = {
    1044: Shower(1044, "EPU", "epsilon Ursae Minorids"),
    1045: Shower(1045, "SUT", "September upsilon Taurids"),
    1046: Shower(1046, "PIS", "29 Piscids"),
}
OUTBURSTS_DEG = {1045: (179.1, 179.2), 1046: (228.0, 236.0)}


def main(folder: Path) -> None:
    paper_rows = csv.DictReader(read_text(folder / "paper-table.csv").splitlines())
    paper = {int(row["iau_no"]): row for row in paper_rows}
    named, established = iau_list(folder / "streamfulldata.csv")
    samples = look_up_samples(max(folder.glob("gmn_shower_table_*.txt")))
    orbits = {number: int(row["orbits"]) for number, row in paper.items()}
    typical_orbits = float(np.median(list(orbits.values())))
    activities = []
    for number in sorted(paper.keys() | (established & samples.keys())):
        shower = named.get(number) or NEW_SHOWERS[number]
        if number in samples:
            pieces = straight_pieces(shower, samples[number])
        else:
            pieces = [outburst(shower, paper[number])]
        activities += [widened(each, orbits.get(number, 0) / typical_orbits) for each in pieces]
    lines = [",".join(TABLE_COLUMNS), *map(table_line, activities)]
    write_file(SHOWERS_FILE, CREDIT + "\n".join(lines) + "\n")
    print(f"{len({each.shower for each in activities})} showers in {len(activities)} rows")


def iau_list(path: Path) -> tuple[dict[int, Shower], set[int]]:
    """Every shower by number, and the numbers of the established ones."""
    rows = [split_cells(line, "|") for _, line in read_lines(path)]
    named = {int(row[1]): Shower(int(row[1]), row[3], row[4]) for row in reversed(rows)}
    return named, {int(row[1]) for row in rows if row[6] == IAU_ESTABLISHED}


def look_up_samples(path: Path) -> dict[int, Array]:
    """For each shower, rows of solar longitude, radiant, speed and dispersion in time order."""
    rows: dict[int, dict[float, tuple[float, ...]]] = defaultdict(dict)
    for each in read_shower_table(path).activities:
        values = (each.reference_deg, each.lon_deg, each.lat_deg, each.v_geo_kms, each.radius_deg)
        # A few showers are listed twice over; the later entry holds.
        rows[each.shower.number][each.reference_deg] = values
    return {number: _unwrapped(np.array(sorted(rows[number].values()))) for number in rows}


def _unwrapped(samples: Array) -> Array:
    """Starts after the longest silence, and lets longitudes run on past 360."""
    silences_deg = np.diff(samples[:, 0], append=samples[0, 0] + 360)
    samples = np.roll(samples, -1 - silences_deg.argmax(), axis=0)
    samples[:, :2] = np.unwrap(samples[:, :2], period=360, axis=0)
    return samples


def straight_pieces(shower: Shower, samples: Array) -> list[Activity]:
    """One fit, or several where the radiant's path bends."""
    if misses_deg(shower, samples).max() <= FIT_TOLERANCE_DEG or len(samples) < 4:
        return [straight_fit(shower, samples)]

    def misfit(cut: int) -> float:
        return sum((misses_deg(shower, part) ** 2).sum() for part in np.split(samples, [cut]))

    cut = min(range(2, len(samples) - 1), key=misfit)
    before, after = straight_pieces(shower, samples[:cut]), straight_pieces(shower, samples[cut:])
    return [*before[:-1], replace(before[-1], end_deg=after[0].begin_deg), *after]


def straight_fit(shower: Shower, samples: Array) -> Activity:
    begin_deg, end_deg = samples[[0, -1], 0]
    middle_deg = round((begin_deg + end_deg) / 2, 1)
    drifts, (lon_deg, lat_deg, v_kms) = np.polyfit(samples[:, 0] - middle_deg, samples[:, 1:4], 1)
    radius_deg = PAPER_RADIUS_DEG + float(np.median(samples[:, 4]))
    window_deg = (begin_deg % 360, end_deg % 360, middle_deg % 360)
    limits = (radius_deg, MARGIN_DEG, 1.0)
    return Activity(shower, *window_deg, lon_deg % 360, lat_deg, v_kms, *limits, *drifts)


def misses_deg(shower: Shower, samples: Array) -> Array:
    fitted, _ = straight_fit(shower, samples).at(samples[:, 0])
    return separation_deg(fitted, unit_vector(samples[:, 1], samples[:, 2]))


def outburst(shower: Shower, row: dict[str, str]) -> Activity:
    """The paper's median radiant, with no drift."""
    names = ("sol_lon_deg", "sce_lon_deg", "sce_lat_deg", "v_geo_kms")
    sun_deg, lon_deg, lat_deg, v_kms = (float(row[name]) for name in names)
    window_deg = (*OUTBURSTS_DEG[shower.number], sun_deg)
    return Activity(shower, *window_deg, lon_deg, lat_deg, v_kms, PAPER_RADIUS_DEG, MARGIN_DEG)


def widened(activity: Activity, strength: float) -> Activity:
    """A strong shower outnumbers the sporadics farther from its centre.

    Its limits bound four dimensions (radiant, speed, time), so the fourth root keeps the volume
    within them in proportion to its strength.
    """
    factor = max(1.0, strength) ** 0.25
    radius_deg, margin_deg = activity.radius_deg * factor, activity.margin_deg * factor
    return replace(activity, radius_deg=radius_deg, margin_deg=margin_deg, speed_factor=factor)


def table_line(activity: Activity) -> str:
    shower, *numbers = astuple(activity)
    decimals = (1, 1, 1, 2, 2, 2, 1, 1, 2, 3, 3, 3)
    rounded = (round(value, places) + 0.0 for value, places in zip(numbers, decimals, strict=True))
    return ",".join(map(str, (*shower, *rounded)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
