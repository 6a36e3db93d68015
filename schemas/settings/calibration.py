"""The [calibration] section of station.toml. The first two are those of Vida et al. 2021."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.toml import about


@dataclass(frozen=True)
class CalibrationSettings:
    least_stars: Annotated[int, about("The fewest matched stars for a fit.", ge=5, le=200)] = 20
    residual_px: Annotated[
        float, about("The largest median residual at 1280x720; it grows with the image.", gt=0)
    ] = 0.33
    least_stars_recent: Annotated[
        int, about("The fewest stars on which a recent plate's pointing is refitted.", ge=5, le=200)
    ] = 8
    matched_share: Annotated[
        float, about("The least share of the bright stars that a fit must explain.", ge=0, le=1)
    ] = 0.5
    corner_error_px: Annotated[
        float, about("The largest standard error that a fit may have in any corner.", gt=0)
    ] = 1.0
    automatic: Annotated[
        bool, about("Whether capture fits a plate when there is none, or the camera has moved.")
    ] = True
