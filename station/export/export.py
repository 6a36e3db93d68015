"""Exporting a station's archive."""

import os
from pathlib import Path

from archive.store import DATABASE_NAME, SETTINGS_NAME, Archive
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError, blaming
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from station.export.files import SINGLE_FILES, export_ecsv
from station.export.night import export_nights
from station.export.report import ExportReport
from station.export.selection import Selection, select_nights

_FOLDERS = {"ecsv": export_ecsv, "night": export_nights}
FORMATS = (*SINGLE_FILES, *_FOLDERS)


def export_station(
    folder: AnyPath,
    out: AnyPath,
    *,
    format: str = "ftpdetectinfo",
    night: str | None = None,
    progress: Progress = silent,
) -> ExportReport:
    """Write all nights, or the one that began on a date (2023-02-18), in one of `FORMATS`.

    `ecsv` and `night` fill the folder `out`. The others write the file `out`; if that is a folder,
    they write the file into it, under the name that RMS would give it.
    """
    if format not in FORMATS:
        raise MeteornetError(f"there is no format {format!r}; there are {', '.join(FORMATS)}")
    with Archive(Path(folder)) as archive, explaining(archive.folder / DATABASE_NAME):
        # One state of the archive throughout, while the station goes on writing to it.
        archive.db.execute("BEGIN")
        selection = select_nights(archive, night, progress)
        if format in _FOLDERS:
            return _FOLDERS[format](selection, _made_folder(Path(out), format))
        name, export = SINGLE_FILES[format]
        return export(selection, _file_path(selection, out, name))


def _made_folder(out: Path, format: str) -> Path:
    with blaming(out):
        if out.exists() and not out.is_dir():
            raise ValueError(f"the format {format} is a folder of files; name a folder")
        out.mkdir(parents=True, exist_ok=True)
    return out


def _file_path(selection: Selection, out: AnyPath, usual_name: str) -> Path:
    path = Path(out)
    with blaming(path):
        if path.is_dir() or os.fspath(out).endswith(os.sep):
            return path / usual_name.format(selection.name())
    own = (selection.archive.folder / name for name in (DATABASE_NAME, SETTINGS_NAME))
    if os.path.realpath(path) in map(os.path.realpath, own):
        raise FileError(path, "the export would take the place of the station's own file")
    return path
