"""Reaching a station's inbox at central, on this machine or over SSH."""

import math
import re
import signal
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import sh

from schemas.errors import FileError, MeteornetError, blaming
from schemas.layout import CENTRAL_SETTINGS_NAME, INBOX_NAME
from schemas.limits import MEGABYTE
from schemas.receipt import LARGEST_RECEIPT_BYTES, RECEIPT_NAME, Receipt, receipt_from_json
from schemas.settings.station import StationSettings
from schemas.settings.sync import SSH_PORT
from schemas.text import read_text
from sync.batch import BATCH_SUFFIX, LARGEST_BATCH_BYTES
from sync.image_names import IMAGES_NAME
from sync.programs import explain, program
from sync.ssh import KEY, own_shell, users_shell

GROUP_BYTES = 2 * MEGABYTE
GROUP_FILES = 200

_REMOTE = re.compile(r"(\w[\w.-]*@(\w[\w.-]*|\[[0-9A-Fa-f:.]+\])):(.*)")
_SOME_FILES_VANISHED = 24


class OutOfTimeError(Exception):
    """A transfer was stopped at its deadline. The next one goes on from there."""


@dataclass(frozen=True)
class Inbox:
    """`address` is the folder as rsync is given it: it ends in a slash and is never an option.

    rsync runs in the `station` folder, with the `options` that the line needs.
    """

    address: str
    remote: bool
    station: Path
    options: tuple[str, ...]


def host_of(target: str) -> str | None:
    found = _REMOTE.fullmatch(target)
    return found[2].strip("[]").lower() if found else None


def find_inbox(station: Path, settings: StationSettings, target: str | None = None) -> Inbox:
    """`target` is a central folder, or `user@host:path` where the path is the inbox itself.

    With none, it is that of the settings, where a folder counts from the station's.
    """
    sync = settings.sync
    folder = station / sync.to if target is None else Path(target)
    if target is None and not sync.to:
        raise FileError(station, "it has no target; run `meteornet sync setup`, or give --to")
    target = sync.to if target is None else target
    options = f"--timeout={sync.timeout_s}", f"--bwlimit={sync.bandwidth_kb_s}"
    with blaming(target):
        if (folder / CENTRAL_SETTINGS_NAME).is_file():
            inbox = folder.absolute() / INBOX_NAME / settings.camera.code
            inbox.mkdir(parents=True, exist_ok=True)
            return Inbox(f"{inbox}/", False, station, options)
    if found := _REMOTE.fullmatch(target):
        login, _, path = found.groups()
        path = path if path.startswith(("/", "~")) else f"./{path}"
        usual_host = host_of(target) == host_of(sync.to)
        if usual_host and (station / KEY.parent).exists():
            shell = own_shell(station, sync)
        else:
            shell = users_shell(sync, sync.port if usual_host else SSH_PORT)
        return Inbox(f"{login}:{path.rstrip('/')}/", True, station, (*options, f"--rsh={shell}"))
    cure = "give the folder that `meteornet central init` made, or user@host:"
    raise FileError(target, f"this is not a central folder (no {CENTRAL_SETTINGS_NAME}); {cure}")


def fetch_receipt(inbox: Inbox, deadline_s: float = math.inf) -> Receipt | None:
    """None if central has written none. A `FileError` means that it is there but unreadable.

    Deadlines are by `time.monotonic`, which setting the clock does not move.
    """
    if not inbox.remote:
        return _read_receipt(Path(inbox.address), inbox)
    with tempfile.TemporaryDirectory() as scratch:
        only = ["--dirs", "--exclude=*/", f"--include={RECEIPT_NAME}", "--exclude=*"]
        only += [f"--max-size={LARGEST_RECEIPT_BYTES}", "--compress"]
        _rsync(inbox, [*only, inbox.address, f"{scratch}/"], deadline_s, receiver="the station")
        return _read_receipt(Path(scratch), inbox)


def in_groups(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """The files of a group arrive together. Small groups get through a line that keeps breaking."""
    group: list[Path] = []
    size_bytes = 0
    for path in paths:
        group.append(path)
        with suppress(FileNotFoundError):
            size_bytes += path.stat().st_size
        if size_bytes >= GROUP_BYTES or len(group) == GROUP_FILES:
            yield group
            group, size_bytes = [], 0
    if group:
        yield group


def send_batches(paths: Sequence[Path], inbox: Inbox, deadline_s: float = math.inf) -> list[str]:
    """The names of the batches that travelled: those that were not in the inbox already."""
    names = _send(paths, inbox, "", [f"--max-size={LARGEST_BATCH_BYTES}"], deadline_s)
    return [name for name in names if name.endswith(BATCH_SUFFIX)]


def send_images(paths: Sequence[Path], inbox: Inbox, deadline_s: float = math.inf) -> None:
    """A file that has been pruned meanwhile is passed over."""
    options = ["--ignore-missing-args", "--copy-links", *(["--compress"] if inbox.remote else [])]
    _send(paths, inbox, f"{IMAGES_NAME}/", options, deadline_s)


def _read_receipt(folder: Path, inbox: Inbox) -> Receipt | None:
    with blaming(inbox.address + RECEIPT_NAME):
        path = folder / RECEIPT_NAME
        return receipt_from_json(read_text(path, LARGEST_RECEIPT_BYTES)) if path.exists() else None


def _send(
    paths: Sequence[Path], inbox: Inbox, subfolder: str, options: list[str], deadline_s: float
) -> list[str]:
    """rsync writes each file under a hidden name, and renames it once it is whole."""
    # --partial-dir would resume too, but behind the rrsync of rsync 3.5.0 it keeps nothing.
    resuming = ["--delay-updates"] if inbox.remote else []
    places = [*(str(path.absolute()) for path in paths), inbox.address + subfolder]
    arguments = [*options, *resuming, "--size-only", "--out-format=%n", *places]
    return _rsync(inbox, arguments, deadline_s).splitlines()


def _rsync(inbox: Inbox, arguments: list[str], deadline_s: float, receiver: str = "central") -> str:
    left_s = deadline_s - time.monotonic()
    if left_s <= 0:
        raise OutOfTimeError
    try:
        listing = program("rsync", "rsync")(
            *inbox.options,
            *arguments,
            _cwd=str(inbox.station),
            _ok_code=(0, _SOME_FILES_VANISHED),
            _timeout=left_s if math.isfinite(left_s) else None,
            _timeout_signal=signal.SIGTERM,
        )
    except sh.TimeoutException as error:
        raise OutOfTimeError from error
    except sh.ErrorReturnCode as error:
        failure = f"the push to {inbox.address.removesuffix('./')} failed"
        comfort = "nothing is lost, and the next push goes on"
        raise MeteornetError(f"{failure}: {explain(error, receiver)}; {comfort}") from error
    return str(listing)
