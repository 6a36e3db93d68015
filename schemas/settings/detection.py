"""The [detection] section of station.toml."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.toml import about


@dataclass(frozen=True)
class DetectionSettings:
    threshold_spreads: Annotated[
        float, about("How far a pixel must outshine the noise around it, in spreads.", gt=0, le=100)
    ] = 2.0
    threshold_deviations: Annotated[
        float, about("And how far its own mean, in its own deviations (K1).", ge=0, le=100)
    ] = 3.5
    false_alarms: Annotated[
        float, about("Tracks that noise may be expected to make, per block.", gt=0, le=1)
    ] = 1e-4
    clear_sky_stars: Annotated[
        int, about("With fewer stars, a track must be 100 times less likely to be noise.", ge=0)
    ] = 20
    least_frames: Annotated[int, about("The frames in the shortest meteor.", ge=4, le=256)] = 4
    slowest_deg_s: Annotated[float, about("A meteor's lowest angular speed.", ge=0, le=500)] = 2.0
    fastest_deg_s: Annotated[float, about("A meteor's highest angular speed.", gt=0, le=500)] = 51.0
    longest_s: Annotated[
        float,
        about(
            "A slow light that lasts longer is an aircraft; twice this if it swells and fades.",
            gt=0,
        ),
    ] = 4.0
    fireball_intensity: Annotated[
        float, about("The sum of pixel values in one frame that makes a fireball.", gt=0)
    ] = 20_000.0

    def __post_init__(self) -> None:
        if self.slowest_deg_s >= self.fastest_deg_s:
            raise ValueError("slowest_deg_s must be less than fastest_deg_s")
