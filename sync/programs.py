"""The system's programs that sync runs, and what their complaints mean."""

import re
import shutil

import sh

from schemas.errors import MeteornetError
from sync.inbox import printable

_ASK = "ask the coordinator to"
_MEANINGS = {
    r"HOST IDENTIFICATION HAS CHANGED|no matching host key type": (
        "central's host key has changed, or another machine answers in its place; "
        f"{_ASK} confirm the new one, and give it to `meteornet sync setup --host-key`"
    ),
    r"Host key verification failed": (
        "central's host key is not the pinned one, or none is pinned; "
        f"{_ASK} tell you its fingerprint, and give that to `meteornet sync setup --host-key`"
    ),
    r"Permission denied \([a-z]{3}[a-z,@.-]+\)|Too many authentication failures": (
        f"central refused the station's key; {_ASK} register the one that "
        "`meteornet sync setup` prints"
    ),
    r"Could not resolve hostname|connect to host|banner exchange|kex_exchange_identification": (
        "central cannot be reached; check the line, the address and the port"
    ),
    r"rsync: (command )?not found|command not found: r?rsync|No such file.*bin/rsync": (
        f"central has no rsync or no rrsync; {_ASK} install them"
    ),
    r"No space left on device|Disk quota exceeded": "the disk at {receiver} is full",
    r"Restricted directory does not exist|in lock_or_die": (
        f"central has no inbox for this key; {_ASK} register the station"
    ),
    r"Another instance of rrsync": "central still holds an earlier connection of this station",
    r"io timeout|Timeout, server .* not responding": "the line went silent",
}
_AFTERMATH = re.compile(r"rsync error:|rsync: connection unexpectedly closed|@|Traceback| |$")


def program(name: str, package: str) -> sh.Command:
    path = shutil.which(name)
    if path is None:
        cure = f"install it, as with `sudo apt install {package}`"
        raise MeteornetError(f"{name} is not installed; {cure}")
    return sh.Command(path).bake(_tty_out=False, _decode_errors="replace")


def explain(error: sh.ErrorReturnCode, receiver: str = "central") -> str:
    """The cause and the cure where they are known, with the program's own words."""
    lines = [printable(line, 300) for line in error.stderr.decode(errors="replace").splitlines()]
    for pattern, meaning in _MEANINGS.items():
        for line in lines:
            if re.search(pattern, line):
                return f"{meaning.format(receiver=receiver)} ({line.strip('@ .')})"
    telling = [line for line in lines if not _AFTERMATH.match(line)] or lines
    return "; ".join(telling[:3]) or f"it ended with status {error.exit_code}"
