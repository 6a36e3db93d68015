"""The stations' SSH keys, and the authorized_keys lines that confine each to its inbox."""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from central.folder import Central
from central.members.admission import check_codes, known_codes
from central.members.pasted_keys import read_public_key
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import MeteornetError, blaming
from schemas.measurements import read_camera
from schemas.paths import AnyPath
from sync.inbox import arrivals, remove
from sync.keys import authorized_keys_line, fingerprint


@dataclass(frozen=True)
class StationKey:
    """`line` is for the authorized_keys file of the account that stations log in to."""

    code: str
    fingerprint: str
    line: str


@dataclass(frozen=True)
class Registration:
    """`host_fingerprints` are this machine's, by kind of key, for the station's owner to check."""

    key: StationKey
    replaced: StationKey | None
    host_fingerprints: dict[str, str]


def register_station(
    folder: AnyPath,
    code: str,
    key: AnyPath,
    *,
    replace: bool = False,
    host_keys: AnyPath = "/etc/ssh",
) -> Registration:
    """Record a station's public `key`, a file or its text, and make its inbox.

    It takes the place of another key only with `replace`. `host_keys` is sshd's folder.
    """
    public_key = read_public_key(key)
    with Central(Path(folder)) as central, transaction(central.db):
        inboxes = [path.name for path in central.inbox.glob("*/")]
        check_codes([code], [*known_codes(central.db), *inboxes])
        new, old = _station_key(central, code, public_key), _held_key(central, code)
        _check_unshared(central.db, new)
        if old and old != new and not replace:
            cure = "give --replace to change it"
            raise MeteornetError(f"{code} has another key, {old.fingerprint}; {cure}")
        with blaming(central.inbox / code):
            (central.inbox / code).mkdir(parents=True, exist_ok=True)
        if old != new:
            row = code, public_key, new.fingerprint, now_utc()
            central.db.execute("INSERT OR REPLACE INTO station_keys VALUES (?, ?, ?, ?)", row)
    return Registration(new, old if old != new else None, _host_fingerprints(Path(host_keys)))


def revoke_key(folder: AnyPath, code: str) -> StationKey | None:
    """Forget a station's key, and return it. The camera's data and standing stay as they are.

    A code of which central has no data, such as a mistyped one, is forgotten altogether, and
    need have no key.
    """
    with Central(Path(folder)) as central, transaction(central.db):
        check_codes([code], known := known_codes(central.db))
        key, unused = _held_key(central, code), code in known and not _has_data(central, code)
        if key is None and not unused:
            raise MeteornetError(f"{code} has no key")
        central.db.execute("DELETE FROM station_keys WHERE code = ?", (code,))
        if unused:
            for table in "admissions", "suspensions":
                central.db.execute(f"DELETE FROM {table} WHERE code = ?", (code,))
            remove(central.inbox / code)
    return key


def station_keys(folder: AnyPath) -> list[StationKey]:
    """The keys in force, by code. A suspended camera keeps its key, so that it can show a cure."""
    with Central(Path(folder)) as central:
        rows = central.db.execute("SELECT code, public_key FROM station_keys ORDER BY code")
        return [_station_key(central, *row) for row in rows]


def restore_inboxes(central: Central) -> None:
    """A backup has none, and a station that is confined to its inbox cannot make it."""
    for (code,) in central.db.execute("SELECT code FROM station_keys").fetchall():
        # Ingest reports whatever is in the way.
        with suppress(OSError):
            (central.inbox / code).mkdir(parents=True, exist_ok=True)


def _station_key(central: Central, code: str, public_key: str) -> StationKey:
    with blaming(central.inbox):
        line = authorized_keys_line(public_key, central.inbox.resolve() / code)
    return StationKey(code, fingerprint(public_key), line)


def _held_key(central: Central, code: str) -> StationKey | None:
    sql = "SELECT public_key FROM station_keys WHERE code = ?"
    row = central.db.execute(sql, (code,)).fetchone()
    return _station_key(central, code, row[0]) if row else None


def _has_data(central: Central, code: str) -> bool:
    inbox = central.inbox / code
    return bool(read_camera(central.db, code) or (inbox.is_dir() and arrivals(inbox)))


def _check_unshared(db: sqlite3.Connection, key: StationKey) -> None:
    """sshd goes by the first line that has a key, so a second code would never get its batches."""
    sql = "SELECT code FROM station_keys WHERE fingerprint = ? AND code != ?"
    if other := db.execute(sql, (key.fingerprint, key.code)).fetchone():
        raise MeteornetError(f"this is the key of {other[0]}; each camera needs a key of its own")


def _host_fingerprints(folder: Path) -> dict[str, str]:
    found = {}
    for path in sorted(folder.glob("ssh_host_*_key.pub")):
        with suppress(MeteornetError):
            key = read_public_key(path)
            found[key.split()[0]] = fingerprint(key)
    return found
