"""station.toml"""

import unicodedata
from dataclasses import dataclass, field
from typing import Annotated, Literal

from schemas.limits import LARGEST_SIDE_PX, check_image_size
from schemas.records import Camera, check_code
from schemas.settings.calibration import CalibrationSettings
from schemas.settings.capture import CaptureSettings
from schemas.settings.detection import DetectionSettings
from schemas.settings.stars import StarSettings
from schemas.settings.storage import StorageSettings
from schemas.settings.sync import SyncSettings
from schemas.settings.toml import about
from sky.geodesy import Site

Shutter = Literal["rolling", "global", "even-first", "odd-first"]


@dataclass(frozen=True)
class CameraSettings:
    code: Annotated[str, about("The station's code in its network, such as UK0006.")]
    latitude_deg: Annotated[float, about("North is positive. Give 5 decimals.", ge=-90, le=90)]
    longitude_deg: Annotated[float, about("East is positive.", ge=-180, le=360)]
    elevation_m: Annotated[float, about("The camera's height above sea level.", ge=-500, le=50_000)]
    width_px: Annotated[int, about("Image width.", gt=0, le=LARGEST_SIDE_PX)] = 1280
    height_px: Annotated[int, about("Image height.", gt=0, le=LARGEST_SIDE_PX)] = 720
    fps: Annotated[float, about("The nominal frames per second.", ge=0.01, le=10_000)] = 25.0
    gamma: Annotated[float, about("The camera's gamma; 1 is linear.", gt=0, le=10)] = 1.0
    shutter: Annotated[
        Shutter, about("rolling, global, or for interlaced video even-first or odd-first.")
    ] = "rolling"
    share_position: Annotated[
        bool, about("Publish the true position, and not one that is displaced by up to 2 km.")
    ] = False

    def __post_init__(self) -> None:
        # macOS may give an accent apart from its letter.
        object.__setattr__(self, "code", check_code(unicodedata.normalize("NFC", self.code)))
        check_image_size(self.width_px, self.height_px)

    @property
    def site(self) -> Site:
        return Site(self.latitude_deg, self.longitude_deg, self.elevation_m)

    def record(self) -> Camera:
        size = self.width_px, self.height_px
        return Camera(self.code, self.site, *size, self.fps, self.share_position)


@dataclass(frozen=True)
class StationSettings:
    """The settings of a meteornet station."""

    camera: CameraSettings
    capture: CaptureSettings = field(default_factory=CaptureSettings)
    stars: StarSettings = field(default_factory=StarSettings)
    detection: DetectionSettings = field(default_factory=DetectionSettings)
    calibration: CalibrationSettings = field(default_factory=CalibrationSettings)
    storage: StorageSettings = field(default_factory=StorageSettings)
    sync: SyncSettings = field(default_factory=SyncSettings)
