"""The [correlation] section of central.toml."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.ranges import Range, check_ranges
from schemas.settings.toml import about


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
    convergence_deg: Annotated[
        float, about("The least angle between two cameras' planes that is worth solving.", ge=0)
    ] = 3.0
    fireball_mag: Annotated[
        float,
        about("A track this bright may be a fireball's, as may one that its station flags..."),
    ] = -3.0
    fireball_duration_s: Annotated[float, about("...or one that lasts so long.", gt=0)] = 2.5
    fireball_height_km: Annotated[
        float,
        about("For a fireball, this takes the place of the three lowest heights above.", ge=0),
    ] = 8.0
    fireball_speed_difference: Annotated[
        float, about("How far a fireball's two speeds may differ, for it slows down.", gt=0)
    ] = 0.8

    def __post_init__(self) -> None:
        check_ranges(self)
