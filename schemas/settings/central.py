"""central.toml. The defaults are the thresholds of Vida et al. 2021."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from schemas.settings.toml import about

Range = tuple[float, float]


def _check_ranges(settings: object) -> None:
    for name, value in vars(settings).items():
        if isinstance(value, tuple) and not value[0] < value[1]:
            raise ValueError(f"{name} must be [lowest, highest], not {list(value)}")


@dataclass(frozen=True)
class CorrelationSettings:
    window_s: Annotated[
        float, about("How far apart two cameras may time the middle of a meteor.", gt=0, le=600)
    ] = 10.0
    baseline_km: Annotated[Range, about("The distance between the cameras of a pair.")] = (5, 600)
    overlap_height_km: Annotated[Range, about("Where the two fields must overlap.")] = (50, 130)
    begin_height_km: Annotated[Range, about("Where a pair may put the beginning.")] = (50, 150)
    end_height_km: Annotated[Range, about("Where a pair may put the end.")] = (20, 130)
    speed_kms: Annotated[Range, about("A meteor's average speed.")] = (3, 73)
    speed_difference: Annotated[
        float, about("The fraction by which the two speeds of a pair may differ.", gt=0)
    ] = 0.25
    merge_radiant_deg: Annotated[
        float, about("Pairs with a common detection merge if their radiants are so close.", gt=0)
    ] = 15.0
    convergence_deg: Annotated[
        float, about("The least angle between two cameras' planes that is worth solving.", ge=0)
    ] = 3.0

    def __post_init__(self) -> None:
        _check_ranges(self)


@dataclass(frozen=True)
class SolverSettings:
    method: Annotated[
        Literal["meteornet", "paper"],
        about("meteornet fits timing and drag too; paper is for comparison with the GMN's orbits."),
    ] = "meteornet"
    speed_fraction: Annotated[
        float,
        about("The least share of the points that gives the paper's initial speed.", gt=0, le=1),
    ] = 0.4
    point_sigmas: Annotated[
        float, about("Drop a point whose residual is this many times its camera's RMS.", gt=0)
    ] = 2.0
    camera_rms_arcsec: Annotated[
        float, about("Drop a camera whose RMS residual is greater.", gt=0)
    ] = 120.0
    camera_rms_ratio: Annotated[
        float, about("Drop a camera whose RMS is this many times the others' median...", ge=1)
    ] = 2.0
    camera_rms_floor_arcsec: Annotated[float, about("...unless it is below this.", ge=0)] = 30.0
    monte_carlo_runs: Annotated[
        int, about("How many noisy copies are solved for the covariance.", ge=10, le=100_000)
    ] = 100
    zero_magnitude_power_w: Annotated[
        float, about("The power that a meteor of absolute magnitude 0 radiates.", gt=0)
    ] = 1210.0
    luminous_efficiency: Annotated[
        float, about("The share of the kinetic energy that becomes light.", gt=0, le=1)
    ] = 0.007


@dataclass(frozen=True)
class CutSettings:
    points: Annotated[int, about("The fewest points of the camera that has most...", ge=0)] = 6
    total_points: Annotated[int, about("...unless all cameras together have so many.", ge=0)] = 10
    convergence_deg: Annotated[float, about("The least convergence angle.", ge=0)] = 5.0
    eccentricity: Annotated[float, about("The greatest eccentricity.", gt=0)] = 1.5
    radiant_error_deg: Annotated[float, about("The greatest geocentric radiant error.", gt=0)] = 2.0
    speed_error: Annotated[
        float, about("The greatest error of the geocentric speed, as a fraction.", gt=0)
    ] = 0.1
    height_km: Annotated[Range, about("The lowest end and the highest beginning.")] = (20, 160)

    def __post_init__(self) -> None:
        _check_ranges(self)


@dataclass(frozen=True)
class ShowerSettings:
    table: Annotated[
        str, about("A shower table to use in place of the built-in one, such as the GMN's.")
    ] = ""
    speed_difference: Annotated[
        float,
        about(
            "How far a member's speed may be off; more for strong built-in showers.",
            gt=0,
        ),
    ] = 0.1


@dataclass(frozen=True)
class StatusSettings:
    overdue_h: Annotated[
        float, about("It is critical if no run has finished for so long.", gt=0)
    ] = 26.0
    silent_days: Annotated[float, about("A camera is silent if its last block is older.", gt=0)] = (
        3.0
    )
    blind_nights: Annotated[
        int, about("A camera is blind after so many nights without a good fit.", ge=1, le=365)
    ] = 14
    dropped_share: Annotated[
        float, about("The share of a night's frames that a camera may drop.", ge=0, le=1)
    ] = 0.01
    free_gb: Annotated[
        float, about("Less free disk is a warning, and a fifth of it is critical.", ge=0)
    ] = 5.0


@dataclass(frozen=True)
class CentralSettings:
    """A network's settings. A change to one of the first four sections solves everything again."""

    correlation: CorrelationSettings = field(default_factory=CorrelationSettings)
    solver: SolverSettings = field(default_factory=SolverSettings)
    cuts: CutSettings = field(default_factory=CutSettings)
    showers: ShowerSettings = field(default_factory=ShowerSettings)
    status: StatusSettings = field(default_factory=StatusSettings)
