"""What is kept of flux, from one camera's quarter of an hour up to a shower's year."""

from dataclasses import dataclass
from typing import NamedTuple

STEP_S = 900
"""Sums are kept for steps of this length, which are numbered from 1970."""
FLUX_MAG = 6.5
INDICES = 1.0, 1.6, 2.5, 4.0
"""The population indices at which exposures are kept. Others are interpolated."""
EXPOSURES = "km2_h_r10", "km2_h_r16", "km2_h_r25", "km2_h_r40"
BRIGHT_MAG = 1.0
"""A meteor so far above its limit may be saturated, so it is known only to be at least that."""
HISTOGRAM_MAG = -2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0, 2.5
"""The lower edges of the classes of excess over the limit. The last class has no upper edge."""


class Exposure(NamedTuple):
    """A camera's watch on a shower. Flux to +6.5 times `km2_h` gives the meteors to expect."""

    shower: str
    step: int
    clear_h: float
    km2_h: tuple[float, ...]


class Sighting(NamedTuple):
    """A member or near miss in clear time. It counts if `excess_mag`, by which it outshone its
    limit, is not negative. Its place is Earth-fixed, at the shower's usual height. A member has
    the `weight` 1, and a near miss a negative one, which takes out the sporadics.
    """

    shower: str
    step: int
    peak_s: float
    weight: float
    excess_mag: float
    x_km: float
    y_km: float
    z_km: float


@dataclass(frozen=True)
class FluxBin:
    """Flux is in meteoroids per km² and hour, brighter than absolute magnitude +6.5.

    Intervals are of 95%, for the shower's population index as it is. `meteors` counts a meteor
    once for each camera, and `sporadics` is how many of those are expected by chance. `cameras`
    is the most at one time. The solar longitude is the mean by exposure.
    """

    begin_utc: str
    end_utc: str
    solar_longitude_deg: float
    cameras: int
    clear_h: float
    exposure_km2_h: float
    meteors: int
    sporadics: float
    flux_km2_h: float
    flux_low_km2_h: float
    flux_high_km2_h: float
    observed_flux_km2_h: float
    zhr: float
    zhr_low: float
    zhr_high: float


@dataclass(frozen=True)
class ShowerFlux:
    """One return of a shower. `mass_g` is that of a meteoroid of magnitude +6.5.

    The cameras reach about `observed_mag`, or `observed_mass_g`. The bins' observed flux is to that
    limit, and hardly depends on the population index. The indices have 95% intervals if they were
    measured; over those, all fluxes to +6.5 change by the factors `scale_low` and `scale_high`.
    `significance` is the meteors less the sporadics, in standard deviations.
    `magnitudes` are the meteors, less sporadics, in half magnitudes from 2 below their limit to
    2.5 above it, and then all brighter.
    """

    shower: str
    year: int
    meteors: int
    sporadics: float
    significance: float
    clear_h: float
    cameras_per_meteor: float
    population_index: float
    population_index_low: float | None
    population_index_high: float | None
    mass_index: float
    mass_index_low: float | None
    mass_index_high: float | None
    scale_low: float | None
    scale_high: float | None
    mass_g: float
    observed_mag: float
    observed_mass_g: float
    magnitudes: tuple[float, ...]
    bins: tuple[FluxBin, ...]
