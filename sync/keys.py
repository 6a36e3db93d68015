"""OpenSSH public keys: their fingerprints, and the line that confines one to its inbox."""

import base64
import hashlib
import shlex
from pathlib import Path

_FIELD_COUNTS = {
    "ssh-ed25519": 2,
    "ssh-rsa": 3,
    "ecdsa-sha2-nistp256": 3,
    "ecdsa-sha2-nistp384": 3,
    "ecdsa-sha2-nistp521": 3,
}
_ED25519_BYTES = 32
_SMALLEST_RSA_BITS = 2048
_EXPECTED = "it should be one line that begins with ssh-ed25519, as `meteornet sync setup` prints"


def authorized_keys_line(public_key: str, inbox: Path) -> str:
    """The key may only run rsync in `inbox`, where it deletes nothing and makes no usable link.

    The key's comment is a stranger's text, and is left out.
    """
    kind, blob = _parse(public_key)
    folder = str(inbox.absolute())
    if not folder.isprintable():
        raise ValueError(f"the path {folder!r} cannot stand in authorized_keys; choose a plain one")
    # sshd takes off the outer quotes, and the login's shell the inner ones.
    command = f"rrsync -munge -no-del {shlex.quote(folder)}".replace('"', '\\"')
    return f'restrict,command="{command}" {kind} {base64.b64encode(blob).decode()}'


def fingerprint(public_key: str) -> str:
    """`SHA256:...`, as `ssh-keygen -l` shows it."""
    digest = hashlib.sha256(_parse(public_key)[1]).digest()
    return f"SHA256:{base64.b64encode(digest).decode().rstrip('=')}"


def _parse(public_key: str) -> tuple[str, bytes]:
    """The kind and the content of a key. Raises a ValueError for anything else."""
    if "PRIVATE KEY" in public_key:
        raise ValueError("this is a private key, which must stay at the station; use the .pub file")
    text = public_key.lstrip("\ufeff").strip()
    words = text.split()
    if len(text.splitlines()) != 1 or len(words) < 2 or words[0] not in _FIELD_COUNTS:
        raise ValueError(f"this is not an OpenSSH public key; {_EXPECTED}")
    try:
        blob = base64.b64decode(words[1], validate=True)
        _check_fields(words[0], _fields(blob))
    except ValueError as error:
        raise ValueError(f"this public key cannot be used ({error}); {_EXPECTED}") from error
    return words[0], blob


def _fields(blob: bytes) -> list[bytes]:
    """Each field follows its length, of four bytes (RFC 4251, section 5)."""
    fields = []
    while blob:
        end = 4 + int.from_bytes(blob[:4])
        if end > len(blob):
            raise ValueError("it is cut short")
        fields.append(blob[4:end])
        blob = blob[end:]
    return fields


def _check_fields(kind: str, fields: list[bytes]) -> None:
    whole = len(fields) == _FIELD_COUNTS[kind] and fields[0] == kind.encode()
    if not whole or (kind == "ssh-ed25519" and len(fields[1]) != _ED25519_BYTES):
        raise ValueError(f"its content is not that of a key of type {kind}")
    if kind == "ssh-rsa" and int.from_bytes(fields[2]).bit_length() < _SMALLEST_RSA_BITS:
        raise ValueError(f"it has fewer than {_SMALLEST_RSA_BITS} bits")
