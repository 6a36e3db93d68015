"""Setting a station up to sync over SSH."""

import re
from dataclasses import asdict, dataclass
from pathlib import Path

from archive.store import SETTINGS_NAME, read_station_settings
from schemas.errors import MeteornetError, blaming
from schemas.paths import AnyPath
from schemas.settings.editing import change_settings
from schemas.settings.sync import SyncSettings
from schemas.settings.toml import checked
from sync.keys import fingerprint
from sync.ssh import offered_host_keys, pin_host_key, pinned_fingerprint, station_key
from sync.transport import host_of

_FINGERPRINT = re.compile(r"(?:^|\s|SHA256:)([A-Za-z0-9+/]{43})=?(?:\s|$)")


@dataclass(frozen=True)
class SyncSetup:
    """`first_use` means that the host key was pinned just now, with nothing to check it against."""

    station: str
    public_key: str
    key_fingerprint: str
    host_fingerprint: str
    first_use: bool


def set_up_sync(
    folder: AnyPath, target: str, *, port: int | None = None, host_key: str | None = None
) -> SyncSetup:
    """Give a station its own key, pin central's host key, and record `user@host:` as the target.

    `host_key` is the fingerprint that the coordinator gave; only with it can a pin be changed.
    A station that has a key keeps it, and with no `port` it keeps that of its settings.
    """
    folder = Path(folder)
    settings = read_station_settings(folder)
    target = target if host_of(target) else f"{target}:"
    host = host_of(target)
    if host is None:
        raise MeteornetError(f"{target[:-1]!r} is not an SSH target; write it as user@host:")
    changes: dict[str, str | int] = {"to": target} | ({} if port is None else {"port": port})
    with blaming(folder / SETTINGS_NAME):
        sync = checked(asdict(settings.sync) | changes, SyncSettings)

    expected = pinned_fingerprint(folder) if host_key is None else _plain_fingerprint(host_key)
    offered = offered_host_keys(host, sync.port, sync.timeout_s)
    chosen = expected or next(iter(offered))
    if chosen not in offered:
        which = "the pinned" if host_key is None else "the given"
        cause = f"{host} has the host key {next(iter(offered))}, not {which} {expected}"
        cure = "ask the coordinator for its fingerprint, and give that as --host-key"
        raise MeteornetError(f"{cause}; nothing was changed; {cure}")

    public_key = station_key(folder, settings.camera.code)
    change_settings(folder / SETTINGS_NAME, "sync", changes)
    pin_host_key(folder, offered[chosen])
    return SyncSetup(
        settings.camera.code, public_key, fingerprint(public_key), chosen, expected is None
    )


def _plain_fingerprint(text: str) -> str:
    """It may come as the whole line that `ssh-keygen -l` prints."""
    found = _FINGERPRINT.search(text)
    if not found:
        raise MeteornetError(f"{text!r} is not a fingerprint, which is SHA256: and 43 characters")
    return f"SHA256:{found[1]}"
