"""central.toml. The defaults are the thresholds of Vida et al. 2021."""

from dataclasses import dataclass, field
from typing import Annotated

from schemas.settings.correlation import CorrelationSettings
from schemas.settings.fireballs import FireballSettings
from schemas.settings.flux import FluxSettings
from schemas.settings.outbursts import OutburstSettings
from schemas.settings.ranges import Range, check_ranges
from schemas.settings.review import ReviewSettings
from schemas.settings.solver import SolverSettings
from schemas.settings.toml import about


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
        check_ranges(self)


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
    clock_offset_s: Annotated[
        float, about("How far a camera's clock may be from its neighbours'.", gt=0)
    ] = 0.5
    free_gb: Annotated[
        float, about("Less free disk is a warning, and a fifth of it is critical.", ge=0)
    ] = 5.0


@dataclass(frozen=True)
class ExplorerSettings:
    url: Annotated[
        str,
        about(
            "Where the public finds the explorer, so that stations' pages can link to orbits.",
            pattern=r"^(https?://\S+)?$",
        ),
    ] = ""


@dataclass(frozen=True)
class CentralSettings:
    """A network's settings. A change to one of the first four sections solves everything again."""

    correlation: CorrelationSettings = field(default_factory=CorrelationSettings)
    solver: SolverSettings = field(default_factory=SolverSettings)
    cuts: CutSettings = field(default_factory=CutSettings)
    showers: ShowerSettings = field(default_factory=ShowerSettings)
    outbursts: OutburstSettings = field(default_factory=OutburstSettings)
    flux: FluxSettings = field(default_factory=FluxSettings)
    fireballs: FireballSettings = field(default_factory=FireballSettings)
    review: ReviewSettings = field(default_factory=ReviewSettings)
    status: StatusSettings = field(default_factory=StatusSettings)
    explorer: ExplorerSettings = field(default_factory=ExplorerSettings)
