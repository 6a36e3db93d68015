"""RMS's `.config`: an INI file, read as RMS's users expect."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from schemas.errors import FileError, blaming
from schemas.formats.names import PLATEPAR_NAME, RMS_MASK_NAME
from schemas.limits import LARGEST_SETTINGS_BYTES
from schemas.records import code_from_rms
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings, Shutter
from schemas.settings.toml import checked
from schemas.text import finite_number, read_lines

_COMMENT = re.compile(r";.*|(^|\s)#.*")
_SECTION = re.compile(r"\[(.*)\]")
_SETTING = re.compile(r"([^:=]+)[:=](.*)")
_SOURCE = re.compile(r"""rtsps?://[^\s"']+|/dev/[^\s"'!]+""")
SHUTTERS: dict[float, Shutter] = {-2: "global", -1: "rolling", 0: "even-first", 1: "odd-first"}
"""By the value of `deinterlace_order`."""


@dataclass(frozen=True)
class RmsConfig:
    """`values` holds the line number and text of every setting, by lower-case section and key.

    Its methods raise FileError if a value is wrong, or is absent and has no default.
    """

    path: Path
    values: Mapping[tuple[str, str], tuple[int, str]]

    def text(self, section: str, key: str, default: str | None = None) -> str:
        value = self.values.get((section.lower(), key.lower()), (0, ""))[1] or default
        if value is None:
            raise FileError(self.path, f"there is no {key} under [{section}]; add it")
        return value

    def number(self, section: str, key: str, default: float | None = None) -> float:
        text = self.text(section, key, None if default is None else str(default))
        with blaming(self.path, self.values.get((section.lower(), key.lower()), (None,))[0]):
            return finite_number(text, key)

    def camera(self) -> CameraSettings:
        name = self.text("System", "stationID")
        order = self.number("Capture", "deinterlace_order", -2)
        values = {
            "latitude_deg": self.number("System", "latitude"),
            "longitude_deg": self.number("System", "longitude"),
            "elevation_m": self.number("System", "elevation"),
            "width_px": round(self.number("Capture", "width", 1280)),
            "height_px": round(self.number("Capture", "height", 720)),
            "fps": self.number("Capture", "fps", 25.0),
            "gamma": self.number("Capture", "gamma", 1.0),
            "shutter": SHUTTERS.get(order),
        }
        with blaming(self.path):
            if values["shutter"] is None:
                raise ValueError(f"deinterlace_order is {order:g}, and must be -2, -1, 0 or 1")
            return checked(values | {"code": code_from_rms(name)}, CameraSettings)

    def capture(self) -> CaptureSettings:
        """Of a GStreamer pipeline only the address is taken; with none, the source is empty."""
        device = self.text("Capture", "device", "")
        found = _SOURCE.search(f"/dev/video{device}" if device.isdecimal() else device)
        buffered_s = self.number("Capture", "camera_buffer", 1) / self.camera().fps
        udp = self.text("Capture", "protocol", "tcp").lower() == "udp" or "protocols=udp" in device
        values = {
            "source": found[0] if found else "",
            "transport": "udp" if udp else "tcp",
            "latency_s": round(buffered_s + self.number("Capture", "camera_latency", 0.05), 6),
        }
        with blaming(self.path):
            return checked(values, CaptureSettings)

    @property
    def mask_name(self) -> str:
        return self._file_name("Capture", "mask", RMS_MASK_NAME)

    @property
    def platepar_name(self) -> str:
        return self._file_name("Calibration", "platepar_name", PLATEPAR_NAME)

    @property
    def flat_name(self) -> str | None:
        """None unless the flat is in use."""
        used = self.text("Calibration", "use_flat", "false").lower() in ("true", "yes", "on", "1")
        return self._file_name("Calibration", "flat_file", "flat.bmp") if used else None

    def _file_name(self, section: str, key: str, default: str) -> str:
        """Without its folder, whichever way the slashes lean."""
        return PureWindowsPath(self.text(section, key, default)).name


def read_rms_config(path: Path) -> RmsConfig:
    """Of a repeated key, the last value holds."""
    values, section = {}, ""
    for number, line in read_lines(path, LARGEST_SETTINGS_BYTES):
        text = _COMMENT.sub("", line).strip()
        if heading := _SECTION.fullmatch(text):
            section = heading[1].strip().lower()
        elif setting := _SETTING.fullmatch(text):
            values[section, setting[1].strip().lower()] = number, setting[2].strip().strip("\"'")
    return RmsConfig(path, values)
