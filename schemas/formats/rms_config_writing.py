"""Writing RMS's `.config`: what describes the camera. RMS has defaults for all else."""

from pathlib import Path

from schemas.files import write_file
from schemas.formats.names import PLATEPAR_NAME, RMS_MASK_NAME
from schemas.formats.rms_config import SHUTTERS
from schemas.settings.station import CameraSettings
from sky.plate import Plate, field_size_deg

SIGNATURE = "; Written by meteornet"
_DEINTERLACE_ORDER = {shutter: order for order, shutter in SHUTTERS.items()}


def write_rms_config(
    path: Path, camera: CameraSettings, plate: Plate | None = None, flat_name: str | None = None
) -> None:
    fov_w, fov_h = (round(side, 1) for side in field_size_deg(plate)) if plate else (None, None)
    sections: dict[str, dict[str, object]] = {
        "System": {
            "stationID": camera.code,
            "latitude": camera.latitude_deg,
            "longitude": camera.longitude_deg,
            "elevation": camera.elevation_m,
        },
        "Capture": {
            "width": camera.width_px,
            "height": camera.height_px,
            "fps": camera.fps,
            "gamma": camera.gamma,
            "deinterlace_order": _DEINTERLACE_ORDER[camera.shutter],
            "fov_w": fov_w,
            "fov_h": fov_h,
            "mask": RMS_MASK_NAME,
        },
        "Calibration": {
            "platepar_name": PLATEPAR_NAME,
            "use_flat": "true" if flat_name else "false",
            "flat_file": flat_name,
        },
    }
    lines = [SIGNATURE]
    for section, values in sections.items():
        lines += ["", f"[{section}]"]
        lines += [f"{key}: {value}" for key, value in values.items() if value is not None]
    write_file(path, "\n".join([*lines, ""]))
