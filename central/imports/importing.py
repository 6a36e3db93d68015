"""Taking in what other networks have published or observed."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from central.folder import Central
from central.imports.labels import Labeller, update_labels
from central.imports.observations import import_observations
from central.imports.summaries import Tally, import_summary
from central.public.publish import publish
from central.science import update_shower_table
from schemas.database import explaining, transaction
from schemas.errors import FileError, MeteornetError, blaming
from schemas.formats.gmn_summary import LARGEST_BYTES
from schemas.locks import locked
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.progress import Progress, silent
from schemas.text import read_lines

_SUFFIXES = ".ecsv", ".txt", ".csv"
_NAMED = "SELECT name FROM imports WHERE :name IN (name, substr(name, 1, length(name) - 11))"


@dataclass(frozen=True)
class ImportedReport:
    """`orbits` and `observations` count the new ones, and `known` what was there already.

    `replaced` are earlier imported solutions of the same meteors, which have made way.
    """

    orbits: int
    replaced: int
    observations: int
    known: int
    problems: tuple[FileError, ...]


@dataclass(frozen=True)
class ImportedSummary:
    name: str
    imported_utc: str
    orbits: int


def import_files(
    folder: AnyPath, paths: AnyPaths, *, progress: Progress = silent
) -> ImportedReport:
    """Load GMN trajectory summaries and ECSV observations, or folders of them.

    The orbits are public at once, marked as imported. The observations are correlated by the next
    `run_central`. A bad file or row is one of the `problems`, and the rest is imported.
    """
    tally, observed = Tally(), []
    with _changing(Path(folder)) as central:
        update_labels(central)
        labeller = Labeller(central)
        for path in _files(as_paths(paths), tally.problems):
            try:
                if _is_ecsv(path):
                    observed.append(path)
                else:
                    import_summary(central.db, path, labeller, tally, progress)
            except FileError as error:
                if error.path != str(path):
                    raise
                tally.problems.append(error)
        seen = import_observations(central, observed)
    problems = *tally.problems, *seen.problems
    return ImportedReport(
        tally.added, tally.replaced, seen.added, tally.known + seen.known, problems
    )


def imported_summaries(folder: AnyPath) -> list[ImportedSummary]:
    """The files that orbits were imported from, the earliest first."""
    with Central(Path(folder)) as central, explaining(central.folder):
        rows = central.db.execute("SELECT * FROM imports ORDER BY imported_utc, name")
        return [ImportedSummary(*row) for row in rows]


def remove_summary(folder: AnyPath, name: str) -> int:
    """Take out, and count, the orbits imported from the files of this name."""
    with _changing(Path(folder)) as central, transaction(db := central.db):
        if not (names := db.execute(_NAMED, {"name": Path(name).name}).fetchall()):
            cure = f"`meteornet central import {folder}` lists those that were"
            raise MeteornetError(f"no orbits were imported from {name}; {cure}")
        sql = f"DELETE FROM trajectories WHERE imported IN ({', '.join('?' * len(names))})"
        removed = db.execute(sql, [row[0] for row in names]).rowcount
        db.execute("DELETE FROM imports WHERE NOT orbits")
    return removed


@contextmanager
def _changing(folder: Path) -> Iterator[Central]:
    with Central(folder) as central, locked(folder), explaining(folder):
        yield central
        publish(central)
        update_shower_table(central)


def _is_ecsv(path: Path) -> bool:
    return (
        path.suffix.lower() == ".ecsv"
        or "%ECSV" in next(read_lines(path, LARGEST_BYTES), (0, ""))[1]
    )


def _files(paths: Iterable[Path], problems: list[FileError]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        with blaming(path):
            found = sorted(each for each in path.rglob("[!.]*") if each.suffix.lower() in _SUFFIXES)
        if not found:
            problems.append(FileError(path, f"it has no {', '.join(_SUFFIXES)} files"))
        yield from found
