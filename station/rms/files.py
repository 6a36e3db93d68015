"""The files of one night, gathered from its folders and tarballs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from schemas.errors import FileError, blaming
from schemas.records import same_code
from station.rms.roles import Role, role_of, station_of
from station.rms.tarballs import unpack

_Content = TypeVar("_Content")


@dataclass(frozen=True)
class NightFiles:
    """Files by name, and the problems met so far in reading them.

    `origins` gives the folder or tarball that each folder of `paths` stands for.
    """

    place: Path
    paths: dict[str, Path] = field(default_factory=dict)
    origins: dict[Path, Path] = field(default_factory=dict)
    problems: list[FileError] = field(default_factory=list)

    def named(self, role: Role, station: str) -> list[str]:
        """The files in this role, but for those named after another station."""
        names = [name for name in sorted(self.paths) if role_of(name) == role]
        return [name for name in names if same_code(station_of(name) or station, station)]

    def find(self, name: str) -> Path | None:
        """The file of this name or, failing that, of this name in another letter case."""
        alike = (path for held, path in self.paths.items() if held.lower() == name.lower())
        return self.paths.get(name) or next(alike, None)

    def read(self, name: str, reader: Callable[[Path], _Content]) -> _Content | None:
        """None if the file is absent, or is bad, which is noted."""
        try:
            return reader(path) if (path := self.find(name)) else None
        except FileError as problem:
            self.note([problem])
            return None

    def note(self, problems: Iterable[FileError]) -> None:
        """Keep problems under the paths that the user knows, and not those of unpacked copies."""
        for problem in problems:
            path = Path(problem.path)
            origin = self.origins.get(path.parent, path.parent)
            self.problems.append(FileError(origin / path.name, problem.cause, problem.line))

    def complain(self, name: str, cause: str) -> None:
        self.note([FileError(self.find(name) or self.place / name, cause)])


@contextmanager
def opened(sources: Sequence[Path], images: bool = True) -> Iterator[NightFiles]:
    """Where several sources have a file of one name, that of the first is used."""

    def wanted(name: str) -> bool:
        return role_of(name) not in ((None,) if images else (None, "FF", "FR"))

    files = NightFiles(sources[0])
    with TemporaryDirectory(prefix="meteornet-") as scratch:
        for number, source in enumerate(sources):
            folder = source if source.is_dir() else Path(scratch, str(number))
            files.origins[folder] = source
            try:
                if folder != source:
                    folder.mkdir()
                    unpack(source, folder, lambda name: wanted(name) and name not in files.paths)
            except FileError as problem:
                files.problems.append(problem)
            with blaming(source):
                for path in filter(lambda each: wanted(each.name), sorted(folder.iterdir())):
                    files.paths.setdefault(path.name, path)
        yield files
