"""The [capture] section of station.toml."""

import re
from dataclasses import dataclass, field
from typing import Annotated, Literal

from schemas.settings.toml import about

_SOURCE = re.compile(r"(rtsps?://.+|/dev/.+)?")


@dataclass(frozen=True)
class CaptureSettings:
    """`source` may hold a password, and so is never shown."""

    source: Annotated[
        str, about("The camera: rtsp://user:password@address/stream, or a device as /dev/video0.")
    ] = field(default="", repr=False)
    transport: Annotated[Literal["tcp", "udp"], about("How RTSP is carried: tcp or udp.")] = "tcp"
    latency_s: Annotated[
        float, about("The least time from a frame's exposure to its arrival.", ge=0, le=10)
    ] = 0.09
    stall_s: Annotated[
        float, about("Connect again when no video has come for this long.", ge=0.1, le=600)
    ] = 2.0
    sun_altitude_deg: Annotated[
        float, about("Capture while the Sun is lower than this.", ge=-90, le=90)
    ] = -6.0
    fireballs: Annotated[bool, about("Keep raw cut-outs of bright meteors, as FR files.")] = True
    fireball_sigmas: Annotated[
        float, about("A fireball raises 8 x 8 pixels by this many deviations ...", ge=0, le=100)
    ] = 7.0
    fireball_levels: Annotated[float, about("... and this many levels more.", gt=0, le=255)] = 4.0
    fireball_file_mb: Annotated[float, about("The largest FR file.", gt=0, le=100)] = 8.0

    def __post_init__(self) -> None:
        if not _SOURCE.fullmatch(self.source):
            raise ValueError("the source must begin with rtsp://, rtsps:// or /dev/")
