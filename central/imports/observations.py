"""Importing other networks' ECSV files, for the next run to correlate."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from central.folder import Central
from central.imports.codes import MARK, imported_code, plain_name
from central.imports.sighting_rows import (
    is_stored,
    refresh_camera,
    sighting_rows,
    stored_sightings,
    write_sighting,
)
from central.imports.sightings import NEAR_S, Sighting, corrects, read_sighting, same_home
from central.intake.set_aside import noting
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError
from schemas.records import block_id
from sky.geodesy import Site

_IMPORTED = (
    "SELECT code, latitude_deg, longitude_deg, elevation_m FROM cameras WHERE instr(code, ?)"
)


@dataclass(frozen=True)
class ObservationsReport:
    """`added` files were new or corrected, and `known` ones were there already, unchanged."""

    added: int = 0
    known: int = 0
    problems: tuple[FileError, ...] = ()


def import_observations(central: Central, paths: Sequence[Path]) -> ObservationsReport:
    """A bad file is a problem, and the others are imported. The caller holds the folder's lock."""
    problems: list[FileError] = []
    by_name: dict[str, dict[Path, Sighting]] = defaultdict(dict)
    repeats = 0
    for path in dict.fromkeys(paths):
        with noting(problems):
            sighting = read_sighting(path)
            name = plain_name(imported_code(sighting.seen.camera))
            repeats += _keep_last_version(by_name[name], path, sighting, problems)
    added = []
    for name, sightings in sorted(by_name.items()):
        with transaction(central.db):
            in_order = sorted(sightings.values(), key=lambda each: (each.begin_s, each.file))
            added += [_store(central.db, name, sighting) for sighting in in_order]
    return ObservationsReport(sum(added), repeats + added.count(False), tuple(problems))


def _keep_last_version(
    kept: dict[Path, Sighting], path: Path, new: Sighting, problems: list[FileError]
) -> int:
    """Two versions in one import would replace each other every time. Counts the mere copies."""
    copies = 0
    for earlier in [each for each, old in kept.items() if corrects(new, old)]:
        a, b = (sighting_rows(each, "", "") for each in (kept.pop(earlier), new))
        if a.measured == b.measured and a.source | {"file": new.file} == b.source:
            copies += 1
        else:
            cause = f"{path.name} is another version of this observation, and was taken instead"
            problems.append(FileError(earlier, f"{cause}; import the right one alone"))
    kept[path] = new
    return copies


def _store(db: sqlite3.Connection, name: str, new: Sighting) -> bool:
    """Whether anything changed."""
    earlier = {
        block: old
        for code in _namesakes(db, name)
        for block, old in stored_sightings(db, code, new.begin_s).items()
        if corrects(new, old)
    }
    for block, old in earlier.items():
        if is_stored(db, sighting_rows(new, old.seen.camera, block)):
            return False
    for block, old in earlier.items():
        db.execute("DELETE FROM blocks WHERE id = ?", (block,))
        refresh_camera(db, old.seen.camera)
    code = _code_for(db, name, new)
    # A corrected sighting keeps its id, and so its meteor keeps its own, and any decision on it.
    lasting = (
        block
        for block, old in earlier.items()
        if old.seen.camera == code and abs(old.begin_s - new.begin_s) <= NEAR_S
    )
    block = next(lasting, None) or _free_block(db, code, new.begin_s)
    db.execute("INSERT OR IGNORE INTO admissions VALUES (?, ?)", (code, now_utc()))
    write_sighting(db, sighting_rows(new, code, block))
    return True


def _namesakes(db: sqlite3.Connection, name: str) -> dict[str, Site]:
    rows = db.execute(_IMPORTED, (MARK,))
    return {code: Site(*site) for code, *site in rows if plain_name(code) == name}


def _code_for(db: sqlite3.Connection, name: str, sighting: Sighting) -> str:
    """A camera is a name at a place."""
    sites = _namesakes(db, name)
    for code in sorted(sites):
        if same_home(sites[code], sighting.seen.site):
            return code
    taken = {code.casefold() for code in sites}
    codes = (imported_code(sighting.seen.camera, number) for number in count(1))
    return next(code for code in codes if code.casefold() not in taken)


def _free_block(db: sqlite3.Connection, code: str, start_s: float) -> str:
    """Two cameras that share a name and a roof may begin in the same millisecond."""
    ids = (block_id(code, start_s + 0.001 * step) for step in count())
    sql = "SELECT 1 FROM blocks WHERE id = ?"
    return next(each for each in ids if not db.execute(sql, (each,)).fetchone())
