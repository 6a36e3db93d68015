"""What an export has written."""

from dataclasses import dataclass

from schemas.errors import FileError


@dataclass(frozen=True)
class ExportReport:
    """The numbers of files and detections written, and what had to be left out.

    Reports add up with `+`.
    """

    files: int = 0
    detections: int = 0
    problems: tuple[FileError, ...] = ()

    def __add__(self, other: "ExportReport") -> "ExportReport":
        return ExportReport(
            self.files + other.files,
            self.detections + other.detections,
            self.problems + other.problems,
        )
