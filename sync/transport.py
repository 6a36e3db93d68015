"""Reaching a station's inbox at central, on this machine or over SSH."""

import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import sh

from schemas.errors import FileError, MeteornetError, blaming
from schemas.layout import CENTRAL_SETTINGS_NAME, INBOX_NAME
from schemas.receipt import LARGEST_RECEIPT_BYTES, RECEIPT_NAME, Receipt, receipt_from_json
from schemas.text import read_text
from sync.batch import BATCH_SUFFIX, LARGEST_BATCH_BYTES

_REMOTE = re.compile(r"(\w[\w.-]*@(?:\w[\w.-]*|\[[0-9A-Fa-f:.]+\])):(.*)")
_SILENCE_LIMIT_S = 120


@dataclass(frozen=True)
class Inbox:
    """`address` is the folder as rsync is given it: it ends in a slash and is never an option."""

    address: str
    remote: bool


def find_inbox(target: str, code: str) -> Inbox:
    """`target` is a central folder, or `user@host:path` where the path is the inbox itself."""
    with blaming(target):
        folder = Path(target).absolute()
        if (folder / CENTRAL_SETTINGS_NAME).is_file():
            (folder / INBOX_NAME / code).mkdir(parents=True, exist_ok=True)
            return Inbox(f"{folder / INBOX_NAME / code}/", remote=False)
    if found := _REMOTE.fullmatch(target):
        login, path = found.groups()
        path = path if path.startswith(("/", "~")) else f"./{path}"
        return Inbox(f"{login}:{path.rstrip('/')}/", remote=True)
    cure = "give the folder that `meteornet central init` made, or user@host:"
    raise FileError(target, f"this is not a central folder (no {CENTRAL_SETTINGS_NAME}); {cure}")


def fetch_receipt(inbox: Inbox) -> Receipt | None:
    """None if central has written none. A `FileError` means that it is there but unreadable."""
    if not inbox.remote:
        return _read_receipt(Path(inbox.address), inbox)
    with tempfile.TemporaryDirectory() as scratch:
        _rsync(inbox.address, f"{scratch}/", RECEIPT_NAME, LARGEST_RECEIPT_BYTES)
        return _read_receipt(Path(scratch), inbox)


def send_batches(outbox: Path, inbox: Inbox) -> list[str]:
    """The names of the batches that travelled: those that were not in the inbox already."""
    return _rsync(f"{outbox.absolute()}/", inbox.address, f"*{BATCH_SUFFIX}", LARGEST_BATCH_BYTES)


def _read_receipt(folder: Path, inbox: Inbox) -> Receipt | None:
    with blaming(inbox.address + RECEIPT_NAME):
        path = folder / RECEIPT_NAME
        return receipt_from_json(read_text(path, LARGEST_RECEIPT_BYTES)) if path.exists() else None


def _rsync(source: str, destination: str, pattern: str, largest_bytes: int) -> list[str]:
    """rsync writes each file under a hidden name, and renames it once it is whole."""
    program = shutil.which("rsync")
    if program is None:
        raise MeteornetError("rsync is not installed; install it, as with `sudo apt install rsync`")
    options = [
        *("--dirs", "--exclude=*/", f"--include={pattern}", "--exclude=*", "--size-only"),
        *(f"--max-size={largest_bytes}", f"--timeout={_SILENCE_LIMIT_S}", "--out-format=%n"),
    ]
    try:
        listing = sh.Command(program)(
            *options, source, destination, _tty_out=False, _decode_errors="replace"
        )
    except sh.ErrorReturnCode as error:
        said = error.stderr.decode(errors="replace").strip().splitlines()
        cause = "; ".join(said[:3]) or f"it ended with status {error.exit_code}"
        failure = f"rsync from {source} to {destination} failed: {cause}"
        raise MeteornetError(f"{failure}; nothing is lost, and the next push goes on") from error
    return [name for name in str(listing).splitlines() if Path(name).match(pattern)]
