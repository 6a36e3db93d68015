"""The [sync] section of station.toml."""

from dataclasses import dataclass
from typing import Annotated, Literal

from schemas.settings.toml import about


@dataclass(frozen=True)
class SyncSettings:
    images: Annotated[
        Literal["none", "thumbnails", "detections"],
        about("What follows the measurements: none, thumbnails, or detections (FF and FR too)."),
    ] = "thumbnails"
