"""Errors that a user can act on. The command line prints them with no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class MeteornetError(Exception):
    """Something is wrong with the input or the machine, not with the program."""


class FileError(MeteornetError):
    """A file cannot be used. `cause` says why and, where there is one, the cure."""

    def __init__(self, path: str | PathLike[str], cause: str, line: int | None = None) -> None:
        super().__init__(str(path), cause, line)
        self.path, self.cause, self.line = str(path), cause, line

    def __str__(self) -> str:
        where = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{where}: {self.cause}"


@contextmanager
def blaming(path: str | PathLike[str], line: int | None = None) -> Iterator[None]:
    """Turn a bad value or a failed system call into a `FileError` that names this file."""
    try:
        yield
    except OSError as error:
        raise FileError(path, (error.strerror or str(error)).lower(), line) from error
    except ValueError as error:
        raise FileError(path, str(error), line) from error
