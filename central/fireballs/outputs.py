"""Writing an analysis or a strewn field to files."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from central.fireballs.field_files import fall_geojson, fall_kml
from central.fireballs.records import Fall, Fireball
from schemas.errors import FileError
from schemas.output import write_output
from schemas.paths import AnyPath

FALL_SUFFIXES = ".html", ".kml", ".geojson", ".json"


def check_out(out: AnyPath | None, suffixes: Sequence[str], or_folder: bool = False) -> None:
    if out is None or (or_folder and _is_folder(Path(out))):
        return
    if Path(out).suffix.lower() not in suffixes:
        folder = ", or name a folder" if or_folder else ""
        raise FileError(out, f"the name must end in one of {', '.join(suffixes)}{folder}")


def write_analysis(out: AnyPath, fireball: Fireball) -> None:
    path = Path(out)
    write_output(path, [_page(fireball) if path.suffix.lower() == ".html" else _json(fireball)])


def write_fall(out: AnyPath, fireball: Fireball, fall: Fall) -> None:
    texts = {
        ".html": lambda: _page(fireball, fall),
        ".kml": lambda: fall_kml(fall).decode(),
        ".geojson": lambda: fall_geojson(fall).decode(),
        ".json": lambda: _json(fall),
    }
    path = Path(out)
    paths = [path / f"strewn-field{each}" for each in texts] if _is_folder(path) else [path]
    for each in paths:
        write_output(each, [texts[each.suffix.lower()]()])


def _is_folder(path: Path) -> bool:
    return path.is_dir() or not (path.suffix or path.exists())


def _json(record: Fireball | Fall) -> str:
    return f"{msgspec.json.encode(record).decode()}\n"


def _page(fireball: Fireball, fall: Fall | None = None) -> str:
    from central.explorer.fireballs.standalone import standalone_page

    return standalone_page(fireball, fall)
