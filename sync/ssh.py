"""A station's `ssh` folder, with its own key and central's, and the command that uses them."""

import os
import re
import tempfile
from pathlib import Path

import sh

from schemas.errors import FileError, MeteornetError, blaming
from schemas.files import write_file
from schemas.limits import MEGABYTE
from schemas.settings.sync import SSH_PORT, SyncSettings
from schemas.text import read_text
from sync.keys import fingerprint
from sync.programs import explain, program

KEY = Path("ssh", "key")
KNOWN_HOSTS = Path("ssh", "known_hosts")
"""From the station's folder, where ssh runs: it would split and expand a whole path."""

_ALIAS = "central"
"""The pin is under this name, so it holds when central's address changes."""

_CONNECT_S = 30
_KINDS = ("ssh-ed25519", "ecdsa-", "ssh-rsa")
_OWN_KEYS_ONLY = (
    f"-F /dev/null -i {KEY} -o IdentitiesOnly=yes -o IdentityAgent=none "
    "-o PreferredAuthentications=publickey -o StrictHostKeyChecking=yes -o UpdateHostKeys=no "
    f"-o UserKnownHostsFile={KNOWN_HOSTS} -o GlobalKnownHostsFile=/dev/null "
    f"-o HostKeyAlias={_ALIAS} -o CheckHostIP=no"
)


def own_shell(folder: Path, settings: SyncSettings) -> str:
    """For rsync's --rsh: the station's key and the pinned host key, and nothing of the user's."""
    if not (folder / KEY).exists():
        raise FileError(folder / KEY, "the station's key is gone; run `meteornet sync setup`")
    _keep_private(folder / KEY)
    return f"{_patient_ssh(settings)} -p {settings.port} {_OWN_KEYS_ONLY}"


def users_shell(settings: SyncSettings, port: int) -> str:
    """For rsync's --rsh: the login that the user has arranged."""
    chosen_port = "" if port == SSH_PORT else f" -p {port}"
    return os.environ.get("RSYNC_RSH") or _patient_ssh(settings) + chosen_port


def station_key(folder: Path, code: str) -> str:
    """The public half of the station's key, which is made only if there is none."""
    keygen, key = program("ssh-keygen", "openssh-client"), folder / KEY
    try:
        if not key.exists():
            with blaming(key):
                key.parent.mkdir(mode=0o700, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=key.parent) as scratch:
                    keygen("-q", "-t", "ed25519", "-N", "", "-C", code, "-f", "new", _cwd=scratch)
                    write_file(key, Path(scratch, "new").read_bytes())
        _keep_private(key)
        public_key = str(keygen("-y", "-P", "", "-f", KEY, _cwd=str(folder))).strip()
    except sh.ErrorReturnCode as error:
        cure = "delete it to have a new one made"
        raise FileError(key, f"this key cannot be used ({explain(error)}); {cure}") from error
    write_file(key.with_suffix(".pub"), public_key + "\n")
    return public_key


def offered_host_keys(host: str, port: int, timeout_s: int) -> dict[str, str]:
    """The keys of whoever answers at an address, by their fingerprints, with the best first."""
    options = "-T", min(timeout_s, _CONNECT_S), "-p", port, "-t", "ed25519,ecdsa,rsa"
    listing = program("ssh-keyscan", "openssh-client")(*options, host, _ok_code=(0, 1))
    keys = [key for kind in _KINDS for key in re.findall(rf"(?m)^[^#\s]+ ({kind}.*)", str(listing))]
    if not keys:
        cure = "check the line, the address and the port"
        raise MeteornetError(f"central cannot be reached: no SSH at {host}, port {port}; {cure}")
    with blaming(host):
        return {fingerprint(key): key for key in keys}


def pinned_fingerprint(folder: Path) -> str | None:
    path = folder / KNOWN_HOSTS
    if not path.exists():
        return None
    try:
        return fingerprint(read_text(path, MEGABYTE).strip().removeprefix(_ALIAS))
    except ValueError as error:
        raise FileError(path, "it is damaged; run `meteornet sync setup --host-key`") from error


def pin_host_key(folder: Path, key: str) -> None:
    write_file(folder / KNOWN_HOSTS, f"{_ALIAS} {key}\n")


def _patient_ssh(settings: SyncSettings) -> str:
    """It never asks a question, and never waits for ever."""
    program("ssh", "openssh-client")
    return (
        f"ssh -o BatchMode=yes -o ConnectTimeout={min(settings.timeout_s, _CONNECT_S)} "
        f"-o ServerAliveInterval={max(settings.timeout_s // 4, 1)} -o ServerAliveCountMax=4"
    )


def _keep_private(key: Path) -> None:
    """ssh refuses a key that others can read, as a copied one often is."""
    with blaming(key):
        if key.stat().st_mode & 0o077:
            key.chmod(0o600)
