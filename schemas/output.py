"""Writing to a path that a user has chosen."""

from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from schemas.errors import blaming
from schemas.files import replacing


def write_output(path: Path, lines: Iterable[str]) -> None:
    """A file is replaced whole or not at all. A link is followed, and a pipe is written to."""
    with blaming(path):
        special = path.exists() and not path.is_file()
        target = nullcontext(path) if special else replacing(path.resolve())
        with target as place, place.open("w", encoding="utf-8") as file:
            file.writelines(lines)
