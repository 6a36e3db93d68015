"""What is found of a fireball and of its fall. Speeds and directions are relative to the ground.

The records hold only plain values, so that they go to JSON and back unchanged.
"""

from dataclasses import dataclass
from typing import TypeAlias

Place: TypeAlias = tuple[float, float]
"""A latitude and a longitude, in degrees."""


@dataclass(frozen=True)
class CameraPoints:
    """`speed_kms` is from each point to the next, so it has one value fewer.

    `residual_arcsec` is the angle off the highest fit, less the camera's constant offset.
    """

    camera: str
    time_s: tuple[float, ...]
    height_km: tuple[float, ...]
    speed_kms: tuple[float, ...]
    residual_arcsec: tuple[float, ...]


@dataclass(frozen=True)
class PartFit:
    """The path between two heights. Its radiant is as seen from the lower of them."""

    top_km: float
    bottom_km: float
    camera_count: int
    point_count: int
    azimuth_deg: float
    azimuth_deg_sigma: float
    elevation_deg: float
    elevation_deg_sigma: float
    mean_speed_kms: float
    rms_arcsec: float


@dataclass(frozen=True)
class Deviation:
    """How a fit turns from the one above it, beyond what gravity and the Earth's rotation do.

    Right is as the body flies. `offset_m` is how far apart the two are at the lower one's end,
    and `significant` means three sigmas.
    """

    height_km: float
    up_deg: float
    up_deg_sigma: float
    right_deg: float
    right_deg_sigma: float
    sideways_m_s: float
    sideways_m_s_sigma: float
    offset_m: float
    offset_m_sigma: float
    significant: bool


@dataclass(frozen=True)
class Slowing:
    """The drag at one moment, and the dynamic mass.

    The mass lies within a factor of `mass_factor` at one sigma, for the given shape and density.
    """

    time_s: float
    height_km: float
    speed_kms: float
    speed_kms_sigma: float
    deceleration_kms2: float
    deceleration_kms2_sigma: float
    pressure_mpa: float
    mass_kg: float
    mass_factor: float


@dataclass(frozen=True)
class State:
    """A place on the path, with the radiant and the speed there."""

    latitude_deg: float
    longitude_deg: float
    height_km: float
    azimuth_deg: float
    elevation_deg: float
    speed_kms: float
    speed_kms_sigma: float


@dataclass(frozen=True)
class Fireball:
    """`fits` and `slowing` run downwards; the latter has only what could be measured.

    `final` is the slowing at the `end`, and `landed_kg` what ablation would leave of that mass.
    The air's density is the model's, unless a `sounding` is named.
    `outlook` says in words whether it `survives`, and `notes` what to beware of.
    """

    begin_utc: str
    cameras: tuple[CameraPoints, ...]
    fits: tuple[PartFit, ...]
    deviations: tuple[Deviation, ...]
    slowing: tuple[Slowing, ...]
    end: State
    final: Slowing | None
    landed_kg: float | None
    density_kg_m3: float
    shape: str
    sounding: str | None
    survives: bool
    outlook: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Zone:
    """Where stones of one mass land. The numbers are medians, and `outline` holds 95% of `places`.

    The `main` mass is the measured one. A wind of 10 m/s at all heights moves it by `drift_km`.
    """

    main: bool
    mass_kg: float
    latitude_deg: float
    longitude_deg: float
    length_km: float
    width_km: float
    flight_s: float
    impact_m_s: float
    drift_km: float
    outline: tuple[Place, ...]
    places: tuple[Place, ...]


@dataclass(frozen=True)
class Fall:
    """A strewn field, heaviest first. It has no `zones` if nothing is likely to have survived.

    `winds` is the name of their file, and `track` the last part of the luminous path.
    """

    begin_utc: str
    end: State
    track: tuple[Place, Place]
    survives: bool
    outlook: str
    winds: str | None
    ground_m: float
    zones: tuple[Zone, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
