"""Whole plates fitted on the clear real FF files, and judged on stars left out of the fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.bench_calibration import CLEAR_STARS, real_cases
from benchmarks.measure import Figure, cpu_seconds, real_data
from schemas.formats.ff import read_ff
from schemas.records import Stars
from schemas.settings.stars import StarSettings
from schemas.settings.station import CameraSettings
from sky.distortion import MODELS, Distortion
from sky.photometry import magnitude
from sky.plate import Plate, pixel_to_sky, sky_to_pixel
from sky.vectors import Array, angles_deg, separation_deg
from station.calibration.acceptance import MATCH_RADIUS_PX
from station.calibration.blind.solve import StarList, solve_blind
from station.calibration.field import field_of, tolerance_rad
from station.calibration.fitting.blends import with_blends_and_colours
from station.calibration.fitting.fit import fit_plate
from station.calibration.fitting.pairs import StarPairs
from station.calibration.matching import pair_stars
from station.calibration.zero_point import are_typical, trusted_stars
from station.stars.extract import find_stars
from station.view import View

JUDGED_STARS = 100
_FOLDS = 10
_CATALOGUE_STARS = 2000


@dataclass(frozen=True, eq=False)
class Sky:
    """Every star of a picture that matches, the clearest first, and the plate that paired them."""

    plate: Plate
    pairs: StarPairs


@dataclass(frozen=True, eq=False)
class Misses:
    """Of each star, by a fit without it. `bare_` are by the plate alone, with no colour terms."""

    arcmin: Array
    reverse_px: Array
    mag: Array
    bare_arcmin: Array
    bare_mag: Array


def clear_skies(folder: Path) -> Iterator[Sky]:
    for case in real_cases(folder):
        if len(stars := case.stars()) >= CLEAR_STARS:
            yield sky_of(case.calibrate(stars).plate, stars, case.unix_s)


def unplated_skies(folder: Path) -> list[Sky]:
    """A second camera, whose place is known only roughly."""
    view, lists = View(CameraSettings("UK001L", 51, -2, 100, 1280, 720)), []
    for ff in map(read_ff, sorted(folder.glob("*/FF_*.fits"))):
        stars = find_stars(ff.ave_pixel, view, StarSettings())
        lists.append(StarList(stars, ff.name.start_s + 128 / 25))
    solution = solve_blind(lists, view)
    if isinstance(solution, str):
        raise ValueError(solution)
    both = zip(solution.fit.plates, lists, strict=True)
    return [sky_of(plate, each.stars, each.unix_s) for plate, each in both]


def sky_of(plate: Plate, stars: Stars, unix_s: float) -> Sky:
    field = field_of(plate, unix_s, _CATALOGUE_STARS)
    seen = pixel_to_sky(plate, stars.x_px, stars.y_px, unix_s)
    match = pair_stars(seen, field.directions, tolerance_rad(plate, MATCH_RADIUS_PX))
    ra_deg, dec_deg = angles_deg(field.directions[match.known])
    measured = ("x_px", "y_px", "intensity", "saturated_px", "snr")
    pairs = StarPairs.of(
        unix_s=np.full(len(match), unix_s),
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        mag=field.mag[match.known],
        **{name: getattr(stars, name)[match.seen] for name in measured},
    )
    return Sky(plate, with_blends_and_colours(pairs[np.argsort(-pairs.snr)], plate.scale_px_deg))


def left_out(sky: Sky, lens: Distortion) -> Misses:
    """Every tenth star is left out in turn."""
    misses, unix_s = np.empty((5, len(sky.pairs))), float(sky.pairs.unix_s[0])
    for fold in range(_FOLDS):
        out = np.arange(len(sky.pairs)) % _FOLDS == fold
        fit, bare = fit_plate(sky.plate, sky.pairs[~out], lens), sky.pairs[out]
        plate, stars = fit.plate, bare.in_usual_colour(sky.plate.size, fit.zoom_per_mag)
        arcmin, bare_arcmin = (
            60 * separation_deg(pixel_to_sky(plate, each.x_px, each.y_px, unix_s), each.directions)
            for each in (stars, bare)
        )
        x_px, y_px = sky_to_pixel(plate, stars.directions, unix_s)
        reverse_px = np.hypot(x_px - stars.x_px, y_px - stars.y_px)
        bare_mag = magnitude(plate, bare.intensity, bare.x_px, bare.y_px, unix_s) - bare.mag
        mag = bare_mag - fit.dimming_per_mag * bare.redness_mag
        misses[:, out] = arcmin, reverse_px, mag, bare_arcmin, bare_mag
    return Misses(*misses)


def scatters_mag(sky: Sky, misses_mag: Array) -> tuple[float, float, float]:
    """Of the brighter half without its outliers, of that half with them, and of all stars."""
    half = misses_mag[trusted_stars(sky.pairs.mag, sky.pairs.saturated_px)]
    return float(half[are_typical(half)].std()), float(half.std()), float(misses_mag.std())


def figures() -> Iterator[Figure]:
    skies = list(clear_skies(real_data("ff")))
    for camera, own in ("UK0006", skies), ("UK001L", unplated_skies(real_data("no-plate"))):
        misses = [left_out(sky, Distortion()) for sky in own]
        for figure in (*_astrometry(misses), *_photometry(own, misses)):
            yield replace(figure, name=f"{camera}, {figure.name}")
    fits = (partial(fit_plate, sky.plate, sky.pairs[:100]) for sky in skies[:2])
    times_s = [cpu_seconds(partial(fit, Distortion(model))) for fit in fits for model in MODELS]
    yield Figure("a 100-star fit, slowest model", max(times_s), "s", 0.2)
    yield from _models(skies)


def _astrometry(misses: list[Misses]) -> Iterator[Figure]:
    for name, rows, target in (
        (f"{JUDGED_STARS} clearest stars", slice(JUDGED_STARS), 0.8),
        ("all matched stars", slice(None), None),
    ):
        means = [each.arcmin[rows].mean() for each in misses]
        bare = [each.bare_arcmin[rows].mean() for each in misses]
        yield Figure(f"{name}, left out, mean", np.mean(means), "arcmin", target)
        yield Figure(f"{name}, worst file", max(means), "arcmin", target)
        yield Figure(f"{name}, by the plate alone, mean", np.mean(bare), "arcmin")
        yield Figure(f"{name}, by the plate alone, worst file", max(bare), "arcmin")


def _photometry(skies: list[Sky], misses: list[Misses]) -> Iterator[Figure]:
    both = list(zip(skies, misses, strict=True))
    typical, half, every = np.transpose([scatters_mag(sky, each.mag) for sky, each in both])
    bare = [scatters_mag(sky, each.bare_mag)[0] for sky, each in both]
    yield Figure("photometric scatter, left out, mean", typical.mean(), "mag", 0.2)
    yield Figure("photometric scatter, worst file", typical.max(), "mag", 0.2)
    yield Figure("photometric scatter, by the plate alone", float(np.mean(bare)), "mag")
    yield Figure("photometric scatter, with outliers", half.mean(), "mag")
    yield Figure("photometric scatter, all matched stars", every.mean(), "mag")


def _models(skies: list[Sky]) -> Iterator[Figure]:
    lenses = {model: Distortion(model) for model in MODELS}
    lenses["radial7-odd, no asymmetry"] = replace(Distortion(), asymmetry=False)
    lenses["radial7-odd with aspect"] = replace(Distortion(), equal_aspect=False)
    for name, lens in lenses.items():
        misses = [left_out(sky, lens) for sky in skies]
        fitted = [fit_plate(sky.plate, sky.pairs, lens).residual_arcmin for sky in skies]
        for what, values, unit in (
            ("fitted", fitted, "arcmin"),
            ("left out", [each.arcmin for each in misses], "arcmin"),
            ("reverse, left out", [each.reverse_px for each in misses], "px"),
        ):
            mean = float(np.mean([each[:JUDGED_STARS] for each in values]))
            yield Figure(f"{name}, {what}", mean, unit)
