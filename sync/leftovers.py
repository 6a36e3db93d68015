"""What cut transfers leave in an inbox. A station may delete nothing there, so central does."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from schemas.errors import blaming
from sync.inbox import remove
from sync.transport import IMAGES_FOLDER, PARTIAL_FOLDER

KEPT_S = 7 * 86_400


def sweep_leftovers(inbox: Path) -> None:
    """Delete the parts of files that no transfer has gone on with for a week."""
    with blaming(inbox):
        for path in _leftovers(inbox):
            # A sender can set a file's mtime, but not its ctime.
            with suppress(FileNotFoundError):
                if abs(time.time() - path.lstat().st_ctime) > KEPT_S:
                    remove(path)


def _leftovers(inbox: Path) -> Iterator[Path]:
    for folder in filter(_is_plain_folder, (inbox, inbox / IMAGES_FOLDER)):
        for path in folder.glob(".*"):
            resumable = path.name == PARTIAL_FOLDER and _is_plain_folder(path)
            yield from path.glob("*") if resumable else [path]


def _is_plain_folder(path: Path) -> bool:
    return not path.is_symlink() and path.is_dir()
