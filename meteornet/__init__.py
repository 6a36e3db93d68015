"""meteornet's public Python interface. Every other module and package is private.

Each name is imported when it is first used, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from schemas.errors import FileError, MeteornetError
from schemas.version import VERSION as __version__

if TYPE_CHECKING:
    from central.explorer import serve_explorer
    from central.export import export_orbits
    from central.job import run_central
    from central.report import format_meteor
    from central.setup import admit_cameras, init_central
    from central.solve_files import solve_files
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
    "central.explorer": ("serve_explorer",),
    "central.export": ("export_orbits",),
    "central.job": ("run_central",),
    "central.report": ("format_meteor",),
    "central.setup": ("admit_cameras", "init_central"),
    "central.solve_files": ("solve_files",),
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
    "export_orbits",
    "export_station",
    "format_meteor",
    "import_rms",
    "init_central",
    "init_station",
    "init_station_from_rms",
    "process_files",
    "push",
    "recompute_detections",
    "run_central",
    "run_demo",
    "run_network",
    "serve_explorer",
    "serve_station",
    "solve_files",
    "use_files",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'meteornet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
