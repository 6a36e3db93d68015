"""Matching outwards from a few stars, only ever as far as the fit so far can be trusted.

Directions here are fixed to the Earth, so that one camera's optics serve all its pictures.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from sky.catalogue import CatalogueStars, stars_near
from sky.compiled import compiled, dot3, row
from sky.refraction import true_to_apparent
from sky.vectors import Array, angles_deg, length, normalise, separation_deg
from station.calibration.blind.optics import Optics
from station.calibration.blind.patterns import Seed
from station.calibration.blind.pictures import Picture
from station.calibration.field import tolerance_scale
from station.calibration.fitting.pairs import StarPairs
from station.calibration.matching import log10_odds

_MOST_ROUNDS, _FEWEST_PAIRS = 30, 5
_GATE_SIGMAS, _LEAST_GATE_PX = 3.0, 1.5
_FIRST_NOISE_PX, _NOISE_RANGE_PX, _PAIRS_FOR_NOISE = 0.5, (0.15, 0.7), 25
# The median length of an error that is Gaussian in x and y.
_MEDIAN_PER_SIGMA = 1.1774
# A star's partner may be this much fainter than it looks, and any amount brighter.
_MARGIN_MAG = 1.2
_DEEPEST_MAG = 10.0
_LARGEST_CHANCE = 0.2
_FREE_PAIRS, _LOG10_ODDS = 6, -12.0
_DRIFT_RAD, _DRIFT_ZOOM = math.radians(0.1), 0.0003
_STARS_FOR_ZERO_POINT, _WIDEN = 12, 1.15


@dataclass(frozen=True, eq=False)
class Growth:
    """The matching of one picture so far. `optics` is what `prior` became with its `pairs`."""

    picture: Picture
    prior: Optics
    optics: Optics
    zero_point_mag: float
    noise_px: float = _FIRST_NOISE_PX
    pairs: StarPairs = field(default_factory=StarPairs.of)


@dataclass(frozen=True, eq=False)
class _Sky:
    """Catalogue stars, brightest first: in J2000, and as `known` to the optics."""

    stars: CatalogueStars
    known: Array
    area_sr: float


def unit_rad(optics: Optics) -> float:
    """The angle of what would be a pixel at 1280x720."""
    return optics.pixel_rad * tolerance_scale(optics.size)


def sprout(picture: Picture, seed: Seed) -> Growth:
    """The start of a growth: optics fitted on the seed's few stars, and no pairs yet."""
    known = seed.directions @ picture.to_earth.T
    prior = seed.guess.aimed(seed.x_px, seed.y_px, known)
    optics = prior.fitted(prior, seed.x_px, seed.y_px, known, seed.noise_px * unit_rad(prior))
    return Growth(picture, prior, optics, _first_zero_point_mag(picture, optics, known))


def _first_zero_point_mag(picture: Picture, optics: Optics, known: Array) -> float:
    """The stars around the seed are taken to be the catalogue's brightest there."""
    centre = normalise(known.mean(axis=0))
    apart_deg = separation_deg(optics.directions(picture.stars.x_px, picture.stars.y_px), centre)
    radius_deg = max(separation_deg(known, centre).max(), np.sort(apart_deg)[_FEWEST_PAIRS])
    theirs = stars_near(centre @ picture.to_earth, radius_deg, 8.0, picture.unix_s).mag
    ours = picture.raw_mag[apart_deg <= radius_deg]
    count = min(len(theirs), len(ours), _STARS_FOR_ZERO_POINT)
    return float(np.median(theirs[:count] - ours[:count])) if count else 0.0


def carried(growth: Growth, picture: Picture) -> Growth | None:
    """The same optics, matched to another picture. None if the camera has moved or zoomed."""
    prior = growth.optics.loosened(_DRIFT_RAD, _DRIFT_ZOOM)
    start = Growth(picture, prior, prior, growth.zero_point_mag, growth.noise_px)
    grown = spread(start, refraction=True)
    return None if not grown or grown.optics.has_zoomed(prior) else grown


def refracted(growth: Growth) -> Growth:
    """A growth that was made without refraction, made again with it."""
    picture, pairs = growth.picture, growth.pairs
    known = true_to_apparent(pairs.directions @ picture.to_earth.T, picture.up)
    noise_rad = growth.noise_px * unit_rad(growth.optics)
    optics = growth.optics.fitted(growth.prior, pairs.x_px, pairs.y_px, known, noise_rad)
    lifted = replace(growth, optics=optics)
    return spread(lifted, refraction=True) or lifted


def spread(growth: Growth, refraction: bool) -> Growth | None:
    """Pair and fit in turn until nothing changes. None if chance could have made the pairs."""
    sky, earlier = _sky_of(growth, refraction), []
    for _ in range(_MOST_ROUNDS):
        seen, known, chances = _pair(growth, sky)
        if len(seen) < _FEWEST_PAIRS:
            return None
        growth = _refitted(growth, seen, sky.known[known], sky.stars.mag[known])
        if (state := (len(seen), len(chances))) in earlier:
            break
        earlier.append(state)
    odds = log10_odds(len(seen) - _FREE_PAIRS, len(chances) - _FREE_PAIRS, float(chances.mean()))
    if len(seen) <= _FREE_PAIRS or odds > _LOG10_ODDS:
        return None
    return replace(growth, pairs=_as_pairs(growth.picture, seen, sky.stars, known))


def _as_pairs(picture: Picture, seen: Array, catalogue: CatalogueStars, known: Array) -> StarPairs:
    stars, (ra_deg, dec_deg) = picture.stars[seen], angles_deg(catalogue.directions[known])
    return StarPairs.of(
        unix_s=np.full(len(seen), picture.unix_s),
        x_px=stars.x_px,
        y_px=stars.y_px,
        intensity=stars.intensity,
        saturated_px=stars.saturated_px,
        snr=stars.snr,
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        mag=catalogue.mag[known],
        colour_mag=catalogue.colour_mag[known],
    )


def _sky_of(growth: Growth, refraction: bool) -> _Sky:
    picture, axis = growth.picture, growth.optics.axis
    seen = growth.optics.directions(picture.stars.x_px, picture.stars.y_px)
    radius_deg = min(_WIDEN * float(separation_deg(seen, axis).max()), 180)
    faintest_mag = picture.raw_mag[-1] + growth.zero_point_mag + _MARGIN_MAG
    # A false seed may ask for the whole catalogue over half the sky.
    faintest_mag = min(faintest_mag, _DEEPEST_MAG - 4 * math.log10(max(radius_deg / 20, 1)))
    stars = stars_near(axis @ picture.to_earth, radius_deg, faintest_mag, picture.unix_s)
    known = stars.directions @ picture.to_earth.T
    known = true_to_apparent(known, picture.up) if refraction else known
    return _Sky(stars, known, math.tau * (1 - math.cos(math.radians(radius_deg))))


def _pair(growth: Growth, sky: _Sky) -> tuple[Array, Array, Array]:
    """The rows of the pairs in both lists; and for each star tried, its chance of a false pair.

    A star is tried once its place is so well known that a star as bright would seldom be there.
    """
    optics, stars, unit = growth.optics, growth.picture.stars, unit_rad(growth.optics)
    error_rad = np.hypot(optics.error_rad(stars.x_px, stars.y_px), growth.noise_px * unit)
    gates_rad = np.maximum(_GATE_SIGMAS * error_rad, _LEAST_GATE_PX * unit)
    faintest_mag = growth.picture.raw_mag + growth.zero_point_mag + _MARGIN_MAG
    depths = np.searchsorted(sky.stars.mag, faintest_mag)
    chances = (depths + 1) / sky.area_sr * math.pi * gates_rad**2
    tried = np.flatnonzero(chances <= _LARGEST_CHANCE)
    partners, taken = np.full(len(tried), -1), np.zeros(len(sky.stars.mag), bool)
    seen = optics.directions(stars.x_px[tried], stars.y_px[tried])
    _take_brightest(seen, sky.known, np.cos(gates_rad[tried]), depths[tried], taken, partners)
    return tried[partners >= 0], partners[partners >= 0], chances[tried]


@compiled
def _take_brightest(
    seen: Array, known: Array, least_cosines: Array, depths: Array, taken: Array, partners: Array
) -> None:
    for star in range(len(seen)):
        for other in range(depths[star]):
            if dot3(row(seen, star), row(known, other)) > least_cosines[star] and not taken[other]:
                partners[star], taken[other] = other, True
                break


def _refitted(growth: Growth, seen: Array, known: Array, mag: Array) -> Growth:
    stars, unit, noise_px = growth.picture.stars[seen], unit_rad(growth.optics), growth.noise_px
    optics = growth.optics.fitted(growth.prior, stars.x_px, stars.y_px, known, noise_px * unit)
    if len(seen) >= _PAIRS_FOR_NOISE:
        misses_px = length(optics.directions(stars.x_px, stars.y_px) - known) / unit
        noise_px = float(np.clip(np.median(misses_px) / _MEDIAN_PER_SIGMA, *_NOISE_RANGE_PX))
    zero_point_mag = float(np.median(mag - growth.picture.raw_mag[seen]))
    return replace(growth, optics=optics, zero_point_mag=zero_point_mag, noise_px=noise_px)
