"""Population index, rates and their 95% intervals, from sums of sightings and exposures."""

import math

import numpy as np
from scipy.special import gammaincinv

from central.flux.records import FLUX_MAG, INDICES
from central.flux.tally import Tally
from schemas.settings.solver import SolverSettings
from sky.vectors import Array

INDEX_RANGE = 1.5, 4.0
_TAIL, _SIGMAS = 0.025, 1.96
_LEAST_SIGNIFICANCE = 5.0
_SCALE_HEIGHT_M = 6000.0


def significance(sums: Tally) -> float:
    variance = sums.meteor_pairs + sums.sporadic_pairs
    return (sums.meteors - sums.sporadics) / math.sqrt(variance) if variance else 0.0


def fit_population_index(sums: Tally, fewest: int) -> tuple[float, float, float] | None:
    """The most likely one, and its interval. None from too few meteors, or an impossible result.

    Wherever a meteor falls, its excess over the limit there is exponential with the rate ln r.
    The variance is the sandwich estimate, with each meteor's sightings as one cluster.
    """
    enough = sums.meteors - sums.sporadics >= fewest and significance(sums) >= _LEAST_SIGNIFICANCE
    if not enough or min(sums.faint, sums.excess_mag) <= 0:
        return None
    rate = sums.faint / sums.excess_mag
    if not math.log(INDEX_RANGE[0]) <= rate <= math.log(INDEX_RANGE[1]):
        return None
    scatter = sums.faint_pairs - 2 * rate * sums.faint_excess_pairs + rate**2 * sums.excess_pairs
    factor = math.exp(_SIGMAS * math.sqrt(max(scatter, sums.faint)) / sums.faint)
    return math.exp(rate), math.exp(rate / factor), math.exp(rate * factor)


def mass_index(population_index: float) -> float:
    """For meteors whose light is in proportion to their mass."""
    return 1 + 2.5 * math.log10(population_index)


def exposure_km2_h(kept: Array, population_index: float) -> Array:
    """From rows of exposures at `INDICES`. Their logarithm is nearly a parabola in ln r."""
    terms = np.polyfit(np.log(INDICES), np.log(kept).T, len(INDICES) - 1)
    return np.asarray(np.exp(np.polyval(terms, math.log(population_index))))


def observed_mag(kept: Array, population_index: float) -> float:
    """The absolute magnitude to which flux does not depend on the population index."""
    low, high = (exposure_km2_h(kept, population_index * math.exp(d)).sum() for d in (-0.01, 0.01))
    return FLUX_MAG + math.log(high / low) / 0.02


def member_count(sums: Tally, cameras_per_meteor: float) -> tuple[float, float, float]:
    """The meteors less sporadics, and its interval.

    Each count has Garwood's Poisson interval, for as many meteors as are truly independent. A small
    count borrows the shower's `cameras_per_meteor`. The two intervals combine in quadrature.
    """
    shared = (sums.meteor_pairs + 3 * cameras_per_meteor) / (sums.meteors + 3)
    fewer, more = _poisson_reach(sums.meteors, shared)
    chance = (0.0, 0.0)
    if sums.sporadics:
        chance = _poisson_reach(sums.sporadics, sums.sporadic_pairs / sums.sporadics)
    net = sums.meteors - sums.sporadics
    low, high = net - math.hypot(fewer, chance[1]), max(net, 0) + math.hypot(more, chance[0])
    return net, max(low, 0), high


def _poisson_reach(total: float, unit: float) -> tuple[float, float]:
    count = total / unit
    low = gammaincinv(count, _TAIL) if count else 0
    return total - unit * float(low), unit * float(gammaincinv(count + 1, 1 - _TAIL)) - total


def zhr_per_flux(population_index: float) -> float:
    """Koschack and Rendtel's relation for a visual observer, with flux to +6.5 per km² and hour."""
    return float(37_200 / ((13.1 * population_index - 16.5) * (population_index - 1.3) ** 0.748))


def mass_g(peak_mag: float, v_kms: float, settings: SolverSettings) -> float:
    """Of a single body that enters at 45 degrees and ablates in an exponential atmosphere."""
    power_w = settings.zero_magnitude_power_w * 10 ** (-0.4 * peak_mag)
    descent = math.sqrt(0.5) / _SCALE_HEIGHT_M
    return float(
        1000 * power_w / (2 / 9 * settings.luminous_efficiency * (1000 * v_kms) ** 3 * descent)
    )
