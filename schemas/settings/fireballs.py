"""The [fireballs] section of central.toml."""

from dataclasses import dataclass
from typing import Annotated, Literal

from schemas.settings.toml import about

Shape = Literal["unknown", "sphere", "rounded", "block"]


@dataclass(frozen=True)
class FireballSettings:
    abs_mag: Annotated[float, about("Each run analyses the meteors that are this bright...")] = -4.0
    end_height_km: Annotated[float, about("...or that end this low.", ge=0)] = 50.0
    last_part_km: Annotated[
        float, about("The end is fitted to so much of the descent, or a third if less.", gt=0)
    ] = 8.0
    density_kg_m3: Annotated[
        float, about("Of the body: 3500 for stone, 2200 if carbonaceous.", ge=100, le=25_000)
    ] = 3500.0
    shape: Annotated[
        Shape, about('"sphere", "rounded", "block", or "unknown" for any of these.')
    ] = "unknown"
    ablation_s2_km2: Annotated[
        float, about("The usual ablation coefficient; a fit may depart from it.", gt=0, le=1)
    ] = 0.014
    survival_height_km: Annotated[
        float, about("Nothing is likely to survive a fireball that ends higher...", gt=0)
    ] = 40.0
    survival_speed_kms: Annotated[float, about("...or faster...", gt=0)] = 10.0
    survival_mass_kg: Annotated[float, about("...or that would leave less.", gt=0)] = 0.001
    runs: Annotated[
        int, about("Dark flights for each mass of a strewn field.", ge=20, le=10_000)
    ] = 300
    sideways_m_s: Annotated[
        float, about("The spread of the push that a fragment gets as it breaks off.", ge=0)
    ] = 50.0
    wind_error_m_s: Annotated[float, about("The error of measured winds.", ge=0)] = 2.0
    unknown_wind_m_s: Annotated[
        float, about("The error of the wind at heights that a sounding does not reach.", ge=0)
    ] = 10.0
    sounding_h: Annotated[float, about("Warn of a sounding further off in time...", gt=0)] = 6.0
    sounding_km: Annotated[float, about("...or in place.", gt=0)] = 200.0
