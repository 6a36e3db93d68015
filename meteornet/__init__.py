"""meteornet's public Python interface. Every other module and package is private.

Each name is imported when it is first used, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from schemas.errors import FileError, MeteornetError
from schemas.version import VERSION as __version__

if TYPE_CHECKING:
    from archive.pruning.pins import pin_event, unpin_event
    from archive.pruning.prune import prune_station
    from central.biases.learn import learn_biases
    from central.cameras import list_cameras
    from central.coordinator.site import serve_coordinator
    from central.enrolment import register_station, revoke_key, station_keys
    from central.explorer.site import serve_explorer
    from central.export import export_orbits, export_showers
    from central.fireballs.analyse import analyse_fireball
    from central.fireballs.fall import predict_fall
    from central.flux.measure import measure_flux
    from central.imports.importing import import_files, imported_summaries, remove_summary
    from central.job import run_central
    from central.outbursts.search import search_outbursts
    from central.repeat import repeat_central
    from central.report import format_meteor
    from central.requests import image_requests, request_images
    from central.review.deciding import decide_fireball, review_list
    from central.safekeeping import backup_central, verify_central
    from central.setup import admit_cameras, init_central, suspend_camera
    from central.solve_files import solve_files
    from central.status import central_status
    from meteornet._demo import run_demo
    from meteornet._network import run_network
    from meteornet._services import write_central_services, write_station_services
    from station.adjust import use_files
    from station.calibrate import calibrate_station
    from station.export.export import export_station
    from station.live import capture
    from station.pages.site import serve_station
    from station.processing.process import process_files
    from station.recompute import recompute_detections
    from station.rms.importing import import_rms
    from station.setup import init_station, init_station_from_rms
    from station.upkeep.safekeeping import backup_station, verify_station
    from station.upkeep.status import station_status
    from sync.push import push
    from sync.setup import set_up_sync

_HOMES = {
    "archive.pruning.pins": ("pin_event", "unpin_event"),
    "archive.pruning.prune": ("prune_station",),
    "central.biases.learn": ("learn_biases",),
    "central.cameras": ("list_cameras",),
    "central.coordinator.site": ("serve_coordinator",),
    "central.enrolment": ("register_station", "revoke_key", "station_keys"),
    "central.explorer.site": ("serve_explorer",),
    "central.export": ("export_orbits", "export_showers"),
    "central.fireballs.analyse": ("analyse_fireball",),
    "central.fireballs.fall": ("predict_fall",),
    "central.flux.measure": ("measure_flux",),
    "central.imports.importing": ("import_files", "imported_summaries", "remove_summary"),
    "central.job": ("run_central",),
    "central.outbursts.search": ("search_outbursts",),
    "central.review.deciding": ("decide_fireball", "review_list"),
    "central.repeat": ("repeat_central",),
    "central.report": ("format_meteor",),
    "central.requests": ("image_requests", "request_images"),
    "central.safekeeping": ("backup_central", "verify_central"),
    "central.setup": ("admit_cameras", "init_central", "suspend_camera"),
    "central.solve_files": ("solve_files",),
    "central.status": ("central_status",),
    "meteornet._demo": ("run_demo",),
    "meteornet._network": ("run_network",),
    "meteornet._services": ("write_central_services", "write_station_services"),
    "station.adjust": ("use_files",),
    "station.calibrate": ("calibrate_station",),
    "station.export.export": ("export_station",),
    "station.live": ("capture",),
    "station.pages.site": ("serve_station",),
    "station.processing.process": ("process_files",),
    "station.recompute": ("recompute_detections",),
    "station.rms.importing": ("import_rms",),
    "station.setup": ("init_station", "init_station_from_rms"),
    "station.upkeep.safekeeping": ("backup_station", "verify_station"),
    "station.upkeep.status": ("station_status",),
    "sync.push": ("push",),
    "sync.setup": ("set_up_sync",),
}

__all__ = [
    "FileError",
    "MeteornetError",
    "__version__",
    "admit_cameras",
    "analyse_fireball",
    "backup_central",
    "backup_station",
    "calibrate_station",
    "capture",
    "central_status",
    "decide_fireball",
    "export_orbits",
    "export_showers",
    "export_station",
    "format_meteor",
    "image_requests",
    "import_files",
    "import_rms",
    "imported_summaries",
    "init_central",
    "init_station",
    "init_station_from_rms",
    "learn_biases",
    "list_cameras",
    "measure_flux",
    "pin_event",
    "predict_fall",
    "process_files",
    "prune_station",
    "push",
    "recompute_detections",
    "register_station",
    "remove_summary",
    "repeat_central",
    "request_images",
    "review_list",
    "revoke_key",
    "run_central",
    "run_demo",
    "run_network",
    "search_outbursts",
    "serve_coordinator",
    "serve_explorer",
    "serve_station",
    "set_up_sync",
    "solve_files",
    "station_keys",
    "station_status",
    "suspend_camera",
    "unpin_event",
    "use_files",
    "verify_central",
    "verify_station",
    "write_central_services",
    "write_station_services",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'meteornet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
