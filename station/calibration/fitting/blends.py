"""Catalogue stars as a camera sees them: with their colours, and close neighbours as one."""

import math

import numpy as np
from scipy.spatial import KDTree

from sky.catalogue import stars_near
from sky.vectors import angles_deg, normalise, separation_deg
from station.calibration.fitting.pairs import StarPairs

# About a star's width at half height.
_BLEND_PX = 2.5
# A neighbour so much fainter than the median star adds a sixteenth to its light.
_DEEPER_MAG = 3.0


def with_blends_and_colours(pairs: StarPairs, scale_px_deg: float) -> StarPairs:
    """Each pair gets the light centre, summed magnitude and mean colour of the catalogue's stars
    around it. One with no magnitude or no such star, like a planet, stays as it is.
    """
    rows = np.flatnonzero(np.isfinite(pairs.mag + pairs.ra_deg + pairs.dec_deg))
    if not len(rows):
        return pairs
    places, mag, blend_deg = pairs.directions[rows], pairs.mag[rows], _BLEND_PX / scale_px_deg
    radius_deg = separation_deg(places, places[0]).max() + blend_deg
    faintest_mag = max(np.median(mag) + _DEEPER_MAG, mag.max() + 1)
    known = stars_near(places[0], radius_deg, faintest_mag, float(pairs.unix_s[0]))
    light = 10 ** (-0.4 * known.mag)
    tree = KDTree(known.directions, balanced_tree=False)
    blended = pairs[np.arange(len(pairs))]
    for row, near in zip(rows, tree.query_ball_point(places, math.radians(blend_deg)), strict=True):
        # Where the light is far short, the pair's own star is not among them.
        if light[near].sum() > 10 ** (-0.4 * pairs.mag[row]) / 2:
            centre = normalise(light[near] @ known.directions[near])
            blended.ra_deg[row], blended.dec_deg[row] = angles_deg(centre)
            blended.mag[row] = -2.5 * math.log10(light[near].sum())
            blended.colour_mag[row] = np.average(known.colour_mag[near], weights=light[near])
    return blended
