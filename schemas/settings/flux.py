"""The [flux] section of central.toml."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.ranges import Range, check_ranges
from schemas.settings.toml import about


@dataclass(frozen=True)
class FluxSettings:
    margin_mag: Annotated[
        float,
        about(
            "A meteor counts if its trail is so much brighter than the faintest stars."
            " It must be enough for all such meteors to be detected.",
            ge=0,
            le=6,
        ),
    ] = 2.75
    star_width_px: Annotated[
        float, about("A meteor that moves farther in a frame has its light spread.", gt=0, le=100)
    ] = 3.0
    speed_deg_s: Annotated[Range, about("The angular speeds at which meteors count.")] = (3, 40)
    lowest_view_deg: Annotated[float, about("The lowest sky that is used.", ge=5, le=80)] = 20.0
    lowest_radiant_deg: Annotated[float, about("The lowest radiant.", ge=5, le=80)] = 15.0
    zenith_exponent: Annotated[
        float, about("Rates go as this power of the sine of the radiant's elevation.", ge=0, le=3)
    ] = 1.0
    clear_share: Annotated[
        float, about("A block is used if this share of a clear sky's stars shows.", gt=0, le=1)
    ] = 0.7
    stellar_limit_mag: Annotated[Range, about("The limiting magnitudes that are used.")] = (3, 12)
    index_meteors: Annotated[
        int, about("The fewest meteors from which a population index is measured...", ge=5)
    ] = 50
    population_index: Annotated[float, about("...and the one for fewer.", ge=1.5, le=4)] = 2.5
    bin_meteors: Annotated[int, about("A bin ends when it has so many meteors...", ge=1)] = 50
    bin_hours: Annotated[float, about("...or is so long.", ge=0.25, le=8760)] = 24.0

    def __post_init__(self) -> None:
        check_ranges(self)
