"""The [sync] section of station.toml."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from schemas.settings.toml import about

SSH_PORT = 22
_TIME = r"\s*([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*"
_WINDOW = re.compile(rf"{_TIME}[-\u2013]{_TIME}")


@dataclass(frozen=True)
class SyncSettings:
    to: Annotated[
        str, about("Central, as user@host: or a folder. `meteornet sync setup` fills it in.")
    ] = ""
    port: Annotated[int, about("Central's SSH port.", ge=1, le=65_535)] = SSH_PORT
    images: Annotated[
        Literal["none", "thumbnails", "detections"],
        about("What follows the measurements: none, thumbnails, or detections (FF and FR too)."),
    ] = "thumbnails"
    bandwidth_kb_s: Annotated[
        int, about("The most to upload, in kilobytes a second; 0 is no limit.", ge=0, le=10**7)
    ] = 0
    window_utc: Annotated[
        str, about('When scheduled pushes may run, such as "22:30-06:00"; empty is at any time.')
    ] = ""
    timeout_s: Annotated[
        int, about("A connection that is silent for this long is given up.", ge=1, le=3600)
    ] = 120

    def __post_init__(self) -> None:
        self.window_s()

    def window_s(self) -> tuple[int, int] | None:
        """When the window opens and closes, in seconds from midnight UTC."""
        if not self.window_utc.strip():
            return None
        found = _WINDOW.fullmatch(self.window_utc)
        if not found:
            raise ValueError(f'the window_utc is {self.window_utc!r}; write it as "22:30-06:00"')
        hour, minute, last_hour, last_minute = map(int, found.groups())
        return 3600 * hour + 60 * minute, 3600 * last_hour + 60 * last_minute
