"""The [review] section of central.toml."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.toml import about


@dataclass(frozen=True)
class ReviewSettings:
    peak_mag: Annotated[
        float, about("A rejected meteor is reviewed if it is this bright, or brighter...")
    ] = -4.0
    end_height_km: Annotated[float, about("...or ends as low as this...", ge=0)] = 35.0
    duration_s: Annotated[float, about("...or one camera saw it for so long.", gt=0)] = 4.0
    waiting_requests: Annotated[
        int,
        about("Ask a station for images only while fewer requests wait there; 0 never asks.", ge=0),
    ] = 5
    request_days: Annotated[
        float, about("Do not ask for images so much older than a station's last block.", gt=0)
    ] = 60.0
