"""A shower's steps, gathered into bins of flux and ZHR."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from central.flux import estimate
from central.flux.records import FLUX_MAG, STEP_S, FluxBin, ShowerFlux
from central.flux.tally import Tally
from schemas.settings.central import CentralSettings
from sky.ephemeris import solar_longitude_deg
from sky.times import to_iso
from sky.vectors import Array


@dataclass(frozen=True, eq=False)
class Steps:
    """One return of a shower, with a row of each array for each step in which it was watched."""

    shower: str
    year: int
    v_kms: float
    step: Array
    cameras: Array
    clear_h: Array
    km2_h: Array
    tallies: Array
    magnitudes: Array


def shower_flux(
    steps: Steps, settings: CentralSettings, population_index: float | None = None
) -> ShowerFlux:
    """With the `population_index` given, or else measured, or else that of the settings."""
    sums, flux = _summed(steps.tallies), settings.flux
    fit = None if population_index else estimate.fit_population_index(sums, flux.index_meteors)
    index = fit[0] if fit else population_index or flux.population_index
    km2_h = estimate.exposure_km2_h(steps.km2_h, index)
    bounds: Sequence[float | None] = fit[1:] if fit else (None, None)
    scales = [
        r and float(km2_h.sum() / estimate.exposure_km2_h(steps.km2_h, r).sum()) for r in bounds
    ]
    observed_mag = round(estimate.observed_mag(steps.km2_h, index), 1)
    shared = sums.meteor_pairs / sums.meteors if sums.meteors else 1.0
    spans = _spans(steps.step, steps.tallies[:, 0], flux.bin_meteors, flux.bin_hours)
    return ShowerFlux(
        shower=steps.shower,
        year=steps.year,
        meteors=sums.meteors,
        sporadics=sums.sporadics,
        significance=estimate.significance(sums),
        clear_h=float(steps.clear_h.sum()),
        cameras_per_meteor=shared,
        population_index=index,
        population_index_low=bounds[0],
        population_index_high=bounds[1],
        mass_index=estimate.mass_index(index),
        mass_index_low=bounds[0] and estimate.mass_index(bounds[0]),
        mass_index_high=bounds[1] and estimate.mass_index(bounds[1]),
        scale_low=scales[0],
        scale_high=scales[1],
        mass_g=estimate.mass_g(FLUX_MAG, steps.v_kms, settings.solver),
        observed_mag=observed_mag,
        observed_mass_g=estimate.mass_g(observed_mag, steps.v_kms, settings.solver),
        magnitudes=tuple(steps.magnitudes.sum(axis=0).tolist()),
        bins=tuple(_bin(steps, span, km2_h[span], index, observed_mag, shared) for span in spans),
    )


def _spans(steps: Array, meteors: Array, enough: int, hours: float) -> Iterator[slice]:
    first, count = 0, 0
    for row, step in enumerate(steps):
        if row > first and (count >= enough or (step + 1 - steps[first]) * STEP_S > hours * 3600):
            yield slice(first, row)
            first, count = row, 0
        count += meteors[row]
    yield slice(first, None)


def _bin(
    steps: Steps, span: slice, km2_h: Array, index: float, observed_mag: float, shared: float
) -> FluxBin:
    sums, begins_s = _summed(steps.tallies[span]), steps.step[span] * float(STEP_S)
    total_km2_h = float(km2_h.sum())
    flux, low, high = (count / total_km2_h for count in estimate.member_count(sums, shared))
    flux, to_zhr = max(flux, 0), estimate.zhr_per_flux(index)
    return FluxBin(
        begin_utc=to_iso(begins_s[0]),
        end_utc=to_iso(begins_s[-1] + STEP_S),
        solar_longitude_deg=float(
            solar_longitude_deg(np.average(begins_s, weights=km2_h) + STEP_S / 2)
        ),
        cameras=int(steps.cameras[span].max()),
        clear_h=float(steps.clear_h[span].sum()),
        exposure_km2_h=total_km2_h,
        meteors=sums.meteors,
        sporadics=sums.sporadics,
        flux_km2_h=flux,
        flux_low_km2_h=low,
        flux_high_km2_h=high,
        observed_flux_km2_h=flux * index ** (observed_mag - FLUX_MAG),
        zhr=flux * to_zhr,
        zhr_low=low * to_zhr,
        zhr_high=high * to_zhr,
    )


def _summed(tallies: Array) -> Tally:
    meteors, *others = tallies.sum(axis=0).tolist()
    return Tally(int(meteors), *others)
