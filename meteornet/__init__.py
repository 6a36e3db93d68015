"""meteornet's public Python interface. Every other module and package is private.

Each name is imported when it is first used, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from schemas.errors import FileError, MeteornetError
from schemas.version import VERSION as __version__

if TYPE_CHECKING:
    from central.cameras import list_cameras
    from central.enrolment import register_station, revoke_key, station_keys
    from central.explorer import serve_explorer
    from central.export import export_orbits
    from central.job import run_central
    from central.repeat import repeat_central
    from central.report import format_meteor
    from central.setup import admit_cameras, init_central, suspend_camera
    from central.solve_files import solve_files
    from central.status import central_status
    from meteornet._demo import run_demo
    from meteornet._network import run_network
    from station.adjust import use_files
    from station.calibrate import calibrate_station
    from station.export.export import export_station
    from station.live import capture
    from station.pages.site import serve_station
    from station.processing.process import process_files
    from station.recompute import recompute_detections
    from station.rms.importing import import_rms
    from station.setup import init_station, init_station_from_rms
    from sync.push import push

_HOMES = {
    "central.cameras": ("list_cameras",),
    "central.enrolment": ("register_station", "revoke_key", "station_keys"),
    "central.explorer": ("serve_explorer",),
    "central.export": ("export_orbits",),
    "central.job": ("run_central",),
    "central.repeat": ("repeat_central",),
    "central.report": ("format_meteor",),
    "central.setup": ("admit_cameras", "init_central", "suspend_camera"),
    "central.solve_files": ("solve_files",),
    "central.status": ("central_status",),
    "meteornet._demo": ("run_demo",),
    "meteornet._network": ("run_network",),
    "station.adjust": ("use_files",),
    "station.calibrate": ("calibrate_station",),
    "station.export.export": ("export_station",),
    "station.live": ("capture",),
    "station.pages.site": ("serve_station",),
    "station.processing.process": ("process_files",),
    "station.recompute": ("recompute_detections",),
    "station.rms.importing": ("import_rms",),
    "station.setup": ("init_station", "init_station_from_rms"),
    "sync.push": ("push",),
}

__all__ = [
    "FileError",
    "MeteornetError",
    "__version__",
    "admit_cameras",
    "calibrate_station",
    "capture",
    "central_status",
    "export_orbits",
    "export_station",
    "format_meteor",
    "import_rms",
    "init_central",
    "init_station",
    "init_station_from_rms",
    "list_cameras",
    "process_files",
    "push",
    "recompute_detections",
    "register_station",
    "repeat_central",
    "revoke_key",
    "run_central",
    "run_demo",
    "run_network",
    "serve_explorer",
    "serve_station",
    "solve_files",
    "station_keys",
    "suspend_camera",
    "use_files",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'meteornet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
