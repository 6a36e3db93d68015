"""The [solver] section of central.toml."""

from dataclasses import dataclass
from typing import Annotated, Literal

from schemas.settings.toml import about


@dataclass(frozen=True)
class SolverSettings:
    method: Annotated[
        Literal["meteornet", "paper"],
        about("meteornet fits drag and plate errors too; paper is to compare with the GMN."),
    ] = "meteornet"
    speed_fraction: Annotated[
        float,
        about("The least share of the points that gives the paper's initial speed.", gt=0, le=1),
    ] = 0.4
    point_sigmas: Annotated[
        float, about("The paper drops a point that is this many times its camera's RMS off.", gt=0)
    ] = 2.0
    camera_rms_arcsec: Annotated[
        float, about("Drop a camera whose residuals scatter by more.", gt=0)
    ] = 120.0
    camera_rms_ratio: Annotated[
        float, about("The paper drops a camera with this many times the others' RMS...", ge=1)
    ] = 2.0
    camera_rms_floor_arcsec: Annotated[float, about("...unless it is below this.", ge=0)] = 30.0
    monte_carlo_runs: Annotated[
        int, about("How many paths carry the errors to the orbit.", ge=10, le=100_000)
    ] = 100
    zero_magnitude_power_w: Annotated[
        float, about("The power that a meteor of absolute magnitude 0 radiates.", gt=0)
    ] = 1210.0
    luminous_efficiency: Annotated[
        float, about("The share of the kinetic energy that becomes light.", gt=0, le=1)
    ] = 0.007
